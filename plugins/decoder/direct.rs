//! Direct outputs. SpatGRIS marks subwoofers, tweeters and soloists alike, so the user says which
//! of them get the bass.

use super::PARAMS;
use periphon_dsp::layout::{Duty, Layout};
use periphon_dsp::params::Values;
use periphon_dsp::{Message, message};

/// Makes subwoofers of the direct outputs that the parameters name, and says what stays silent.
pub fn name_subwoofers(layout: &mut Layout, values: &Values) -> Vec<Message> {
    let [first, count] = PARAMS.named_subwoofers.map(|slot| values.get(slot));
    let (mut named, mut silent) = (0, Vec::new());
    for one in layout.loudspeakers.iter_mut().filter(|one| one.duty == Duty::Direct) {
        if first > 0 && (first..first + count).contains(&one.channel) {
            (one.duty, named) = (Duty::Subwoofer, named + 1);
        } else {
            silent.push(one.channel.to_string());
        }
    }
    let (param, mut notes) = (values.param(PARAMS.named_subwoofers[0]), Vec::new());
    if first > 0 && named == 0 {
        notes.push(message![param, " names no direct output, so it has no effect"]);
    }
    if !silent.is_empty() {
        let listed = format!("these direct outputs stay silent: {}", silent.join(", "));
        notes.push(match layout.on_duty(Duty::Subwoofer).next() {
            Some(_) => listed.into(),
            None => {
                message![listed, "; the mains keep their bass until ", param, " names a subwoofer"]
            }
        });
    }
    notes
}
