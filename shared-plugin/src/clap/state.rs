//! State through CLAP's streams, which may move any number of bytes at a time.

use super::plugin::MainThread;
use clack_extensions::state::PluginStateImpl;
use clack_plugin::prelude::PluginError;
use clack_plugin::stream::{InputStream, OutputStream};
use periphon_io::envelope;
use std::io::{Read, Write};

impl PluginStateImpl for MainThread<'_> {
    fn save(&self, stream: &mut OutputStream) -> Result<(), PluginError> {
        Ok(stream.write_all(&self.instance.encode()?)?)
    }

    fn load(&self, stream: &mut InputStream) -> Result<(), PluginError> {
        let loaded = self.instance.load(&envelope::collect(|room| stream.read(room).unwrap_or(0)));
        // New ports should be known before the host activates.
        self.deliver_notices();
        Ok(loaded?)
    }
}
