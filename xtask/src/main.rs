//! The project's own commands: `cargo xtask COMMAND`.

mod build;
mod install;
mod macos;
mod manual;
mod package;

use crate::build::Profile;
use anyhow::{Result, bail};
use build::{Workspace, run};

const USAGE: &str = "\
cargo xtask COMMAND

  demo [FILE]         build the plugins, and render a minute through them
  test [--extra]      run the tests; --extra runs those that need peers, a screen or reference data
  bundle [STAGE ...]  build the CLAP and VST3 bundles into target/bundled
  install [FOLDER]    build the bundles, and copy them to your plugin folders or to FOLDER
  player              build the concert player, which on Linux needs the headers of ALSA and JACK
  package             make an archive of the bundles, the command, the player and the licences
  bench [WORD ...]    time the bundles beside the IEM plugins; --quick keeps to order 7, block 128
  manual              rewrite the parameter tables in docs/plugins";

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    let workspace = Workspace::locate()?;
    match arguments[..] {
        ["bundle", ref stages @ ..] => workspace.bundle(stages),
        [tool @ ("demo" | "bench"), ref rest @ ..] => {
            workspace.bundle(&[])?;
            if tool == "demo" {
                workspace.build_program("periphon")?;
            }
            let program = workspace.build_program(tool)?;
            run(std::process::Command::new(program).args(rest))
        }
        ["test"] => test(&workspace, &[]),
        ["test", "--extra"] => extra_tests(&workspace),
        ["install"] => install::install(&workspace, None),
        ["install", folder] => install::install(&workspace, Some(folder.as_ref())),
        ["player"] => workspace.build_player().map(|player| println!("{}", player.display())),
        ["package"] => package::package(&Workspace { profile: Profile::Shipping, ..workspace }),
        ["manual"] => manual::rewrite_tables(&workspace),
        [] | ["help" | "--help" | "-h"] => {
            println!("{USAGE}");
            Ok(())
        }
        _ => bail!("'{}' is not one of these:\n\n{USAGE}", arguments.join(" ")),
    }
}

/// All that `cargo xtask test` leaves out, and nothing else.
fn extra_tests(workspace: &Workspace) -> Result<()> {
    let mut ignored = vec!["--tests", "--", "--ignored"];
    if std::env::var_os("PERIPHON_TEST_DATA").is_none() {
        eprintln!("note: PERIPHON_TEST_DATA is not set, so the real_files tests are left out");
        ignored.extend(["--skip", "real_files::"]);
    }
    test(workspace, &ignored)?;
    test(workspace, &["--all-features", "--lib", "--", "devices::"])?;
    test(workspace, &["--all-features", "--test", "standalone", "--", "--include-ignored"])
}

fn test(workspace: &Workspace, options: &[&str]) -> Result<()> {
    workspace.bundle(&[])?;
    run(workspace.cargo().args(["test", "--workspace", "--no-fail-fast"]).args(options))
}
