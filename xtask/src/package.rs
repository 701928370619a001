//! The archive that users download: bundles, command, manual and licence notices.

use crate::build::{Workspace, output_of, run};
use crate::install::{FORMATS, copy_bundles, copy_tree};
use anyhow::{Context, Result};
use std::collections::{BTreeMap, BTreeSet};
use std::env::consts::{ARCH, OS};
use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::Command;

const DOCUMENTS: [&str; 5] =
    ["README.md", "LICENSE-MIT", "LICENSE-APACHE", "docs", "assets/README.md"];

pub fn package(workspace: &Workspace) -> Result<()> {
    workspace.bundle(&[])?;
    let command = workspace.build_program("periphon")?;

    let name = format!("periphon-{}-{OS}-{ARCH}", env!("CARGO_PKG_VERSION"));
    let folder = workspace.target.join("package");
    let contents = folder.join(&name);
    if contents.exists() {
        fs::remove_dir_all(&contents)?;
    }
    for format in FORMATS {
        copy_bundles(workspace, format, &contents.join(format.to_uppercase()))?;
    }
    copy_tree(&command, &contents.join(command.file_name().context("the command has no name")?))?;
    for document in DOCUMENTS {
        copy_tree(&workspace.root.join(document), &contents.join(document))?;
    }
    fs::write(contents.join("THIRD-PARTY-NOTICES.txt"), notices(workspace)?)?;

    // All three systems ship a tar, and those of Windows and macOS write zip files.
    let archive = format!("{name}.{}", if cfg!(target_os = "linux") { "tar.gz" } else { "zip" });
    run(Command::new("tar").current_dir(&folder).args(["-caf", &archive, &name]))?;
    println!("{}", folder.join(archive).display());
    Ok(())
}

/// Every crate that is linked into what ships, then each licence text once.
fn notices(workspace: &Workspace) -> Result<String> {
    let mut tree = workspace.cargo();
    tree.args(["tree", "--edges=normal,no-proc-macro", "--prefix=none", "-pperiphon"]);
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
