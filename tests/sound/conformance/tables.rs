//! The parameter tables themselves.

use crate::cases::is_listed_refusal;
use crate::harness::{Case, check_each, require, stages};
use crate::signals::noise;
use periphon_dsp::engine::Topic;
use std::collections::BTreeSet;

#[test]
fn ids_and_labels_are_unique_and_everything_has_help() {
    for stage in stages() {
        let ids: BTreeSet<_> = stage.params().iter().map(|param| &param.id).collect();
        let labels: BTreeSet<_> = stage.params().iter().map(|param| &param.label).collect();
        assert_eq!([ids.len(), labels.len()], [stage.params().len(); 2], "{}", stage.name);
        assert!(stage.presets.len() >= 2, "{} needs presets", stage.name);
        for entry in stage.presets.iter().flat_map(|preset| preset.topic.entries()) {
            assert!(ids.iter().any(|id| Topic::matches(entry, id)), "{}: {entry}", stage.name);
        }
        for param in stage.params().iter() {
            let plain = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_';
            assert!(param.id.chars().all(plain), "{}", param.id);
            assert!(!param.help.is_empty() && !param.help.contains(['\n', '|']), "{}", param.id);
            assert_eq!(param.constrain(param.default), param.default, "{}", param.id);
        }
    }
}

#[test]
fn values_survive_text_and_normalized() {
    let mut random = fastrand::Rng::with_seed(9);
    for (_, param) in stages().flat_map(|stage| Case::new(stage).params()) {
        for normalized in [0.0, 1.0].into_iter().chain((0..20).map(|_| random.f64())) {
            let value = param.at_normalized(normalized);
            assert_eq!(param.parse(&param.exact_text(value)), Ok(value), "{}", param.id);
            let shown = param.display(value);
            let reread = param.parse(&shown.to_uppercase()).unwrap_or_else(|e| panic!("{e}"));
            assert!((param.normalized(reread) - param.normalized(value)).abs() < 0.02, "{shown}");
            let back = param.at_normalized(param.normalized(value));
            assert!((back - value).abs() <= 1e-9 * value.abs().max(1.0), "{}", param.id);
        }
    }
}

#[test]
fn random_settings_play_or_are_refused_for_a_listed_reason() {
    check_each(stages().map(Case::new).collect(), |base| {
        let (mut random, mut played) = (fastrand::Rng::with_seed(11), 0);
        for _ in 0..12 {
            let mut case = base.clone();
            for (slot, param) in base.params() {
                let normalized = [0.0, 1.0, random.f64(), random.f64()][random.usize(0..4)];
                if random.bool() {
                    case = case.with(slot, param.at_normalized(normalized));
                }
            }
            case.setup.sample_rate = [8_000.0, 44_100.0, 96_000.0][random.usize(0..3)];
            if let Err(error) = case.setup.design() {
                let is_listed = is_listed_refusal(&case, &error.to_string());
                require(is_listed, || format!("{}: {error}", case.name))?;
            } else {
                case.watched().play(&noise(&case, 3000));
                played += 1;
            }
        }
        require(played > 0, || "every random setting was refused".into())
    });
}

#[test]
fn every_bus_that_a_stage_makes_can_be_heard_on_a_stereo_track() {
    for stage in stages() {
        let makes_bus = stage.output == periphon_dsp::engine::Role::Bus && !stage.is_scene();
        assert_eq!(stage.on_stereo_track.is_some(), makes_bus, "{}", stage.name);
    }
}
