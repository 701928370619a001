//! `periphon params`.

use anyhow::Result;
use periphon_dsp::choices::Entry;
use periphon_dsp::engine::Stage;
use periphon_dsp::params::Param;
use periphon_stages::{self as stages, STAGES};
use std::io::Write;

/// Lists every parameter with its unit, range and default
#[derive(clap::Args)]
pub struct Arguments {
    /// Only this stage
    stage: Option<String>,
    /// Print the manual's table, in which numbered parameters share a row
    #[arg(long, requires = "stage")]
    markdown: bool,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let mut out = std::io::stdout().lock();
    match arguments.stage.as_deref().map(stages::find).transpose()? {
        Some(stage) if arguments.markdown => write_markdown(&mut out, stage),
        Some(stage) => write_plain(&mut out, stage),
        None => STAGES.iter().try_for_each(|stage| write_plain(&mut out, stage)),
    }
}

fn range(param: &Param) -> String {
    let or_path = if param.file_kind.is_some() { " (give its path)" } else { "" };
    format!("{}{or_path}", param.range_text())
}

fn default_of(param: &Param) -> String {
    if param.has_auto { Entry::AUTO.name.into() } else { param.display(param.default) }
}

fn write_plain(out: &mut impl Write, stage: &Stage) -> Result<()> {
    writeln!(out, "{}: {}", stage.name, stage.about)?;
    let width = stage.params().iter().map(|param| param.id.len()).max().unwrap_or(0);
    for param in stage.params().iter() {
        let fixed = if param.structural { "; fixed during a render" } else { "" };
        let default = default_of(param);
        writeln!(out, "  {:width$}  {}; default {default}{fixed}", param.id, range(param))?;
        if is_repeat(param) {
            continue;
        }
        writeln!(out, "  {:width$}    {}", "", param.help)?;
    }
    Ok(writeln!(out)?)
}

/// `azimuth` and 2 for `azimuth_2`.
fn numbered(param: &Param) -> Option<(&str, usize)> {
    let (base, number) = param.id.rsplit_once('_')?;
    Some((base, number.parse().ok()?))
}

fn is_repeat(param: &Param) -> bool {
    numbered(param).is_some_and(|(_, number)| number > 2)
}

fn write_markdown(out: &mut impl Write, stage: &Stage) -> Result<()> {
    writeln!(out, "| Id | Range | Default | What it does |\n|---|---|---|---|")?;
    for param in stage.params().iter() {
        let family =
            |other: &&Param| numbered(other).zip(numbered(param)).is_some_and(|(a, b)| a.0 == b.0);
        let mut members = stage.params().iter().filter(family);
        let id = match (members.next(), members.next_back()) {
            (Some(first), _) if first.id != param.id => continue,
            (_, Some(last)) => format!("`{}` to `{}`", param.id, last.id),
            _ => format!("`{}`", param.id),
        };
        let mark = if param.structural { " †" } else { "" };
        let default = default_of(param);
        writeln!(out, "| {id}{mark} | {} | {default} | {} |", range(param), param.help)?;
    }
    Ok(writeln!(
        out,
        "\n† A change is designed in the background and crossfaded in. It cannot be ramped."
    )?)
}
