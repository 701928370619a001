//! Reads the values of an older format version so that they sound as they did.

use super::{Texts, from_texts};
use crate::Result;
use periphon_dsp::engine::{Assets, Stage};
use periphon_dsp::layout::{self, Layout};
use periphon_dsp::params::{FileKind, Param, Values, common};
use periphon_dsp::stages::source::Placement;

/// A stage, an id, and what a state of version 1 means by not having it: a default that has since
/// changed, or a new behaviour that is left off.
const IF_MISSING: &[(&str, &str, &str)] = &[
    ("array", "lift", "off"),
    ("array", "max_gain", "40"),
    ("decoder", "equalization", "0"),
    ("decoder", "subwoofers_auto", "off"),
    ("focus", "outside", "off"),
    ("room", "air", "off"),
    ("room", "decay", "1.2"),
    ("room", "decay_high", "0.8"),
    ("room", "decay_low", "1.4"),
    ("room", "facing", "manual"),
    ("room", "lift", "off"),
    ("room", "near_field", "off"),
    ("room", "response_normalization_auto", "off"),
    ("rotator", "equalization", "0"),
    ("rotator", "lift", "off"),
    ("source", "facing", "manual"),
    ("walk", "method_auto", "off"),
];

pub(super) fn from_version_1(
    stage: &'static Stage,
    texts: &Texts,
    assets: &Assets,
) -> Result<Values> {
    let mut texts = texts.clone();
    for &(_, id, text) in IF_MISSING.iter().filter(|row| row.0 == stage.name) {
        texts.entry(id.into()).or_insert(text.into());
    }
    let mut values = from_texts(stage, &texts)?;
    if let Ok(slot) = values.find("unity_distance") {
        values.set(slot, unity_distance(&values, assets));
    }
    match stage.name {
        // One axis that had moved used to hand the position to all three.
        "source" if Placement::new(&values).is_cartesian(&values) => {
            values.set_text("coordinates", "cartesian")?;
        }
        // Loaded responses used to ignore it.
        "room" if values.choice("responses") == Param::FILE => {
            values.set_text("facing", "manual")?
        }
        // It was off unless somebody had thought of it, and it changes nothing below its ceiling.
        "decoder" => values.set_text("limiter", "on")?,
        _ => {}
    }
    Ok(values)
}

/// A source used to be at 0 dB at the reference radius, or at that of the loudspeakers it drove.
fn unity_distance(values: &Values, assets: &Assets) -> f64 {
    let drives_a_file = values.find("output").is_ok()
        && values.choice("output") == "speakers"
        && values.choice("layout") == Param::FILE;
    let file = assets.get(&FileKind::Layout).and_then(|asset| asset.data::<Layout>());
    match file.filter(|layout| drives_a_file && layout.has_distances()) {
        Some(layout) => layout::oriented(&layout, values).radius(),
        None => common::reference_radius(values).unwrap_or(common::reference().default),
    }
}
