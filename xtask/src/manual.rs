//! Keeps the manual's parameter tables the same as the code's.

use crate::build::{Workspace, output_of};
use anyhow::{Context, Result};
use std::{fs, process::Command};

const START: &str = "<!-- parameters -->";
const END: &str = "<!-- /parameters -->";

pub fn rewrite_tables(workspace: &Workspace) -> Result<()> {
    let periphon = workspace.build_program("periphon")?;
    for stage in &workspace.stages {
        let path = workspace.root.join("docs/plugins").join(format!("{stage}.md"));
        let page = fs::read_to_string(&path).with_context(|| path.display().to_string())?;
        let parts = page.split_once(START).zip(page.split_once(END));
        let ((before, _), (_, after)) =
            parts.with_context(|| format!("{} lacks {START} and {END}", path.display()))?;
        let table = output_of(Command::new(&periphon).args(["params", "--markdown", stage]))?;
        fs::write(&path, format!("{before}{START}\n{table}{END}{after}"))?;
    }
    Ok(())
}
