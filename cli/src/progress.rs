//! Long jobs: a bar on a terminal, and a clean stop on Ctrl-C.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use periphon_io::file;

pub struct Progress(ProgressBar);

impl Progress {
    pub fn new(total: u64) -> Self {
        // Without a handler the output file is still safe; only its temporary twin stays behind.
        let _ = ctrlc::set_handler(file::interrupt);
        let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%  {eta} left");
        let bar = ProgressBar::new(total).with_style(style.expect("the template is valid"));
        Self(bar.with_finish(ProgressFinish::AndClear))
    }

    /// Fails once the user has interrupted, so that the caller unwinds and cleans up.
    pub fn advance_to(&self, done: u64) -> anyhow::Result<()> {
        self.0.set_position(done);
        Ok(file::check_not_interrupted()?)
    }
}
