//! What an instance has done off the audio thread: reading files, designing, and freeing what the
//! audio thread has finished with.

use super::designer::Designer;
use crate::guard::{attempt, catch};
use crate::shared::{Core, FileJob, FileSource, Notice};
use periphon_dsp::params::Asset;
use periphon_dsp::{Result, params::Slot};
use periphon_io::{assets, file};
use periphon_link::bus::Report;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// A host restarts the plugin for a new latency or new ports, which leaves a gap in the sound. So
/// it is told only of a design that has stood for this long.
pub const SETTLING_TIME: Duration = Duration::from_millis(500);

/// Between two looks at the link, while the plugin uses it.
const LINK_INTERVAL: Duration = Duration::from_millis(200);

pub struct Worker {
    core: Arc<Core>,
    designer: Arc<Designer>,
    /// Of the newest design.
    generation: u64,
    /// `None` once that has been announced.
    standing_since: Option<Instant>,
}

impl Worker {
    pub fn new(core: &Arc<Core>, designer: &Arc<Designer>) -> Self {
        Self { core: core.clone(), designer: designer.clone(), generation: 0, standing_since: None }
    }

    /// Returns how long it is until its next turn, unless it is woken before.
    pub fn take_turn(&mut self) -> Option<Duration> {
        if self.core.exchange.is_quitting() {
            return None;
        }
        self.core.report_failure(catch(|| self.catch_up()));
        let waits = [catch(|| self.attend_link()), catch(|| self.announce_when_settled())];
        waits.into_iter().flatten().flatten().min()
    }

    fn catch_up(&self) {
        let Self { core, designer, .. } = self;
        core.exchange.finished.iter().for_each(|voice| drop(voice.take()));
        if core.follow_link() {
            core.messenger.notify(Notice::Ports);
        }
        let files = std::mem::take(&mut core.session().files_to_load);
        let is_needed = core.is_active() || core.meters.is_watched() || designer.may_need_inputs();
        if is_needed && !core.exchange.is_bouncing() {
            designer.refresh();
        }
        files.into_iter().for_each(|job| self.finish(job));
    }

    /// Returns how long it is until the next time, if the plugin is linked.
    fn attend_link(&self) -> Option<Duration> {
        let core = &self.core;
        let report = core.bus_link.attend(&core.endpoint, core.stage().title);
        let before = std::mem::replace(&mut core.session().status.link, report.clone());
        if before != report {
            core.messenger.repaint();
            // Nobody may have the editor open in a concert.
            let lines = |report: &Option<Result<Report>>| match report {
                Some(Err(error)) => vec![error.to_string()],
                _ => report.iter().flatten().flat_map(Report::warnings).collect(),
            };
            let (known, name) = (lines(&before), core.endpoint.name(core.stage().title));
            for line in lines(&report).iter().filter(|line| !known.contains(line)) {
                core.messenger.host.log(&format!("{name}: {line}"));
            }
        }
        report.map(|_| LINK_INTERVAL)
    }

    /// Returns how long it is until the newest design has settled, if one is waiting for that.
    fn announce_when_settled(&mut self) -> Option<Duration> {
        let generation = self.core.session().status.generation;
        let is_new = std::mem::replace(&mut self.generation, generation) != generation;
        if is_new || (self.standing_since.is_some() && self.core.parameters.is_structure_held()) {
            self.standing_since = Some(Instant::now());
        }
        let left = SETTLING_TIME.checked_sub(self.standing_since?.elapsed());
        if left.is_none() {
            self.standing_since = None;
            self.designer.announce();
        }
        left
    }

    fn finish(&self, FileJob { slot, source, states_loaded }: FileJob) {
        let Self { core, designer, .. } = self;
        core.update_status(|status| status.busy = true);
        let outcome = attempt(|| designer.adopt(slot, self.read(slot, source)?, states_loaded));
        if core.session().states_loaded == states_loaded {
            core.report_failure(outcome);
        }
        core.update_status(|status| status.busy = false);
    }

    fn read(&self, slot: Slot, source: FileSource) -> Result<Asset> {
        let param = self.core.parameters.param(slot);
        match source {
            FileSource::Asset(asset) => Ok(asset),
            FileSource::Path(path) => {
                assets::load(param, &path).map_err(|error| error.within(file::name_of(&path)))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use periphon_dsp::params::Key;
    use periphon_stages::decoder;
    use periphon_test_host::files;
    use std::path::PathBuf;

    #[test]
    fn a_file_that_was_being_read_leaves_a_later_state_alone() {
        let (instance, folder) =
            (crate::tests::instance(&decoder::STAGE), tempfile::tempdir().unwrap());
        let (state, slot) = (instance.encode().unwrap(), decoder::PARAMS.layout.file.slot());
        let worker = Worker::new(&instance.core, &instance.designer);
        let good = files::example("layout", folder.path()).unwrap();
        let job = |path: PathBuf| {
            let states_loaded = instance.session().states_loaded;
            FileJob { slot, source: FileSource::Path(path), states_loaded }
        };
        for under_way in [job(good.clone()), job(folder.path().join("missing.csv"))] {
            instance.load(&state).unwrap();
            worker.finish(under_way);
            assert_eq!(instance.encode().unwrap(), state);
            assert_eq!(instance.session().status.error, None);
        }
        worker.finish(job(good));
        assert!(instance.setup().values.plays_file(slot));
    }
}
