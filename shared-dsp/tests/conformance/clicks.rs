//! No click when a parameter jumps or a design is replaced.

use crate::harness::{Case, Player, RATE, all_cases, check_each, main_cases, require, stages};
use crate::signals::{decibels, error_db, noise, peak, roughness, tone};
use periphon_dsp::engine::{Engine, Voice};
use periphon_dsp::params::{Kind, Param, common};

/// A step of this size, against the tone's peak, counts as a click. An unsmoothed jump reads near
/// 0 dB, and a jump that is only ramped over one tick near -35 dB.
const CLICK_DB: f64 = -46.0;
const STAY: usize = 3000;

/// Plays a low tone, and calls `change` at the start of each of `steps` stays after the first.
/// Returns the roughness in dB, or nothing if the stage makes a sound of its own.
fn roughness_of(
    case: &Case,
    player: &mut Player,
    steps: usize,
    mut change: impl FnMut(&mut Player, usize),
) -> Option<f64> {
    player.engine.values_mut().copy_from(&case.setup.values);
    player.reset();
    let frames = (steps + 1) * STAY + player.engine.summary().latency;
    let (input, mut output) = (tone(case, 200.0, frames), player.buffers(frames));
    let mut generates = player.engine.is_generating();
    for step in 0..steps {
        player.play_into(&input, &mut output, step * STAY..(step + 1) * STAY);
        generates |= player.engine.is_generating();
        change(player, step);
    }
    player.play_into(&input, &mut output, steps * STAY..frames);
    let level = peak(&output).max(peak(&input));
    (!generates && !player.engine.is_generating())
        .then(|| decibels((roughness(&output, STAY) / level).powi(2)))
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
        let mut player = case.player();
        none_click(case.params().filter(|(_, param)| !param.structural).map(|(slot, param)| {
            let jump = |player: &mut Player, step: usize| player.set(slot, extremes(param)[step]);
            (param.id.clone(), roughness_of(case, &mut player, 3, jump))
        }))
    });
}

#[test]
fn no_mode_clicks_when_everything_jumps_at_once() {
    check_each(all_cases(), |case| {
        let mut random = fastrand::Rng::with_seed(5);
        let jump = |player: &mut Player, _| {
            for (slot, param) in case.params().filter(|(_, p)| p.is_continuous() && !p.structural) {
                if slot != common::GAIN {
                    player.set(slot, param.at_travel(0.7 * random.f64()));
                }
            }
        };
        none_click(
            [("random jumps".into(), roughness_of(case, &mut case.player(), 4, jump))].into_iter(),
        )
    });
}

#[test]
fn a_new_design_takes_over_with_no_click() {
    check_each(stages().map(Case::new).collect(), |case| {
        none_click(case.params().filter(|(_, param)| param.structural).map(|(slot, param)| {
            let other = if param.to_travel(param.default) < 0.2 { 0.3 } else { 0.1 };
            let other = Some(param.at_travel(other)).filter(|&value| value != param.default);
            let next = case.with(slot, other.unwrap_or(param.max)).setup;
            let reading = next.design().ok().and_then(|design| {
                let mut voice = Some(Voice::new(design, &next));
                roughness_of(case, &mut case.player(), 2, |player, _| {
                    if let Some(voice) = voice.take() {
                        player.set(slot, next.values[slot]);
                        assert!(player.on_audio_thread(|engine| engine.offer(voice)).is_ok());
                    }
                })
            });
            (param.id.clone(), reading)
        }))
    });
}

#[test]
fn the_old_design_is_handed_back_and_the_new_one_sounds_as_if_alone() {
    check_each(stages().map(Case::new).collect(), |case| {
        let (next, mut player) = (case.with(common::ORDER, 2.0), case.player());
        player.play(&noise(case, 500));
        let voice = Voice::new(next.setup.design().unwrap(), &next.setup);
        assert!(player.on_audio_thread(|engine| engine.offer(voice)).is_ok());
        let ringing = player.engine.tail() + player.engine.summary().latency;
        player.play(&noise(case, ringing + RATE as usize / 10));
        let retired = player.on_audio_thread(Engine::take_retired);
        require(retired.is_some(), || "the old design still plays".into())?;
        player.reset();
        let input = noise(case, 4000);
        let error = error_db(&player.play(&input), &next.player().play(&input));
        require(error < -120.0, || format!("it differs by {error:.1} dB"))
    });
}

#[test]
fn angles_take_the_short_way_across_180() {
    check_each(main_cases(), |case| {
        let mut player = case.player();
        let frames = 2 * STAY + player.engine.summary().latency;
        let input = tone(case, 200.0, frames);
        let mut angles = case.params().filter(|(_, p)| p.kind == Kind::Angle && !p.structural);
        angles.try_for_each(|(slot, param)| {
            let mut render = |later: f64| {
                player.engine.values_mut().copy_from(&case.with(slot, 179.9).setup.values);
                player.reset();
                let mut output = player.buffers(frames);
                player.play_into(&input, &mut output, 0..STAY);
                player.set(slot, later);
                player.play_into(&input, &mut output, STAY..frames);
                output
            };
            let error = error_db(&render(-179.9), &render(179.9));
            require(error < -25.0, || format!("{} went the long way: {error:.1} dB", param.id))
        })
    });
}

#[test]
fn the_centre_is_audible_and_paths_through_it_and_the_pole_are_continuous() {
    for case in main_cases() {
        let values = &case.setup.values;
        let Ok(azimuth) = values.find("azimuth") else { continue };
        for (id, start, middle) in [("elevation", 60.0, 90.0), ("distance", 0.5, 0.0)] {
            let Ok(slot) = values.find(id) else { continue };
            let mut player = case.with(slot, start).player();
            let frames = 128 * 128;
            let (input, mut output) = (tone(&case, 200.0, frames), player.buffers(frames));
            for block in 0..128 {
                let side = block as f64 / 64.0 - 1.0;
                player.set(slot, middle + (start - middle) * side.abs());
                player.set(azimuth, if side < 0.0 { 0.0 } else { 180.0 });
                player.play_into(&input, &mut output, 128 * block..128 * (block + 1));
            }
            let reading = decibels((roughness(&output, STAY) / peak(&output)).powi(2));
            assert!(reading < CLICK_DB, "{}: a path in {id} clicks at {reading:.0} dB", case.name);
            let there = case.with(slot, middle).player().play(&noise(&case, 6000));
            assert!(peak(&there) > 1e-3, "{}: silent at {id}={middle}", case.name);
        }
    }
}
