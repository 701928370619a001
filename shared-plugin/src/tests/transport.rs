//! The Encoder in a host's song: paths, and recorded drags across the back.

use super::*;
use assert_no_alloc::{assert_no_alloc, violation_count};
use periphon_dsp::units::wrap_degrees;
use periphon_io::state::State;
use periphon_stages::encoder;
use periphon_test_host::{Audio, ParamId, ProcessStatus, Song};
use periphon_test_support::ById;

mod encoding {
    use crate::{Identity, clap};

    pub static IDENTITY: Identity = Identity { stage: &super::encoder::STAGE, ..super::IDENTITY };
    pub static ENTRY: clap::EntryDescriptor = crate::clap_entry!(IDENTITY);
}

const CIRCLE: &str = "azimuth=10 path=circle path_period=4";

/// An Encoder of order 1 that is fed a constant, so that its output is the direction itself.
enum Host {
    // The audio side has to go before its plugin.
    Clap { audio: Box<Audio>, _plugin: Plugin },
    Vst3(Box<Vst3>),
}

impl Host {
    fn both(settings: &str, block: usize) -> [Self; 2] {
        Self::both_from(&State::new(&encoder::STAGE), settings, block)
    }

    /// As a project has them once a drag across the back has been recorded.
    fn after_a_crossing(settings: &str, block: usize) -> [Self; 2] {
        let mut state = State::new(&encoder::STAGE);
        state.settings.has_recorded_crossing = true;
        Self::both_from(&state, settings, block)
    }

    fn both_from(state: &State, settings: &str, block: usize) -> [Self; 2] {
        let state = state.encode(&encoder::STAGE).unwrap();
        let mut plugin = Plugin::linked(Manner::Usual, &encoding::ENTRY).unwrap();
        plugin.set_channels(1, 4).unwrap();
        plugin.load_state(&state).unwrap();
        plugin.set(settings).unwrap();
        let audio = Box::new(plugin.activate(RATE, block).unwrap());
        let component = ComWrapper::new(vst3::Plugin::new(&encoding::IDENTITY).unwrap());
        let mut vst3 = Vst3::new(component.to_com_ptr().unwrap()).unwrap();
        vst3.set_channels(1, 4).unwrap();
        vst3.load_state(&state).unwrap();
        vst3.set(settings).unwrap();
        vst3.longest_block = block;
        vst3.activate(RATE, false).unwrap();
        [Self::Clap { audio, _plugin: plugin }, Self::Vst3(Box::new(vst3))]
    }

    fn song(&mut self) -> &mut Option<Song> {
        match self {
            Self::Clap { audio, .. } => &mut audio.song,
            Self::Vst3(plugin) => &mut plugin.song,
        }
    }

    /// Plays one block, and adds the azimuth of each frame.
    fn block(&mut self, frames: usize, azimuths: &mut Vec<f64>) {
        let (before, mut output) = (violation_count(), Vec::new());
        match self {
            Self::Clap { audio, .. } => {
                audio.buffers().input(0).fill(1.0);
                assert_no_alloc(|| audio.process(frames)).unwrap();
                audio.buffers().record(frames, &mut output);
            }
            Self::Vst3(plugin) => {
                plugin.buffers.input(0).fill(1.0);
                plugin.process_within(frames, |call| assert_no_alloc(call)).unwrap();
                plugin.buffers.record(frames, &mut output);
            }
        }
        assert_eq!(violation_count(), before);
        let azimuth = |(&y, &x): (&f32, &f32)| f64::from(y).atan2(x.into()).to_degrees();
        azimuths.extend(output[1].iter().zip(&output[3]).map(azimuth));
    }

    fn play_in(&mut self, seconds: f64, block: usize) -> Vec<f64> {
        let (frames, mut azimuths) = ((seconds * RATE) as usize, Vec::new());
        while azimuths.len() < frames {
            self.block(block.min(frames - azimuths.len()), &mut azimuths);
        }
        azimuths
    }

    fn play(&mut self, seconds: f64) -> Vec<f64> {
        self.play_in(seconds, BLOCK)
    }

    #[track_caller]
    fn arrives(&mut self, seconds: f64, wanted: f64) {
        let azimuth = self.play(seconds).pop().unwrap();
        assert!(wrap_degrees(azimuth - wanted).abs() < 0.01, "at {azimuth}°, not {wanted}°");
    }

    /// Plays a lane that the host joins with straight lines, from a point for each `gap` seconds.
    fn play_lane(&mut self, points: &[f64], gap: f64, block: usize) -> Vec<f64> {
        let at = |frame: usize| {
            let place = (frame as f64 / RATE / gap).min((points.len() - 1) as f64 - 1e-9);
            let (from, to) = (points[place as usize], points[place as usize + 1]);
            from + (to - from) * place.fract()
        };
        let mut azimuths = Vec::new();
        while (azimuths.len() as f64) < RATE * gap * (points.len() - 1) as f64 {
            let start = azimuths.len();
            match self {
                Self::Clap { audio, .. } => audio.set(0, ParamId::of("azimuth"), at(start)),
                Self::Vst3(plugin) => [0, block - 1].into_iter().for_each(|frame| {
                    plugin.add_point("azimuth", frame, at(start + frame) / 360.0 + 0.5);
                }),
            }
            self.block(block, &mut azimuths);
        }
        azimuths
    }
}

fn steps(azimuths: &[f64]) -> Vec<f64> {
    azimuths.windows(2).map(|pair| wrap_degrees(pair[1] - pair[0])).collect()
}

fn largest(numbers: impl IntoIterator<Item = f64>) -> f64 {
    numbers.into_iter().fold(0.0, |largest, number| number.abs().max(largest))
}

#[test]
fn a_path_is_where_the_song_is_after_a_late_start_a_seek_and_a_stop() {
    for mut host in Host::both(CIRCLE, BLOCK) {
        *host.song() = Some(Song::at(61.0, RATE));
        assert!((host.play(0.001)[0] - 100.0).abs() < 0.1, "it starts there, with no glide");
        host.arrives(0.999, 190.0);
        *host.song() = Some(Song::at(0.5, RATE));
        host.arrives(0.5, 100.0);
        *host.song() = Some(Song { is_playing: false, ..Song::at(3.0, RATE) });
        host.arrives(0.5, 280.0);
        *host.song() = Some(Song::at(-1.5, RATE));
        host.arrives(0.5, -80.0);
    }
}

#[test]
fn a_tempo_changes_a_path_in_beats_and_not_one_in_seconds() {
    for (clock, wanted) in [("beats", 10.0 + 90.0 * 123.5), ("seconds", 10.0 + 90.0 * 62.0)] {
        for mut host in Host::both(&format!("{CIRCLE} path_clock={clock}"), BLOCK) {
            *host.song() = Some(Song::at(61.0, RATE));
            host.play(0.5);
            host.song().as_mut().unwrap().tempo = 60.0;
            host.arrives(0.5, wanted);
        }
    }
}

#[test]
fn a_path_runs_free_with_no_transport_and_when_asked_to_in_a_stopped_one() {
    for mut host in Host::both(CIRCLE, BLOCK) {
        host.arrives(1.0, 100.0);
    }
    for mut host in Host::both(&format!("{CIRCLE} path_free=on"), BLOCK) {
        *host.song() = Some(Song::at(61.0, RATE));
        host.arrives(0.5, 145.0);
        host.song().as_mut().unwrap().is_playing = false;
        host.arrives(0.5, 190.0);
    }
}

#[test]
fn a_loop_glides_back_and_repeats_itself() {
    for mut host in Host::both(CIRCLE, BLOCK) {
        let passes = [(); 3].map(|()| {
            *host.song() = Some(Song::at(61.0, RATE));
            host.play(2.0)
        });
        let difference = passes[1].iter().zip(&passes[2]).map(|(a, b)| wrap_degrees(a - b));
        assert!(largest(difference) < 1e-3);
        // Half a turn is the furthest that it can have to go. It does so at the glides' speed.
        assert!(largest(steps(&passes.concat())) < 3700.0 / RATE);
    }
}

#[test]
fn clap_takes_a_loop_that_ends_within_a_block() {
    let [mut whole, _] = Host::both(CIRCLE, 1000);
    let [mut split, _] = Host::both(CIRCLE, 1000);
    let (mut heard, mut wanted) = (Vec::new(), Vec::new());
    (*whole.song(), *split.song()) = (Some(Song::at(2.0, RATE)), Some(Song::at(2.0, RATE)));
    let Host::Clap { audio, .. } = &mut whole else { unreachable!() };
    audio.leap(300, Song::at(1.0, RATE));
    whole.block(1000, &mut heard);
    split.block(300, &mut wanted);
    *split.song() = Some(Song::at(1.0, RATE));
    split.block(700, &mut wanted);
    heard.extend(whole.play(0.3));
    wanted.extend(split.play(0.3));
    assert!(largest(heard.iter().zip(wanted).map(|(a, b)| wrap_degrees(a - b))) < 1e-4);
}

#[test]
fn bounces_agree_whatever_their_blocks_and_format() {
    for settings in [CIRCLE, "path=wander path_clock=beats path_period=1 path_size=3"] {
        let bounce = |block| {
            Host::both(settings, block).map(|mut host| {
                *host.song() = Some(Song::at(61.0, RATE));
                host.play_in(0.5, block)
            })
        };
        let bounces = [bounce(256), bounce(37), bounce(1)].concat();
        for other in &bounces[1..] {
            let error = largest(other.iter().zip(&bounces[0]).map(|(a, b)| wrap_degrees(a - b)));
            assert!(20.0 * error.to_radians().log10() < -100.0, "{settings}: {error}°");
        }
    }
}

#[test]
fn a_path_keeps_the_plugin_awake_and_its_editor_informed() {
    let instance = instance(&encoder::STAGE);
    instance.meters.show_laps(2.25);
    let mut backend = InstanceBackend::new(Handle::clone(&instance));
    backend.update();
    assert_eq!(backend.setup().values.laps(), 2.25);
    for (settings, status) in [("", ProcessStatus::Tail), (CIRCLE, ProcessStatus::Continue)] {
        let [mut host, _] = Host::both(settings, BLOCK);
        host.play(1.0);
        let Host::Clap { audio, .. } = &mut host else { unreachable!() };
        assert_eq!(audio.process(BLOCK).unwrap(), status);
    }
}

/// How far from a drag its recording plays, at the worst. The host has a point for each `gap`.
fn error_of_recording(drag: impl Fn(f64) -> f64, seconds: f64, gap: f64, block: usize) -> f64 {
    let points = (0..=(seconds / gap) as usize).map(|point| drag(point as f64 * gap));
    let points: Vec<f64> = points.map(wrap_degrees).collect();
    largest(Host::after_a_crossing(&format!("azimuth={}", points[0]), block).map(|mut host| {
        *host.song() = Some(Song::at(0.0, RATE));
        let played = (RATE * gap * (points.len() - 1) as f64) as usize;
        let heard = host.play_lane(&points, gap, block).into_iter().take(played).enumerate();
        largest(heard.map(|(frame, azimuth)| wrap_degrees(azimuth - drag(frame as f64 / RATE))))
    }))
}

#[test]
fn a_recorded_drag_across_the_back_plays_across_the_back() {
    let mut random = fastrand::Rng::with_seed(18);
    for round in 0..160 {
        let speed = (20.0 + 160.0 * random.f64()) * [1.0, -1.0][round % 2];
        let (crossing, block) = (0.3 + 0.1 * random.f64(), [64, 200, 512, 1024][round / 2 % 4]);
        let gap = [0.1, 0.043, 0.03, 0.021][round / 8 % 4];
        let error = error_of_recording(|time| 180.0 + speed * (time - crossing), 0.8, gap, block);
        assert!(error < 10.0, "{speed:.0}°/s each {gap} s in blocks of {block} is {error:.1}° off");
    }
    let to_and_fro = |time: f64| 180.0 + 8.0 * (9.0 * time + 0.3).sin();
    let after_a_rest = |time: f64| 177.0 + 40.0 * (time - 1.0).max(0.0);
    let trembling = |time: f64| 180.0 + 2.0 * (10.0 * std::f64::consts::PI * time).cos();
    for (gap, block) in [(0.1, 128), (0.1, 1024), (0.03, 128), (0.03, 1024)] {
        for drag in [&to_and_fro as &dyn Fn(f64) -> f64, &after_a_rest, &trembling] {
            let error = error_of_recording(drag, 2.0, gap, block);
            assert!(error < 10.0, "each {gap} s in blocks of {block} it is {error:.1}° off");
        }
    }
}

#[test]
fn automation_that_is_meant_to_pass_the_front_still_does() {
    // In degrees per second, and the error that the glides' own lag gives or little more.
    for (speed, bound) in [(90.0, 1.5), (340.0, 6.0), (700.0, 13.0)] {
        let sweep = |time: f64| (180.0 - speed * (time - 0.2).max(0.0)).max(-180.0);
        let error = error_of_recording(sweep, 0.7, 0.1, BLOCK);
        assert!(error < bound, "at {speed}°/s it is {error:.1}° off");
    }
    // A move as fast as a whip is late, and has arrived 0.1 s after its end.
    for mut host in Host::after_a_crossing("azimuth=175", BLOCK) {
        *host.song() = Some(Song::at(0.0, RATE));
        let heard = host.play_lane(&[175.0, 175.0, 20.0, 20.0], 0.1, BLOCK);
        assert!((heard[heard.len() - 1] - 20.0).abs() < 0.5);
    }
}

/// A lane of `rate` repeats a second, which rises from `low` to 180° over a share of each and falls
/// back over the rest. It has a point for every tick.
fn repeating(rate: f64, low: f64, rise: f64) -> Vec<f64> {
    let point = |tick: usize| {
        let phase = (tick as f64 * 64.0 / RATE * rate).fract();
        low + (180.0 - low) * if phase < rise { phase / rise } else { (1.0 - phase) / (1.0 - rise) }
    };
    (0..1500).map(point).collect()
}

/// How far the hosts are from the command's engine at the worst, in degrees.
fn error_against_the_command(hosts: [Host; 2], lane: &[f64]) -> f64 {
    let setup = periphon_dsp::engine::Setup::new(&encoder::STAGE, RATE, 1).with("order=1").unwrap();
    let (mut engine, mut wanted) = (setup.engine().unwrap(), Vec::new());
    for &azimuth in lane {
        engine.values_mut().set(setup.values.slot("azimuth"), azimuth);
        let bus = engine.render(&[vec![1.0; 64]]);
        wanted.extend(bus[1].iter().zip(&bus[3]).map(|(y, x)| f64::from(y.atan2(*x)).to_degrees()));
    }
    largest(hosts.map(|mut host| {
        *host.song() = Some(Song::at(0.0, RATE));
        let heard = host.play_lane(lane, 64.0 / RATE, 64);
        largest(heard.iter().zip(&wanted).map(|(heard, wanted)| wrap_degrees(heard - wanted)))
    }))
}

#[test]
fn a_repeating_lane_is_played_as_it_is_drawn_and_as_the_command_plays_it() {
    for rate in [0.7, 3.4, 4.0, 8.0] {
        for (low, rise) in
            [(-180.0, 1.0), (-180.0, 0.5), (-180.0, 0.9), (-170.0, 0.1), (100.0, 1.0)]
        {
            let (lane, start) = (repeating(rate, low, rise), format!("azimuth={low}"));
            let error = error_against_the_command(Host::both(&start, 64), &lane);
            assert!(error < 0.1, "{rate} Hz from {low}°, rising for {rise}: {error:.1}°");
        }
        // Sawteeth and triangles are no whips even where a drag was recorded, as in an old project.
        for rise in [1.0, 0.5] {
            let hosts = Host::after_a_crossing("azimuth=-180", 64);
            let error = error_against_the_command(hosts, &repeating(rate, -180.0, rise));
            assert!(error < 0.1, "{rate} Hz, rising for {rise}: {error:.1}°");
        }
    }
}

#[test]
fn only_a_drag_across_the_back_while_the_song_plays_is_saved_as_one() {
    let instance = instance(&encoder::STAGE);
    let mut backend = InstanceBackend::new(Handle::clone(&instance));
    let azimuth = backend.setup().values.slot("azimuth");
    let mut drag = |is_rolling, points: &[f64]| {
        instance.parameters.set_rolling(is_rolling);
        points.iter().for_each(|&point| backend.set(azimuth, point));
        let state = State::decode(&encoder::STAGE, &instance.encode().unwrap()).unwrap();
        state.settings.has_recorded_crossing
    };
    assert!(!drag(false, &[170.0, -170.0]) && !drag(true, &[-90.0, 0.0, 90.0, 170.0]));
    assert!(drag(true, &[-170.0]));
}
