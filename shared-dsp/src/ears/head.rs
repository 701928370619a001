//! The head that the parameters choose, and what the user is told about it.

use super::{EarParams, Hrtf, Reverberation, RoomChoice};
use crate::engine::Request;
use crate::params::{Choice, Switch};
use crate::{Result, message};
use std::sync::Arc;

/// Below this share of the sphere, the user is told that most of a set is estimated.
const GOOD_COVERAGE: f64 = 0.6;
/// In decibels. Published sets keep within about half of this.
const USUAL_LEVEL: f64 = 20.0;

/// What a SOFA file of a head holds: the designed filters, and not the measurements.
#[derive(Clone)]
pub struct Head {
    pub hrtf: Arc<Hrtf>,
    /// What rings on after them.
    pub room: Option<Arc<Reverberation>>,
}

impl Head {
    /// With its room only if that is to be played.
    pub fn of_request(request: &mut Request, params: EarParams) -> Result<Self> {
        let Self { hrtf, room } = match request.chosen_file(params.sofa)? {
            Some(loaded) => Arc::unwrap_or_clone(loaded),
            None => Self { hrtf: Hrtf::kemar()?, room: None },
        };
        let (has_room, choice) = (room.is_some(), request.values.get(params.room));
        let is_wanted = |room: &Arc<Reverberation>| match choice {
            RoomChoice::Auto => room.plays_by_default(),
            _ => choice == RoomChoice::On,
        };
        let head = Self { hrtf, room: room.filter(is_wanted) };
        head.describe_set(request, params.equalization);
        head.describe_room(request, params.room, has_room);
        Ok(head)
    }

    fn describe_set(&self, request: &mut Request, equalization: Switch) {
        if self.hrtf.coverage() < GOOD_COVERAGE {
            let percent = 100.0 * self.hrtf.coverage();
            request.note(format_args!(
                "the HRTF covers {percent:.0}% of the sphere; the rest is estimated"
            ));
        }
        if self.hrtf.was_clockwise() {
            request.note("the HRTF's ears contradict its azimuths, so those are read as clockwise");
        }
        let level = self.hrtf.level();
        if level.abs() > USUAL_LEVEL && !request.values.get(equalization) {
            request.warn(message![
                format!("the HRTF has a level of {level:+.0} dB; "),
                request.values.setting(equalization, true),
                " brings it to 0 dB",
            ]);
            request.offer(equalization, true);
        }
    }

    fn describe_room(&self, request: &mut Request, choice: Choice<RoomChoice>, has_room: bool) {
        let milliseconds = 1e3 * Hrtf::SECONDS;
        let cut = format!("only the first {milliseconds} ms of the HRTF's responses are played");
        let on = request.values.setting(choice, RoomChoice::On);
        match (&self.room, request.values.get(choice)) {
            (Some(room), _) => room.remarks().for_each(|remark| request.note(remark)),
            (None, RoomChoice::Auto) if has_room => {
                request.note(message![cut, "; ", on, " plays all"])
            }
            (None, RoomChoice::On) if self.hrtf.is_cut_short() => request
                .note(format_args!("{cut}; for a room of 50 ms or more, load the file again")),
            (None, RoomChoice::On) => {
                request.note(message![on, " has no effect, since this HRTF has no room"])
            }
            (None, RoomChoice::Auto) if self.hrtf.is_cut_short() => request.note(cut),
            (None, _) => {}
        }
    }
}

/// A report: the metres at which a head was measured. Its filters play a bus as loudspeakers at that
/// distance would.
#[derive(Clone, Copy, Debug)]
pub struct HeadDistance(pub f64);
