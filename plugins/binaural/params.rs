//! Binaural's parameters.

use periphon_dsp::ears::{EarParams, Method};
use periphon_dsp::params::common::LimiterParams;
use periphon_dsp::params::{Choice, Key, Number, Param, Switch, Table, common};
use periphon_io::{headphones, sofa};
use std::sync::LazyLock;

pub static PARAMS: LazyLock<Params> = LazyLock::new(Params::new);

pub struct Params {
    pub ears: EarParams,
    pub method: Choice<Method>,
    pub orientation: [Number; 3],
    pub head_locked: Switch,
    pub reference: Number,
    pub limiter: LimiterParams,
    pub table: Table,
}

impl Params {
    fn new() -> Self {
        let mut t = Table::default();
        let sofa = EarParams::add_sofa(t.group("Ears"), &sofa::CODEC);
        let method = t.add(
            Param::choice("method", "Method", Method::MagnitudeLeastSquares)
                .structural()
                .help("Magnitude least squares keeps the treble at every order, and plain least squares does not"),
        );
        let equalization = t.add(
            Param::switch("equalization", "Diffuse-field EQ", true)
                .structural()
                .help("Makes sound from all directions at once come out flat, at 0 dB"),
        );
        let orientation = t.group("Head").add_orientation(common::angles("the head"));
        let head_locked = t.add(
            Param::switch("head_locked", "Head-locked stereo", false)
                .structural()
                .help("Plays the two channels after the bus straight to the ears"),
        );
        let room = EarParams::add_room(t.group("Listening"));
        let headphones = EarParams::add_headphones(&mut t, &headphones::CODEC);
        let reference = t
            .add_reference(Param { default: common::FAR, ..common::reference() }.help(
            "The radius that the bus is made for, for near sources' true cues; far leaves it be",
        ));
        let limiter = t.group("Limiter").add_limiter();
        t.page("Head", orientation.map(Key::slot).into_iter().chain([common::GAIN.slot()]));
        let ears = EarParams { sofa, equalization, room, headphones };
        Self { ears, method, orientation, head_locked, reference, limiter, table: t.with_link() }
    }
}
