//! `periphon field`: a picture of the wave field that a chain makes.

mod drawing;

use crate::{chain, outputs};
use anyhow::{Result, bail};
use periphon_dsp::engine::{Port, Role, Setup};
use periphon_dsp::field::{Field, Overlay, Window};
use periphon_dsp::params::{Param, Unit};
use std::path::{Path, PathBuf};

const SAMPLE_RATE: f64 = 48_000.0;
/// The view's half width over that of what it has to show.
const MARGIN: f64 = 1.12;

/// Saves a picture of the wave field that a chain makes, seen from above
///
/// The chain starts with a source (encoder, source, focus or room) and ends in a bus or in
/// loudspeakers, which are taken as point sources in a free field.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  periphon field -o focus.png -f 1000 focus distance=0.75 \
                        output=speakers layout=ring56")]
pub struct Arguments {
    /// The PNG file to write
    #[arg(short, long, value_name = "OUT.png")]
    output: PathBuf,
    /// The frequency of the tone, from 10 Hz to 20 kHz
    #[arg(short, long, value_name = "HZ", default_value = "500", value_parser = frequency)]
    frequency: f64,
    /// From the centre to the edges [default: a little past the loudspeakers]
    #[arg(long, value_name = "METRES", value_parser = extent)]
    extent: Option<f64>,
    /// The height of the slice above the ears
    #[arg(long, value_name = "METRES", default_value = "0", value_parser = height)]
    #[arg(allow_hyphen_values = true)]
    height: f64,
    /// The moment within the tone's period
    #[arg(long, value_name = "DEGREES", default_value = "0", value_parser = phase)]
    #[arg(allow_hyphen_values = true)]
    phase: f64,
    /// The pressure at the ends of the colour scale [default: fitted to the field]
    #[arg(long, value_name = "PRESSURE", value_parser = scale)]
    scale: Option<f64>,
    /// The width of the field in pixels
    #[arg(long, value_name = "PIXELS", default_value_t = 720)]
    #[arg(value_parser = clap::value_parser!(u16).range(400..=4000))]
    size: u16,
    /// Stages and their settings, as for `render`
    #[arg(required = true, value_name = "STAGE [id=value ...]")]
    chain: Vec<String>,
}

/// Reads a number as a parameter would, so that units and their messages are the same.
fn quantity(
    id: &str,
    range: std::ops::RangeInclusive<f64>,
    unit: Unit,
    text: &str,
) -> periphon_dsp::Result<f64> {
    Param::number(id, id, range, 0.0).unit(unit).parse(text)
}

fn frequency(text: &str) -> periphon_dsp::Result<f64> {
    quantity("frequency", periphon_dsp::field::FREQUENCIES, Unit::Hertz, text)
}

fn extent(text: &str) -> periphon_dsp::Result<f64> {
    quantity("extent", 0.01..=100.0, Unit::Metres, text)
}

fn height(text: &str) -> periphon_dsp::Result<f64> {
    quantity("height", -50.0..=50.0, Unit::Metres, text)
}

fn phase(text: &str) -> periphon_dsp::Result<f64> {
    Param::angle("phase", "phase").parse(text)
}

fn scale(text: &str) -> periphon_dsp::Result<f64> {
    quantity("scale", 1e-6..=1e6, Unit::None, text)
}

pub fn run(arguments: Arguments) -> Result<()> {
    if !arguments.output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png"))
    {
        bail!(
            "{}: the picture is a PNG file, so its name ends in .png",
            arguments.output.display()
        );
    }
    let field =
        Field::of_chain(&setups(&arguments.chain, &arguments.output)?, arguments.frequency)?;
    let mut slice = field.slice(Window {
        half_width: arguments.extent.unwrap_or_else(|| fitting_extent(&field.overlay)),
        height: arguments.height,
        pixels: arguments.size.into(),
    });
    slice.full_scale = arguments.scale.map_or(slice.full_scale, |scale| scale as f32);
    let caption = arguments.chain.join(" ");
    drawing::draw(&field, &slice, arguments.phase / 360.0, &caption).save(&arguments.output)
}

fn setups(words: &[String], output: &Path) -> Result<Vec<Setup>> {
    let mut entries = chain::parse(words, SAMPLE_RATE)?;
    outputs::check_is_no_input(output, entries.iter().flat_map(|entry| entry.files.clone()))?;
    if let Some(entry) = entries.iter().find(|entry| !entry.ramps.is_empty()) {
        bail!("{}: a picture shows one moment, so it takes no ramp", entry.setup.stage.name);
    }
    let first = &entries[0].setup;
    if first.stage.input != Role::Sources {
        bail!("{} needs a source before it: encoder, source, focus or room", first.stage.name);
    }
    let inputs = inputs_wanted(first)?;
    chain::connect(&mut entries, inputs)?;
    Ok(entries.into_iter().map(|entry| entry.setup).collect())
}

/// There is no file to take a channel count from. In a host a design bends to what it gets, and
/// says how much of it it uses.
fn inputs_wanted(setup: &Setup) -> Result<usize> {
    const PLENTY: usize = 64;
    let hosted = Setup { inputs: PLENTY, outputs: Some(2 * PLENTY), ..setup.clone() };
    match hosted.design().map_err(|error| error.within(setup.stage.name))?.summary.input {
        Port::Plain(count) => Ok(count),
        Port::Bus(..) => bail!(
            "{}: pattern=input takes its shape from a recording; choose a pattern for the picture",
            setup.stage.name
        ),
    }
}

/// Shows the loudspeakers, and any source that is not far beyond them.
fn fitting_extent(overlay: &Overlay) -> f64 {
    let radius = overlay.radius.unwrap_or(2.0);
    let sources = overlay.sources.iter().filter(|source| source.xy().amax() < 2.0 * radius);
    let places = sources.chain(&overlay.loudspeakers).map(|place| place.xy().amax());
    MARGIN * places.fold(radius, f64::max)
}
