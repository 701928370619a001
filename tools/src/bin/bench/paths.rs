//! What a path costs, beside automation that moves the same plugin.

use crate::jobs::{Part, Swing, jobs};
use crate::players::{Instance, Player};
use crate::timing::{THOROUGH, least, ratio, rounds};
use anyhow::{Context, Result};
use periphon_dsp::spatial::Order;

/// The word that chooses this table.
pub const NAME: &str = "paths";

/// Each has instances of its own. Two that are set alike can differ in speed by several percent.
const HEATS: u32 = 7;

const FIGURES: &[&str] =
    &["circle", "ellipse", "spiral", "line", "figure_eight", "wander", "drawn"];

/// A job, the figures that take the place of its automation, and what else they need to change all
/// that it did.
const PATHS: [(&str, &[&str], &str); 9] = [
    ("Encoder, one moving", FIGURES, ""),
    ("Encoder, moving stereo pair", FIGURES, ""),
    ("Encoder, 64 moving", FIGURES, ""),
    ("Rotator, moving", &["circle"], ""),
    ("Source, moving point", FIGURES, "distance=3"),
    ("Source, moving order-3 beam", FIGURES, "path_facing=on"),
    ("Focus, moving", FIGURES, ""),
    ("Walk, moving", FIGURES, ""),
    ("Room, 33 moving reflections", FIGURES, ""),
];

pub fn print_table(order: Order, block: usize) -> Result<()> {
    println!("\nPaths at order {order}, block {block}\n");
    println!("| Job | Automated, ns | By the clock | By its lane | Automated too |");
    println!("|---|--:|--:|--:|--:|");
    let lane = vec![Swing { name: "path_phase".into(), from: 0.0, to: 1.0 }];
    for (name, figures, more) in PATHS {
        let job = jobs(order).into_iter().find(|job| job.name == name).context(name)?;
        let automated = &job.parts[0];
        let mut parts = vec![automated.clone()];
        let clock = "path_period=2";
        let drives = [(clock, &Vec::new()), ("path_clock=off", &lane), (clock, &automated.swings)];
        for (clock, swings) in drives {
            for figure in figures {
                let own = automated.settings;
                let settings = format!("{own} {more} path={figure} {clock} path_tilt=30");
                let (settings, swings) = (&*settings.leak(), swings.clone());
                parts.push(Part { settings, swings, ..automated.clone() });
            }
        }
        let times = rounds_of_all_heats(&parts, block)?;
        let plain = &times[0];
        let columns = times[1..].chunks(figures.len()).map(|players| {
            let slowest = players.iter().map(|times| ratio(times, plain)).fold(0.0, f64::max);
            format!("{:+.0}%", 100.0 * (slowest - 1.0))
        });
        println!("| {name} | {:.0} | {} |", least(plain), columns.collect::<Vec<_>>().join(" | "));
    }
    Ok(())
}

fn rounds_of_all_heats(parts: &[Part], block: usize) -> Result<Vec<Vec<f64>>> {
    let instances =
        (0..HEATS).flat_map(|_| parts).map(|part| Ok(vec![Instance::new(part, block)?]));
    let mut instances = instances.collect::<Result<Vec<_>>>()?;
    let mut times = vec![Vec::new(); parts.len()];
    for heat in instances.chunks_mut(parts.len()) {
        let mut players: Vec<_> = heat.iter_mut().map(|one| one as &mut dyn Player).collect();
        for (all, more) in times.iter_mut().zip(rounds(&mut players, block, THOROUGH / HEATS)?) {
            all.extend(more);
        }
    }
    Ok(times)
}
