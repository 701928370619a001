//! Tables of a microphone's capsules, which are read as layouts are.

use crate::{Result, layout};
use periphon_dsp::capsules::check_capsules;
use periphon_dsp::layout::{Coordinates, Layout};
use periphon_dsp::params::{Asset, BuiltInFile, Codec};
use std::sync::Arc;

/// A state may hold a table that is too long, and still opens.
pub static CODEC: Codec<Layout> = Codec {
    load: |path, _| layout::read(path).and_then(|table| check_capsules(&table).map(|()| table)),
    built_in: &MICROPHONES,
    ..layout::CODEC
};

// The capsules' places are as the Spatial Audio Framework's array presets list them.
static MICROPHONES: [BuiltInFile; 4] = [
    BuiltInFile {
        title: "Zylia ZM-1",
        names: &["zylia", "zm1"],
        read: |title| built_in(title, include_bytes!("zylia.csv")),
    },
    BuiltInFile {
        title: "Eigenmike em64",
        names: &["em64"],
        read: |title| built_in(title, include_bytes!("em64.csv")),
    },
    BuiltInFile {
        title: "Sennheiser Ambeo",
        names: &["ambeo"],
        read: |title| built_in(title, include_bytes!("ambeo.csv")),
    },
    BuiltInFile {
        title: "Zoom H3-VR",
        names: &["h3vr"],
        read: |title| built_in(title, include_bytes!("h3vr.csv")),
    },
];

/// Nothing about these tables is in doubt, so no note or reading option applies.
fn built_in(title: &str, table: &[u8]) -> Result<Asset> {
    let (name, notes) = (title.into(), Vec::new());
    let layout = Layout { name, coordinates: Coordinates::Stated, notes, ..layout::parse(table)? };
    Ok(Asset::new(title, Arc::new(layout)))
}
