//! Starts and ends the recording, as the user asks.

use super::Concert;
use crate::mixer::Format;
use crate::recorder::Recording;
use periphon_dsp::Result;
use periphon_dsp::spatial::Order;
use std::path::Path;

impl Concert {
    /// The file that is being recorded.
    pub fn recording(&self) -> Option<&Path> {
        self.recording.as_ref().map(|recording| recording.path.as_path())
    }

    /// Records beside the programme, or with none in the working folder.
    pub fn set_recording(&mut self, is_on: bool) {
        let beside = self.path.clone().unwrap_or_default().with_file_name("Recording.wav");
        self.record_to = is_on.then(|| self.record_to.take().unwrap_or(beside));
    }

    pub(super) fn follow_recording(&mut self) {
        // By itself it only ends when the disk fails.
        if self.recording.as_ref().is_some_and(Recording::has_ended) {
            self.record_to = None;
        }
        match (self.record_to.clone(), &self.recording) {
            (None, Some(_)) => self.close_recording(),
            // The next file takes over, so that no order is lost.
            (_, Some(it))
                if it.order < self.highest_order()
                    || it.convention != Format::of(&self.decoder).convention =>
            {
                self.close_recording();
                self.follow_recording();
            }
            (Some(path), None) => {
                if let Err(error) = self.start_recording(&path) {
                    self.record_to = None;
                    self.report(error.within("nothing is recorded"));
                }
            }
            _ => {}
        }
        for recording in Vec::from_iter(self.closing.extract_if(.., |it| it.has_ended())) {
            recording.finish().unwrap_or_else(|error| self.report(error));
        }
    }

    fn highest_order(&self) -> Order {
        self.widths().last().map_or(Order(1), |&width| Format::of(&self.decoder).order(width))
    }

    fn start_recording(&mut self, path: &Path) -> Result<()> {
        let Some(audio) = &self.audio else { return Ok(()) };
        let (order, format) = (self.highest_order(), Format::of(&self.decoder));
        let (recording, tap) = Recording::start(path, audio.sample_rate, order, format.convention)?;
        (self.recording, *self.controls.tap.lock()) = (Some(recording), Some(tap));
        Ok(())
    }

    pub(super) fn close_recording(&mut self) {
        let tap = self.controls.tap.lock().take();
        drop(tap);
        self.closing.extend(self.recording.take());
    }

    /// Waits until all that was recorded is on the disk.
    pub fn finish_recordings(&mut self) -> Result<()> {
        self.record_to = None;
        self.close_recording();
        self.closing.drain(..).map(Recording::finish).fold(Ok(()), Result::and)
    }
}
