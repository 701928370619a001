//! `periphon layout`.

use crate::chain::ChainEntry;
use anyhow::bail;
use periphon_dsp::engine::Setup;
use periphon_dsp::layout::{self, Duty, Layout, LayoutChoice, StoredMatrix};
use periphon_dsp::spatial::weights::Geometry;
use periphon_dsp::units::gain_to_db;
use periphon_stages::decoder::{PARAMS, Rig, STAGE, name_subwoofers};
use std::io::{self, Write};

/// Shows what is read from a layout or decoder file, or lists the built-in layouts
#[derive(clap::Args)]
pub struct Arguments {
    /// A file, or the name of a built-in layout
    #[arg(value_name = "FILE|NAME")]
    layout: Option<String>,
    /// How to read a plain table: axes=y_front, clockwise=on, ear_height=1.2
    #[arg(value_name = "ID=VALUE")]
    settings: Vec<String>,
    /// Print IEM layout JSON
    #[arg(long, requires = "layout")]
    json: bool,
}

pub fn run(arguments: Arguments) -> anyhow::Result<()> {
    let mut out = io::stdout().lock();
    let Some(source) = &arguments.layout else {
        for layout in LayoutChoice::ALL.into_iter().filter_map(layout::built_in) {
            writeln!(out, "{:<9} {}", layout.name, summary(&layout))?;
        }
        return Ok(());
    };
    let layout = &read(&decoder_on(source, &arguments.settings)?.setup)?;
    layout.notes.iter().for_each(|note| eprintln!("note: {note}"));
    if arguments.json {
        return Ok(write!(out, "{}", periphon_io::layout::to_json(layout))?);
    }
    writeln!(out, "{}: {}", layout.name, summary(layout))?;
    if let Some(matrix) = &layout.matrix {
        writeln!(out, "{}", matrix_summary(matrix))?;
    }
    Ok(write_table(&mut out, layout)?)
}

/// A Decoder that is set to a file or a built-in name, and to `id=value` settings.
pub(super) fn decoder_on(source: &str, settings: &[String]) -> anyhow::Result<ChainEntry> {
    let mut entry = ChainEntry::new(&STAGE, 48e3);
    entry.apply(&format!("layout={source}"))?;
    settings.iter().try_for_each(|setting| entry.apply(setting))?;
    if !entry.ramps.is_empty() {
        bail!("a ramp means nothing here: give one value");
    }
    Ok(entry)
}

pub(super) fn read(setup: &Setup) -> anyhow::Result<Layout> {
    let loaded = setup.file(PARAMS.layout.file);
    let layout = loaded.map(|loaded| PARAMS.layout.oriented(&loaded, &setup.values));
    let built_in = || layout::built_in(setup.values.get(PARAMS.layout.choice));
    let Some(mut layout) = layout.or_else(built_in) else {
        bail!("'file' is no layout: give the file's path");
    };
    let notes = name_subwoofers(&mut layout, &setup.values);
    layout.notes.extend(notes);
    layout.validate()?;
    Ok(layout)
}

pub(super) fn summary(layout: &Layout) -> String {
    let counted =
        |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
    let mut parts =
        vec![match (layout.mains().count(), Rig::new(layout).map(|rig| rig.geometry)) {
            (_, None) => "no positions".into(),
            (count, Some(Geometry::Ring)) => counted(count, "loudspeaker") + " in 2D",
            (count, Some(Geometry::Sphere)) => counted(count, "loudspeaker") + " in 3D",
        }];
    for (duty, noun) in [
        (Duty::Subwoofer, "subwoofer"),
        (Duty::Imaginary, "imaginary loudspeaker"),
        (Duty::Direct, "direct output"),
    ] {
        let count = layout.on_duty(duty).count();
        parts.extend((count > 0).then(|| counted(count, noun)));
    }
    parts.push(counted(layout.channels(), "channel"));
    if layout.mains().count() > 0 && !layout.has_distances() {
        parts.push("distances not given".into());
    }
    parts.join(", ")
}

fn matrix_summary(matrix: &StoredMatrix) -> String {
    let bands = match &matrix.low_band {
        Some(band) => format!("two bands split at {} Hz", band.crossover),
        None => "one band".into(),
    };
    let channels: Vec<String> = matrix.channels.iter().map(usize::to_string).collect();
    format!(
        "A matrix of order {} with {bands} and {} weights, for channels {}",
        matrix.order(),
        matrix.weights.name(),
        channels.join(" "),
    )
}

pub(super) fn write_table(out: &mut impl Write, layout: &Layout) -> io::Result<()> {
    // The two further columns are only there if some loudspeaker needs them.
    let if_tuned = |text: String| if !layout.is_tuned() { String::new() } else { text };
    if !layout.loudspeakers.is_empty() {
        let more = if_tuned("     delay  bands  ".into());
        writeln!(
            out,
            "\nrow  channel  azimuth  elevation  distance      gain  {more}kind       name"
        )?;
    }
    // Rounding first keeps a tiny negative value from showing as -0.0.
    let tenths = |value: f64| (value * 10.0).round() / 10.0 + 0.0;
    for (row, one) in (1..).zip(&layout.loudspeakers) {
        let channel =
            if one.duty == Duty::Imaginary { "-".into() } else { one.channel.to_string() };
        let tuning = &layout.loudspeakers[row - 1].tuning;
        let more = if_tuned(format!("{:>7.2} ms  {:>5}  ", tuning.delay, tuning.bands.len()));
        let line = format!(
            "{row:>3}  {channel:>7}  {:>6.1}°  {:>8.1}°  {:>6.3} m  {:>5.1} dB  {more}{:<9}  {}{}",
            tenths(one.azimuth),
            tenths(one.elevation),
            one.distance,
            tenths(gain_to_db(one.gain)),
            one.duty.name(),
            one.name,
            if one.gain < 0.0 { " (inverted)" } else { "" },
        );
        writeln!(out, "{}", line.trim_end())?;
    }
    Ok(())
}
