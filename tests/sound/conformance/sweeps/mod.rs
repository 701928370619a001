//! The listening test: through a dome and through headphones, a control changes what its name says
//! and little else.
//!
//! Every continuous parameter is set to values across its range while pink noise plays, and is moved
//! at an ordinary speed while a chord plays. `--nocapture` prints the readings, and
//! `PERIPHON_ORDERS=1,2,4` listens at other orders.

mod exceptions;
mod scenes;
mod sounds;

use crate::cases::is_refused_as_listed;
use crate::harness::{Audio, Case, RATE, stages};
use crate::listening::{self, Chain, PERIOD};
use exceptions::Measure;
use periphon_dsp::engine::{Engine, Port, Role, Stage};
use periphon_dsp::kernels::TICK;
use periphon_dsp::params::{Curve, Kind, Param, Slot, Unit, common};
use sounds::{CHORD, Sound};

const ORDERS: &str = "2,7";
/// The frames that a dome or headphones need to settle.
const LEAD: usize = 1024;
/// The frames that a room is given to fill.
const LONGEST_WAIT: usize = 3 * PERIOD;

/// Room takes as long as all the others together.
#[test]
fn room_keeps_its_loudness_bass_and_purity_under_every_control() {
    listen_to(|stage| stage.name == "room");
}

#[test]
fn the_other_stages_keep_their_loudness_bass_and_purity_under_every_control() {
    listen_to(|stage| stage.name != "room");
}

fn listen_to(is_wanted: fn(&Stage) -> bool) {
    let mut failures = Vec::new();
    for order in std::env::var("PERIPHON_ORDERS").unwrap_or(ORDERS.into()).split(',') {
        let mut listener = Listener::new(order.parse().unwrap());
        for stage in stages().filter(|stage| is_wanted(stage)) {
            let params = Case::new(stage).params();
            // The engine applies `gain` to every stage alike, and its own tests hold that.
            for (slot, param) in
                params.filter(|(slot, p)| p.is_continuous() && *slot != common::GAIN)
            {
                let case = scenes::in_which_it_acts(stage, &param.id, listener.order);
                for (measure, reading, setting) in listener.sweep(&case, slot) {
                    let line =
                        format!("{} {}={setting}: {measure:?} {reading:.1}", case.name, param.id);
                    println!("{line}");
                    let (bound, reason) = exceptions::bound(stage.name, &param.id, measure);
                    if reading.is_nan() || reading > bound {
                        failures.push(format!("{line}, past {bound} ({reason})"));
                    }
                }
            }
        }
    }
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
}

/// What one setting sounds like.
struct Heard {
    /// On each of the monitors.
    loudness: Vec<f64>,
    /// The strongest loudspeaker's octave at 40 Hz over the strongest one's at 1 kHz.
    bass: Option<f64>,
    /// The stage's own output.
    output: Audio,
}

struct Listener {
    order: usize,
    noise: Sound,
    chord: Sound,
    /// A dome and headphones for a bus of each width.
    monitors: Vec<(usize, [Chain; 2])>,
}

impl Listener {
    fn new(order: usize) -> Self {
        Self { order, noise: Sound::noise(), chord: Sound::chord(), monitors: Vec::new() }
    }

    /// The worst reading of each measure, and the setting that gave it.
    fn sweep(&mut self, case: &Case, slot: Slot) -> Vec<(Measure, f64, String)> {
        let (param, start) = (case.setup.values.param(slot), case.setup.values[slot]);
        let (usual, mut readings, mut acts) = (self.hear(case), Vec::new(), false);
        for value in stops(param, start) {
            let changed = case.with(slot, value);
            if is_refused_as_listed(&changed, slot) {
                continue;
            }
            let heard = self.hear(&changed);
            acts |= heard.output != usual.output;
            let changes =
                heard.loudness.iter().zip(&usual.loudness).map(|(now, before)| now - before);
            let each =
                changes.flat_map(|change| [(Measure::Louder, change), (Measure::Quieter, -change)]);
            let each = each.chain(heard.bass.map(|bass| (Measure::Bass, bass)));
            readings
                .extend(each.map(|(measure, reading)| (measure, reading, param.display(value))));
        }
        if !acts {
            readings.push((Measure::Idle, 1.0, "any value".into()));
        }
        if !param.structural {
            readings.push((Measure::Sidebands, self.sidebands(case, slot), "moving".into()));
        }
        readings.sort_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)));
        readings.dedup_by_key(|reading| reading.0);
        readings
    }

    fn hear(&mut self, case: &Case) -> Heard {
        let mut watched = case.watched();
        let wait = watched.engine.summary().latency + settling(&mut watched.engine);
        let input = self.noise.feeding(case, wait + LEAD + PERIOD);
        let output = listening::after(&watched.play(&input), wait);
        let ends = self.monitor(watched.engine.summary().output, &output);
        let is_on_ears =
            case.setup.stage.output == Role::Headphones || case.name.contains("monitor=headphones");
        let bass = (!is_on_ears).then(|| {
            let octaves = ends[0].iter().map(|channel| listening::octaves(channel, [40.0, 1000.0]));
            let [low, middle] =
                octaves.fold([f64::MIN; 2], |a, b| [a[0].max(b[0]), a[1].max(b[1])]);
            low - middle
        });
        Heard { loudness: ends.iter().map(|end| listening::loudness(end)).collect(), bass, output }
    }

    fn sidebands(&mut self, case: &Case, slot: Slot) -> f64 {
        const MOVING: usize = 3 * PERIOD;
        let (param, start) = (case.setup.values.param(slot), case.setup.values[slot]);
        let mut watched = case.watched();
        let wait = watched.engine.summary().latency + settling(&mut watched.engine);
        let input = self.chord.feeding(case, wait + MOVING);
        let mut output = watched.buffers(wait + MOVING);
        watched.play_into(&input, &mut output, 0..wait);
        for frame in (0..MOVING).step_by(TICK) {
            watched.set(slot, moved(param, start, frame as f64 / RATE));
            watched.play_into(&input, &mut output, wait + frame..wait + frame + TICK);
        }
        let output = listening::after(&output, wait + PERIOD);
        let ends = self.monitor(watched.engine.summary().output, &output);
        let guard = exceptions::guard(case.setup.stage.name, &param.id);
        let readings = ends.iter().map(|end| listening::sidebands_of_chord(end, &CHORD, guard));
        readings.fold(f64::MIN, f64::max)
    }

    /// A bus on a dome and on headphones, or any other output as it is, less the [`LEAD`].
    fn monitor(&mut self, port: Port, output: &Audio) -> Vec<Audio> {
        let (width, settled) =
            (port.channels().min(output.len()), |audio: &[Vec<f32>]| listening::after(audio, LEAD));
        if port.order().is_none() {
            return vec![settled(&output[..width])];
        }
        if self.monitors.iter().all(|(known, _)| *known != width) {
            // The dome is flat in energy, so that its own filter colours no reading.
            let ends = ["decoder equalization=0", "binaural"];
            self.monitors.push((width, ends.map(|end| Chain::new(end, width))));
        }
        let (_, chains) = self.monitors.iter_mut().find(|(known, _)| *known == width).unwrap();
        chains.iter_mut().map(|chain| settled(&chain.play(&output[..width]))).collect()
    }
}

fn settling(engine: &mut Engine) -> usize {
    engine.reset();
    if engine.is_generating() { PERIOD } else { engine.tail().min(LONGEST_WAIT) }
}

/// The ends of a range, and places in it that are in everyday use.
fn stops(param: &Param, start: f64) -> Vec<f64> {
    let mut stops = match (&param.kind, param.unit) {
        (Kind::Angle, _) => vec![45.0, 90.0, 180.0, -120.0],
        (Kind::Number { curve: Curve::Linear | Curve::Cubic, .. }, Unit::Metres) => {
            vec![param.min, start - 1.8, start - 0.7, start + 0.7, start + 1.8, 0.0, param.max]
        }
        _ => [0.0, 0.25, 0.5, 0.75, 1.0].map(|normalized| param.at_normalized(normalized)).to_vec(),
    };
    stops.iter_mut().for_each(|stop| *stop = param.constrain(*stop));
    stops.retain(|&stop| stop != start);
    stops.sort_by(f64::total_cmp);
    stops.dedup();
    stops
}

/// Where an ordinary gesture is after some time. It heads for the further end of the range.
fn moved(param: &Param, start: f64, seconds: f64) -> f64 {
    let normalized = param.normalized(start);
    let seconds = if normalized > 0.5 { -seconds } else { seconds };
    match param.unit {
        Unit::Degrees => start + 90.0 * seconds,
        Unit::Metres => start + seconds,
        _ if param.id == "path_size" => start + seconds,
        Unit::Decibels => start + 12.0 * seconds,
        _ => param.at_normalized(normalized + 0.5 * seconds),
    }
}
