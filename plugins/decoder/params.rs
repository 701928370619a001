//! The Decoder's parameters.

use super::design::Method;
use periphon_dsp::ears::EarParams;
use periphon_dsp::layout::{LayoutParams, LowBand, MOST_LOUDSPEAKERS};
use periphon_dsp::params::Choice;
use periphon_dsp::params::Curve;
use periphon_dsp::params::Integer;
use periphon_dsp::params::Key;
use periphon_dsp::params::Number;
use periphon_dsp::params::Param;
use periphon_dsp::params::Purpose;
use periphon_dsp::params::Slot;
use periphon_dsp::params::Switch;
use periphon_dsp::params::Table;
use periphon_dsp::params::Unit;
use periphon_dsp::params::Value;
use periphon_dsp::params::Values;
use periphon_dsp::params::common;
use periphon_dsp::params::common::LimiterParams;
use periphon_dsp::spatial::weights::Weights;
use periphon_dsp::{choices, slots};
use periphon_io::{headphones, layout, sofa};
use std::sync::LazyLock;

/// The top of `test_channel`. Hosts store a share of its range, so that cannot grow.
const TEST_CHANNELS: i32 = 128;

choices! {
    pub enum Bands {
        One = ("1", "1"),
        Two = ("2", "2"),
    }
}

choices! {
    pub enum CompensationChoice {
        Auto = ("auto", "Auto"),
        Off = ("off", "Off"),
        Delay = ("delay", "Delay"),
        DelayGain = ("delay_gain", "Delay and gain"),
        On = ("on", "Delay, gain, near field"),
    }
}

choices! {
    /// What the subwoofers get.
    pub enum Bass {
        Moved = ("crossover", "Bass moved"),
        Added = ("added", "Bass added"),
        None = ("off", "Off"),
    }
}

choices! {
    pub enum Monitor {
        Off = ("off", "Off"),
        Headphones = ("headphones", "Headphones"),
    }
}

choices! {
    pub enum Stereo {
        Off = ("off", "Off"),
        Panned = ("panned", "Panned"),
        Uhj = ("uhj", "UHJ"),
    }
}

pub static PARAMS: LazyLock<Params> = LazyLock::new(Params::new);

pub struct Params {
    pub layout: LayoutParams,
    pub method: Choice<Method>,
    /// `None` is auto, here and for the next.
    pub weights: Choice<Option<Weights>>,
    pub bands: Choice<Option<Bands>>,
    pub crossover: Number,
    pub regularization: Number,
    pub compensation: Choice<CompensationChoice>,
    pub reference: Number,
    pub boost_limit: Number,
    pub subwoofers: Choice<Bass>,
    pub subwoofer_crossover: Number,
    pub subwoofer_gain: Number,
    pub subwoofer_panning: Switch,
    pub test_noise: Switch,
    pub test_channel: Integer,
    pub test_level: Number,
    pub test_step: Number,
    /// For each output, from 0.
    pub channels: [ChannelParams; MOST_LOUDSPEAKERS],
    pub equalization: Number,
    pub test_offset: Integer,
    pub limiter: LimiterParams,
    pub own_weights: Switch,
    /// Of orders 1 and 2.
    pub weights_of_orders: [Number; 2],
    pub extra_w: Switch,
    pub monitor: Choice<Monitor>,
    pub seat: [Number; 3],
    pub orientation: [Number; 3],
    pub ears: EarParams,
    pub hall: Switch,
    pub hall_decay: Number,
    pub hall_gain: Number,
    pub monitor_output: Integer,
    pub fold_height: Switch,
    /// The channel of the first, or 0, and how many there are.
    pub named_subwoofers: [Integer; 2],
    pub stereo: Choice<Stereo>,
    pub stereo_width: Number,
    pub stereo_rear: Number,
    pub table: Table,
}

impl Params {
    fn new() -> Self {
        let mut t = Table::default();
        let equipment = |param: Param| param.purpose(Purpose::Equipment);
        let subwoofers;
        let mut params = Self {
            layout: LayoutParams::add_rig(t.group("Layout"), &layout::CODEC),
            method: t.group("Design").add(
                Param::choice("method", "Method", Method::Optimized)
                    .structural()
                    .help("How the decoder is designed, or whether the matrix of a loaded file is played"),
            ),
            weights: t.add(
                Param::choice("weights", "Weights", None::<Weights>)
                    .structural()
                    .help("The beam's shape; auto is max rE, a file's own, or basic for field matching"),
            ),
            bands: t.add(
                Param::choice("bands", "Bands", None::<Bands>)
                    .structural()
                    .help("With 2 the bass has basic weights; auto is 1 unless a file's matrix has two"),
            ),
            crossover: t.add(
                Param::number("crossover", "Crossover", LowBand::CROSSOVERS, 400.0)
                    .unit(Unit::Hertz)
                    .curve(Curve::Logarithmic)
                    .help("Where the bands meet, if there are two"),
            ),
            regularization: t.add(
                Param::number("regularization", "Regularization", 0.0..=60.0, 14.0)
                    .unit(Unit::Decibels)
                    .structural()
                    .expert()
                    .help("How far the matching methods may raise a pattern that the layout plays weakly"),
            ),
            compensation: t.group("Distance").add(
                Param::choice("compensation", "Compensation", CompensationChoice::Auto)
                    .structural()
                    .help("Undoes distance by delay, gain and near field; auto is the first two, or a file's own"),
            ),
            reference: t.add_reference(common::reference()),
            boost_limit: t.add(
                Param::number("boost_limit", "Boost limit", 0.0..=40.0, 12.0)
                    .unit(Unit::Decibels)
                    .structural()
                    .expert()
                    .help("The most bass that the near field adds for loudspeakers beyond the reference"),
            ),
            subwoofers: {
                let help = "Moves the bass to the subwoofers, adds it there, or not; auto leaves a delivery layout's LFE silent";
                let param = Param::choice("subwoofers", "Subwoofers", Bass::Moved).structural();
                subwoofers = t.group("Bass").add(param.help(help));
                subwoofers
            },
            subwoofer_crossover: t.add(
                equipment(Param::number("subwoofer_crossover", "Subwoofer crossover", 30.0..=250.0, 80.0))
                    .unit(Unit::Hertz)
                    .curve(Curve::Logarithmic)
                    .help("The frequency below which the subwoofers play"),
            ),
            subwoofer_gain: t.add(
                equipment(common::gain("subwoofer_gain", "Subwoofer gain")).help("The level of all subwoofers"),
            ),
            subwoofer_panning: t.add(
                equipment(Param::switch("subwoofer_panning", "Subwoofer panning", false))
                    .structural()
                    .expert()
                    .help("Sends each loudspeaker's bass to the subwoofers near it, not to all alike"),
            ),
            test_noise: t.group("Check").add(
                Param::switch("test_noise", "Test noise", false)
                    .purpose(Purpose::Momentary)
                    .help("Plays pink noise on one loudspeaker after another"),
            ),
            test_channel: t.add(
                Param::integer("test_channel", "Test channel", 0..=TEST_CHANNELS, 0)
                    .help("Keeps the test noise on one channel; 0 steps through them all"),
            ),
            test_level: t.add(
                Param::number("test_level", "Test level", -60.0..=-12.0, -30.0)
                    .unit(Unit::Decibels)
                    .help("The test noise's RMS level, relative to full scale"),
            ),
            test_step: t.add(
                Param::number("test_step", "Test step", 0.25..=10.0, 1.0)
                    .unit(Unit::Seconds)
                    .curve(Curve::Logarithmic)
                    .expert()
                    .help("How long the test noise stays on each loudspeaker"),
            ),
            channels: std::array::from_fn(|index| ChannelParams::add(&mut t, index + 1)),
            equalization: t.group("").add(
                common::equalization(0.5)
                    .with_auto()
                    .help("The share of the centre's excess bass that is taken out; auto is 0.5 on a rig of your own"),
            ),
            test_offset: t.add(
                Param::integer("test_offset", "Test offset", 0..=TEST_CHANNELS, 0)
                    .expert()
                    .help("Is added to a test channel other than 0, to reach the channels past 128"),
            ),
            limiter: t.group("Limiter").add_limiter(),
            own_weights: t.group("Own weights").add(
                Param::switch("own_weights", "Own weights", false)
                    .structural()
                    .help("Plays the next two weights in place of the chosen ones, up to order 2"),
            ),
            weights_of_orders: [weight("first_weight", 1, 0.5), weight("second_weight", 2, 0.1)].map(|it| t.add(it)),
            extra_w: t.group("").add(
                equipment(Param::switch("extra_w", "Extra W", false))
                    .structural()
                    .expert()
                    .help("Takes first-order material's W from the channel after the bus"),
            ),
            // A preset must not start or stop the loudspeakers.
            monitor: t.group("Monitor").add(
                Param::choice("monitor", "Monitor", Monitor::Off)
                    .with_spares(2)
                    .structural()
                    .purpose(Purpose::Instance)
                    .help("Plays the loudspeakers to headphones as heard from the seat, and silences them"),
            ),
            seat: t.add_axes(seat),
            orientation: t.add_orientation(common::angles("the head")),
            ears: add_ears(&mut t),
            hall: t.add(
                Param::switch("hall", "Hall", false).structural().help("Puts the rig in a simple hall, for the monitor"),
            ),
            hall_decay: t.add(
                Param::number("hall_decay", "Hall decay", 0.2..=3.0, 0.9)
                    .unit(Unit::Seconds)
                    .curve(Curve::Logarithmic)
                    .structural()
                    .help("The time in which the hall falls by 60 dB"),
            ),
            hall_gain: t.add(
                Param::number("hall_gain", "Hall gain", -30.0..=6.0, -9.0)
                    .unit(Unit::Decibels)
                    .help("The hall's level against the direct sound at the centre"),
            ),
            monitor_output: t.add(
                Param::integer("monitor_output", "Monitor output", 1..=MOST_LOUDSPEAKERS as i32 - 1, 1)
                    .structural()
                    .purpose(Purpose::Instance)
                    .help("The output of the monitor's left ear; the right ear is on the next"),
            ),
            fold_height: {
                t.group("").add_auto_switch(subwoofers);
                let help = "Keeps sources above and below a flat layout as loud as those on the horizon";
                t.add(Param::switch("fold_height", "Fold height", true).structural().expert().help(help))
            },
            named_subwoofers: {
                t.add_link();
                let first = Param::integer("subwoofer_channel", "Subwoofer channel", 0..=MOST_LOUDSPEAKERS as i32, 0)
                    .help("The first of a layout's direct outputs that is a subwoofer, or 0 for none");
                let count = Param::integer("subwoofer_count", "Subwoofer count", 1..=32, 1)
                    .help("How many channels from there on are subwoofers");
                [first, count].map(|param| t.group("Bass").add(equipment(param).structural().expert()))
            },
            stereo: t.group("Stereo").add(
                equipment(Param::choice("stereo", "Stereo version", Stereo::Off))
                    .with_spares(3)
                    .structural()
                    .help("Plays the whole bus on outputs 1 and 2, in place of the layout"),
            ),
            stereo_width: t.add(
                Param::number("stereo_width", "Stereo width", 0.0..=2.0, 1.0)
                    .help("At 1 a source at the side is in one loudspeaker alone, and 0 is mono"),
            ),
            stereo_rear: t.add(
                Param::number("stereo_rear", "Stereo rear", -24.0..=6.0, 0.0)
                    .unit(Unit::Decibels)
                    .help("The level of what is behind, in the panned stereo version"),
            ),
            table: t,
        };
        params.add_roles_and_pages();
        params
    }

    fn add_roles_and_pages(&mut self) {
        let Self { seat: [x, y, z], orientation: [yaw, pitch, roll], ears, hall_gain, .. } = *self;
        let table = &mut self.table;
        table.roles.cartesian = Some(self.seat);
        table.mark_as_equipment((x.slot().0..=hall_gain.slot().0).map(Slot));
        table.only_with(
            slots![ears.sofa, ears.headphones],
            self.monitor,
            Monitor::Headphones.plain(),
        );

        table.only_with(
            slots![self.stereo_width, self.stereo_rear],
            self.stereo,
            Stereo::Panned.plain(),
        );

        table.page(
            "Levels",
            slots![common::GAIN, self.subwoofer_gain, self.equalization, self.limiter.ceiling],
        );
        table.page(
            "Check",
            slots![self.test_noise, self.test_channel, self.test_level, self.test_step],
        );
        table.page("Monitor", slots![x, y, z, yaw, pitch, roll, hall_gain]);
    }
}

pub fn is_monitored(values: &Values) -> bool {
    values.get(PARAMS.monitor) == Monitor::Headphones && values.get(PARAMS.stereo) == Stereo::Off
}

fn weight(id: &str, order: usize, default: f64) -> Param {
    Param::number(id, &format!("Order {order} weight"), 0.0..=1.0, default)
        .structural()
        .help(&format!("The weight of order {order} against order 0, with weights of your own"))
}

fn seat(axis: usize, name: char) -> Param {
    let (metres, way) = [(15.0, "in front of"), (15.0, "to the left of"), (5.0, "above")][axis];
    Param::number(
        &format!("seat_{name}"),
        &format!("Seat {}", name.to_uppercase()),
        -metres..=metres,
        0.0,
    )
    .help(&format!("How far {way} the centre the listener sits, for the monitor and the maps"))
}

fn add_ears(table: &mut Table) -> EarParams {
    EarParams {
        sofa: EarParams::add_sofa(table, &sofa::CODEC),
        equalization: table.add(
            Param::switch("ear_equalization", "Ear equalization", true).structural().expert().help(
                "Makes the monitor's head flat, at 0 dB, for sound from all directions at once",
            ),
        ),
        room: EarParams::add_room(table),
        headphones: EarParams::add_headphones(table, &headphones::CODEC),
    }
}

/// The parameters of one output channel.
#[derive(Clone, Copy, Debug)]
pub struct ChannelParams {
    pub trim: Number,
    pub mute: Switch,
    pub solo: Switch,
}

impl ChannelParams {
    fn add(table: &mut Table, number: usize) -> Self {
        let own = |param: Param| Param {
            id: format!("{}_{number}", param.id),
            label: format!("{} {number}", param.label),
            ..param.expert().purpose(Purpose::Equipment)
        };
        table.group(format!("Channels/Channel {number}"));
        Self {
            trim: table
                .add(own(common::gain("trim", "Trim").help("The level of this output channel"))),
            mute: table.add(own(
                Param::switch("mute", "Mute", false).help("Silences this output channel")
            )),
            solo: table.add(own(Param::switch("solo", "Solo", false)
                .help("Silences every channel that is not soloed"))),
        }
    }
}
