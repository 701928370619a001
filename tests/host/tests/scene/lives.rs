//! Tracks and hosts that come and go.

use crate::Studio;
use periphon_io::state::State;
use periphon_stages as stages;
use periphon_test_host::signals::eventually;

#[test]
fn a_duplicated_track_is_a_new_source_and_a_reopened_project_keeps_its_numbers() {
    let studio = Studio::new();
    let (scene, remote) = studio.scene("vst3");
    let mut hosts = [
        studio.host(&["clap source --track=Voix_é"]),
        studio.host(&["vst3 focus --track=Bell_鐘"]),
    ];
    remote.finds(&["1 Voix_é", "2 Bell_鐘"]);
    let state = hosts[0].ask("save 0");
    hosts[1].ask(&format!("open vst3 source --track=Copy --state={state}"));
    remote.finds(&["1 Voix_é", "2 Bell_鐘", "3 Copy"]);

    let [bell, copy] = ["save 0", "save 1"].map(|line| hosts[1].ask(line));
    drop((hosts, scene));
    let (_scene, remote) = studio.scene("clap");
    let _first = studio.host(&[&format!("clap source --track=Copy --state={copy}")]);
    remote.finds(&["3 Copy"]);
    let _second = studio.host(&[
        &format!("clap focus --track=Bell --state={bell}"),
        &format!("vst3 source --track=Voice --state={state}"),
    ]);
    remote.finds(&["1 Voice", "2 Bell", "3 Copy"]);
}

#[test]
fn a_killed_host_leaves_no_ghost_and_blocks_nobody() {
    let studio = Studio::new();
    let (mut scene, remote) = studio.scene("clap");
    let [mut doomed, mut other] =
        ["clap source object=1", "vst3 room object=2"].map(|plugin| studio.host(&[plugin]));
    remote.finds(&["1 Source", "2 Room"]);
    doomed.process.kill().unwrap();
    let killed = std::time::Instant::now();
    doomed.process.wait().unwrap();
    remote.finds(&["2 Room"]);
    println!("The ghost went after {:.2?}", killed.elapsed());

    // Scene dies in the middle of a stream of messages, which is an open gesture.
    let mut edits = String::new();
    eventually("the gesture is open", || {
        remote.send("/periphon/object/2/yaw 40");
        edits += &other.ask("edits 0");
        edits.contains("begin:yaw")
    });
    scene.process.kill().unwrap();
    scene.process.wait().unwrap();
    eventually("the gesture ends", || {
        edits += &other.ask("edits 0");
        edits.contains("end:yaw")
    });
    let (_scene, remote) = studio.scene("vst3");
    remote.finds(&["2 Room"]);
}

#[test]
fn two_open_versions_of_a_project_keep_their_numbers_and_their_sources() {
    let studio = Studio::new();
    let (mut scene, remote) = studio.scene("clap");
    let mut tracks = studio.host(&["clap source", "vst3 focus"]);
    remote.finds(&["1 Source", "2 Focus"]);
    let membership = |stage: &str, hex: String| {
        let byte = |at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap();
        let bytes: Vec<u8> = (0..hex.len()).step_by(2).map(byte).collect();
        State::decode(stages::find(stage).unwrap(), &bytes).unwrap().scene
    };
    eventually("each knows its project", || {
        let states = [
            ("source", tracks.ask("save 0")),
            ("focus", tracks.ask("save 1")),
            ("scene", scene.ask("save 0")),
        ];
        states.into_iter().all(|(stage, state)| membership(stage, state).project.is_some())
    });
    let [source, focus] = ["save 0", "save 1"].map(|line| tracks.ask(line));
    let saved_scene = scene.ask("save 0");

    // The other version has its Scene last, and a process for each plugin.
    let mut others = [
        studio.host(&[&format!("clap source --track=Other --state={source}")]),
        studio.host(&[&format!("vst3 focus --track=Other --state={focus}")]),
        studio.host(&[&format!("vst3 scene --state={saved_scene}")]),
    ];
    let first = membership("source", source);
    eventually("it is a project of its own, with its numbers", || {
        let [source, focus] = [("source", 0), ("focus", 1)]
            .map(|(stage, host)| membership(stage, others[host].ask("save 0")));
        (source.number, focus.number) == (Some(1), Some(2))
            && source.project == focus.project
            && source.project != first.project
    });
    remote.finds(&["1 Source", "2 Focus"]);
    remote.send("/periphon/object/1/yaw 40");
    tracks.comes_to(0, "yaw=40");
    assert_eq!(others[0].ask("value 0 yaw"), "0");
    assert_eq!(membership("source", tracks.ask("save 0")), first);
}
