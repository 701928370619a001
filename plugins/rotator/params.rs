//! The Rotator's parameters.

use periphon_dsp::choices::Entry;
use periphon_dsp::params::{Choice, Number, Param, Switch, Table, common};
use periphon_dsp::path::Spin;
use periphon_dsp::slots;
use periphon_dsp::spatial::weights::{Geometry, Weights};
use periphon_dsp::spatial::{Normalization, Order};
use std::sync::LazyLock;

pub static PARAMS: LazyLock<Params> = LazyLock::new(Params::new);

pub struct Params {
    pub orientation: [Number; 3],
    pub invert: Switch,
    pub mirrors: [Switch; 3],
    pub quaternion: [Number; 4],
    /// `None` is the input's.
    pub output_normalization: Choice<Option<Normalization>>,
    /// Order 0 is off.
    pub decoder_order: Choice<Order>,
    pub decoder_weights: Choice<Weights>,
    pub decoder_geometry: Choice<Geometry>,
    pub match_loudness: Switch,
    pub equalization: Number,
    pub spin: Spin,
    pub extra_w: Switch,
    pub lift: Switch,
    pub table: Table,
}

impl Params {
    fn new() -> Self {
        let mut t = Table::default();
        let mixing = |param: Param| param.structural().expert();
        let mut params = Self {
            orientation: t.group("Rotation").add_orientation(common::angles("the scene")),
            invert: t.add(
                Param::switch("invert", "Invert", false)
                    .help("Undoes the rotation instead, as head tracking needs"),
            ),
            mirrors: MIRRORS.map(|(id, sides)| t.group("Mirror").add(mirror(id, sides))),
            quaternion: ['w', 'x', 'y', 'z']
                .map(|part| t.group("Quaternion").add(quaternion(part))),
            output_normalization: t.group("").add(
                Param::choice(
                    "output_normalization",
                    "Output normalization",
                    None::<Normalization>,
                )
                .starting_with(Entry::new("same", "As the input"))
                .structural()
                .expert()
                .help("The convention that the output is converted to"),
            ),
            decoder_order: t.group("Mixing orders").add(
                mixing(Param::choice("decoder_order", "Decoder order", Order(0)))
                    .starting_with(Entry::OFF)
                    .help("Lifts material of a lower order for a decoder of this order"),
            ),
            decoder_weights: t.add(
                mixing(Param::choice("decoder_weights", "Decoder weights", Weights::MaxRe))
                    .help("The weights of that decoder"),
            ),
            decoder_geometry: t.add(
                mixing(Param::choice("decoder_geometry", "Decoder geometry", Geometry::Sphere))
                    .help("Whether that decoder plays on a dome or sphere, or on a ring"),
            ),
            match_loudness: t.add(
                mixing(Param::switch("match_loudness", "Match loudness", false)).help(
                    "Also makes the material as loud as a decoder of its own order would play it",
                ),
            ),
            equalization: t.add(
                common::equalization(1.0)
                    .expert()
                    .help("The share of the treble that is restored to material of a lower order"),
            ),
            spin: Spin::add(&mut t),
            extra_w: t.group("").add(mixing(Param::switch("extra_w", "Extra W", false)).help(
                "Puts first-order material's W on the channel after the bus, for any weights",
            )),
            lift: t.add_lift(),
            table: t.with_link(),
        };
        let Self { orientation: [yaw, pitch, roll], invert, mirrors: [x, y, z], spin, .. } = params;
        params.table.page("Rotation", slots![yaw, pitch, roll, common::GAIN, invert, x, y, z]);
        params.table.add_path_span();
        spin.add_page(&mut params.table);
        params.table.roles.bus_order = Some(params.decoder_order);
        params
    }
}

const MIRRORS: [(&str, &str); 3] =
    [("mirror_x", "front and back"), ("mirror_y", "left and right"), ("mirror_z", "up and down")];

fn mirror(id: &str, sides: &str) -> Param {
    Param::switch(id, &format!("Swap {sides}"), false)
        .help(&format!("Mirrors {sides} before the scene is turned"))
}

fn quaternion(part: char) -> Param {
    Param::number(
        &format!("q{part}"),
        &format!("Quaternion {part}"),
        -1.0..=1.0,
        (part == 'w').into(),
    )
    .expert()
    .help("A rotation as a quaternion of any length, applied before yaw, pitch and roll")
}
