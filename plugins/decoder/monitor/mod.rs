//! Plays the loudspeakers' signals to the ears of a listener among them.

mod direct;
mod sends;

use super::Decoding;
use super::seat::Seating;
use super::wiring::Wiring;
use crate::decoder::PARAMS;
use direct::Direct;
use periphon_dsp::ears::{self, DiffuseField, Head, Headphones, Reverberation, bilateral};
use periphon_dsp::engine::{Design, Port, Processor, Request};
use periphon_dsp::filters::{Glide, RotationGlide};
use periphon_dsp::kernels::convolver::{Convolver, FilterMatrix, Filters};
use periphon_dsp::kernels::{Lane, Span};
use periphon_dsp::params::{Unit, Values};
use periphon_dsp::spatial::Vector;
use periphon_dsp::units::db_to_gain;
use periphon_dsp::{Error, Result, message};
use sends::{Scattered, Sends};
use std::sync::Arc;

/// In seconds. Moving a seat bends the pitch, so it is followed more gently than a gain is.
const SEAT_TIME_CONSTANT: f64 = 0.025;

/// What a listener hears of the design that plays the `loudspeakers`.
pub(super) fn design(
    loudspeakers: Design,
    decoding: &Decoding,
    wiring: &Wiring,
    request: &mut Request,
) -> Result<Design> {
    let left = request.values.get(PARAMS.monitor_output);
    request.note(message![
        request.values.setting(PARAMS.monitor, super::Monitor::Headphones),
        format!(" plays on outputs {left} and {}, and the loudspeakers are silent", left + 1),
    ]);
    request.offer(PARAMS.monitor, super::Monitor::Off);
    let head = Head::of_request(request, PARAMS.ears)?;
    let Design { processor, mut summary } = loudspeakers;
    let monitor = Monitor::new(processor, decoding, wiring, &head, request)?;
    // The latency runs until the sound reaches the centre.
    summary.latency += monitor.direct.flight_time();
    summary.output = Port::Plain(left + 1);
    let design = Design { processor: Box::new(monitor), summary }
        .bending_pitch(&request.values, |_, param| param.unit == Unit::Metres);
    Headphones::finish(
        head.room.into_iter().fold(design, Design::with_report),
        PARAMS.ears.headphones,
        PARAMS.limiter,
        request,
    )
}

/// The ears are the last two of its outputs.
struct Monitor {
    decoder: Box<dyn Processor>,
    loudspeakers: Vec<Lane>,
    seating: Seating,
    /// The seat that was last asked for, and where that is held.
    target: (Vector, Vector),
    seat: [Glide; 3],
    scene: RotationGlide,
    hall_gain: Glide,
    direct: Direct,
    scattered: Scattered,
    /// The measured room, which the head's equalisation is for too.
    room: Option<Sends>,
    hall: Option<Sends>,
    unequalized: [Lane; 2],
    equalizer: Convolver,
}

impl Monitor {
    fn new(
        decoder: Box<dyn Processor>,
        decoding: &Decoding,
        wiring: &Wiring,
        head: &Head,
        request: &mut Request,
    ) -> Result<Self> {
        let (layout, rate) = (&decoding.layout, request.sample_rate);
        let seating = Seating::new(layout).ok_or_else(|| {
            Error::new(format_args!(
                "monitor=headphones needs the loudspeakers' positions, and {} has none",
                layout.name
            ))
        })?;
        let mut places = Vec::new();
        for outlet in &wiring.outlets {
            match layout.real().find(|one| one.channel == outlet.output + 1) {
                Some(loudspeaker) => places.push((outlet.output, loudspeaker.position())),
                None => request.note(format_args!(
                    "channel {} has no position, so the monitor leaves it out",
                    outlet.output + 1
                )),
            }
        }
        let (values, count) = (&request.values, places.len());
        let filters = bilateral::filters(&head.hrtf);
        let taps = DiffuseField::equalizer(&filters, values.get(PARAMS.ears.equalization), rate);
        let each_ear = |ear, input| if ear == input { taps.clone() } else { Vec::new() };
        let mut direct = Direct::new(places, &seating, &filters, rate);
        let hall = || Arc::new(Reverberation::hall(values[PARAMS.hall_decay]));
        Ok(Self {
            decoder,
            loudspeakers: Lane::silent(layout.channels()),
            seating,
            target: Default::default(),
            seat: [Glide::with_time_constant(rate, SEAT_TIME_CONSTANT); 3],
            scene: RotationGlide::new(rate),
            hall_gain: Glide::new(rate),
            scattered: Scattered::new(&mut direct, rate),
            direct,
            room: head.room.clone().map(|room| Sends::new(room, count, rate)),
            hall: values.get(PARAMS.hall).then(|| Sends::new(hall(), count, rate)),
            unequalized: [Lane::SILENT; 2],
            equalizer: Convolver::new(Filters::new(&FilterMatrix::from_fn(2, 2, each_ear))),
        })
    }

    fn held_seat(&mut self, values: &Values) -> Vector {
        let wanted = values.vector(PARAMS.seat);
        if wanted != self.target.0 {
            self.target = (wanted, self.seating.hold(wanted));
        }
        self.target.1
    }

    fn ramp(&mut self) {
        let seat = Vector::from(self.seat.map(|glide| glide.value()));
        self.direct.ramp(&self.seating, seat, self.scene.value());
        let directions = self.direct.directions();
        self.room.iter_mut().for_each(|room| room.ramp(directions, 1.0));
        self.hall.iter_mut().for_each(|hall| hall.ramp(directions, self.hall_gain.value()));
    }

    fn hold(&mut self) {
        self.direct.hold();
        self.room.iter_mut().chain(&mut self.hall).for_each(Sends::hold);
    }
}

impl Processor for Monitor {
    fn clear(&mut self) {
        self.decoder.clear();
        self.direct.clear();
        self.room.iter_mut().chain(&mut self.hall).for_each(Sends::clear);
        self.equalizer.clear();
    }

    fn jump(&mut self, values: &Values) {
        self.decoder.jump(values);
        let seat = self.held_seat(values);
        self.seat.iter_mut().zip(&seat).for_each(|(glide, &metres)| glide.jump(metres));
        self.scene.jump(values.rotation(PARAMS.orientation).inverse());
        self.hall_gain.jump(db_to_gain(values[PARAMS.hall_gain]));
        self.ramp();
        self.hold();
    }

    fn control(&mut self, values: &Values) {
        self.decoder.control(values);
        let seat = self.held_seat(values);
        let mut has_changed = self.scene.advance(values.rotation(PARAMS.orientation).inverse());
        has_changed |= self.hall_gain.advance(db_to_gain(values[PARAMS.hall_gain]));
        for (glide, &metres) in self.seat.iter_mut().zip(&seat) {
            has_changed |= glide.advance(metres);
        }
        if has_changed { self.ramp() } else { self.hold() }
    }

    fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        let (unused, output) = output.split_at_mut(output.len() - 2);
        unused.fill(Lane::SILENT);
        self.decoder.process(input, &mut self.loudspeakers, span);
        self.direct.process(&self.loudspeakers, &mut self.unequalized, span);
        if self.room.is_some() || self.hall.is_some() {
            self.scattered.read(&mut self.direct, span);
        }
        if let Some(room) = &mut self.room {
            ears::add_to_ears(room.process(&self.scattered, span), &mut self.unequalized, span);
        }
        self.equalizer.process(&self.unequalized, output, span);
        if let Some(hall) = &mut self.hall {
            ears::add_to_ears(hall.process(&self.scattered, span), output, span);
        }
    }

    fn tail(&self) -> usize {
        let rooms = self.room.iter().chain(&self.hall).map(Sends::tail).max().unwrap_or(0);
        self.decoder.tail() + self.direct.tail() + rooms + self.equalizer.tail()
    }

    fn is_generating(&self) -> bool {
        self.decoder.is_generating()
    }

    fn pending_peak(&self) -> Option<f32> {
        self.decoder.pending_peak()
    }

    fn memory(&self, values: &Values) -> Option<usize> {
        self.decoder.memory(values)
    }

    fn wake(&mut self) {
        self.decoder.wake();
    }
}
