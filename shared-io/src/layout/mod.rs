//! Layout and decoder files, recognised by their content.

mod ambdec;
mod ambix;
mod doubts;
mod ear;
mod json;
mod listing;
mod names;
mod spat;
mod table;
mod visr;
mod xml;
mod yaml;

pub use json::to_json;
pub use periphon_dsp::layout::Layout;
pub use table::to_csv;

use crate::file::name_of;
use crate::table::{Text, workbook};
use crate::text::from_line_starting;
use crate::{Result, file, text};
use periphon_dsp::params::Codec;
use periphon_dsp::refuse;
use std::path::Path;

/// In bytes. Two bands of 256 loudspeakers at order 10 take 2 MB of JSON.
pub const LARGEST_FILE: usize = 4 << 20;
const FORMATS: &str = "IEM JSON, AmbDec, ambiX .config, SpatGRIS, Zirkonium, ICST, SSR .asd, \
                       Panoramix, EAR and Omniphony YAML, TASCAR, VISR, the Ambisonic Decoder \
                       Toolbox's JSON, and tables of angles or x, y, z as CSV, text, YAML, \
                       JSON, .xlsx, .xls or .ods";

pub static CODEC: Codec<Layout> = Codec {
    suits: file::is_text,
    load: |path, _| read(path),
    store: |layout| Ok(json::to_state(layout).into_bytes()),
    restore: parse,
    size: |_| 0,
    may_store_path: false,
    built_in: &[],
};

/// A valid layout. If the file gives it no name, it takes the file's.
pub fn read(path: &Path) -> Result<Layout> {
    let mut layout = parse(&file::read(path, LARGEST_FILE)?)?;
    if layout.name.is_empty() {
        layout.name = text::label(&name_of(path));
    }
    Ok(layout)
}

/// A valid layout from a file of any known format and text encoding.
pub fn parse(bytes: &[u8]) -> Result<Layout> {
    if bytes.len() > LARGEST_FILE {
        refuse!("the file is larger than the limit of {} MB", LARGEST_FILE >> 20);
    }
    let layout = match bytes {
        _ if workbook::is_one(bytes) => {
            workbook::parse(bytes, table::parse)?.map(|(mut layout, notes)| {
                layout.notes.splice(..0, notes.into_iter().map(Into::into));
                layout
            })
        }
        _ => match text::decode(bytes) {
            Ok(text) => parse_text(&text)?,
            Err(cause) => refuse!("{cause}; the known formats are {FORMATS}"),
        },
    };
    let Some(layout) = layout else {
        refuse!("this is no layout in a known format; those are {FORMATS}");
    };
    Ok(layout)
}

fn parse_text(text: &str) -> Result<Option<Layout>> {
    if text.trim().is_empty() {
        refuse!("the file is empty; the known formats are {FORMATS}");
    }
    let has = |beginnings: &[&str]| from_line_starting(text, beginnings).is_some();
    if has(&["#decodermatrix"]) {
        ambix::parse(text).map(Some)
    } else if has(&["/dec/", "/speakers/{"]) {
        ambdec::parse(text).map(Some)
    } else if has(&["/speaker", "/bus/"]) {
        spat::parse(text)
    } else if let Some(list) =
        from_line_starting(text, &["speakers:"]).filter(|list| yaml::is_list(list))
    {
        yaml::parse(&list).map(Some)
    } else if visr::is(text) {
        visr::parse(text).map(Some)
    } else if let Some(document) = from_line_starting(text, &["{", "[{", "[\n"]) {
        json::parse(&document)
    } else if let Some(document) = from_line_starting(text, &["<"]) {
        xml::parse(&document)
    } else {
        table::parse(&Text::new(text).sheet()?)
    }
}
