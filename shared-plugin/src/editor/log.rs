//! Why an editor did not open or draw.

use crate::shared::Core;
use periphon_dsp::Error;
use std::fs;

/// With no window to say it in, the reason goes to the host's log, standard error and a file.
pub(super) fn explain(core: &Core, error: &Error) {
    let text = format!(
        "Periphon {}: the editor cannot open: {error}. The sound and the host's own controls still work.",
        core.stage().title
    );
    core.messenger.host.log(&text);
    eprintln!("{text}");
    if let Some(folder) = periphon_io::folders::logs() {
        let write = |()| fs::write(folder.join("editor.log"), text + "\n");
        let _ = fs::create_dir_all(&folder).and_then(write);
    }
}
