//! Every editor in a CLAP host's window while audio runs. Run it under `xvfb-run`.
#![cfg(target_os = "linux")]

use anyhow::Result;
use periphon_dsp::stages::{STAGES, encoder};
use periphon_io::state::{State, Window};
use periphon_test_host::signals::{eventually, noise};
use periphon_test_host::{Audio, Plugin, window::HostWindow};
use std::collections::HashSet;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{thread, time::Duration};

/// One test at a time, since their windows would cover each other. A window is kept for good,
/// because Xvfb restarts when its last client leaves.
fn claim_screen() -> MutexGuard<'static, Option<HostWindow>> {
    static SCREEN: Mutex<Option<HostWindow>> = Mutex::new(None);
    let mut screen = SCREEN.lock().unwrap_or_else(PoisonError::into_inner);
    screen.get_or_insert_with(|| HostWindow::new("Keeper", [1, 1]).unwrap());
    screen
}

/// Waits until the window holds text, whose smooth edges take many colours.
fn await_drawing(plugin: &mut Plugin, window: &mut HostWindow) -> Vec<u8> {
    let mut picture = Vec::new();
    eventually("the editor is drawn", || {
        thread::sleep(Duration::from_millis(30));
        plugin.idle_editor(window).unwrap();
        picture = window.picture().unwrap();
        picture.chunks(4).step_by(7).collect::<HashSet<_>>().len() > 100
    });
    picture
}

/// Plays until told to stop, and counts the blocks. Each has to be finite.
fn play(audio: &mut Audio, stop: &AtomicBool, blocks: &AtomicUsize) {
    let input = noise(audio.buffers().inputs(), 256);
    while !stop.load(Relaxed) {
        assert!(audio.render(&input).unwrap().iter().flatten().all(|sample| sample.is_finite()));
        blocks.fetch_add(1, Relaxed);
        thread::sleep(Duration::from_millis(20));
    }
}

struct StopOnDrop<'a>(&'a AtomicBool);

impl Drop for StopOnDrop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Relaxed);
    }
}

#[test]
#[ignore = "needs a display"]
fn every_editor_opens_closes_and_reopens_while_audio_runs() -> Result<()> {
    let _screen = claim_screen();
    for stage in STAGES {
        let mut plugin = Plugin::open(stage.name)?;
        plugin.select_layout("Order 3")?;
        let mut audio = plugin.activate(48_000.0, 256)?;
        let (stop, blocks) = (AtomicBool::new(false), AtomicUsize::new(0));
        thread::scope(|scope| -> Result<()> {
            let _stop = StopOnDrop(&stop);
            scope.spawn(|| play(&mut audio, &stop, &blocks));
            for _ in 0..2 {
                let mut window = plugin.open_editor(stage.title)?;
                await_drawing(&mut plugin, &mut window);
                let so_far = blocks.load(Relaxed);
                eventually("the audio goes on", || blocks.load(Relaxed) > so_far);
                plugin.close_editor(window)?;
            }
            Ok(())
        })?;
    }
    Ok(())
}

#[test]
#[ignore = "needs a display"]
fn the_window_follows_the_host_and_the_state_and_keeps_its_size() -> Result<()> {
    let _screen = claim_screen();
    let (stage, mut plugin) = (&encoder::STAGE, Plugin::open("encoder")?);
    let mut window = plugin.open_editor("Encoder")?;
    await_drawing(&mut plugin, &mut window);
    plugin.resize_editor(&mut window, [760, 480])?;
    let mut state = State::new(stage);
    eventually("the size is saved", || {
        plugin.idle_editor(&mut window).unwrap();
        state = State::decode(stage, &plugin.save_state().unwrap()).unwrap();
        state.settings.window == Some(Window { size: [760.0, 480.0], zoom: 1.0 })
    });

    let zoomed = Some(Window { size: [800.0, 500.0], zoom: 1.5 });
    state.settings.window = zoomed;
    plugin.load_state(&state.encode(stage)?)?;
    eventually("the host is asked for the zoomed size", || {
        plugin.idle_editor(&mut window).unwrap();
        window.size() == [1200, 750]
    });
    await_drawing(&mut plugin, &mut window);
    plugin.close_editor(window)?;

    let mut window = plugin.open_editor("Encoder")?;
    await_drawing(&mut plugin, &mut window);
    assert_eq!(window.size(), [1200, 750]);
    assert_eq!(State::decode(stage, &plugin.save_state()?)?.settings.window, zoomed);
    plugin.close_editor(window)
}

#[test]
#[ignore = "needs a display"]
fn automation_redraws_an_editor_that_is_otherwise_idle() -> Result<()> {
    let _screen = claim_screen();
    let mut plugin = Plugin::open("encoder")?;
    let (mut audio, mut window) = (plugin.activate(48_000.0, 256)?, plugin.open_editor("Encoder")?);
    let mut before = Vec::new();
    eventually("it comes to rest", || {
        thread::sleep(Duration::from_millis(200));
        let now = await_drawing(&mut plugin, &mut window);
        std::mem::replace(&mut before, now) == before
    });
    plugin.send(&mut audio, "azimuth=90")?;
    audio.process(256)?;
    eventually("the source moves", || await_drawing(&mut plugin, &mut window) != before);
    plugin.close_editor(window)
}
