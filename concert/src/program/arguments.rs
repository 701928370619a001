use clap::Parser;
use periphon_io::state::Ports;
use std::path::{Path, PathBuf};

/// Plays a concert, or a live Ambisonic bus, on loudspeakers with no DAW
///
/// Example: periphon-standalone --no-window --play piece.wav layout=dome.json
#[derive(Parser)]
#[command(name = "periphon-standalone", version)]
pub struct Arguments {
    /// A programme (.toml) or audio files, and the Decoder's parameters, such as layout=dome.json
    #[arg(value_name = "FILE|ID=VALUE")]
    words: Vec<PathBuf>,
    /// Start playing at once
    #[arg(long)]
    pub play: bool,
    /// Start playing at once, and begin again after the last piece
    #[arg(long = "loop")]
    pub loops: bool,
    /// Mix in the live input, as is usual with no files
    #[arg(long)]
    pub live: bool,
    /// Record the bus. A name that is taken gets a number
    #[arg(long, value_name = "FILE.wav")]
    pub record: Option<PathBuf>,
    /// Read the Decoder's settings from this file if it exists, and keep it up to date
    #[arg(long, value_name = "FILE")]
    pub state: Option<PathBuf>,
    /// Use JACK only. Without this or --system, JACK is used if it is running
    #[arg(long, conflicts_with_all = ["system", "input", "output"])]
    pub jack: bool,
    /// Use the system's audio
    #[arg(long)]
    pub system: bool,
    /// The system's input device
    #[arg(long, value_name = "NAME")]
    pub input: Option<String>,
    /// The system's output device
    #[arg(long, value_name = "NAME")]
    pub output: Option<String>,
    /// Input channels [default: 64, or as many as the device has]
    #[arg(long, value_name = "N", value_parser = channel_count())]
    pub inputs: Option<u16>,
    /// Output channels [default: 64 or what the layout needs, or as many as the device has]
    #[arg(long, value_name = "N", value_parser = channel_count())]
    pub outputs: Option<u16>,
    /// Leave the JACK outputs unconnected
    #[arg(long)]
    pub no_connect: bool,
    /// Listen for OSC on this port
    #[arg(long, value_name = "PORT")]
    pub osc: Option<u16>,
    /// Take OSC from other machines too
    #[arg(long, requires = "osc")]
    pub open_to_network: bool,
    /// Run without the window
    #[arg(long)]
    pub no_window: bool,
    /// List the system's audio devices
    #[arg(long)]
    pub list: bool,
}

impl Arguments {
    /// Each `ID=VALUE`, split.
    pub fn settings(&self) -> impl Iterator<Item = (&str, &str)> {
        self.words.iter().filter_map(|word| setting(word))
    }

    pub fn files(&self) -> Vec<&Path> {
        self.words.iter().map(PathBuf::as_path).filter(|word| setting(word).is_none()).collect()
    }
}

/// A file's name may have an equals sign too.
fn setting(word: &Path) -> Option<(&str, &str)> {
    word.to_str()?.split_once('=').filter(|_| !word.is_file())
}

fn channel_count() -> clap::builder::RangedI64ValueParser<u16> {
    clap::value_parser!(u16).range(1..=Ports::MOST_CHANNELS as i64)
}
