//! What users' projects store, and so what no later release may change.
//!
//! With `PERIPHON_PIN=1`, these tests add what is new to the fixtures. They never rewrite it.

use crate::{BLOCK, RATE, expected, modest_channels, setup};
use anyhow::Result;
use periphon_dsp::engine::{Setup, Stage};
use periphon_dsp::params::{Asset, Kind, Param};
use periphon_dsp::path::Drawing;
use periphon_io::envelope;
use periphon_io::state::{Membership, Osc, Settings, State, Tracker, Window};
use periphon_stages::STAGES;
use periphon_test_host::signals::{difference, is_silent, noise};
use periphon_test_host::{ParamId, Plugin, files, vst3::Vst3};
use periphon_test_support::{ById, FilesById};
use std::collections::BTreeSet;
use std::{env, fs, path::Path, path::PathBuf, sync::Arc};

pub fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}

pub fn pinning() -> bool {
    env::var_os("PERIPHON_PIN").is_some()
}

/// All that decides what a stored number means. VST3 automation depends on the curve too.
fn meaning(param: &Param) -> String {
    let kind = match &param.kind {
        Kind::Number { curve, .. } => format!("{curve:?}").to_lowercase(),
        Kind::Angle => "angle".into(),
        Kind::Integer => "integer".into(),
        Kind::Switch => "switch".into(),
        Kind::Choice(places) if places.len() > param.choices().len() => {
            format!("choice of {} places", places.len())
        }
        Kind::Choice(_) => "choice".into(),
    };
    format!("{}\t{kind}\t{}\t{}", param.id, param.range_text(), param.exact_text(param.default))
}

#[test]
fn ids_ranges_choices_defaults_and_order_are_as_released() -> Result<()> {
    let mut present = Vec::new();
    for stage in STAGES {
        let ((name, id), clap_id) =
            (Vst3::open(stage.name)?.class.clone(), Plugin::open(stage.name)?.id);
        // Windows keeps the bytes of a class id in another order.
        let id = if cfg!(windows) {
            [3, 2, 1, 0, 5, 4, 7, 6, 8, 9, 10, 11, 12, 13, 14, 15].map(|i| id[i])
        } else {
            id
        };
        present.push(format!(
            "{}\t{name}\t{clap_id}\t{:032X}",
            stage.name,
            u128::from_be_bytes(id)
        ));
        present.extend(
            stage.params().iter().map(|param| format!("{}\t{}", stage.name, meaning(param))),
        );
        let numbers: BTreeSet<u32> = stage.params().iter().map(|p| ParamId::of(&p.id).0).collect();
        assert_eq!(numbers.len(), stage.params().len(), "two ids of {} share a number", stage.name);
    }
    let path = fixture("identities.tsv");
    let pinned = fs::read_to_string(&path).unwrap_or_default();
    let lost: Vec<_> =
        pinned.lines().filter(|line| !present.iter().any(|now| now == line)).collect();
    assert!(lost.is_empty(), "saved projects rely on {lost:#?}");
    for stage in STAGES {
        let is_own = |line: &&str| line.split('\t').next() == Some(stage.name);
        let now = present.iter().map(String::as_str).filter(is_own);
        let moved = pinned.lines().filter(is_own).zip(now).find(|(then, now)| then != now);
        assert_eq!(moved, None, "some hosts store a parameter's place, so new ones go last");
    }
    if pinning() {
        return Ok(fs::write(path, present.join("\n") + "\n")?);
    }
    present.retain(|line| !pinned.lines().any(|known| known == line));
    assert!(present.is_empty(), "run this test with PERIPHON_PIN=1 to add {present:#?}");
    Ok(())
}

const SETTINGS: Settings = Settings {
    osc: Some(Osc { enabled: false, port: 9123, open_to_network: false, tracker: Tracker::Sparta }),
    tracker_centre: Some([0.6, 0.0, 0.0, 0.8]),
    window: Some(Window { size: [1000.0, 640.0], zoom: 1.5 }),
    ports: None,
    has_recorded_crossing: false,
};

const SINCE_VERSION_2: [&str; 2] = ["strip", "reverb"];

fn modest(stage: &Stage) -> Setup {
    let (inputs, outputs) = modest_channels(stage);
    setup(stage.name, inputs, outputs, "order=2 gain=-4.5")
}

fn pin_state(stage: &'static Stage, path: &Path) -> Result<()> {
    let mut setup = modest(stage);
    files::load_examples(&mut setup, tempfile::tempdir()?.path())?;
    let Setup { values, assets, .. } = setup;
    Ok(fs::write(
        path,
        State { values, assets, settings: SETTINGS, ..State::new(stage) }.encode(stage)?,
    )?)
}

#[test]
fn states_of_every_version_still_load_with_their_files() -> Result<()> {
    (1..=envelope::VERSION).try_for_each(check_states_of_version)
}

fn check_states_of_version(version: u32) -> Result<()> {
    let mut kinds = BTreeSet::new();
    for stage in
        STAGES.into_iter().filter(|stage| version > 1 || !SINCE_VERSION_2.contains(&stage.name))
    {
        let path = fixture(&format!("{}-{version}.state", stage.name));
        if pinning() && version == envelope::VERSION && !path.exists() {
            pin_state(stage, &path)?;
        }
        let bytes = fs::read(path)?;
        assert_eq!(envelope::open(&bytes).unwrap().0, version);
        let State { values, assets, settings, .. } = State::decode(stage, &bytes)?;
        assert_eq!(
            (values.choice("order"), values.number("gain"), settings),
            ("2", -4.5, Settings { has_recorded_crossing: version == 1, ..SETTINGS })
        );
        kinds.extend(assets.keys().map(|&slot| values.param(slot).id.as_str()));

        // The stored files have to sound like the originals do today.
        let mut fresh = modest(stage);
        files::load_examples(&mut fresh, tempfile::tempdir()?.path())?;
        fresh.values = values;
        let mut plugin = Plugin::open(stage.name)?;
        plugin.set_channels(fresh.inputs, fresh.outputs.unwrap())?;
        plugin.load_state(&bytes)?;
        let input = noise(fresh.inputs, 3000);
        let output = plugin.activate(RATE, BLOCK)?.render(&input)?;
        assert!(!is_silent(&output), "{}", stage.name);
        // An HRTF is stored as its designed filters, which a later release may design better.
        if let Some(head) = fresh.values.find("sofa").ok().and_then(|slot| assets.get(&slot)) {
            fresh.load("sofa", head.clone());
        }
        assert!(difference(&output, &expected(&fresh, &input)) < 1e-5, "{}", stage.name);
    }
    // Version 1 was pinned before there were the last two.
    let all = ["layout", "sofa", "pattern", "geometry", "responses", "headphones", "path_points"];
    let needed = &all[..if version == 1 { 5 } else { all.len() }];
    assert!(
        needed.iter().all(|id| kinds.contains(id)),
        "a fixture is needed for each kind of file: {kinds:?}"
    );
    Ok(())
}

#[test]
fn a_drawn_path_of_version_1_still_plays_in_both_formats() -> Result<()> {
    let points = vec![[1.5, 0.0, 0.25].into(), [0.0, 1.0, 0.5].into(), [-2.0, -0.125, 0.0].into()];
    let settings = "order=2 path=drawn path_points=file path_clock=beats path_period=0.25";
    let mut fresh = setup("source", 1, 9, settings);
    fresh.load("path_points", Asset::new("loop", Arc::new(Drawing::new(points, true)?)));
    let (bytes, input) = (fs::read(fixture("source-drawn-path-1.state"))?, noise(1, 6000));
    let (mut clap, mut vst3) = (Plugin::open("source")?, Vst3::open("source")?);
    clap.set_channels(1, 9)?;
    clap.load_state(&bytes)?;
    vst3.set_channels(1, 9)?;
    vst3.load_state(&bytes)?;
    vst3.activate(RATE, false)?;
    let wanted = expected(&fresh, &input);
    assert!(difference(&clap.activate(RATE, BLOCK)?.render(&input)?, &wanted) < 1e-5);
    assert!(difference(&vst3.render(&input)?, &wanted) < 1e-5);
    Ok(())
}

#[test]
fn a_scenes_name_and_a_number_of_version_1_are_kept_in_both_formats() -> Result<()> {
    let (path, stage) = (fixture("membership-1.state"), &periphon_stages::source::STAGE);
    let mut scene = Membership::default();
    (scene.name, scene.number) = ("Étude \"II\"".into(), Some(12));
    let (bytes, mut clap, mut vst3) =
        (fs::read(path)?, Plugin::open("source")?, Vst3::open("source")?);
    clap.load_state(&bytes)?;
    vst3.load_state(&clap.save_state()?)?;
    assert_eq!(State::decode(stage, &vst3.save_state()?)?.scene, scene);
    Ok(())
}
