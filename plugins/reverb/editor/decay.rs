//! The decay on a map of the sphere, and over frequency.

use egui::{Align2, Color32, Stroke, Ui, vec2};
use periphon_dsp::filters::smooth_step;
use periphon_dsp::params::Unit;
use periphon_dsp::spatial::Direction;
use periphon_stages::reverb::{PARAMS, Times};
use periphon_ui::views::{Card, Handle, Plot, Projection, RegionView, Scale, Sphere};
use periphon_ui::{Plugin, theme};

/// In degrees. The map's samples would show as steps on a sharper edge.
const EDGE: f64 = 20.0;
/// In octaves of the decay, at which the map's colours end.
const REACH: f64 = 3.0;
const HELP: &str = "Drag up for a longer decay; double-click to reset";

/// From 0 for the shortest decay to 1 for the longest.
fn colour(amount: f32) -> Color32 {
    let usual = theme::CONTROL.lerp_to_gamma(theme::ACCENT, 0.25);
    match 2.0 * amount - 1.0 {
        longer if longer > 0.0 => usual.lerp_to_gamma(theme::ACCENT, longer.sqrt()),
        shorter => usual.lerp_to_gamma(theme::BACKDROP, (-shorter).sqrt()),
    }
}

pub fn by_direction(ui: &Ui, card: &Card, plugin: &mut Plugin, selected: &mut usize) {
    let map = Sphere::new(&card.painter, card.figure().shrink(8.0), Projection::Panorama);
    let regions = PARAMS.regions.map(|region| {
        (
            region.place.centre(plugin.values()),
            plugin.get(region.place.width),
            plugin.get(region.decay),
        )
    });
    let octaves = |direction: Direction| {
        let in_use = regions.iter().filter(|(.., ratio)| *ratio != 1.0);
        in_use.fold(0.0, |below, &(centre, width, ratio)| {
            below
                + (ratio.log2() - below)
                    * smooth_step(0.5 + (width / 2.0 - direction.angle_to(centre)) / EDGE)
        })
    };
    map.fill(
        Sphere::samples().map(|direction| colour((0.5 + 0.5 * octaves(direction) / REACH) as f32)),
    );
    map.graticule();
    card.colour_scale(["shorter", "longer"], colour);
    let seconds = |ratio: f64| Unit::Seconds.write(ratio * plugin.get(PARAMS.decay));
    match regions.iter().all(|(.., ratio)| *ratio == 1.0) {
        true => card.readout(&format!(
            "{} all round. Give a region a decay ratio to change that",
            seconds(1.0)
        )),
        false => card.readout(&format!("{} elsewhere", seconds(1.0))),
    }
    for &(centre, _, ratio) in regions.iter().filter(|(.., ratio)| *ratio != 1.0) {
        let place = map.point(centre) + vec2(16.0, 0.0);
        card.painter.text(
            place,
            Align2::LEFT_CENTER,
            seconds(ratio),
            theme::strong(11.0),
            theme::BRIGHT,
        );
    }
    if plugin.values().get(PARAMS.freeze) {
        card.labels(&["Frozen".into()]);
    }
    for (index, (region, (_, width, ratio))) in PARAMS.regions.iter().zip(regions).enumerate() {
        RegionView { params: region.place, index, width, is_in_use: ratio != 1.0 }
            .show(ui, &map, plugin, selected);
    }
}

pub fn by_band(ui: &Ui, card: &Card, plugin: &mut Plugin) {
    let (across, times) = (Scale::hertz(30.0..=20_000.0), Times::read(plugin.values()));
    let plot =
        Plot::new(&card.painter, card.body(), across.clone(), Scale::logarithmic(0.07..=50.0, "s"));
    let curve = |ratio: f64, stroke| {
        let decay = times.decay(ratio);
        plot.curve(across.samples(120).map(|hertz| (hertz, 60.0 / decay.rate_at(hertz))), stroke);
    };
    for (index, &ratio) in times.regions.iter().enumerate().filter(|(_, ratio)| **ratio != 1.0) {
        curve(ratio, theme::line(theme::series(index)));
    }
    curve(1.0, Stroke::new(2.0, theme::ACCENT));
    let (usual, middle) = (times.decay(1.0), plugin.get(PARAMS.decay));
    let [low, high] = usual.crossovers;
    let handles = [
        ("Decay of the bass", PARAMS.bass_ratio, (30.0 * low).sqrt(), middle),
        ("Decay of all bands", PARAMS.decay, (low * high).sqrt(), 1.0),
        ("Decay of the treble", PARAMS.treble_ratio, (high * 20_000.0).sqrt(), middle),
    ];
    for ((name, number, hertz, unit), rate) in handles.into_iter().zip(usual.rates) {
        let handle = Handle { radius: 7.0, ..Handle::new(name, HELP) };
        let grab =
            handle.show(ui, &card.painter, plot.area.clamp(plot.point((hertz, 60.0 / rate))));
        if let Some((_, seconds)) = grab.target.map(|target| plot.values(target)) {
            plugin.drag(number, seconds / unit);
        } else if grab.response.double_clicked() {
            plugin.reset(number);
        }
    }
}
