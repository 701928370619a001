//! The tail, and a twin of it for each region with a decay of its own.
//!
//! A twin has the same lines and the same feed, so its sound is the tail's under another envelope.
//! A window on the sphere can then blend from one to the other with no dip at its edge.

use super::early::{COUNT, Reflection};
use super::params::{PARAMS, REGIONS, Region, USUAL_SIZE};
use super::times::Times;
use periphon_dsp::axial::{AxialMap, AxialMatrix, AxialTable, RegionParams, Wanted};
use periphon_dsp::engine::Setup;
use periphon_dsp::filters::{Fader, Glide, smooth_step};
use periphon_dsp::kernels::transfer::Mixer;
use periphon_dsp::kernels::{Lane, Pool, Span, TICK};
use periphon_dsp::params::Values;
use periphon_dsp::spatial::Order;
use periphon_dsp::tail::{Decay, Tail};
use std::f64::consts::LN_10;

/// In degrees. The order blurs a window's edge further.
const EDGE: f64 = 10.0;

fn window(order: Order, width: f64) -> AxialMap {
    let ring =
        |ring: Wanted| Wanted { gain: smooth_step(0.5 + (width / 2.0 - ring.from) / EDGE), ..ring };
    AxialMap::fit(order, Wanted::rings().into_iter().map(ring))
}

struct Twin {
    params: Region,
    tail: Tail,
    window: AxialMatrix,
    /// Falls to 0 once the region's decay is the usual one again. The twin then stops.
    presence: Fader,
}

impl Twin {
    fn is_playing(&self) -> bool {
        !self.presence.rests_at(0.0)
    }

    fn is_wanted(&self, values: &Values) -> bool {
        values[self.params.decay] != 1.0
    }
}

pub(super) struct Tails {
    tail: Tail,
    twins: [Twin; REGIONS],
    /// From 0 to 1, where nothing is lost any more.
    freeze: Glide,
    mixer: Mixer,
    /// A twin's sound, and room for its window to work in.
    scratch: [Vec<Lane>; 2],
}

impl Tails {
    pub fn new(order: Order, setup: &Setup) -> Self {
        static WINDOWS: Pool<Order, AxialTable> = Pool::new();
        let windows = WINDOWS.get(order, || {
            AxialTable::new(order, |place| window(order, RegionParams::width_at(place)))
        });
        // By the root of the size, or a booth's lines would ring and a cathedral's flutter.
        let (stretch, rate) = ((setup.values[PARAMS.size] / USUAL_SIZE).sqrt(), setup.sample_rate);
        let tail = || Tail::new(COUNT, order, stretch, false, rate);
        let twin = |params| Twin {
            params,
            tail: tail(),
            window: AxialMatrix::new(windows.clone(), rate),
            presence: Fader::new(rate),
        };
        Self {
            tail: tail(),
            twins: PARAMS.regions.map(twin),
            freeze: Glide::new(rate),
            mixer: Mixer::default(),
            scratch: [(); 2].map(|()| Lane::silent(order.channels())),
        }
    }

    fn playing(&mut self) -> impl Iterator<Item = &mut Tail> {
        let twins = self.twins.iter_mut().filter(|twin| twin.is_playing());
        twins.map(|twin| &mut twin.tail).chain([&mut self.tail])
    }

    pub fn is_frozen(&self) -> bool {
        self.freeze.value() > 0.0
    }

    pub fn clear(&mut self) {
        self.tail.clear();
        self.twins.iter_mut().for_each(|twin| twin.tail.clear());
    }

    /// It has to be followed by [`Self::ramp`] and [`Self::land`].
    pub fn jump(&mut self, values: &Values) {
        self.freeze.jump(values[PARAMS.freeze]);
        for twin in &mut self.twins {
            twin.presence.jump(twin.is_wanted(values).into());
            twin.window.jump(twin.params.place.steering(values));
        }
    }

    /// Starts a tick, and says whether it needs [`Self::ramp`] although the times are as they were.
    pub fn control(&mut self, values: &Values, times: &Times) -> bool {
        let mut has_changed = self.freeze.advance(values[PARAMS.freeze]);
        for twin in &mut self.twins {
            let was_playing = twin.is_playing();
            twin.presence.advance(twin.is_wanted(values).into());
            if twin.is_playing() && !was_playing {
                twin.tail.copy_from(&self.tail);
                has_changed = true;
            }
            twin.window.control(twin.params.place.steering(values), twin.is_playing());
        }
        // A frozen chord would drift out of tune.
        let decay = (1.0 - self.freeze.value()) * times.longest();
        self.playing().for_each(|tail| {
            tail.hold_gains();
            tail.keep_moving(decay);
        });
        has_changed
    }

    /// Ramps to these times over the coming tick. `feeds` are the times and gains of its inputs.
    pub fn ramp(&mut self, times: &Times, feeds: &[Reflection; COUNT]) {
        let thawed = 1.0 - self.freeze.value();
        let played = |ratio: f64| {
            let decay = times.decay(ratio);
            Decay { rates: decay.rates.map(|rate| thawed * rate), ..decay }
        };
        self.tail.ramp_decay(&played(1.0));
        for (twin, ratio) in
            self.twins.iter_mut().zip(times.regions).filter(|pair| pair.0.is_playing())
        {
            twin.tail.ramp_decay(&played(ratio));
        }
        // The middle band then has the energy of its feed, however long it rings.
        let level = (times.decay(1.0).rates[1] * LN_10 / 10.0).sqrt();
        self.playing()
            .for_each(|tail| tail.ramp_gains(feeds.iter().map(|feed| level * feed.gain), 1.0));
    }

    /// Jumps to the end of the latest ramp.
    pub fn land(&mut self) {
        self.playing().for_each(|tail| {
            tail.hold_decay();
            tail.hold_gains();
        });
    }

    pub fn process(&mut self, feeds: &[Lane], output: &mut [Lane], span: Span) {
        output.fill(Lane::SILENT);
        self.tail.process_adding(feeds, output, span);
        let [difference, spare] = &mut self.scratch;
        for twin in self.twins.iter_mut().filter(|twin| twin.is_playing()) {
            difference.fill(Lane::SILENT);
            twin.tail.process_adding(feeds, difference, span);
            self.mixer.add_scaled(output, &Lane([-1.0; TICK]), difference, span);
            twin.window.process(difference, spare, span);
            self.mixer.add_scaled(difference, &twin.presence.ramp(), output, span);
        }
    }
}
