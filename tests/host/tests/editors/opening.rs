//! Opening and closing.

use crate::{OpenEditor, in_both_formats};
use anyhow::Result;
use periphon_stages::STAGES;
use periphon_test_host::signals::{eventually, noise};
use periphon_test_host::window::{Editing, claim_screen, system_scale};
use periphon_test_host::{Audio, Plugin, vst3::Vst3};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::{thread, time::Duration};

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
            let mut plugin: Box<dyn Editing> = Box::new(plugin);
            for _ in 0..2 {
                let mut editor = OpenEditor::open(plugin, stage.name, None)?;
                let so_far = blocks.load(Relaxed);
                editor.click_bypass()?;
                eventually("the audio goes on", || blocks.load(Relaxed) > so_far);
                plugin = editor.close()?;
            }
            Ok(())
        })?;
        let mut editor = OpenEditor::open(Box::new(Vst3::open(stage.name)?), stage.name, None)?;
        editor.click_bypass()?;
        editor.close()?;
    }
    Ok(())
}

#[test]
#[ignore = "needs a display"]
fn an_editor_that_is_attached_to_a_hidden_window_draws_once_that_is_shown() -> Result<()> {
    let (_screen, scale) = (claim_screen(), system_scale());
    for mut plugin in in_both_formats("encoder")? {
        let window = periphon_test_host::window::HostWindow::new("", plugin.create_editor(None)?)?;
        window.set_shown(false)?;
        plugin.attach_editor(&window)?;
        let mut editor = OpenEditor { plugin, window, stage: "encoder", scale };
        for _ in 0..2 {
            editor.window.set_shown(false)?;
            thread::sleep(Duration::from_millis(300));
            editor.plugin.idle_editor(&mut editor.window)?;
            editor.window.set_shown(true)?;
            editor.await_drawing();
            editor.click_bypass()?;
        }
        editor.close()?;
    }
    Ok(())
}

#[cfg(target_os = "linux")]
mod linux {
    use super::*;
    use periphon_test_host::vst3::RunLoop;
    use std::{env, fs, process::Command};

    #[test]
    #[ignore = "needs a display"]
    fn automation_redraws_an_editor_that_is_otherwise_idle() -> Result<()> {
        let _screen = claim_screen();
        let mut plugin = Plugin::open("encoder")?;
        let (mut audio, turn) = (plugin.activate(48_000.0, 256)?, plugin.parse("azimuth=90")?[0]);
        let (mut editor, mut before) =
            (OpenEditor::open(Box::new(plugin), "encoder", None)?, Vec::new());
        editor.until("it comes to rest", |editor| {
            thread::sleep(Duration::from_millis(200));
            std::mem::replace(&mut before, editor.window.picture().unwrap()) == before
        });
        audio.set(0, turn.0, turn.1);
        audio.process(256)?;
        editor.until("the source moves", |editor| editor.window.picture().unwrap() != before);
        editor.close().map(drop)
    }

    /// Runs the calling test again in a process of its own. In that process it returns false.
    fn is_run_apart(environment: &[(&str, &str)]) -> Result<bool> {
        if env::var_os("PERIPHON_APART").is_some() {
            return Ok(false);
        }
        let (_screen, test) = (claim_screen(), thread::current());
        let mut command = Command::new(env::current_exe()?);
        command.args(["--exact", "--ignored", test.name().unwrap()]).env("PERIPHON_APART", "1");
        let output = command.envs(environment.iter().copied()).output()?;
        let report = String::from_utf8_lossy(&output.stdout);
        assert!(output.status.success() && report.contains("1 passed"), "{report}");
        Ok(true)
    }

    #[test]
    #[ignore = "needs a display"]
    fn two_hundred_openings_leak_no_descriptor_thread_or_handler() -> Result<()> {
        if is_run_apart(&[])? {
            return Ok(());
        }
        let _screen = claim_screen();
        let mut clap = Plugin::open("rotator")?;
        let mut vst3 = Vst3::open_with(RunLoop::OnlyWithAView, "rotator")?;
        let count =
            || ["fd", "task"].map(|it| fs::read_dir(format!("/proc/self/{it}")).unwrap().count());
        let mut first = [0; 2];
        // The first of each loads the system's libraries. Most close before their first frame.
        for opening in 0..202 {
            let plugin: &mut dyn Editing = if opening % 2 == 0 { &mut clap } else { &mut vst3 };
            let window = plugin.open_editor("Rotator")?;
            eventually("it draws", || opening % 10 > 1 || window.is_drawn().unwrap());
            plugin.close_editor(window)?;
            if opening == 1 {
                first = count();
            }
        }
        eventually("all is given back", || {
            count().iter().zip(first).all(|(&now, then)| now <= then)
        });
        assert_eq!(vst3.handlers(), 0);
        Ok(())
    }

    #[test]
    #[ignore = "needs a display"]
    fn with_no_opengl_the_editor_is_declined_and_the_reason_is_kept() -> Result<()> {
        let folder = tempfile::tempdir()?;
        let empty = folder.path().to_str().unwrap();
        let variables = ["XDG_STATE_HOME", "LIBGL_DRIVERS_PATH", "__EGL_VENDOR_LIBRARY_DIRS"];
        if is_run_apart(&variables.map(|variable| (variable, empty)))? {
            let reason = fs::read_to_string(folder.path().join("periphon/editor.log"))?;
            assert!(reason.contains("Periphon Encoder") && reason.contains("OpenGL"), "{reason}");
            return Ok(());
        }
        let mut clap = Plugin::open("encoder")?;
        assert!(clap.create_editor(None).is_err());
        assert!(clap.requests().log.lock().unwrap().contains("OpenGL"));
        assert!(Vst3::open("encoder")?.create_editor(None).is_err());
        assert!(clap.activate(48_000.0, 256)?.render(&noise(2, 256))?[0][255] != 0.0);
        Ok(())
    }
}
