//! What JACK and the system's audio have in common.

use super::arguments::Arguments;
use crate::instance::{HostPort, Instance};
use crate::ports::{self, Ports};
use anyhow::{Result, bail};
use std::{iter, sync::mpsc::SyncSender};

/// Why the program ends: the window was closed, or the audio was lost.
pub type Ending = SyncSender<Result<()>>;

pub fn usual_ports(instance: &Instance, arguments: &Arguments) -> Ports {
    let usual = ports::usual(instance.stage());
    let inputs = arguments.inputs.map_or(usual.inputs, usize::from);
    Ports { inputs, outputs: arguments.outputs.map_or(usual.outputs, usize::from), ..usual }
}

/// Refuses to start on a design that fails, since nobody may be watching an editor.
pub fn activate(instance: &Instance, driver: &str, sample_rate: u32, ports: Ports) -> Result<()> {
    instance.set_sample_rate(sample_rate.into());
    instance.routing.set_ports(ports);
    instance.activate()?;
    if let Some(error) = &instance.session().status.error {
        bail!("{error}");
    }
    eprintln!("{driver}: {} inputs, {} outputs, {sample_rate} Hz", ports.inputs, ports.outputs);
    Ok(())
}

/// Plays one block of a driver's audio.
///
/// # Safety
/// Each pointer is valid for `frames` samples, and nothing else touches them during the call.
pub unsafe fn play(instance: &Instance, inputs: &[*mut f32], outputs: &[*mut f32], frames: usize) {
    let [input, output] = [inputs, outputs].map(|side| HostPort {
        channels: side.as_ptr(),
        count: side.len(),
        ..HostPort::NONE
    });
    // SAFETY: the caller's promise.
    unsafe {
        let block = instance.with_player(|player| {
            player.begin(iter::once(input), iter::once(output), frames, false).finish()
        });
        if block.is_none() {
            output.silence(frames);
        }
    }
}
