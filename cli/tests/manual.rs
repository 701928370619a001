//! Runs the commands of the README and the manual, each page in a folder of its own.

mod support;

use periphon_io::wav;
use std::path::{Path, PathBuf};
use std::{fs, process::Command};

/// These are for developers, and their commands are the tests and the benchmarks themselves.
const NOT_THE_MANUAL: [&str; 4] = ["accuracy", "architecture", "developers", "speed"];

/// Noise under these names, with so many channels.
const RECORDINGS: [(&str, usize); 15] = [
    ("voice", 1),
    ("stereo", 2),
    ("surround", 6),
    ("first-order", 4),
    ("scene", 16),
    ("piece", 16),
    ("ring", 16),
    ("em32", 32),
    ("take_1-8", 8),
    ("take_9-16", 8),
    ("driver1", 16),
    ("driver2", 16),
    ("driver3", 16),
    ("driver4", 16),
    ("song", 2),
];

/// The files that a page takes for granted, and what makes each from the others.
const MADE: [(&str, &str); 2] = [
    ("their-piece.wav", "render piece.wav their-piece.wav rotator --adm"),
    // A microphone's recording of the sweeps, on a rig that is as planned.
    ("recording.wav", "render sweep.wav recording.wav encoder layout=hall.csv order=1"),
];

fn root() -> PathBuf {
    // Read at run time, since checkouts that share a build folder also share this program.
    Path::new(&std::env::var_os("CARGO_MANIFEST_DIR").unwrap()).join("..")
}

fn pages() -> Vec<String> {
    let folders = ["docs", "docs/plugins"].map(|folder| fs::read_dir(root().join(folder)).unwrap());
    let paths = folders.into_iter().flatten().map(|entry| entry.unwrap().path());
    let is_wanted = |path: &PathBuf| {
        path.is_file() && NOT_THE_MANUAL.iter().all(|name| path.file_stem().unwrap() != *name)
    };
    let paths = paths.filter(is_wanted).chain([root().join("README.md")]);
    paths.map(|path| fs::read_to_string(path).unwrap()).collect()
}

/// The language and the text of each block of code, and the prose before it.
fn blocks(page: &str) -> Vec<(&str, &str, &str)> {
    let parts = Vec::from_iter(page.split("```"));
    let blocks = parts.as_chunks().0.iter().map(|&[prose, block]| {
        let (language, text) = block.split_once('\n').unwrap();
        assert!(["sh", "csv", "toml"].contains(&language), "a block has no language: {text}");
        (language, text, prose)
    });
    blocks.collect()
}

fn commands(page: &str) -> Vec<&str> {
    let shell = blocks(page).into_iter().filter(|block| block.0 == "sh");
    shell
        .flat_map(|block| block.1.lines())
        .map(|line| line.split(" #").next().unwrap().trim())
        .collect()
}

fn folder_of_examples() -> tempfile::TempDir {
    let (folder, mut random) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(1));
    for (name, channels) in RECORDINGS {
        let mut noise = |_| Vec::from_iter((0..24_000).map(|_| 0.02 * (random.f32() - 0.5)));
        let audio =
            wav::Audio { sample_rate: 48_000, channels: (0..channels).map(&mut noise).collect() };
        wav::write(&folder.path().join(format!("{name}.wav")), &audio).unwrap();
    }
    // A table has the name that the manual gives it just before.
    for page in pages() {
        for (_, table, prose) in blocks(&page).into_iter().filter(|block| block.0 == "csv") {
            let name = prose.rsplit('`').find(|code| code.ends_with(".csv")).unwrap();
            fs::write(folder.path().join(name), table).unwrap();
        }
    }
    let drivers = "azimuth,elevation,distance\n45,35,0.1\n-45,-35,0.1\n135,-35,0.1\n-135,35,0.1\n";
    fs::write(folder.path().join("drivers.csv"), drivers).unwrap();
    for (name, fixture) in [("head", "spherical"), ("trumpet", "instrument-spectra")] {
        let fixture = root().join(format!("shared-io/tests/sofa/fixtures/{fixture}.sofa"));
        fs::copy(fixture, folder.path().join(format!("{name}.sofa"))).unwrap();
    }
    folder
}

#[test]
fn every_periphon_command_succeeds() {
    let mut count = 0;
    for page in pages() {
        let folder = folder_of_examples();
        for arguments in commands(&page).iter().filter_map(|line| line.strip_prefix("periphon ")) {
            let needed = MADE.iter().filter(|made| arguments.contains(made.0)).map(|made| made.1);
            for arguments in needed.chain([arguments]) {
                let (succeeded, _, errors) = support::run(folder.path(), arguments);
                assert!(succeeded, "periphon {arguments}: {errors}");
            }
            count += 1;
        }
    }
    assert!(count > 50, "only {count} commands were found");
}

#[test]
#[ignore = "needs ffmpeg"]
fn every_pipe_succeeds() {
    let (folder, pages) = (folder_of_examples(), pages());
    let pipes = Vec::from_iter(
        pages.iter().flat_map(|page| commands(page)).filter(|line| line.contains('|')),
    );
    assert!(!pipes.is_empty());
    for line in ["ffmpeg -i song.wav song.mp3"].into_iter().chain(pipes) {
        let line = line.replace("periphon ", concat!("'", env!("CARGO_BIN_EXE_periphon"), "' "));
        let output = Command::new("sh").args(["-c", &line]).current_dir(&folder).output().unwrap();
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
    }
}

#[test]
fn every_other_command_is_run_by_the_players_tests_or_by_ci() {
    let others = [".ci/run", "plugins/decoder/tests/standalone.rs"];
    let others = others.map(|file| fs::read_to_string(root().join(file)).unwrap()).concat();
    for page in pages() {
        for line in commands(&page)
            .into_iter()
            .filter(|line| !line.starts_with("periphon ") && !line.contains('|'))
        {
            assert!(others.contains(line.trim_start_matches("periphon-standalone ")), "{line}");
        }
    }
}
