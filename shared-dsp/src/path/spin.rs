//! A circle for a whole scene.

use super::params::{note_idle, tilt};
use super::progress::Timing;
use crate::choices;
use crate::engine::Request;
use crate::params::{Choice, Key, Number, Param, Slot, Table, Values};
use crate::spatial::Rotation;
use std::f64::consts::PI;

choices! {
    pub enum SpinShape {
        Off = ("off", "Off"),
        Circle = ("circle", "Circle"),
    }
}

/// The parameters that spin a scene.
#[derive(Clone, Copy, Debug)]
pub struct Spin {
    pub shape: Choice<SpinShape>,
    pub timing: Timing,
    pub tilt: Number,
}

impl Spin {
    /// Adds them as a group.
    pub fn add(table: &mut Table) -> Self {
        let shape = Param::choice("path", "Path", SpinShape::Off).with_spares(6).help(
            "A circle spins the scene to the left in time with the song, before it is turned",
        );
        let shape = table.group("Path").add(shape);
        let tilt = tilt().help("Leans the spin's axis; at 90° the front passes overhead");
        Self { shape, timing: Timing::add(table, shape.slot()), tilt: table.add(tilt) }
    }

    /// For a hardware controller.
    pub fn add_page(&self, table: &mut Table) {
        table.page("Spin", self.timing.page().into_iter().chain([self.tilt.slot()]));
    }

    pub fn slots(&self) -> impl Iterator<Item = Slot> + use<> {
        (self.shape.slot().0..=self.tilt.slot().0).map(Slot)
    }

    /// Names settings that come to nothing.
    pub fn check(&self, request: &mut Request) {
        if request.values.get(self.shape) == SpinShape::Off {
            note_idle(request, self.slots());
        }
    }

    /// The rotation in `lead` seconds, or `None` while the path is off.
    pub fn read(self, values: &Values, lead: f64) -> Option<Rotation> {
        (values.get(self.shape) == SpinShape::Circle).then(|| {
            let (laps, _) = self.timing.read(values, lead).on(false, 0.0, 0.0);
            let (sine, cosine) = (PI * laps.fract()).sin_cos();
            let (lean, upright) = values[self.tilt].to_radians().sin_cos();
            Rotation::from_quaternion([cosine, 0.0, -sine * lean, sine * upright])
        })
    }
}
