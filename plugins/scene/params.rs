//! Scene's parameters.

use periphon_dsp::params::common::SceneParams;
use periphon_dsp::params::{Curve, Integer, Number, Param, Table, Unit, common};
use periphon_dsp::slots;
use std::sync::LazyLock;

/// The top of the range of `dmax`, which stands for `auto`.
const FARTHEST: f64 = 200.0;

pub static PARAMS: LazyLock<Params> = LazyLock::new(Params::new);

pub struct Params {
    pub dmax: Number,
    pub answer_port: Integer,
    pub table: Table,
}

impl Params {
    fn new() -> Self {
        let mut t = Table::default();
        let dmax = t.group("OSC").add(
            Param::number("dmax", "ADM reach", 0.5..=FARTHEST, FARTHEST)
                .unit(Unit::Metres)
                .curve(Curve::Logarithmic)
                .top_name("auto")
                .help("What a distance of 1 means in ADM-OSC until it says so itself; auto is the reference"),
        );
        let answer_port =
            t.add(Param::integer("answer_port", "Answer port", 0..=u16::MAX.into(), 4002).help(
                "The asker's port for answers to ADM-OSC's questions; 0 is the one it sent from",
            ));
        t.roles.scene = Some(SceneParams { dmax, answer_port });
        t.page("Scene", slots![common::GAIN, dmax]);
        Self { dmax, answer_port, table: t.with_link() }
    }
}
