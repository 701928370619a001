//! `/periphon/object/N/`, in Periphon's own axes and units.

use super::Piece;
use crate::osc::addresses::numbers;
use periphon_dsp::spatial::Rotation;
use periphon_link::{Change, Object};
use rosc::OscType;

/// In metres. It is past every range, and keeps sums finite.
const FARTHEST: f64 = 1e4;
/// In characters. It is past every value, and keeps records short.
const LONGEST_TEXT: usize = 60;

impl Piece<'_> {
    pub(super) fn obey_own(
        &mut self,
        object: &Object,
        name: &str,
        arguments: &[OscType],
    ) -> Option<()> {
        // Only the source's own plugin knows its parameters.
        if let [OscType::String(text)] = arguments {
            self.ask(object, Change::Text(name.into(), text.chars().take(LONGEST_TEXT).collect()));
            return Some(());
        }
        let (numbers, endpoint) = (numbers(arguments)?, &self.core.endpoint);
        let given = [0, 1, 2].map(|axis| Some(numbers.get(axis)?.clamp(-FARTHEST, FARTHEST)));
        match (name, &numbers[..]) {
            ("position", [_, _] | [_, _, _]) => self.ask(object, Change::Polar(given)),
            ("xyz", [_, _, _]) => self.ask(object, Change::Cartesian(given)),
            ("orientation", [_, _] | [_, _, _]) => self.ask(object, Change::Aim(given)),
            ("quaternion", &[w, x, y, z]) => {
                self.ask(
                    object,
                    Change::Aim(Rotation::from_quaternion([w, x, y, z]).degrees().map(Some)),
                );
            }
            ("mute", &[on]) => endpoint.with_remote(|remote| remote.mute(object.key, on > 0.0)),
            ("solo", &[on]) => endpoint.with_remote(|remote| remote.solo(object.key, on > 0.0)),
            (_, &[value]) => self.ask(object, Change::Value(name.into(), value)),
            _ => return None,
        }
        Some(())
    }
}
