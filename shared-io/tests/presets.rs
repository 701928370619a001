//! The user's presets, on disk.

use periphon_dsp::engine::Setup;
use periphon_io::presets::{Library, Preset};
use periphon_io::{assets, recent};
use periphon_stages::{decoder, source};
use periphon_test_support::ById;
use std::{fs, path::Path};

fn talker(name: &str, distance: f64) -> Preset {
    let setup = Setup::new(&source::STAGE, 48e3, 1).with(&format!("distance={distance}"));
    Preset::new(name, &setup.unwrap()).unwrap()
}

fn names(library: &Library) -> Vec<String> {
    library.list().into_iter().map(|entry| entry.name).collect()
}

#[test]
fn a_preset_of_version_1_still_opens_with_its_file() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/preset-1.periphon");
    let preset = Preset::read(&decoder::STAGE, &path).unwrap();
    assert_eq!((preset.name.as_str(), preset.values.number("trim_2")), ("Große Halle", -1.5));
    let layout =
        preset.assets[&preset.values.slot("layout")].data::<periphon_io::layout::Layout>().unwrap();
    assert_eq!(layout.loudspeakers[2].azimuth, -110.0);
    // It is migrated as a project's state is.
    assert_eq!((preset.values.number("equalization"), preset.values.number("limiter")), (0.0, 1.0));
}

#[test]
fn any_name_stays_a_name_and_never_becomes_a_path() {
    let folder = tempfile::tempdir().unwrap();
    let library = Library::new(&folder.path().join("presets"), &source::STAGE);
    let awkward =
        ["../../out", "/etc/x", "C:\\x", "CON", "a/b", "a\\b", "a:b", "..", "声", "音", "x.wav"];
    let mut random = fastrand::Rng::with_seed(17);
    let odd = (0..30).map(|n| {
        format!("{n}{}", (0..20).map(|_| random.char('\0'..'\u{500}')).collect::<String>())
    });
    let presets: Vec<_> =
        awkward.map(String::from).into_iter().chain(odd).map(|name| talker(&name, 1.0)).collect();
    presets.iter().for_each(|preset| library.save(preset).unwrap());
    assert_eq!((library.list().len(), fs::read_dir(folder.path()).unwrap().count()), (41, 1));
    for preset in &presets {
        let path = library.find(&preset.name).unwrap().path;
        assert_eq!(path.parent().unwrap(), folder.path().join("presets").join("Source"));
        assert_eq!(Preset::read(&source::STAGE, &path).unwrap().name, preset.name);
    }
    assert_eq!(presets[0].name, "../../out");
    assert!(Preset::new(" \n", &Setup::new(&source::STAGE, 48e3, 1)).is_err());
}

#[test]
fn saving_replaces_a_namesake_and_importing_never_does() {
    let folder = tempfile::tempdir().unwrap();
    let (library, gift) =
        (Library::new(folder.path(), &source::STAGE), folder.path().join("gift.periphon"));
    [("Near", 1.0), ("near", 0.5)]
        .into_iter()
        .for_each(|(name, r)| library.save(&talker(name, r)).unwrap());
    talker("NEAR", 3.0).write(&gift).unwrap();
    for _ in 0..2 {
        assert_eq!(library.import(&gift).unwrap().values.number("distance"), 3.0);
        assert_eq!(names(&library), ["near", "NEAR 2"]);
    }
    library.delete(&library.find("near 2").unwrap()).unwrap();
    assert_eq!(names(&library), ["near"]);
}

#[test]
fn a_damaged_or_foreign_preset_is_refused_with_the_cause() {
    let folder = tempfile::tempdir().unwrap();
    let (library, path) =
        (Library::new(folder.path(), &source::STAGE), folder.path().join("x.periphon"));
    talker("Near", 1.0).write(&path).unwrap();
    let good = fs::read(&path).unwrap();
    let foreign = Preset::read(&decoder::STAGE, &path).err().unwrap().to_string();
    assert_eq!(foreign, "x.periphon: the preset belongs to 'source', not to 'decoder'");
    let changed = |at: usize| [&good[..at], &[good[at] ^ 1], &good[at + 1..]].concat();
    let cases = [
        (good[..100].to_vec(), "the preset is cut short"),
        (changed(200), "the preset is damaged"),
        (changed(8), "the preset has format version 3"),
        (b"azimuth=3".to_vec(), "this is not a Periphon preset"),
    ];
    for (bytes, cause) in cases {
        fs::write(&path, bytes).unwrap();
        assert!(library.import(&path).err().unwrap().to_string().contains(cause), "{cause}");
    }
    assert!(library.list().is_empty());
}

#[test]
fn a_preset_holds_no_test_noise_and_no_file_that_is_not_played() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut setup) = (folder.path().join("rig.csv"), Setup::new(&decoder::STAGE, 48e3, 16));
    fs::write(&path, "azimuth,elevation\n0,0\n120,0\n-120,0\n").unwrap();
    assets::assign(&mut setup, "layout", path.to_str().unwrap()).unwrap();
    assert_eq!(Preset::new("Rig", &setup).unwrap().assets.len(), 1);
    let preset = Preset::new("Quad", &setup.with("layout=quad test_noise=on").unwrap()).unwrap();
    assert!(preset.assets.is_empty() && !preset.values.switch("test_noise"));
}

#[test]
fn recent_files_are_listed_once_with_the_latest_first() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("recent-files.json"), "[damaged").unwrap();
    (0..20).chain([15]).for_each(|n| recent::add(folder.path(), Path::new(&format!("/{n}\n.csv"))));
    let list = recent::list(folder.path());
    assert_eq!((list.len(), &list[..2]), (12, &["/15\n.csv".into(), "/19\n.csv".into()][..]));
}
