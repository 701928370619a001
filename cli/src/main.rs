//! The `periphon` command.

mod commands;
mod picture;

use clap::Parser;

/// Higher-order Ambisonics on the command line, with the same processors as the plugins.
#[derive(Parser)]
#[command(name = "periphon", version)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

fn main() -> anyhow::Result<()> {
    Cli::parse().command.run()
}
