//! Walk's parameters.

use periphon_dsp::params::{Choice, Number, Param, Table, Unit, common};
use periphon_dsp::path::{PathParams, PathSpace, Traveller};
use periphon_dsp::{choices, slots};
use std::sync::LazyLock;

/// In metres.
pub(super) const LONGEST_STEP: f64 = 10.0;
const SPACE: PathSpace =
    PathSpace { usual_distance: 1.0, largest_size: LONGEST_STEP, traveller: Traveller::Listener };

choices! {
    pub enum Method {
        Blend = ("blend", "Blend"),
        Exact = ("exact", "Exact"),
        Parallax = ("parallax", "Parallax"),
    }
}

pub static PARAMS: LazyLock<Params> = LazyLock::new(Params::new);

pub struct Params {
    pub position: [Number; 3],
    pub method: Choice<Method>,
    pub reference: Number,
    pub boost_limit: Number,
    pub path: PathParams,
    pub table: Table,
}

impl Params {
    fn new() -> Self {
        let mut t = Table::default();
        let position = t.group("Listener").add_axes(|axis, name| {
            let way = ["in front of", "to the left of", "above"][axis];
            Param::number(
                &name.to_string(),
                &name.to_uppercase().to_string(),
                -LONGEST_STEP..=LONGEST_STEP,
                0.0,
            )
            .help(&format!("How far the listener is {way} the centre"))
        });
        let method =
            t.group("Scene")
                .add(Param::choice("method", "Method", Method::Blend).structural().help(
                "Exact moves the wave field, parallax moves directions, and blend splits the band",
            ));
        let reference = t.add_reference(common::reference());
        let boost_limit = t.add(
            Param::number("boost_limit", "Boost limit", 0.0..=48.0, 12.0)
                .unit(Unit::Decibels)
                .structural()
                .expert()
                .help("The most bass boost that nearing a source may give any order"),
        );
        let path = PathParams::add(&mut t, SPACE, &periphon_io::path::CODEC);
        t.group("").add_auto_switch(method);

        t.roles.cartesian = Some(position);
        t.page("Position", slots![position[0], position[1], position[2], common::GAIN]);
        path.add_page(&mut t);
        t.add_link();
        t.add_path_span();
        Self { position, method, reference, boost_limit, path, table: t }
    }
}
