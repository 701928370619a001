//! The equaliser's curve, with a handle for each band.

use super::spectrum::{HERTZ, Spectrum};
use egui::{Stroke, Ui};
use periphon_dsp::slots;
use periphon_dsp::units::{db_to_gain, gain_to_db};
use periphon_stages::strip::{Band, PARAMS};
use periphon_ui::views::{Card, Handle, Plot, Scale};
use periphon_ui::{Plugin, theme};

/// In decibels, either way.
const REACH: f64 = 26.0;
/// The spectrum's levels at the bottom and the top, in decibels against full scale.
const LEVELS: [f64; 2] = [-96.0, -6.0];
const POINTS: usize = 400;
const HELP: &str = "Drag for the frequency and the gain, or a filter's Q; double-click to reset";

pub fn show(ui: &Ui, card: &Card, plugin: &mut Plugin, spectrum: &Spectrum, selected: &mut usize) {
    let plot = Plot::new(
        &card.painter,
        card.figure(),
        Scale::hertz(HERTZ),
        Scale::linear(-REACH..=REACH, "dB"),
    );
    let height = |level: f64| REACH * (2.0 * (level - LEVELS[0]) / (LEVELS[1] - LEVELS[0]) - 1.0);
    plot.fill(
        spectrum.points().map(|(hertz, level)| (hertz, height(level))),
        theme::LEFT.gamma_multiply(0.2),
    );
    card.legend(&[(theme::ACCENT, "All bands"), (theme::LEFT, "Sound after the equaliser")]);

    let (bands, rate) =
        (PARAMS.bands.map(|band| Band::read(band, plugin.values())), plugin.setup().sample_rate);
    // Each band's own frequency is among them, so that a narrow one has its whole height.
    let mut frequencies: Vec<f64> =
        Scale::hertz(HERTZ).samples(POINTS).chain(bands.map(|band| band.hertz)).collect();
    frequencies.retain(|&hertz| hertz < 0.499 * rate);
    frequencies.sort_by(f64::total_cmp);
    let curve = |bands: &[Band], stroke| {
        let sections: Vec<_> = bands.iter().map(|band| band.section(rate)).collect();
        let gain = |hertz| sections.iter().map(|it| it.response(hertz, rate).norm()).product();
        plot.curve(frequencies.iter().map(|&hertz| (hertz, gain_to_db(gain(hertz)))), stroke);
    };
    curve(&bands[*selected..=*selected], theme::line(theme::series(*selected)));
    curve(&bands, Stroke::new(2.0, theme::ACCENT));

    let on_top = *selected;
    for index in (0..bands.len()).filter(|&index| index != on_top).chain([on_top]) {
        let (band, params, number) = (bands[index], PARAMS.bands[index], (index + 1).to_string());
        let name = format!("Band {number}");
        let handle = Handle {
            mark: &number,
            colour: theme::series(index),
            hollow: band.is_flat(),
            selected: index == on_top,
            ..Handle::new(&name, HELP)
        };
        // At its corner, a high-pass or a low-pass has a gain of Q.
        let height = if band.shape.has_gain() { band.gain } else { gain_to_db(band.q) };
        let grab = handle.show(ui, &card.painter, plot.point((band.hertz, height)));
        match grab.target.map(|target| plot.values(target)) {
            Some((hertz, decibels)) => {
                plugin.drag(params.hertz, hertz);
                match band.shape.has_gain() {
                    true => plugin.drag(params.gain, decibels),
                    false => plugin.drag(params.q, db_to_gain(decibels)),
                }
            }
            None if grab.response.double_clicked() => {
                plugin.reset_all(&slots![params.shape, params.hertz, params.gain, params.q]);
            }
            None => {}
        }
        if grab.is_touched() {
            *selected = index;
        }
    }
}
