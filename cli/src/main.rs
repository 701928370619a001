//! The `periphon` command.

mod chain;
mod commands;
mod files;
mod input;
mod level;
mod output;
mod outputs;
mod picture;
mod progress;
mod stream;

use clap::Parser;
use std::io::ErrorKind;
use std::process::ExitCode;

/// Higher-order Ambisonics on the command line, with the same processors as the plugins
#[derive(Parser)]
#[command(name = "periphon", version)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

fn main() -> ExitCode {
    let Err(error) = Cli::parse().command.run() else { return ExitCode::SUCCESS };
    // A reader such as `head` has seen enough.
    if error.downcast_ref::<std::io::Error>().is_some_and(|e| e.kind() == ErrorKind::BrokenPipe) {
        return ExitCode::SUCCESS;
    }
    eprintln!("error: {}", periphon_dsp::Error::new(format_args!("{error:#}")));
    ExitCode::FAILURE
}
