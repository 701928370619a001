//! The incoming scene, and how well the decoder plays each direction.

use egui::{Rect, Ui};
use periphon_dsp::stages::decoder::Decoding;
use periphon_dsp::stages::decoder::quality::{Measure, Quality, Response, Survey};
use periphon_ui::controls::segments;
use periphon_ui::views::{Card, EnergyMap, Projection, Sphere};
use periphon_ui::{Background, Plugin, theme};

const MAPS: [(Option<Measure>, &str, &str); 4] = [
    (None, "Input", "Where the incoming sound comes from"),
    (
        Some(Measure::Loudness),
        "Loudness",
        "How loud a source is in each direction, against the mean",
    ),
    (Some(Measure::Error), "Error", "How far from its direction a source is heard"),
    (Some(Measure::Width), "Width", "How wide a point source sounds"),
];

#[derive(Default)]
pub(super) struct Maps {
    measure: Option<Measure>,
    energy: EnergyMap,
    surveyed: Background<u64, Option<Surveyed>>,
}

struct Surveyed {
    /// For each of [`Sphere::samples`], with whether loudspeakers stand round it.
    responses: Vec<(Response, bool)>,
    quality: Quality,
}

impl Maps {
    pub fn show(&mut self, ui: &mut Ui, area: Rect, plugin: &Plugin) {
        let card = Card::new(ui, area, "Map");
        card.tools(ui, |ui| segments(ui, &mut self.measure, &MAPS));
        let Some(decoding) = plugin.report::<Decoding>() else {
            return card.message("No decoder is playing");
        };
        let directions: Vec<_> = decoding.layout.mains().map(|main| main.direction()).collect();
        let map = match self.measure {
            None => self.energy.show(ui, &card, plugin),
            Some(measure) => {
                let work = move |_| Surveyed::new(&decoding);
                match self.surveyed.get(ui.ctx(), plugin.status().generation, work) {
                    Some(Some(surveyed)) => surveyed.show(ui, &card, measure),
                    Some(None) => return card.message("A map needs the loudspeakers' positions"),
                    None => return,
                }
            }
        };
        for direction in directions {
            map.painter.circle(
                map.point(direction),
                2.0,
                theme::BRIGHT,
                theme::line(theme::BACKDROP),
            );
        }
    }
}

impl Surveyed {
    fn new(decoding: &Decoding) -> Option<Self> {
        let survey = Survey::new(decoding)?;
        let quality = survey.quality();
        let responses = Sphere::samples().map(|direction| {
            let response = survey.response(direction);
            let loudness = response.loudness - quality.loudness;
            (Response { loudness, ..response }, survey.covers(direction))
        });
        Some(Self { responses: responses.collect(), quality })
    }

    fn show(&self, ui: &Ui, card: &Card, measure: Measure) -> Sphere {
        let (low, high) = measure.scale();
        // The darkest colours would not stand out from the part that no loudspeakers cover.
        let palette = |share: f32| theme::heat(0.2 + 0.8 * share.max(0.0));
        let map = Sphere::new(&card.painter, card.figure(), Projection::Panorama);
        map.fill(self.responses.iter().map(|(response, covered)| {
            let colour = palette(((measure.of(response) - low) / (high - low)) as f32);
            let grey = theme::CARD.lerp_to_gamma(theme::HOVER, colour.intensity());
            if *covered { colour } else { grey }
        }));
        map.graticule();
        let write = |value: f64, decimals: usize| match measure {
            Measure::Loudness => format!("{value:.decimals$} dB"),
            _ => format!("{value:.decimals$}°"),
        };
        card.colour_scale([&write(low, 0), &write(high, 0)], palette);
        let pointer =
            ui.ctx().pointer_hover_pos().filter(|_| ui.rect_contains_pointer(card.figure()));
        let (name, value) = match (pointer.and_then(|pointer| map.sample_at(pointer)), measure) {
            (Some(sample), _) => ("Here", measure.of(&self.responses[sample].0)),
            (None, Measure::Loudness) => ("Spread", self.quality.loudness_spread),
            (None, Measure::Error) => ("Mean", self.quality.mean_error),
            (None, Measure::Width) => ("Mean", self.quality.mean_width),
        };
        card.readout(&format!("{name}: {}", write(value, 1)));
        map
    }
}
