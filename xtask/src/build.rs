//! Release builds and bundles.

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use std::env::{self, consts::EXE_SUFFIX};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub const PLAYER_FEATURE: &str = "--features=periphon-decoder/standalone";

pub struct Workspace {
    pub root: PathBuf,
    pub target: PathBuf,
    /// The folder names under plugins/.
    pub stages: Vec<String>,
    pub profile: Profile,
}

#[derive(Clone, Copy)]
pub enum Profile {
    Release,
    /// As fast and much smaller, but slow to build.
    Shipping,
}

impl Profile {
    fn name(self) -> &'static str {
        ["release", "shipping"][self as usize]
    }
}

pub fn run(command: &mut Command) -> Result<()> {
    let name = command.get_program().to_string_lossy().into_owned();
    let status = command.status().with_context(|| format!("could not start {name}"))?;
    ensure!(status.success(), "{name} failed ({status})");
    Ok(())
}

pub fn output_of(command: &mut Command) -> Result<String> {
    let name = command.get_program().to_string_lossy().into_owned();
    let output = command.stderr(Stdio::inherit()).output();
    let output = output.with_context(|| format!("could not start {name}"))?;
    ensure!(output.status.success(), "{name} failed ({})", output.status);
    Ok(String::from_utf8(output.stdout)?)
}

impl Workspace {
    pub fn locate() -> Result<Self> {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().context("no workspace")?;
        let mut workspace = Self {
            root: root.into(),
            target: PathBuf::new(),
            stages: Vec::new(),
            profile: Profile::Release,
        };
        let metadata = workspace.metadata(&["--no-deps"])?;
        workspace.target =
            metadata["target_directory"].as_str().context("no target folder")?.into();
        for entry in root.join("plugins").read_dir()? {
            let entry = entry?;
            if entry.path().is_dir() {
                workspace.stages.push(entry.file_name().to_string_lossy().into_owned());
            }
        }
        workspace.stages.sort();
        Ok(workspace)
    }

    pub fn cargo(&self) -> Command {
        let mut command = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
        command.current_dir(&self.root);
        command
    }

    fn metadata(&self, options: &[&str]) -> Result<Value> {
        let json = output_of(self.cargo().args(["metadata", "--format-version=1"]).args(options))?;
        Ok(serde_json::from_str(&json)?)
    }

    /// The manifest of every crate that a build for this platform can use.
    pub fn packages(&self) -> Result<Value> {
        Ok(self.metadata(&["--filter-platform=host-tuple", PLAYER_FEATURE])?["packages"].take())
    }

    pub fn bundled(&self) -> PathBuf {
        self.target.join("bundled")
    }

    /// Every build selects the programs too. That keeps the features of shared dependencies the
    /// same, so that they are compiled once.
    fn build_release(&self, stages: &[&str], targets: &[&str]) -> Result<()> {
        let mut command = self.cargo();
        command.args([
            "build",
            "--profile",
            self.profile.name(),
            "-pperiphon",
            "-pperiphon-tools",
            "-pxtask",
        ]);
        run(command.args(stages.iter().map(|stage| format!("-pperiphon-{stage}"))).args(targets))
    }

    /// Bundles the named plugins, or all of them.
    pub fn bundle(&self, named: &[&str]) -> Result<()> {
        let all: Vec<&str> = self.stages.iter().map(String::as_str).collect();
        for stage in named {
            ensure!(all.contains(stage), "there is no plugin '{stage}': {}", all.join(", "));
        }
        let stages = if named.is_empty() { &all } else { named };
        self.build_release(stages, &["--lib"])?;

        // The bundler takes the bundles' names from bundler.toml in the current folder.
        let callers_folder = env::current_dir()?;
        env::set_current_dir(&self.root)?;
        let profile = [format!("--profile={}", self.profile.name())];
        for stage in stages {
            nice_plug_xtask::bundle(&self.target, &format!("periphon-{stage}"), &profile, false)?;
        }
        if cfg!(target_os = "macos") {
            crate::macos::label_bundles(&self.bundled())?;
        }
        Ok(env::set_current_dir(callers_folder)?)
    }

    pub fn build_program(&self, name: &str) -> Result<PathBuf> {
        self.build_program_of(&self.stages[0], name, &[])
    }

    pub fn build_player(&self) -> Result<PathBuf> {
        self.build_program_of("decoder", "periphon-standalone", &[PLAYER_FEATURE])
    }

    fn build_program_of(&self, stage: &str, name: &str, options: &[&str]) -> Result<PathBuf> {
        self.build_release(&[stage], &[&["--bin", name], options].concat())?;
        Ok(self.target.join(self.profile.name()).join(format!("{name}{EXE_SUFFIX}")))
    }
}
