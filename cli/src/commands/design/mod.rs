//! `periphon design`.

mod audience;
mod maps;

use super::layout::{decoder_on, summary};
use crate::chain::ChainEntry;
use crate::outputs;
use anyhow::{Context, bail};
use periphon_dsp::engine::{Request, Setup, Summary};
use periphon_dsp::layout::Duty;
use periphon_dsp::params::common;
use periphon_dsp::spatial::{Direction, Order};
use periphon_stages::decoder::quality::Survey;
use periphon_stages::decoder::{Decoding, Method, Monitor, PARAMS};
use std::io::{self, Write};
use std::path::PathBuf;

/// Designs a decoder, saves it as IEM JSON, and compares the methods on its layout
#[derive(clap::Args)]
pub struct Arguments {
    /// A file, or the name of a built-in layout
    #[arg(value_name = "FILE|NAME")]
    layout: String,
    /// The Decoder's parameters, such as order=5 method=allrad seat_x=-1; order=auto is 7
    #[arg(value_name = "ID=VALUE")]
    settings: Vec<String>,
    /// Where to save the decoder
    #[arg(short, long, value_name = "OUT.json")]
    output: Option<PathBuf>,
    /// Where to save maps of loudness, direction error, source width and the audience
    #[arg(long, value_name = "OUT.png")]
    maps: Option<PathBuf>,
    /// The directions that the figures are taken over
    #[arg(long, value_enum, default_value = "covered")]
    over: Region,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Region {
    /// Those that have loudspeakers round them
    Covered,
    /// The horizon and all above it
    Upper,
    All,
}

impl Region {
    fn holds(self, survey: &Survey, direction: Direction) -> bool {
        match self {
            Self::Covered => survey.covers(direction),
            Self::Upper => direction.elevation() >= 0.0,
            Self::All => true,
        }
    }

    fn description(self) -> &'static str {
        ["the directions that the layout covers", "the upper half-sphere", "all directions"]
            [self as usize]
    }
}

pub fn run(arguments: Arguments) -> anyhow::Result<()> {
    let ChainEntry { mut setup, files, .. } = decoder_on(&arguments.layout, &arguments.settings)?;
    for (path, extension) in [(&arguments.output, "json"), (&arguments.maps, "png")] {
        let Some(path) = path else { continue };
        outputs::check_is_no_input(path, files.clone())?;
        outputs::check_name(path, extension)?;
    }
    if arguments.output.is_some() && arguments.output == arguments.maps {
        bail!("-o and --maps name the same file");
    }
    let order = setup.values.get(common::ORDER).unwrap_or(Request::DEFAULT_ORDER);
    setup.inputs = order.channels() + usize::from(setup.values.get(PARAMS.extra_w));
    setup.values.choose(PARAMS.monitor, Monitor::Off);
    let seat = setup.values.vector(PARAMS.seat);
    let chosen = setup.design()?.summary;
    let decoding = decoding_of(&chosen)?;
    if arguments.output.is_some() && decoding.plan.method == Method::FieldMatching {
        bail!("field_matching is a set of filters, which IEM JSON cannot hold; leave out -o");
    }
    chosen.notes.iter().for_each(|note| eprintln!("{}: {note}", crate::chain::label(note)));
    let mut files = Vec::new();
    if let Some(path) = &arguments.maps {
        let survey = Survey::new(decoding).context("maps need positions, and the file has none")?;
        let mut canvas = maps::draw(decoding, &survey.seated_at(seat));
        audience::draw(&mut canvas, decoding, seat);
        files.push((path.as_path(), canvas.to_png()?));
    }
    if let Some(path) = &arguments.output {
        files.push((path, export(decoding).into_bytes()));
    }
    periphon_io::file::write_all(&files)?;
    let mut out = io::stdout().lock();
    writeln!(out, "{}: {}", decoding.layout.name, summary(&decoding.layout))?;
    if decoding.rig.is_some() {
        compare(&mut out, &setup, &chosen, arguments.over)?;
        audience::compare(&mut out, &setup, decoding, seat.z)?;
    }
    Ok(())
}

fn decoding_of(summary: &Summary) -> anyhow::Result<&Decoding> {
    summary.report().context("the Decoder gave no report")
}

/// As IEM JSON.
fn export(decoding: &Decoding) -> String {
    let layout = &decoding.to_layout();
    let distances = || layout.mains().map(|main| main.distance);
    let uneven = distances().any(|distance| (distance - layout.radius()).abs() > 0.02);
    let limits = [
        (decoding.low_band.is_some(), "play only the upper band"),
        (uneven, "need their DistanceCompensator for these distances"),
        (layout.is_tuned(), "leave out each loudspeaker's own delay and equalisation"),
        (layout.on_duty(Duty::Subwoofer).count() > 1, "feed only the first subwoofer"),
        (
            decoding.plan.order > Order(7) || layout.channels() > 64,
            "stop at order 7 and 64 channels",
        ),
    ];
    for (_, limit) in limits.iter().filter(|limit| limit.0) {
        eprintln!("note: IEM's plugins {limit}");
    }
    periphon_io::layout::to_json(layout)
}

fn compare(
    out: &mut impl Write,
    setup: &Setup,
    chosen: &Summary,
    region: Region,
) -> anyhow::Result<()> {
    let played = decoding_of(chosen)?;
    let seat = setup.values.vector(PARAMS.seat);
    let place = maps::place(Survey::new(played).and_then(|survey| survey.seated_at(seat).seat()));
    writeln!(out, "Over {}{place}; * is the chosen method.\n", region.description())?;
    writeln!(
        out,
        "  method             order  loudness spread  mean error  largest error  mean rE  mean width  weights"
    )?;
    for method in Method::ALL {
        if method == Method::File && played.layout.matrix.is_none() {
            continue;
        }
        let mut other = setup.clone();
        other.values.choose(PARAMS.method, method);
        let is_chosen = method == played.plan.method;
        let summary = if is_chosen { chosen.clone() } else { other.design()?.summary };
        let decoding = decoding_of(&summary)?;
        let Some(survey) = Survey::new(decoding) else { continue };
        let survey = survey.seated_at(seat);
        let quality = survey.quality_where(&|direction| region.holds(&survey, direction));
        writeln!(
            out,
            "{} {:<17}  {:>5}  {:>12.2} dB  {:>9.2}°  {:>12.2}°  {:>7.3}  {:>9.1}°  {}",
            if is_chosen { '*' } else { ' ' },
            method.name(),
            decoding.plan.order,
            quality.loudness_spread,
            quality.mean_error,
            quality.largest_error,
            quality.mean_re,
            quality.mean_width,
            decoding.plan.weights_name(),
        )?;
    }
    Ok(())
}
