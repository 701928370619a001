use crate::{Backend, theme};
use egui::Context;
use periphon_dsp::params::Param;
use std::path::PathBuf;

/// What a widget that is not given the plugin still has to know of it.
#[derive(Clone, Default)]
pub(crate) struct Surroundings {
    pub table: &'static [Param],
    pub has_host_menu: bool,
    pub user_folder: Option<PathBuf>,
}

impl Surroundings {
    pub fn publish(context: &Context, backend: &dyn Backend) {
        let (table, has_host_menu) = (backend.setup().values.table(), backend.has_host_menu());
        let surroundings = Self { table, has_host_menu, user_folder: backend.user_folder() };
        context.data_mut(|data| data.insert_temp(theme::only("surroundings"), surroundings));
    }

    pub fn of(context: &Context) -> Self {
        context.data(|data| data.get_temp(theme::only("surroundings"))).unwrap_or_default()
    }
}
