//! `cargo xtask bench [--quick] [--separate] [WORD ...]`: times the built CLAP bundles, and prints Markdown.
//!
//! Words choose the jobs whose names contain them, and `paths`, `link` and `bounces` their tables. `--quick` stops
//! after order 7 at block 128, and `--separate` gives the outputs buffers of their own.

mod bounces;
mod bus;
mod footprint;
mod jobs;
mod link;
mod paths;
mod players;
mod timing;

use anyhow::{Context, Result, ensure};
use jobs::{Job, jobs};
use periphon_dsp::spatial::Order;
use periphon_stages::STAGES;
use players::{PeerInstance, Player};
use timing::{BRIEF, Limits, THOROUGH};

const HEADLINE: (Order, usize) = (Order(7), 128);
const ORDERS: [Order; 3] = [Order(3), Order(7), Order(10)];
const BLOCKS: [usize; 3] = [32, 128, 512];

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let mut words: Vec<&str> = arguments.iter().map(String::as_str).collect();
    match words[..] {
        [link::FLAG] => return link::measure(),
        [footprint::FLAG, stage] => return footprint::print_first_instance(stage),
        [footprint::FLAG, name, order, block] => {
            let job = jobs(Order(order.parse()?)).into_iter().find(|job| job.name == name);
            return footprint::print_further_instances(
                &job.context("no such job")?,
                block.parse()?,
            );
        }
        _ => {}
    }
    let quick = words.extract_if(.., |word| *word == "--quick").count() > 0;
    words.retain(|word| *word != players::SEPARATE);
    let chosen = |name: &str| {
        let named = |word: &&str| name.to_lowercase().contains(&word.to_lowercase());
        words.is_empty() || words.iter().any(named)
    };
    let has_jobs = jobs(HEADLINE.0).iter().any(|job| chosen(job.name));
    ensure!(
        has_jobs || [paths::NAME, link::NAME, bounces::NAME].into_iter().any(chosen),
        "no job's name contains {words:?}"
    );
    if chosen(paths::NAME) {
        paths::print_table(HEADLINE.0, HEADLINE.1)?;
        if !quick {
            paths::print_table(ORDERS[0], HEADLINE.1)?;
        }
        println!();
    }
    if chosen(link::NAME) {
        link::print_table()?;
        println!();
    }
    if chosen(bounces::NAME) {
        bounces::print_table()?;
        println!();
    }
    if !has_jobs {
        return Ok(());
    }

    let limits = Limits::measure();
    let Limits { multiply_adds_per_ns, copied_samples_per_ns } = limits;
    println!(
        "One core: {multiply_adds_per_ns:.0} multiply-adds or {copied_samples_per_ns:.0} copied samples per ns"
    );
    let grid = ORDERS.into_iter().flat_map(|order| BLOCKS.map(|block| (order, block)));
    for (order, block) in
        [HEADLINE].into_iter().chain(grid.filter(|&cell| !quick && cell != HEADLINE))
    {
        println!("\nOrder {order}, block {block}\n");
        println!(
            "| Job | ns per frame | Limit | IEM | Times as fast | Goal | Worst block, times the mean | MB |"
        );
        println!("|---|--:|--:|--:|--:|--:|--:|--:|");
        for job in jobs(order).iter().filter(|job| chosen(job.name)) {
            println!("{}", row(job, order, block, &limits).context(job.name)?);
        }
    }

    let alone = |name: &str, block: usize| {
        let job = jobs(HEADLINE.0).into_iter().find(|job| job.name == name);
        footprint::instances(&job.context("no such job")?, block)
    };
    if chosen(jobs::TWO_BANDS) {
        let (mut full, mut plain) =
            (alone(jobs::TWO_BANDS, HEADLINE.1)?, alone(jobs::PLAIN_DECODER, HEADLINE.1)?);
        let times = timing::race(&mut [&mut full, &mut plain], HEADLINE.1, THOROUGH)?;
        println!("\nTwo bands, compensated: {:.2} times the plain Decoder", times[0] / times[1]);
    }
    if chosen(jobs::BINAURAL) {
        let times = timing::race(&mut [&mut alone(jobs::BINAURAL, 1)?], 1, THOROUGH)?;
        println!("\nBinaural at one frame a block: {:.0} ns", times[0]);
    }

    println!(
        "\nThe first instance, with default settings\n\n| Plugin | Load, ms | MB |\n|---|--:|--:|"
    );
    for stage in STAGES.iter().filter(|stage| chosen(stage.name)) {
        let runs =
            (0..5).map(|_| footprint::in_new_process(&[stage.name])).collect::<Result<Vec<_>>>()?;
        let [time, memory] =
            [0, 1].map(|column| runs.iter().map(|run| run[column]).fold(f64::MAX, f64::min));
        println!("| {} | {time:.0} | {memory:.1} |", stage.title);
    }
    Ok(())
}

fn row(job: &Job, order: Order, block: usize, limits: &Limits) -> Result<String> {
    let headline = (order, block) == HEADLINE;
    let mut ours = footprint::instances(job, block)?;
    let peer = job.peer.as_ref().map(|peer| PeerInstance::new(peer, order, block));
    let mut peer = peer.transpose()?.flatten();
    let mut players: Vec<&mut dyn Player> = vec![&mut ours];
    players.extend(peer.as_mut().map(|peer| peer as &mut dyn Player));
    let times = timing::race(&mut players, block, if headline { THOROUGH } else { BRIEF })?;

    let (time, peer_time) = (times[0], times.get(1));
    let channels =
        job.parts.iter().map(|part| part.instances * part.inputs.max(part.outputs)).sum();
    let goal = job.goal.zip(peer_time).filter(|_| headline).map(|(goal, peer_time)| {
        format!("{goal:.2}{}", if peer_time / time < goal { " missed" } else { "" })
    });
    let cells = [
        job.name.into(),
        format!("{time:.0}"),
        format!("{:.0}", limits.per_frame(job.multiply_adds, channels)),
        peer_time.map(|time| format!("{time:.0}")).unwrap_or_default(),
        peer_time.map(|peer_time| format!("{:.2}", peer_time / time)).unwrap_or_default(),
        goal.unwrap_or_default(),
        format!("{:.1}", timing::worst_block(&mut ours, block)),
        format!(
            "{:.1}",
            footprint::in_new_process(&[job.name, &order.to_string(), &block.to_string()])?[0]
        ),
    ];
    Ok(format!("| {} |", cells.join(" | ")))
}
