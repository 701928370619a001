//! From a decoder's rows to the output channels: levels, delays, equalisation and subwoofers.

use super::params::Bass;
use super::{Decoding, PARAMS, alignment};
use nalgebra::DMatrix;
use periphon_dsp::engine::{Destination, Request};
use periphon_dsp::layout::{Band, Duty, Layout, Loudspeaker};
use periphon_dsp::message;
use periphon_dsp::params::Values;
use periphon_dsp::units::{SPEED_OF_SOUND, gain_to_db};

/// How far a table rounds its delays, in seconds, and its gains, in decibels.
const DELAY_ROUNDING: f64 = 5e-5;
const GAIN_ROUNDING: f64 = 0.1;

impl Bass {
    /// A delivery's mains keep their bass. A downmix drops the LFE, and a playback system does its
    /// own crossover.
    fn of(values: &Values) -> Self {
        let is_delivery = values.get(PARAMS.layout.choice).is_for_delivery();
        if is_delivery && values.is_auto(PARAMS.subwoofers) {
            Self::None
        } else {
            values.get(PARAMS.subwoofers)
        }
    }
}

/// An output that is in use.
pub(super) struct Outlet {
    /// Counted from 0.
    pub output: usize,
    pub is_subwoofer: bool,
    /// In metres, if it is known.
    pub distance: Option<f64>,
    /// The loudspeaker's own gain, and that for its distance.
    pub gain: f64,
    /// In frames, for its distance.
    pub delay: f64,
    /// In frames, on top of that. The two together are never negative.
    pub own_delay: f64,
    pub bands: Vec<Band>,
}

pub(super) struct Wiring {
    /// In the order of their channels.
    pub outlets: Vec<Outlet>,
    /// How much of each of the decoder's rows each output gets.
    pub feeds: DMatrix<f64>,
    pub bass: Bass,
}

impl Wiring {
    pub fn new(decoding: &Decoding, request: &mut Request) -> Self {
        let bass = Bass::of(&request.values);
        // Bass that is moved to a muted subwoofer would be lost.
        let plays = |one: &&Loudspeaker| {
            decoding.channels.contains(&one.channel)
                || (bass != Bass::None && one.duty == Duty::Subwoofer && one.gain != 0.0)
        };
        let playing: Vec<&Loudspeaker> = decoding.layout.real().filter(plays).collect();
        let mut outlets = outlets(decoding, &playing, request.sample_rate);
        tune(&mut outlets, &decoding.layout, request.sample_rate);
        spare_what_is_aligned(&mut outlets, decoding, request);
        // A loudspeaker cannot play early, so the others wait for one with a negative delay.
        let earliest = outlets.iter().map(|one| one.delay + one.own_delay).fold(0.0, f64::min);
        outlets.iter_mut().for_each(|outlet| outlet.own_delay -= earliest);
        let subwoofers: Vec<&Loudspeaker> = playing
            .iter()
            .copied()
            .filter(|one| !decoding.channels.contains(&one.channel))
            .collect();
        let panned = request.values.get(PARAMS.subwoofer_panning);
        // The mains' bass sums to more than the pressure that the bus holds. An LFE gets just that
        // pressure, so that a bed's LFE comes out at its own level.
        let is_lfe = request.values.get(PARAMS.layout.choice).is_for_delivery();
        let level = if is_lfe { 1.0 / decoding.pressure_gain() } else { 1.0 };
        let mut feeds = DMatrix::zeros(decoding.layout.channels(), decoding.channels.len());
        for (row, &channel) in decoding.channels.iter().enumerate() {
            feeds[(channel - 1, row)] = 1.0;
            let main = playing.iter().copied().find(|one| panned && one.channel == channel);
            for (subwoofer, share) in subwoofers.iter().zip(bass_shares(main, &subwoofers)) {
                feeds[(subwoofer.channel - 1, row)] = level * share;
            }
        }
        outlets.iter().for_each(|outlet| feeds.row_mut(outlet.output).scale_mut(outlet.gain));
        let wiring = Self { outlets, feeds, bass };
        wiring.describe(decoding, request);
        wiring
    }

    pub fn has_subwoofers(&self) -> bool {
        self.outlets.iter().any(|outlet| outlet.is_subwoofer)
    }

    /// What each output plays on, for the limiter.
    pub fn destinations(&self) -> Vec<(usize, Destination)> {
        let of = |outlet: &Outlet| match outlet.is_subwoofer {
            true => (outlet.output, Destination::Subwoofers),
            false => (outlet.output, Destination::Mains),
        };
        self.outlets.iter().map(of).collect()
    }

    /// Both of these may already be done further down the line, so the user has to know.
    fn describe(&self, decoding: &Decoding, request: &mut Request) {
        let longest = self.outlets.iter().map(|outlet| outlet.delay).fold(0.0, f64::max);
        if longest >= 0.5 {
            let milliseconds = 1000.0 * longest / request.sample_rate;
            let own_gain = |outlet: &Outlet| decoding.own_gain(outlet.output + 1);
            let factors = self.outlets.iter().map(|outlet| outlet.gain / own_gain(outlet));
            let decibels = -gain_to_db(factors.fold(1.0, f64::min)) + 0.0;
            request.note(message![
                format!("nearer loudspeakers are delayed by up to {milliseconds:.1} ms"),
                format!(" and lowered by up to {decibels:.1} dB; see "),
                request.values.param(PARAMS.compensation),
            ]);
        }
        if self.has_subwoofers() && self.bass == Bass::Moved {
            // In a host the crossover moves on after the design.
            let bass = match request.outputs {
                None => {
                    format!("the bass below {:.0} Hz", request.values[PARAMS.subwoofer_crossover])
                }
                Some(_) => "the bass below the subwoofer crossover".into(),
            };
            request.note(message![
                bass,
                " is moved; see ",
                request.values.param(PARAMS.subwoofers)
            ]);
        }
    }
}

/// Every loudspeaker is made to sound as if it stood as far away as the farthest.
fn outlets(decoding: &Decoding, playing: &[&Loudspeaker], sample_rate: f64) -> Vec<Outlet> {
    let farthest = playing.iter().map(|one| one.distance).fold(0.0, f64::max);
    let compensation = decoding.plan.compensation;
    let outlet = |channel: usize| {
        let placed = playing.iter().find(|one| one.channel == channel);
        let is_row = decoding.channels.contains(&channel);
        let distance = placed.map(|one| one.distance).filter(|&distance| distance > 0.0);
        let gain = distance.filter(|_| compensation.gain).map_or(1.0, |metres| metres / farthest);
        let nearer =
            distance.filter(|_| compensation.delay).map_or(0.0, |metres| farthest - metres);
        (is_row || placed.is_some()).then(|| Outlet {
            output: channel - 1,
            is_subwoofer: !is_row,
            distance,
            gain: gain * decoding.own_gain(channel),
            delay: nearer / SPEED_OF_SOUND * sample_rate,
            own_delay: 0.0,
            bands: Vec::new(),
        })
    };
    (1..=decoding.layout.channels()).filter_map(outlet).collect()
}

fn tune(outlets: &mut [Outlet], layout: &Layout, sample_rate: f64) {
    for outlet in outlets.iter_mut() {
        let tuning = layout.tuning_of(outlet.output + 1);
        outlet.own_delay = tuning.delay / 1000.0 * sample_rate;
        outlet.bands = tuning.bands.iter().copied().filter(|band| band.gain != 0.0).collect();
    }
}

/// Leaves distance to the table's own delays, or gains, where those already allow for it.
fn spare_what_is_aligned(outlets: &mut [Outlet], decoding: &Decoding, request: &mut Request) {
    let own_gain = |outlet: &Outlet| decoding.own_gain(outlet.output + 1);
    let of_mains = |pair: &dyn Fn(&Outlet) -> (f64, f64)| -> Vec<(f64, f64)> {
        let is_playing = |outlet: &&Outlet| !outlet.is_subwoofer && outlet.gain != 0.0;
        outlets.iter().filter(is_playing).map(pair).collect()
    };
    let delays = of_mains(&|outlet| (outlet.own_delay, outlet.delay));
    let gains = of_mains(&|outlet| {
        (gain_to_db(own_gain(outlet).abs()), gain_to_db(outlet.gain / own_gain(outlet)))
    });
    if alignment::is_included(&delays, DELAY_ROUNDING * request.sample_rate) {
        request.note("the layout's own delays already allow for distance, so none is added");
        outlets.iter_mut().for_each(|outlet| outlet.delay = 0.0);
    }
    if alignment::is_included(&gains, GAIN_ROUNDING) {
        request.note("the layout's own gains already allow for distance, so none is added");
        outlets.iter_mut().for_each(|outlet| outlet.gain = own_gain(outlet));
    }
}

/// How a loudspeaker's bass is divided. The shares sum to 1, since bass adds as pressure.
fn bass_shares(main: Option<&Loudspeaker>, subwoofers: &[&Loudspeaker]) -> Vec<f64> {
    let nearness = |subwoofer: &&Loudspeaker| {
        main.map_or(1.0, |main| (1.0 + main.direction().dot(subwoofer.direction())).powi(2) + 1e-6)
    };
    let total: f64 = subwoofers.iter().map(nearness).sum();
    subwoofers.iter().map(|subwoofer| nearness(subwoofer) / total).collect()
}
