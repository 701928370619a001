//! Work that is too slow for a frame.

use egui::Context;
use std::{thread, time::Duration};

const POLL: Duration = Duration::from_millis(15);

/// Work on another thread. Dropping waits for it: the host may unload the plugin's code right after
/// it closes the editor.
pub(crate) struct Job<Output>(Option<thread::JoinHandle<Output>>);

impl<Output> Default for Job<Output> {
    fn default() -> Self {
        Self(None)
    }
}

impl<Output: Send + 'static> Job<Output> {
    pub fn start(work: impl FnOnce() -> Output + Send + 'static) -> Self {
        Self(thread::Builder::new().name("periphon-editor".into()).spawn(work).ok())
    }

    /// Until there is one, it asks for further frames. A job that panics has none.
    pub fn take_result(&mut self, context: &Context) -> Option<Output> {
        if self.0.is_some() {
            context.request_repaint_after(POLL);
        }
        self.0.take_if(|job| job.is_finished())?.join().ok()
    }
}

impl<Output> Drop for Job<Output> {
    fn drop(&mut self) {
        drop(self.0.take().map(thread::JoinHandle::join));
    }
}

/// A picture that is worked out on another thread, and again whenever its input changes.
///
/// One job runs at a time, so inputs that come faster than that are skipped.
pub struct Background<Input, Output> {
    started_from: Option<Input>,
    job: Job<Output>,
    latest: Option<Output>,
}

impl<Input, Output> Default for Background<Input, Output> {
    fn default() -> Self {
        Self { started_from: None, job: Job::default(), latest: None }
    }
}

impl<Input: Clone + PartialEq + Send + 'static, Output: Send + 'static> Background<Input, Output> {
    /// The newest result, which is that of an earlier input until the work has caught up.
    pub fn get(
        &mut self,
        context: &Context,
        input: Input,
        work: impl FnOnce(Input) -> Output + Send + 'static,
    ) -> Option<&Output> {
        self.latest = self.job.take_result(context).or(self.latest.take());
        if self.job.0.is_none() && self.started_from.as_ref() != Some(&input) {
            self.started_from = Some(input.clone());
            self.job = Job::start(move || work(input));
            context.request_repaint_after(POLL);
        }
        self.latest.as_ref()
    }
}
