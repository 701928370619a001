//! What the link sees of an instance, and may do to it.

use super::{Core, Edit, Notice};
use periphon_dsp::engine::{Setup, Summary};
use periphon_dsp::params::Slot;
use periphon_link::{Endpoint, News, Owner};

impl Owner for Core {
    fn endpoint(&self) -> &Endpoint {
        &self.endpoint
    }

    fn setup(&self) -> Setup {
        let mut setup = Core::setup(self);
        setup.values.set_laps(self.meters.laps());
        setup
    }

    fn revision(&self) -> u64 {
        self.session().status.generation << 32 | u64::from(self.parameters.revision())
    }

    fn design(&self) -> (u64, Option<Summary>) {
        let status = &self.session().status;
        (status.generation, status.summary.clone())
    }

    fn generation(&self) -> u64 {
        self.session().status.generation
    }

    fn begin(&self, slot: Slot) {
        self.edit(Edit::Begin(slot));
    }

    fn set(&self, slot: Slot, value: f64) {
        self.set_by_hand(slot, value);
        self.edit(Edit::Value(slot));
    }

    fn end(&self, slot: Slot) {
        self.edit(Edit::End(slot));
    }

    fn hear(&self, news: News) {
        match news {
            News::Unsaved => self.messenger.notify(Notice::Unsaved),
            News::BlockWanted => self.messenger.host.rouse(self.is_active()),
            News::LinkInUse => self.join_link(),
            News::View => {}
        }
        self.messenger.repaint();
    }
}
