//! The dry sound, the reflections and the start of the tail, over time.

use egui::{Color32, Stroke, pos2};
use periphon_dsp::params::Values;
use periphon_dsp::units::gain_to_db;
use periphon_stages::reverb::{self, Levels, PARAMS, Reflection, Times};
use periphon_ui::theme;
use periphon_ui::views::{Card, Plot, Scale};
use std::f64::consts::LN_10;

/// In seconds. The tail is drawn as the energy that it has in so long.
const WINDOW: f64 = 0.002;

pub fn show(card: &Card, values: &Values) {
    let decay = (!reverb::is_measured(values)).then(|| Times::read(values).decay(1.0));
    let reflections = Reflection::all(&Reflection::times(values[PARAMS.size]), decay.as_ref());
    let (levels, pre_delay) = (Levels::read(values), values[PARAMS.pre_delay]);
    let latest = pre_delay + 1e3 * reflections[reflections.len() - 1].seconds;
    // It moves in steps, so that it stands still while something is dragged.
    let end = (1.5 * latest / 50.0).ceil() * 50.0;
    let time = Scale::linear(-0.02 * end..=end, "ms");
    let plot =
        Plot::new(&card.painter, card.figure(), time.clone(), Scale::linear(-60.0..=3.0, "dB"));
    let mut kinds = vec![(theme::HANDLE, "Dry"), (theme::ACCENT, "Early")];
    if let Some(decay) = decay {
        let tail = |ms: f64| {
            let ages =
                reflections.iter().map(|feed| (feed.gain, (ms - pre_delay) / 1e3 - feed.seconds));
            let parts =
                ages.filter(|part| part.1 > 0.0).map(|(gain, age)| gain * decay.gain_after(age));
            let energy =
                parts.map(|part| part * part).sum::<f64>() * WINDOW * decay.rates[1] * LN_10 / 10.0;
            (ms, gain_to_db(levels.late * energy.sqrt()))
        };
        plot.fill(time.samples(200).map(tail), theme::LEFT.gamma_multiply(0.22));
        kinds.push((theme::LEFT, "Tail"));
    }
    let stem = |ms: f64, gain: f64, colour: Color32| {
        let tip = plot.point((ms, gain_to_db(gain)));
        plot.painter.line_segment(
            [tip, pos2(tip.x, tip.y.max(plot.area.bottom()))],
            Stroke::new(1.3, colour),
        );
        plot.painter.circle_filled(tip, 2.0, colour);
    };
    for Reflection { seconds, gain } in reflections {
        stem(pre_delay + 1e3 * seconds, levels.early * gain, theme::ACCENT);
    }
    stem(0.0, levels.dry, theme::HANDLE);
    card.legend(&kinds);
}
