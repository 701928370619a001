//! Playing a table's maps about an axis that may point anywhere.

use super::AxialTable;
use crate::filters::{AngleGlide, Glide};
use crate::kernels::{Lane, RampedMatrix, RampedRotation, Span};
use crate::spatial::{Order, Rotation, acn};
use std::sync::Arc;

/// In tables a second. Any faster, and the corners between the ticks' ramps would be heard.
const FASTEST: f64 = 8.0;

/// Where the axis points, in degrees, and the place in the table from 0 to 1.
#[derive(Clone, Copy, Debug)]
pub struct Steering {
    pub azimuth: f64,
    pub elevation: f64,
    pub place: f64,
}

pub struct AxialMatrix {
    table: Arc<AxialTable>,
    place: Glide,
    degrees: Vec<RampedMatrix>,
    /// The place has moved while it was not heard.
    is_stale: bool,
    axis: Option<Axis>,
    /// The orders of one degree, before and after their matrix.
    columns: [Vec<Lane>; 2],
}

struct Axis {
    /// The azimuth and the elevation. A glide of the direction would twist the rotation at a pole.
    angles: [AngleGlide; 2],
    to_upright: RampedRotation,
    back: RampedRotation,
    is_stale: bool,
}

impl Axis {
    fn ramp(&mut self) {
        let [azimuth, elevation] = self.angles.map(|angle| angle.value());
        let rotation = Rotation::from_degrees(azimuth, 90.0 - elevation, 0.0);
        self.to_upright.ramp(rotation.inverse());
        self.back.ramp(rotation);
    }

    fn hold(&mut self) {
        self.to_upright.hold();
        self.back.hold();
    }

    fn control(&mut self, steering: Steering, is_heard: bool) {
        let [azimuth, elevation] = &mut self.angles;
        let has_moved = azimuth.advance(steering.azimuth) | elevation.advance(steering.elevation);
        let is_behind = has_moved || self.is_stale;
        if is_heard && is_behind {
            self.ramp();
        }
        if !has_moved || self.is_stale {
            self.hold();
        }
        self.is_stale = is_behind && !is_heard;
    }
}

impl AxialMatrix {
    pub fn new(table: Arc<AxialTable>, sample_rate: f64) -> Self {
        let rotation = RampedRotation::new(table.order);
        let axis = Axis {
            angles: [AngleGlide::new(sample_rate); 2],
            to_upright: rotation.clone(),
            back: rotation,
            is_stale: true,
        };
        Self { axis: Some(axis), ..Self::upright(table, sample_rate) }
    }

    /// Its axis is always vertical, whatever the steering says.
    pub fn upright(table: Arc<AxialTable>, sample_rate: f64) -> Self {
        let orders = table.order.0 + 1;
        Self {
            place: Glide::new(sample_rate).with_speed_limit(sample_rate, FASTEST),
            degrees: (1..=orders).rev().map(|size| RampedMatrix::new(size, size)).collect(),
            is_stale: true,
            axis: None,
            columns: [(); 2].map(|()| Lane::silent(orders)),
            table,
        }
    }

    /// Where it is in its table.
    pub fn place(&self) -> f64 {
        self.place.value()
    }

    pub fn jump(&mut self, steering: Steering) {
        self.place.jump(steering.place);
        self.ramp();
        self.degrees.iter_mut().for_each(RampedMatrix::hold);
        self.is_stale = false;
        if let Some(axis) = &mut self.axis {
            axis.angles[0].jump(steering.azimuth);
            axis.angles[1].jump(steering.elevation);
            axis.is_stale = true;
        }
    }

    /// Starts a tick. While it is not heard it only glides, and it catches up with a jump.
    pub fn control(&mut self, steering: Steering, is_heard: bool) {
        let has_moved = self.place.advance(steering.place);
        let is_behind = has_moved || self.is_stale;
        if is_heard && is_behind {
            self.ramp();
        }
        if !has_moved || self.is_stale {
            self.degrees.iter_mut().for_each(RampedMatrix::hold);
        }
        self.is_stale = is_behind && !is_heard;
        self.axis.iter_mut().for_each(|axis| axis.control(steering, is_heard));
    }

    fn ramp(&mut self) {
        for (degree, matrix) in self.degrees.iter_mut().enumerate() {
            self.table.fill(self.place.value(), degree, matrix.ramp_afresh());
        }
    }

    /// Changes a bus in place, and spoils `scratch`, which is as wide.
    pub fn process(&mut self, bus: &mut [Lane], scratch: &mut [Lane], span: Span) {
        let Self { table, degrees, axis, columns, .. } = self;
        let Some(axis) = axis else { return mix(table.order, degrees, columns, bus, span) };
        axis.to_upright.process(bus, scratch, span);
        mix(table.order, degrees, columns, scratch, span);
        axis.back.process(scratch, bus, span);
    }
}

fn mix(
    order: Order,
    degrees: &mut [RampedMatrix],
    [before, after]: &mut [Vec<Lane>; 2],
    bus: &mut [Lane],
    span: Span,
) {
    for m in -(order.0 as isize)..=order.0 as isize {
        let channels = (m.unsigned_abs()..=order.0).map(|n| acn(n, m));
        before.iter_mut().zip(channels.clone()).for_each(|(lane, channel)| *lane = bus[channel]);
        degrees[m.unsigned_abs()].process(before, after, span);
        after.iter().zip(channels).for_each(|(lane, channel)| bus[channel] = *lane);
    }
}
