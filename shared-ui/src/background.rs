use egui::Context;
use std::{thread, time::Duration};

/// A picture that is worked out on another thread, and again whenever its input changes.
///
/// One job runs at a time, so inputs that come faster than that are skipped. Dropping waits for
/// the job: the host may unload the plugin's code right after it closes the editor.
pub struct Background<Input, Output> {
    started_from: Option<Input>,
    job: Option<thread::JoinHandle<Output>>,
    latest: Option<Output>,
}

impl<Input, Output> Default for Background<Input, Output> {
    fn default() -> Self {
        Self { started_from: None, job: None, latest: None }
    }
}

impl<Input: Clone + PartialEq + Send + 'static, Output: Send + 'static> Background<Input, Output> {
    const POLL: Duration = Duration::from_millis(15);

    /// The newest result, which is that of an earlier input until the work has caught up.
    pub fn get(
        &mut self,
        context: &Context,
        input: Input,
        work: impl FnOnce(Input) -> Output + Send + 'static,
    ) -> Option<&Output> {
        if let Some(job) = self.job.take_if(|job| job.is_finished()) {
            self.latest = job.join().ok();
        }
        if self.job.is_none() && self.started_from.as_ref() != Some(&input) {
            self.started_from = Some(input.clone());
            let builder = thread::Builder::new().name("periphon-picture".into());
            self.job = builder.spawn(move || work(input)).ok();
        }
        if self.job.is_some() {
            context.request_repaint_after(Self::POLL);
        }
        self.latest.as_ref()
    }
}

impl<Input, Output> Drop for Background<Input, Output> {
    fn drop(&mut self) {
        if let Some(job) = self.job.take() {
            // A job that panicked has only cost a picture.
            let _ = job.join();
        }
    }
}
