//! Panics, failed designs and failed files.

use super::*;
use crate::editor::{App, Editable};
use crate::instance::HostPort;
use crate::ports::Ports;
use periphon_dsp::params::Asset;
use periphon_io::state::State;
use periphon_stages::STAGES;
use periphon_test_host::signals::{difference, is_silent, noise};
use periphon_test_host::{ParamId, Sent, files};
use periphon_test_support::ById;

#[test]
fn a_panic_in_the_audio_is_silence_and_then_the_sound_comes_back() {
    let input = noise(2, BLOCK);
    let (mut plugin, core) = in_clap();
    let mut audio = plugin.activate(RATE, BLOCK).unwrap();
    plugin.send(&mut audio, "panic=on").unwrap();
    assert!(is_silent(&audio.render(&input).unwrap()));
    await_error(&core, "the audio was restarted: internal error: the audio blew up");
    plugin.send(&mut audio, "panic=off").unwrap();
    eventually("it plays", || difference(&audio.render(&input).unwrap(), &input) == 0.0);

    let (mut plugin, core) = in_vst3();
    plugin.activate(RATE, false).unwrap();
    plugin.add_point("panic", 0, 1.0);
    plugin.add_point("azimuth", 100, 1.0);
    assert!(is_silent(&plugin.render(&input).unwrap()));
    await_error(&core, "the audio blew up");
    plugin.add_point("panic", 0, 0.0);
    eventually("it plays", || difference(&plugin.render(&input).unwrap(), &input) == 0.0);
}

#[test]
fn a_design_that_fails_or_panics_shows_why_and_the_last_one_plays_on() {
    let input = noise(2, BLOCK);
    let doubled: Vec<Vec<f32>> =
        input.iter().map(|c| c.iter().map(|s| 2.0 * s).collect()).collect();
    for (failure, cause) in [("error", "the design is refused"), ("panic", "the design blew up")] {
        let (mut plugin, core) = in_clap();
        plugin.set("level=2").unwrap();
        let mut audio = plugin.activate(RATE, BLOCK).unwrap();
        plugin.send(&mut audio, &format!("level=3 design={failure}")).unwrap();
        audio.process(BLOCK).unwrap();
        await_error(&core, cause);
        assert_eq!(difference(&audio.render(&input).unwrap(), &doubled), 0.0);

        plugin.deactivate(audio);
        let mut audio = plugin.activate(96_000.0, BLOCK).unwrap();
        assert_eq!(difference(&audio.render(&input).unwrap(), &doubled), 0.0);

        let (mut reopened, _) = in_vst3();
        reopened.load_state(&plugin.save_state().unwrap()).unwrap();
        reopened.activate(RATE, false).unwrap();
        assert_eq!(difference(&reopened.render(&input).unwrap(), &doubled), 0.0);

        plugin.send(&mut audio, "design=good").unwrap();
        audio.process(BLOCK).unwrap();
        eventually("the error goes", || status(&core).error.is_none());
    }
}

#[test]
fn a_state_that_is_refused_or_cannot_be_written_says_why() {
    let (mut plugin, core) = in_clap();
    assert!(plugin.load_state(b"PERIPHON\x09\0\0\0\0\0\0\0\0\0\0\0").is_err());
    await_error(&core, "the state was refused: the state has format version 9");

    let mut backend = InstanceBackend::new(core.clone());
    backend.set_asset(backend.setup().values.slot("layout"), Asset::new("no layout", Arc::new(0)));
    eventually("it is selected", || plugin.value("layout").unwrap() == 1.0);
    assert!(plugin.save_state().is_err());
    await_error(&core, "the state was not saved: no layout");
}

#[test]
fn a_file_that_loads_but_cannot_be_played_is_not_kept() {
    let (mut plugin, core) = in_clap();
    let (before, mut backend) = (plugin.save_state().unwrap(), InstanceBackend::new(core.clone()));
    backend.set_asset(backend.setup().values.slot("layout"), Asset::new("unplayable", Arc::new(0)));
    await_error(&core, "unplayable: the file does not suit");
    assert_eq!(plugin.save_state().unwrap(), before);
}

/// The first output samples after a reset.
#[expect(unsafe_code, reason = "it stands in for a host")]
fn sound_of(instance: &Instance) -> Vec<Vec<f32>> {
    // Longer than Walk's latency.
    const FRAMES: usize = 4096;
    let [mut input, mut output] = [noise(16, FRAMES), noise(16, FRAMES)];
    let pointers = [&mut input, &mut output]
        .map(|side| side.iter_mut().map(Vec::as_mut_ptr).collect::<Vec<_>>());
    let [inputs, outputs] = pointers
        .each_ref()
        .map(|side| [HostPort { channels: side.as_ptr(), count: 16, ..HostPort::NONE }]);
    instance.with_player(|player| {
        player.reset();
        // SAFETY: the buffers are this long, and are not touched until the block has finished.
        unsafe { player.begin(inputs.into_iter(), outputs.into_iter(), FRAMES, false) }.finish();
    });
    output
}

#[test]
fn in_every_plugin_a_bad_file_leaves_the_previous_one_playing_and_saved() {
    let folder = tempfile::tempdir().unwrap();
    let damaged = folder.path().join("damaged.bin");
    std::fs::write(&damaged, b"RIFF\x89HDF\0\x01\x02").unwrap();
    for stage in STAGES {
        let instance = instance(stage);
        instance.routing.set_ports(Ports { inputs: 16, outputs: 16, paired: false });
        let values = stage.defaults();
        if values.find("path_points").is_ok() {
            let path = values.slot("path");
            instance.set_value(path, values.param(path).parse("drawn").unwrap());
        }
        instance.activate().unwrap();
        let mut backend = InstanceBackend::new(Handle::clone(&instance));
        for (index, param) in stage.params().iter().enumerate() {
            let (slot, Some(_)) = (periphon_dsp::params::Slot(index), param.file_kind) else {
                continue;
            };
            backend.load_file(slot, files::example_for(param, folder.path()).unwrap().unwrap());
            eventually("the file loads", || instance.setup().values.choice(&param.id) == "file");
            let (sound, saved) = (sound_of(&instance), instance.encode().unwrap());
            assert!(
                !is_silent(&sound)
                    && State::decode(stage, &saved).unwrap().assets.contains_key(&slot)
            );
            for name in ["damaged.bin", "missing.wav"] {
                backend.load_file(slot, folder.path().join(name));
                await_error(&instance, name);
                assert_eq!(difference(&sound_of(&instance), &sound), 0.0, "{}", stage.name);
                assert_eq!(instance.encode().unwrap(), saved, "{}", stage.name);
            }
        }
    }
}

#[test]
fn a_panic_in_the_editor_ends_its_gestures_and_leaves_the_audio_alone() {
    let (mut plugin, core) = in_clap();
    let (mut audio, input) = (plugin.activate(RATE, BLOCK).unwrap(), noise(2, BLOCK));
    let (mut app, context) = (App::new(Editable::new(&core, &IDENTITY)), egui::Context::default());
    let mut frame = || {
        let mut output = context.run_ui(egui::RawInput::default(), |ui| app.show(ui));
        output.textures_delta.clear();
        format!("{:?}", output.shapes)
    };
    frame();
    plugin.send(&mut audio, "panic_editor=on").unwrap();
    audio.process(BLOCK).unwrap();
    assert_eq!(audio.sent(), [Sent::Begin(ParamId::of("azimuth"))]);
    frame();
    assert!(frame().contains("the editor blew up"));
    assert_eq!(difference(&audio.render(&input).unwrap(), &input), 0.0);
    assert_eq!(audio.sent(), [Sent::End(ParamId::of("azimuth"))]);
}
