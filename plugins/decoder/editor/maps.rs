//! The incoming scene, and how well the decoder plays each direction.

use super::audience::{Floor, palette};
use super::weights;
use egui::{Rect, Ui};
use periphon_dsp::spatial::Vector;
use periphon_stages::decoder::PARAMS;
use periphon_stages::decoder::quality::{Measure, Quality, Response, Survey};
use periphon_stages::decoder::{Decoding, Stereo};
use periphon_ui::controls::segments;
use periphon_ui::views::{Card, EnergyMap, Projection, Sphere};
use periphon_ui::{Background, Plugin, theme};

#[derive(Clone, Copy, Default, PartialEq)]
enum Subject {
    #[default]
    Input,
    Quality(Measure),
    Audience,
    Weights,
}

const NO_POSITIONS: &str = "A map needs the loudspeakers' positions";
const MAPS: [(Subject, &str, &str); 6] = [
    (Subject::Input, "Input", "Where the incoming sound comes from"),
    (
        Subject::Quality(Measure::Loudness),
        "Loudness",
        "How loud a source is in each direction, against the mean",
    ),
    (Subject::Quality(Measure::Error), "Error", "How far from its direction a source is heard"),
    (Subject::Quality(Measure::Width), "Width", "How wide a point source sounds"),
    (Subject::Audience, "Seats", "How far from its place a source is heard, at each seat"),
    (Subject::Weights, "Beam", "The beam that the weights make, and weights of your own"),
];

#[derive(Default)]
pub(super) struct Maps {
    subject: Subject,
    had_own_weights: bool,
    energy: EnergyMap,
    surveyed: Background<(u64, Vector), Option<Surveyed>>,
    floor: Background<(u64, f64), Option<Floor>>,
}

struct Surveyed {
    /// For each of [`Sphere::samples`], with whether loudspeakers stand round it.
    responses: Vec<(Response, bool)>,
    quality: Quality,
    is_off_centre: bool,
}

impl Maps {
    pub fn show(&mut self, ui: &mut Ui, area: Rect, plugin: &mut Plugin) {
        let has_own_weights = plugin.values().get(PARAMS.own_weights);
        if !std::mem::replace(&mut self.had_own_weights, has_own_weights) && has_own_weights {
            self.subject = Subject::Weights;
        }
        let card = Card::new(ui, area, "Map");
        card.tools(ui, |ui| segments(ui, &mut self.subject, &MAPS));
        let Some(decoding) = plugin.report::<Decoding>() else {
            return card.message(match plugin.values().get(PARAMS.stereo) {
                Stereo::Off => "No decoder is playing",
                _ => "The stereo version has no map",
            });
        };
        let directions: Vec<_> = decoding.layout.mains().map(|main| main.direction()).collect();
        let (generation, seat) = (plugin.status().generation, plugin.vector(PARAMS.seat));
        let map = match self.subject {
            Subject::Audience => {
                let played = decoding.clone();
                let work = move |(_, height)| Floor::new(&played, height);
                return match self.floor.get(ui.ctx(), (generation, seat.z), work) {
                    Some(Some(floor)) => floor.show(ui, &card, plugin, &decoding),
                    Some(None) => card.message(NO_POSITIONS),
                    None => {}
                };
            }
            Subject::Weights => return weights::show(ui, &card, plugin, &decoding),
            Subject::Input if plugin.values().get(PARAMS.extra_w) => {
                return card.message("A bus with the extra W is not mapped");
            }
            Subject::Input => self.energy.show(ui, &card, plugin),
            Subject::Quality(measure) => {
                let work = move |(_, seat)| Surveyed::new(&decoding, seat);
                match self.surveyed.get(ui.ctx(), (generation, seat), work) {
                    Some(Some(surveyed)) => surveyed.show(ui, &card, measure),
                    Some(None) => return card.message(NO_POSITIONS),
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
    fn new(decoding: &Decoding, seat: Vector) -> Option<Self> {
        let survey = Survey::new(decoding)?.seated_at(seat);
        let quality = survey.quality();
        let responses = Sphere::samples().map(|direction| {
            let response = survey.response(direction);
            let loudness = response.loudness - quality.loudness;
            (Response { loudness, ..response }, survey.covers(direction))
        });
        Some(Self {
            responses: responses.collect(),
            quality,
            is_off_centre: survey.seat().is_some(),
        })
    }

    fn show(&self, ui: &Ui, card: &Card, measure: Measure) -> Sphere {
        let (low, high) =
            if self.is_off_centre { measure.scale_at_a_seat() } else { measure.scale() };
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
        let place = if self.is_off_centre { " at the seat" } else { "" };
        card.readout(&format!("{name}{place}: {}", write(value, 1)));
        map
    }
}
