//! Plugins that turn `link` on by themselves, and the ports that they then have.

use crate::common::Studio;
use std::time::Duration;

/// Longer than a plugin takes to follow the others.
const WHILE: Duration = Duration::from_secs(3);

#[test]
fn in_bitwig_a_decoder_links_the_new_plugins_with_no_restart() {
    let studio = Studio::new();
    let mut sources = studio.host(&["bitwig source --new", "bitwig encoder"]);
    std::thread::sleep(WHILE);
    sources.comes_to(0, "link=0");

    let mut group = studio.host(&["bitwig decoder --new", "bitwig rotator --new"]);
    assert_eq!(group.ask("ports 0"), format!("{:?}", [vec![2], vec![2; 32]]));
    let mut others =
        studio.host(&["vst3 focus --new --inputs=2 --outputs=2", "clap encoder --new"]);
    sources.comes_to(0, "link=1");
    group.comes_to(0, "link=1");
    group.comes_to(1, "link=1");
    others.comes_to(0, "link=1");
    std::thread::sleep(WHILE / 3);
    assert_eq!([sources.ask("wants-restart 0"), group.ask("wants-restart 0")], ["false"; 2]);
    assert_eq!(sources.ask("ports 0"), "[[2], [2]]");
    assert!(sources.ask("edits 0").starts_with("begin:link"));

    // One that was loaded, one on a wide track, and one whose user has turned it off again.
    sources.ask("set 0 link=off");
    std::thread::sleep(WHILE);
    sources.comes_to(0, "link=0");
    sources.comes_to(1, "link=0");
    others.comes_to(1, "link=0");
}

#[test]
fn a_saved_decoder_keeps_its_ports_in_bitwig() {
    let studio = Studio::new();
    let mut host = studio.host(&["bitwig decoder layout=stereo"]);
    host.comes_to(0, "link=0");
    assert_eq!(host.ask("ports 0"), "[[2], [2]]");
}

#[test]
fn bus_ports_are_stereo_while_link_is_on() {
    let studio = Studio::new();
    for format in ["clap", "vst3"] {
        let stages = [("source", 16, 2), ("array", 16, 2), ("rotator", 2, 2), ("scene", 2, 2)];
        let mut host = studio.start(&["--stepped"]);
        for (place, (stage, inputs, outputs)) in stages.into_iter().enumerate() {
            host.ask(&format!("open {format} {stage} link=on"));
            assert_eq!(host.ask(&format!("ports {place}")), format!("[[{inputs}], [{outputs}]]"));
        }
    }
    let mut host = studio.host(&["clap rotator link=on"]);
    host.ask("set 0 link=off");
    periphon_test_host::signals::eventually("it asks", || host.ask("wants-restart 0") == "true");
    host.ask("restart 0 live");
    assert_eq!(host.ask("ports 0"), "[[16], [16]]");
}
