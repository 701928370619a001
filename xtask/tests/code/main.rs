//! Rules for the source code that the compiler does not check.

mod floors;

use proc_macro2::{TokenStream, TokenTree};
use std::fs;
use std::path::{Path, PathBuf};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// The Rust files at or under a path in the project.
fn files(path: impl AsRef<Path>) -> Vec<PathBuf> {
    let path = root().join(path);
    assert!(path.exists(), "{} is gone", path.display());
    if path.is_dir() {
        return path.read_dir().unwrap().flat_map(|entry| files(entry.unwrap().path())).collect();
    }
    [path].into_iter().filter(|path| path.extension().is_some_and(|kind| kind == "rs")).collect()
}

/// A file's code, up to its unit tests.
fn tokens(file: &Path) -> Vec<TokenTree> {
    let text = fs::read_to_string(file).unwrap();
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    code.parse::<TokenStream>().unwrap().into_iter().collect()
}
