//! The manual against the tests and the pages that it names.

use std::fs;
use std::path::{Path, PathBuf};

fn root() -> PathBuf {
    // Read at run time, since checkouts that share a build folder also share this program.
    Path::new(&std::env::var_os("CARGO_MANIFEST_DIR").unwrap()).join("..")
}

fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let within = |path: PathBuf| match path.is_dir() {
        true => files(&path, extension),
        false => {
            Vec::from_iter(path.extension().is_some_and(|own| own == extension).then_some(path))
        }
    };
    paths.flat_map(within).collect()
}

/// The functions that are marked `#[test]`.
fn tests() -> Vec<String> {
    let folders = [
        ".",
        "shared-io",
        "shared-link/src",
        "shared-plugin/src",
        "plugins/decoder",
        "cli",
        "tools",
    ];
    let sources = folders.iter().flat_map(|name| files(&root().join(name).join("tests"), "rs"));
    let mut names = Vec::new();
    for text in sources.map(|path| fs::read_to_string(path).unwrap()) {
        let name = |rest: &str| Some(rest.split_once("fn ")?.1.split_once('(')?.0.to_owned());
        names.extend(text.split("#[test]").skip(1).filter_map(name));
    }
    names
}

/// What stands in backticks and has four or more words, which no parameter has.
fn named_tests(page: &Path) -> Vec<String> {
    let is_name = |code: &&str| {
        code.matches('_').count() >= 3
            && code.chars().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_')
    };
    let text = fs::read_to_string(page).unwrap();
    text.split('`').skip(1).step_by(2).filter(is_name).map(str::to_owned).collect()
}

#[test]
fn every_test_on_the_accuracy_page_exists() {
    let (mut named, tests) = (named_tests(&root().join("docs/accuracy.md")), tests());
    assert!(named.len() > 60, "only {} names were found", named.len());
    named.retain(|name| !tests.contains(name));
    assert!(named.is_empty(), "these are not tests: {named:?}");
}

#[test]
fn plugin_pages_leave_the_tests_to_the_accuracy_page() {
    let pages = files(&root().join("docs/plugins"), "md");
    assert!(!pages.is_empty());
    for page in pages {
        assert_eq!(named_tests(&page), [""; 0], "{}", page.display());
    }
}

/// As GitHub names a heading in a link.
fn anchor(heading: &str) -> String {
    let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
    words.chars().filter(|&c| c.is_alphanumeric() || c == '-' || c == '_').collect()
}

#[test]
fn every_link_leads_somewhere_and_every_picture_is_shown() {
    let top = ["README.md", "CHANGELOG.md"].map(|name| root().join(name));
    let (mut broken, mut unused) = (Vec::new(), files(&root().join("docs/images"), "png"));
    for page in files(&root().join("docs"), "md").into_iter().chain(top) {
        let text = fs::read_to_string(&page).unwrap();
        let links = text.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for link in links.filter(|link| !link.contains("://")) {
            let (file, place) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_place = |text: String| {
                text.lines().any(|line| line.starts_with('#') && anchor(line) == place)
            };
            if !target.exists()
                || !(place.is_empty() || fs::read_to_string(&target).is_ok_and(has_place))
            {
                broken.push(format!("{}: {link}", page.display()));
            }
            unused.retain(|picture| picture.file_name() != target.file_name());
        }
    }
    assert!(broken.is_empty() && unused.is_empty(), "{broken:#?} {unused:#?}");
}
