//! The archive that users download: bundles, command, player, manual and licence notices.

use crate::build::{PLAYER_FEATURE, Workspace, output_of, run};
use crate::install::{FORMATS, copy_bundles, copy_tree};
use anyhow::{Context, Result, ensure};
use std::collections::{BTreeMap, BTreeSet};
use std::env::consts::{ARCH, OS};
use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::Command;

const DOCUMENTS: [&str; 7] = [
    "README.md",
    "CHANGELOG.md",
    "LICENSE-MIT",
    "LICENSE-APACHE",
    "docs",
    "templates",
    "assets/README.md",
];

pub fn package(workspace: &Workspace) -> Result<()> {
    workspace.bundle(&[])?;
    let programs = [workspace.build_program("periphon")?, workspace.build_player()?];

    let name = format!("periphon-{}-{OS}-{ARCH}", env!("CARGO_PKG_VERSION"));
    let folder = workspace.target.join("package");
    let contents = folder.join(&name);
    if contents.exists() {
        fs::remove_dir_all(&contents)?;
    }
    for format in FORMATS {
        copy_bundles(workspace, format, &contents.join(format.to_uppercase()))?;
    }
    if cfg!(target_os = "linux") {
        share_libraries(&contents)?;
    }
    for program in &programs {
        copy_tree(program, &contents.join(program.file_name().context("a program has no name")?))?;
    }
    for document in DOCUMENTS {
        copy_tree(&workspace.root.join(document), &contents.join(document))?;
    }
    if cfg!(target_os = "macos") {
        fs::write(contents.join("READ ME FIRST.txt"), crate::macos::FIRST_STEPS)?;
    }
    if cfg!(windows) {
        check_needs_no_runtime(&contents)?;
    }
    fs::write(contents.join("THIRD-PARTY-NOTICES.txt"), notices(workspace)?)?;

    // All three systems ship a tar, and those of Windows and macOS write zip files.
    let archive = format!("{name}.{}", if cfg!(target_os = "linux") { "tar.xz" } else { "zip" });
    // At level 9, xz looks back far enough to store the code that the plugins share only once.
    run(Command::new("tar")
        .env("XZ_OPT", "-9")
        .current_dir(&folder)
        .args(["-caf", &archive, &name]))?;
    println!("{}", folder.join(archive).display());
    Ok(())
}

/// A plugin is the same library in both formats, and tar stores a hard link once. Zip has no links.
fn share_libraries(contents: &Path) -> Result<()> {
    for entry in contents.join("CLAP").read_dir()? {
        let clap = entry?.path();
        let name = clap.file_stem().unwrap_or_default().display();
        let twin = contents.join(format!("VST3/{name}.vst3/Contents/{ARCH}-linux/{name}.so"));
        ensure!(fs::read(&clap)? == fs::read(&twin)?, "{name} differs between the formats");
        fs::remove_file(&twin)?;
        fs::hard_link(&clap, &twin)?;
    }
    Ok(())
}

/// A host passes over a plugin in silence if the Visual C++ runtime is missing. `.cargo/config.toml`
/// links it in, but a `RUSTFLAGS` variable takes the place of that setting.
fn check_needs_no_runtime(path: &Path) -> Result<()> {
    if path.is_dir() {
        return path.read_dir()?.try_for_each(|entry| check_needs_no_runtime(&entry?.path()));
    }
    let (bytes, name) = (fs::read(path)?, b"vcruntime140");
    let names_it = || bytes.windows(name.len()).any(|part| part.eq_ignore_ascii_case(name));
    ensure!(
        !(bytes.starts_with(b"MZ") && names_it()),
        "{} needs the Visual C++ runtime: add -Ctarget-feature=+crt-static to RUSTFLAGS",
        path.display()
    );
    Ok(())
}

/// Every crate that is linked into what ships, then each licence text once.
fn notices(workspace: &Workspace) -> Result<String> {
    let mut tree = workspace.cargo();
    tree.args([
        "tree",
        "--edges=normal,no-proc-macro",
        "--prefix=none",
        "-pperiphon",
        PLAYER_FEATURE,
    ]);
    let tree = output_of(tree.args(workspace.stages.iter().map(|s| format!("-pperiphon-{s}"))))?;
    let linked: BTreeSet<Vec<&str>> =
        tree.lines().map(|l| l.split(' ').take(2).collect()).collect();

    let mut notices = String::from("Periphon contains these crates.\n\n");
    let mut users_by_text = BTreeMap::<String, Vec<String>>::new();
    for package in workspace.packages()?.as_array().context("no packages")? {
        let field = |name: &str| package[name].as_str().unwrap_or_default();
        let (name, version) = (field("name"), format!("v{}", field("version")));
        if package["source"].is_null() || !linked.contains(&vec![name, version.as_str()]) {
            continue;
        }
        writeln!(notices, "{name} {version} ({}) {}", field("license"), field("repository"))?;
        let folder = Path::new(field("manifest_path")).with_file_name("");
        for text in licence_texts(&folder)? {
            users_by_text.entry(text).or_default().push(name.into());
        }
    }
    for text in licence_texts(&workspace.root.join("shared-ui/fonts"))? {
        users_by_text.entry(text).or_default().push("The editors' fonts".into());
    }
    for (text, users) in users_by_text {
        write!(notices, "\n{}\n{}\n\n{text}\n", "=".repeat(79), users.join(", "))?;
    }
    Ok(notices)
}

/// A crate's licence files, and those that lie beside the fonts that it embeds.
fn licence_texts(folder: &Path) -> Result<Vec<String>> {
    let mut texts = Vec::new();
    for entry in folder.read_dir()? {
        let entry = entry?;
        let (path, name) = (entry.path(), entry.file_name().to_string_lossy().to_lowercase());
        let is_licence = ["licen", "copy", "notice", "unlicen"].iter().any(|x| name.starts_with(x));
        if path.is_dir() && (is_licence || name == "fonts") {
            texts.extend(licence_texts(&path)?);
        } else if is_licence || (folder.ends_with("fonts") && name.ends_with(".txt")) {
            texts.push(String::from_utf8_lossy(&fs::read(path)?).trim().to_owned());
        }
    }
    Ok(texts)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_program_that_needs_the_visual_cpp_runtime_is_not_shipped() -> Result<()> {
        let folder = tempfile::tempdir()?;
        fs::create_dir(folder.path().join("CLAP"))?;
        fs::write(folder.path().join("README.md"), "No VCRUNTIME140.dll is needed")?;
        fs::write(folder.path().join("periphon.exe"), b"MZ\0KERNEL32.dll\0")?;
        check_needs_no_runtime(folder.path())?;
        fs::write(folder.path().join("CLAP/Room.clap"), b"MZ\0VCRUNTIME140.dll\0")?;
        assert!(check_needs_no_runtime(folder.path()).unwrap_err().to_string().contains("Room"));
        Ok(())
    }
}
