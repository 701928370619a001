//! What the link costs a Source, and how Scene's window keeps up with a large piece.

use crate::jobs::{Part, jobs};
use crate::players::{Instance, Player, SAMPLE_RATE};
use crate::timing::nanoseconds;
use anyhow::{Context, Result, ensure};
use cpu_time::{ProcessTime, ThreadTime};
use periphon_dsp::spatial::Order;
use periphon_io::state::{Membership, Osc, State, Tracker};
use periphon_stages::{scene, source};
use periphon_test_host::Plugin;
use std::net::UdpSocket;
use std::time::{Duration, Instant};
use std::{env, path::Path, process::Command, thread};

/// The word that chooses this table.
pub const NAME: &str = "link";
pub const FLAG: &str = "--link";

const VARIABLE: &str = "PERIPHON_LINK";
const BLOCK: usize = 128;
const FRAMES_PER_ROUND: usize = 4096;
const SOURCES: usize = 128;
const IDLE_SOURCES: usize = 100;
/// The piece plays in long blocks at order 3, which leaves the window most of the machine.
const PIECE_BLOCK: usize = 512;
const PLAYING_TIME: Duration = Duration::from_secs(6);

/// A plugin reads the link's folder from its environment, so this takes a process of its own.
pub fn print_table() -> Result<()> {
    let (folder, mut command) = (tempfile::tempdir()?, Command::new(env::current_exe()?));
    ensure!(command.arg(FLAG).env(VARIABLE, folder.path().join("link")).status()?.success());
    Ok(())
}

pub fn measure() -> Result<()> {
    crate::bus::print_table()?;
    println!("\n| The link | |\n|---|--:|");
    let job = jobs(Order(7)).into_iter().find(|job| job.name == "Source, moving point");
    let point = job.context("no such job")?.parts.remove(0);
    let (mut scene, port) = listening_scene()?;

    let on_path = |index: usize| {
        let (azimuth, elevation, distance) = (137 * index % 180, 7 * index % 60, 1 + index % 5);
        let settings = format!(
            "azimuth={azimuth} elevation={elevation} distance={distance} pattern=cardioid path=circle path_period={}",
            4 + index % 9
        );
        let part =
            Part { settings: settings.leak(), outputs: 16, swings: Vec::new(), ..point.clone() };
        Instance::new(&part, PIECE_BLOCK)
    };
    let still = Part { outputs: 16, swings: Vec::new(), is_silent: true, ..point.clone() };
    let mut idle = (0..IDLE_SOURCES)
        .map(|_| Instance::new(&still, PIECE_BLOCK))
        .collect::<Result<Vec<_>>>()?;
    println!(
        "| Its own threads, with {IDLE_SOURCES} idle Sources | {:.2}% of a core |",
        share_of_threads(&mut idle)?
    );
    drop(idle);
    let socket = UdpSocket::bind("127.0.0.1:0")?;
    let ask = || socket.send_to(b"/adm/obj/1/xyz\0\0,\0\0\0", ("127.0.0.1", port));
    ask()?;
    audio_cost(&point)?;
    ask()?;
    let mut piece = (0..SOURCES).map(on_path).collect::<Result<Vec<_>>>()?;
    let share = share_of_threads(&mut piece)?;
    println!("| Its own threads, following {SOURCES} moving Sources | {share:.1}% of a core |");
    window(&mut scene, &mut piece)
}

/// In percent of a core: what all threads take but the one that plays, once the piece has settled.
fn share_of_threads(piece: &mut Vec<Instance>) -> Result<f64> {
    play(piece, PLAYING_TIME, || Ok(()))?;
    let (whole, own) = (ProcessTime::now(), ThreadTime::now());
    play(piece, PLAYING_TIME, || Ok(()))?;
    Ok(100.0 * whole.elapsed().saturating_sub(own.elapsed()).div_duration_f64(PLAYING_TIME))
}

/// For a while after an OSC message, a Scene follows its sources as closely as for an open window.
fn listening_scene() -> Result<(Plugin, u16)> {
    let (mut plugin, mut state) = (Plugin::open("scene")?, State::new(&scene::STAGE));
    let port = UdpSocket::bind("127.0.0.1:0")?.local_addr()?.port();
    let tracker = Tracker::ByAddress;
    state.settings.osc = Some(Osc { enabled: true, port, open_to_network: false, tracker });
    plugin.load_state(&state.encode(&scene::STAGE)?)?;
    Ok((plugin, port))
}

/// Two Sources play alternate rounds, and take turns at being followed, so that nothing else differs.
fn audio_cost(point: &Part) -> Result<()> {
    let mut sources = [vec![Instance::new(point, BLOCK)?], vec![Instance::new(point, BLOCK)?]];
    let (mut times, mut frame) = ([Vec::new(), Vec::new()], 0);
    let state = State::decode(&source::STAGE, &sources[0][0].plugin.save_state()?)?;
    for _ in 0..16 {
        sources.reverse();
        for (source, name) in sources.iter_mut().zip(["Another scene", ""]) {
            let scene = Membership { name: name.into(), ..Membership::default() };
            let state = State { scene, ..state.clone() }.encode(&source::STAGE)?;
            source[0].plugin.load_state(&state)?;
        }
        thread::sleep(Duration::from_millis(600));
        // Scene's library reports motion, and so does the Sources' while one is followed.
        let reports = Path::new(&env::var(VARIABLE)?).join("motion").read_dir()?.count();
        ensure!(reports == 2, "the link does not follow the Source as it should");
        for round in 0..60 {
            for place in [round % 2, 1 - round % 2] {
                let blocks = (frame..frame + FRAMES_PER_ROUND).step_by(BLOCK);
                let time = nanoseconds(|| blocks.for_each(|frame| sources[place].play(frame)));
                times[place].push(time / FRAMES_PER_ROUND as f64);
            }
            frame += FRAMES_PER_ROUND;
            // Or the link's queue would fill, and cost less.
            thread::sleep(Duration::from_millis(8));
        }
    }
    sources.iter_mut().try_for_each(Player::check)?;
    let quick = times.map(|mut times| {
        times.sort_by(f64::total_cmp);
        times[times.len() / 10]
    });
    let ([alone, followed], more) = (quick, 100.0 * (quick[1] / quick[0] - 1.0));
    println!(
        "| A moving Source, alone and followed | {alone:.1} and {followed:.1} ns per frame, {more:+.1}% |"
    );
    Ok(())
}

/// In real time.
fn play(
    piece: &mut Vec<Instance>,
    time: Duration,
    mut between: impl FnMut() -> Result<()>,
) -> Result<()> {
    let (start, mut frame) = (Instant::now(), 0);
    while start.elapsed() < time {
        piece.play(frame);
        frame += PIECE_BLOCK;
        between()?;
        thread::sleep(
            Duration::from_secs_f64(frame as f64 / SAMPLE_RATE).saturating_sub(start.elapsed()),
        );
    }
    Ok(())
}

/// Counts how often a strip across the picture from above changes on the screen.
#[cfg(target_os = "linux")]
fn window(scene: &mut Plugin, piece: &mut Vec<Instance>) -> Result<()> {
    use periphon_test_host::window::Editing;
    if env::var_os("DISPLAY").is_none() {
        return Ok(());
    }
    let mut window = scene.open_editor("Periphon Scene")?;
    play(piece, PLAYING_TIME / 3, || scene.idle_editor(&mut window))?;
    let (mut frames, mut last) = (0.0, Vec::new());
    play(piece, PLAYING_TIME, || {
        let strip = window.rows(260..264)?;
        frames += f64::from(strip != std::mem::replace(&mut last, strip.clone()));
        scene.idle_editor(&mut window)
    })?;
    println!(
        "| Scene's window with them | {:.1} frames a second |",
        frames / PLAYING_TIME.as_secs_f64()
    );
    scene.close_editor(window)
}

#[cfg(not(target_os = "linux"))]
fn window(_: &mut Plugin, _: &mut Vec<Instance>) -> Result<()> {
    Ok(())
}
