//! The concert's controls over OSC, under `/periphon/player/`.

use crate::concert::{Concert, Phase, Shared};
use crate::programme::{Overall, PerPiece, PieceId, Setting};
use periphon_dsp::params::Param;
use periphon_plugin::{OscExtension, guard::lock};
use rosc::{OscMessage, OscType};
use std::sync::{Arc, Mutex, Weak};

const PREFIX: &str = "/periphon/player/";

/// The concert holds the Decoder, and that holds this.
pub struct Addresses(Weak<Mutex<Concert>>);

impl Addresses {
    pub fn of(concert: &Shared) -> Self {
        Self(Arc::downgrade(concert))
    }
}

impl OscExtension for Addresses {
    fn obey(&self, message: &OscMessage) -> Option<Vec<OscMessage>> {
        let (address, concert) = (message.addr.to_ascii_lowercase(), self.0.upgrade()?);
        let (name, mut concert) = (address.strip_prefix(PREFIX)?, lock(&concert));
        if name == "status" {
            return Some(vec![status(&concert)]);
        }
        obey(&mut concert, name, &message.args).map(|()| Vec::new())
    }
}

fn obey(concert: &mut Concert, name: &str, arguments: &[OscType]) -> Option<()> {
    let value = |param: &Param| match arguments {
        [OscType::String(text)] => param.parse(text).ok(),
        [only] => periphon_plugin::osc_number(only),
        _ => None,
    };
    let number = value(&Param::number(name, "", f64::MIN..=f64::MAX, 0.0));
    let switch = || value(&Param::switch(name, "", false)).map(|it| it != 0.0);
    let button: Option<fn(&mut Concert)> = match name {
        "go" => Some(Concert::go),
        "pause" => Some(Concert::pause),
        "stop" => Some(Concert::stop),
        "next" => Some(|concert| concert.step(1)),
        "previous" => Some(|concert| concert.step(-1)),
        "match" => Some(Concert::match_loudness),
        _ => None,
    };
    if let Some(press) = button {
        // A button sends 1 when it is pressed and 0 when it is let go.
        (number != Some(0.0)).then(|| press(concert));
        return Some(());
    }
    match name.split('/').collect::<Vec<_>>()[..] {
        ["cue"] => concert.cue(numbered(concert, number?)?),
        ["seek"] => concert.seek(number?),
        ["skip"] => concert.seek(concert.position() + number?),
        ["live"] => concert.is_live = switch()?,
        ["lock"] => concert.is_locked = switch()?,
        ["record"] => concert.set_recording(switch()?),
        ["loop"] => switch().map(|loops| concert.edit(|programme| programme.loops = loops))?,
        [id] => {
            let setting = Overall::ALL.into_iter().find(|it| it.param().id == id)?;
            value(setting.param())
                .map(|value| concert.edit(|programme| programme.set(setting, value)))?;
        }
        ["piece", place, id] => {
            let piece = numbered(concert, place.parse().ok()?)?;
            let setting = PerPiece::ALL.into_iter().find(|it| it.param().id == id)?;
            let value = value(setting.param())?;
            concert.edit_piece(piece, |piece| piece.set(setting, value));
        }
        _ => return None,
    }
    Some(())
}

/// Counted from 1.
fn numbered(concert: &Concert, number: f64) -> Option<PieceId> {
    Some(concert.programme().pieces.get((number as usize).checked_sub(1)?)?.id)
}

fn status(concert: &Concert) -> OscMessage {
    let state = match concert.phase() {
        _ if !concert.is_online() => "offline",
        Phase::Ready => "ready",
        Phase::Playing => "playing",
        Phase::Paused => "paused",
    };
    let (piece, position) = (concert.current(), concert.position());
    let number =
        piece.and_then(|piece| concert.programme().index_of(piece.id)).map_or(0, |index| index + 1);
    let left = concert.length().map_or(0.0, |length| length - position);
    let figures = [position, left, concert.programme().get(Overall::Master), concert.limiting()];
    let mut args = vec![
        state.into(),
        (number as i32).into(),
        piece.map(|it| it.title()).unwrap_or_default().into(),
    ];
    args.extend(figures.map(|figure| OscType::Float(figure as f32)));
    OscMessage { addr: format!("{PREFIX}status"), args }
}
