//! An instance as a CLAP plugin, through clack-plugin.
//!
//! Each of CLAP's threads is a type: [`MainThread`](plugin::MainThread),
//! [`AudioThread`](process::AudioThread), and [`Shared`](plugin::Shared) for what any may touch.

mod convention;
mod gui;
mod host;
mod menu;
mod notices;
mod params;
mod plugin;
mod ports;
mod process;
mod remote_controls;
mod state;
mod tail;

pub use clack_plugin::{clack_entry, entry::EntryDescriptor};
#[cfg(test)]
pub(crate) use plugin::Periphon;

use crate::identity::{Identity, VENDOR, VERSION};
use clack_plugin::entry::prelude::*;
use clack_plugin::plugin::features::{AMBISONIC, AUDIO_EFFECT, STEREO, SURROUND};
use plugin::{MainThread, Shared};
use std::ffi::CStr;

/// The entry point of a library that holds one plugin, given its static [`Identity`].
#[macro_export]
macro_rules! clap_entry {
    ($identity:path) => {
        $crate::clap::clack_entry!($crate::clap::Library, |_| {
            Ok($crate::clap::Library::of(&$identity))
        })
    };
}

pub struct Library(PluginFactoryWrapper<PluginMaker>);

impl Library {
    pub fn of(identity: &'static Identity) -> Self {
        let descriptor = PluginDescriptor::new(identity.clap_id, &identity.name())
            .with_vendor(VENDOR)
            .with_version(VERSION)
            .with_description(identity.stage.about)
            .with_features([AUDIO_EFFECT, AMBISONIC, SURROUND, STEREO]);
        Self(PluginFactoryWrapper::new(PluginMaker { identity, descriptor }))
    }
}

impl Entry for Library {
    /// It needs an identity, so [`clap_entry`] calls [`Library::of`] instead.
    fn new(_: Option<&CStr>) -> Result<Self, EntryLoadError> {
        Err(EntryLoadError)
    }

    fn declare_factories<'a>(&'a self, factories: &mut EntryFactories<'a>) {
        factories.register_factory(&self.0);
    }
}

struct PluginMaker {
    identity: &'static Identity,
    descriptor: PluginDescriptor,
}

impl PluginFactoryImpl for PluginMaker {
    fn plugin_count(&self) -> u32 {
        1
    }

    fn plugin_descriptor(&self, index: u32) -> Option<&PluginDescriptor> {
        (index == 0).then_some(&self.descriptor)
    }

    fn create_plugin<'a>(&'a self, host: HostInfo<'a>, id: &CStr) -> Option<PluginInstance<'a>> {
        (self.descriptor.id() == Some(id)).then(|| {
            PluginInstance::new_with_initializer::<plugin::Periphon, _>(
                host,
                &self.descriptor,
                move |host| {
                    let shared = Shared::new(self.identity, &host)?;
                    Ok((shared, move |shared| Ok(MainThread::new(host, shared))))
                },
            )
        })
    }
}
