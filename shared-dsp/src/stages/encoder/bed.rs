//! A bed: audio that was made for loudspeakers, each channel placed where its loudspeaker stands.

use super::panner::{Source, level_glide};
use super::travel::Travel;
use super::{MOST_SOURCES, SourceSlots, facing, spread};
use crate::engine::{Design, Port, Processor, Request, Setup};
use crate::filters::Glide;
use crate::kernels::{Lane, RampedPanner, Span};
use crate::layout::{self, BUILT_IN, Duty, Layout, Loudspeaker};
use crate::params::{FileKind, Param, Slot, Values, common};
use crate::spatial::{Direction, Order};
use crate::units::db_to_gain;
use crate::{Result, refuse};

const NO_LAYOUT: &str = "none";
/// In decibels. An LFE channel is recorded this much low, and played this much louder than the
/// others (ITU-R BS.775).
const LFE_BOOST: f64 = 10.0;

pub(super) fn params() -> [Param; 5] {
    let [_, axes, clockwise, ear_height] = layout::params(BUILT_IN[0]);
    let names = [&[NO_LAYOUT][..], &BUILT_IN].concat();
    [
        Param::choice("layout", "Layout", &names, NO_LAYOUT)
            .or_file(FileKind::Layout)
            .help("Places each input where its loudspeaker stands: a built-in name, or a file"),
        axes,
        clockwise,
        ear_height,
        common::gain("lfe_gain", "LFE gain")
            .help("The level of a layout's LFE and subwoofer channels; 0 dB is as they were mixed"),
    ]
}

/// The Encoder's [report](crate::engine::Summary::report) while it has a `layout`.
#[derive(Clone, Debug)]
pub struct Bed {
    pub channels: Vec<BedChannel>,
}

#[derive(Clone, Copy, Debug)]
pub struct BedChannel {
    /// Counted from 0.
    pub input: usize,
    /// Before the bed is turned. Bass channels have none, and go to W alone.
    pub direction: Option<Direction>,
    pub is_lfe: bool,
}

impl Bed {
    pub fn is_chosen(values: &Values) -> bool {
        values.choice("layout") != NO_LAYOUT
    }

    /// Each input that has a direction, and where `azimuth` and `elevation` have turned it.
    pub fn directions(
        &self,
        values: &Values,
    ) -> impl Iterator<Item = (usize, Direction)> + use<'_> {
        self.turned(values.number("azimuth"), values.number("elevation"))
    }

    fn turned(&self, azimuth: f64, elevation: f64) -> impl Iterator<Item = (usize, Direction)> {
        let rotation = facing(azimuth, elevation);
        self.channels.iter().filter_map(move |one| Some((one.input, rotation.turn(one.direction?))))
    }

    /// Gains and distances are left out: they suit a rig to its room, and are no part of the mix.
    fn new(layout: &Layout) -> Self {
        let channel = |one: &Loudspeaker| BedChannel {
            input: one.channel - 1,
            direction: (one.duty == Duty::Main).then(|| one.direction()),
            is_lfe: one.duty == Duty::Subwoofer && one.name.to_lowercase().contains("lfe"),
        };
        Self { channels: layout.real().map(channel).collect() }
    }

    fn inputs(&self) -> usize {
        self.channels.iter().map(|one| one.input + 1).max().unwrap_or(0)
    }
}

pub(super) fn design(request: &mut Request, order: Order) -> Result<Design> {
    let layout = match layout::built_in(request.values.choice("layout")) {
        Some(layout) => layout,
        None => layout::oriented(&*request.asset::<Layout>(FileKind::Layout)?, &request.values),
    };
    layout.validate()?;
    if layout.mains().next().is_none() {
        refuse!("the file has a matrix and no positions, so its channels cannot be placed");
    }
    layout.notes.iter().for_each(|note| request.note(note));
    let bed = Bed::new(&layout);
    let (inputs, needed) = (request.inputs, bed.inputs());
    if inputs < needed {
        request.mismatch(
            format_args!("the layout needs {needed} input channels, not {inputs}"),
            "the rest are silent",
        )?;
    }
    if request.outputs.is_none() {
        note_what_an_editor_would_show(request, &bed);
    }
    let panner = BedPanner::new(order, bed.clone(), request);
    Ok(Design::new(Port::Plain(needed), request.bus(order), panner).with_report(bed))
}

fn note_what_an_editor_would_show(request: &mut Request, bed: &Bed) {
    let (inputs, used) = (request.inputs, bed.channels.len());
    if inputs > used {
        request.note(format_args!("the layout uses {used} of {inputs} input channels"));
    }
    if request.values.switch("stereo") || request.values.index("sources") > 1 {
        request.note("stereo and sources have no effect with a layout");
    }
    for one in bed.channels.iter().filter(|one| one.direction.is_none()) {
        let what = if one.is_lfe { "an LFE, raised by 10 dB and" } else { "a subwoofer's, and is" };
        let number = one.input + 1;
        request.note(format_args!("channel {number} is {what} given no direction; see 'lfe_gain'"));
    }
}

struct BedPanner {
    order: Order,
    bed: Bed,
    /// The first source's direction and spread are the whole bed's.
    whole: Source,
    travel: Travel,
    /// In decibels, for each input that has a `gain_N`.
    trims: Vec<(Slot, Glide)>,
    bass: (Slot, Glide),
    kernel: RampedPanner,
}

impl BedPanner {
    fn new(order: Order, bed: Bed, setup: &Setup) -> Self {
        let level = |slot| (slot, level_glide(setup.sample_rate));
        let trim = |input| level(SourceSlots::new(&setup.values, input).gain);
        Self {
            order,
            whole: Source::new(setup, 0),
            travel: Travel::new(setup, 1),
            trims: (0..bed.inputs().min(MOST_SOURCES)).map(trim).collect(),
            bass: level(setup.values.slot("lfe_gain")),
            kernel: RampedPanner::new(order, bed.inputs()),
            bed,
        }
    }

    fn levels(&mut self) -> impl Iterator<Item = &mut (Slot, Glide)> {
        self.trims.iter_mut().chain([&mut self.bass])
    }

    fn ramp(&mut self) {
        let Source { azimuth, elevation, spread, .. } = self.whole;
        for (input, direction) in self.bed.turned(azimuth.value(), elevation.value()) {
            self.kernel.aim(input, direction);
        }
        let gains = spread::order_gains(self.order, spread.value());
        for one in &self.bed.channels {
            let trim = self.trims.get(one.input).map_or(0.0, |(_, glide)| glide.value());
            if one.direction.is_some() {
                let level = db_to_gain(trim);
                self.kernel.weigh(one.input, gains.map(|gain| gain * level));
            } else {
                let boost = if one.is_lfe { LFE_BOOST } else { 0.0 };
                self.kernel.weigh(one.input, [db_to_gain(trim + boost + self.bass.1.value())]);
            }
        }
        self.kernel.ramp();
    }
}

impl Processor for BedPanner {
    fn clear(&mut self) {}

    fn jump(&mut self, values: &Values) {
        self.travel.jump(values);
        self.whole.jump(values, self.travel.direction(0));
        self.levels().for_each(|(slot, glide)| glide.jump(values[*slot]));
        self.ramp();
        self.kernel.hold();
    }

    fn control(&mut self, values: &Values) {
        self.travel.advance(values);
        let (moved, mut reweighted) = self.whole.advance(values, self.travel.direction(0));
        self.levels().for_each(|(slot, glide)| reweighted |= glide.advance(values[*slot]));
        if moved || reweighted { self.ramp() } else { self.kernel.hold() }
    }

    fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        self.kernel.process(input, output, span);
    }

    fn memory(&self, _: &Values) -> Option<usize> {
        Some(0)
    }
}
