//! No click when a parameter jumps or a design is replaced.

use crate::cases::{accompanied, all_cases, main_cases};
use crate::harness::{Case, RATE, WatchedEngine, check_each, has_test_noise, require, stages};
use crate::signals::{decibels, error_db, noise, peak, roughness, tone};
use periphon_dsp::engine::{Engine, Role, Voice};
use periphon_dsp::params::{Kind, Param, common};
use periphon_test_support::ById;

/// A step of this size, against the tone's peak, counts as a click. An unsmoothed jump reads near
/// 0 dB, and a jump that is only ramped over one tick near -35 dB.
const CLICK_DB: f64 = -46.0;
const STAY: usize = 3000;

/// Plays a low tone, and calls `change` at the start of each of `steps` stays after the first.
/// Returns the roughness in dB, or nothing if test noise was switched on.
fn roughness_of(
    case: &Case,
    watched: &mut WatchedEngine,
    steps: usize,
    mut change: impl FnMut(&mut WatchedEngine, usize),
) -> Option<f64> {
    watched.engine.values_mut().copy_from(&case.setup.values);
    watched.reset();
    let frames = (steps + 1) * STAY + watched.engine.summary().latency;
    let (input, mut output) = (tone(case, 200.0, frames), watched.buffers(frames));
    let mut is_noisy = has_test_noise(&case.setup.values);
    for step in 0..steps {
        watched.play_into(&input, &mut output, step * STAY..(step + 1) * STAY);
        change(watched, step);
        is_noisy |= has_test_noise(watched.engine.values());
    }
    watched.play_into(&input, &mut output, steps * STAY..frames);
    let level = peak(&output).max(peak(&input));
    (!is_noisy).then(|| decibels((roughness(&output, STAY) / level).powi(2)))
}

fn extremes(param: &Param) -> [f64; 3] {
    match param.kind {
        Kind::Angle => [180.0, -90.0, 75.0],
        _ => [param.min, param.max, param.default],
    }
}

fn none_click(readings: impl Iterator<Item = (String, Option<f64>)>) -> Result<(), String> {
    let click = |(what, reading): (String, Option<f64>)| {
        reading.filter(|db| db.is_nan() || *db > CLICK_DB).map(|db| format!("{what} {db:.0} dB"))
    };
    let clicks: Vec<String> = readings.filter_map(click).collect();
    require(clicks.is_empty(), || format!("clicks on {}", clicks.join(", ")))
}

#[test]
fn no_parameter_clicks_when_it_jumps() {
    check_each(main_cases(), |case| {
        let mut watched = case.watched();
        none_click(case.params().filter(|(_, param)| !param.structural).map(|(slot, param)| {
            let jump =
                |watched: &mut WatchedEngine, step: usize| watched.set(slot, extremes(param)[step]);
            (param.id.clone(), roughness_of(case, &mut watched, 3, jump))
        }))
    });
}

#[test]
fn no_mode_clicks_when_everything_jumps_at_once() {
    check_each(all_cases(), |case| {
        let mut random = fastrand::Rng::with_seed(5);
        let jump = |watched: &mut WatchedEngine, _| {
            for (slot, param) in case.params().filter(|(_, p)| p.is_continuous() && !p.structural) {
                if slot != common::GAIN {
                    watched.set(slot, param.at_normalized(0.7 * random.f64()));
                }
            }
        };
        none_click(
            [("random jumps".into(), roughness_of(case, &mut case.watched(), 4, jump))].into_iter(),
        )
    });
}

#[test]
fn a_new_design_takes_over_with_no_click() {
    check_each(stages().map(Case::new).collect(), |case| {
        let changes = case.params().filter(|(_, p)| p.structural).flat_map(|(slot, param)| {
            let other = if param.normalized(param.default) < 0.2 { 0.3 } else { 0.1 };
            let other = Some(param.at_normalized(other)).filter(|&value| value != param.default);
            let values = [other.unwrap_or(param.max)].into_iter().chain(param.file_value());
            values.map(move |value| accompanied(case, slot, value))
        });
        none_click(changes.map(|Case { setup: next, name }| {
            let design = next.design().unwrap_or_else(|error| panic!("{name}: {error}"));
            let mut voice = Some(Voice::new(design, &next));
            let reading = roughness_of(case, &mut case.watched(), 2, |watched, _| {
                if let Some(voice) = voice.take() {
                    watched.engine.values_mut().copy_from(&next.values);
                    assert!(watched.on_audio_thread(|engine| engine.offer(voice)).is_ok());
                }
            });
            (name, reading)
        }))
    });
}

#[test]
fn the_old_design_is_handed_back_and_the_new_one_sounds_as_if_alone() {
    check_each(stages().map(Case::new).collect(), |case| {
        let (next, mut watched) = (case.with(common::ORDER, 2.0), case.watched());
        watched.play(&noise(case, 500));
        let voice = Voice::new(next.setup.design().unwrap(), &next.setup);
        assert!(watched.on_audio_thread(|engine| engine.offer(voice)).is_ok());
        let ringing = watched.engine.tail() + watched.engine.summary().latency;
        watched.play(&noise(case, ringing + RATE as usize / 10));
        let retired = watched.on_audio_thread(Engine::take_retired);
        require(retired.is_some(), || "the old design still plays".into())?;
        watched.reset();
        let input = noise(case, 4000);
        let error = error_db(&watched.play(&input), &next.watched().play(&input));
        require(error < -120.0, || format!("it differs by {error:.1} dB"))
    });
}

#[test]
fn angles_take_the_short_way_across_180() {
    check_each(main_cases(), |case| {
        let mut watched = case.watched();
        let frames = 2 * STAY + watched.engine.summary().latency;
        let input = tone(case, 200.0, frames);
        let mut angles = case.params().filter(|(_, p)| p.kind == Kind::Angle && !p.structural);
        angles.try_for_each(|(slot, param)| {
            let mut render = |later: f64| {
                watched.engine.values_mut().copy_from(&case.with(slot, 179.9).setup.values);
                watched.reset();
                let mut output = watched.buffers(frames);
                watched.play_into(&input, &mut output, 0..STAY);
                watched.set(slot, later);
                watched.play_into(&input, &mut output, STAY..frames);
                output
            };
            let error = error_db(&render(-179.9), &render(179.9));
            require(error < -25.0, || format!("{} went the long way: {error:.1} dB", param.id))
        })
    });
}

#[test]
fn the_centre_is_audible_and_paths_through_it_and_the_pole_are_continuous() {
    // The Encoder has no distance, and Room is placed by x, y and z.
    let paths = [("elevation", 60.0, 90.0), ("distance", 0.5, 0.0)];
    for case in main_cases() {
        let (stage, values) = (case.setup.stage, &case.setup.values);
        let paths = match (stage.input, stage.name) {
            (_, "encoder") => &paths[..1],
            (Role::Sources, name) if name != "room" => &paths[..],
            _ => &[],
        };
        for &(id, start, middle) in paths {
            let (azimuth, slot) = (values.slot("azimuth"), values.slot(id));
            let mut watched = case.with(slot, start).watched();
            let frames = 128 * 128;
            let (input, mut output) = (tone(&case, 200.0, frames), watched.buffers(frames));
            for block in 0..128 {
                let side = block as f64 / 64.0 - 1.0;
                watched.set(slot, middle + (start - middle) * side.abs());
                watched.set(azimuth, if side < 0.0 { 0.0 } else { 180.0 });
                watched.play_into(&input, &mut output, 128 * block..128 * (block + 1));
            }
            let reading = decibels((roughness(&output, STAY) / peak(&output)).powi(2));
            assert!(reading < CLICK_DB, "{}: a path in {id} clicks at {reading:.0} dB", case.name);
            let there = case.with(slot, middle).watched().play(&noise(&case, 6000));
            assert!(peak(&there) > 1e-3, "{}: silent at {id}={middle}", case.name);
        }
    }
}
