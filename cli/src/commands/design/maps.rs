//! The maps of a decoder's quality, one above the other.

use crate::picture::{
    Anchor, Area, Axis, BACKGROUND, Canvas, ColourMap, Font, MUTED, Plot, Stroke, TEXT,
};
use periphon_dsp::spatial::{Direction, Vector};
use periphon_stages::decoder::Decoding;
use periphon_stages::decoder::quality::{Measure, Response, Survey};

/// One cell of the maps is a degree, and two pixels, wide.
const COLUMNS: usize = 360;
const ROWS: usize = 180;
const WIDTH: f64 = 2.0 * COLUMNS as f64;
const HEIGHT: f64 = 2.0 * ROWS as f64;
pub(super) const LEFT: f64 = 84.0;
const TOP: f64 = 112.0;
const PITCH: f64 = HEIGHT + 104.0;
/// Where the audience map begins, under the three others.
pub(super) const AUDIENCE_TOP: f64 = TOP + 3.0 * PITCH;
pub(super) const AUDIENCE_SIZE: f64 = 560.0;
/// How far the directions that the layout does not cover are faded.
const UNCOVERED_FADE: f32 = 0.55;

pub(super) fn draw(decoding: &Decoding, survey: &Survey) -> Canvas {
    let mut canvas =
        Canvas::new((LEFT + WIDTH) as usize + 120, (AUDIENCE_TOP + AUDIENCE_SIZE) as usize + 68);
    let (plan, name) = (decoding.plan, &decoding.layout.name);
    let (method, weights) = (plan.method.name(), plan.weights_name());
    let name: String = name.chars().take(36).collect();
    let title = format!("{name}: {method}, order {}, {weights}", plan.order);
    canvas.text([LEFT, 28.0], Anchor::Left, &title, Font { size: 24.0, colour: TEXT });
    let key = "Dots are loudspeakers, rings are imaginary ones. Directions outside the layout are dimmed.";
    canvas.text([LEFT, 56.0], Anchor::Left, key, Font { size: 17.0, colour: MUTED });
    let responses = survey.map(COLUMNS, ROWS);
    for (index, measure) in Measure::ALL.into_iter().enumerate() {
        let area =
            Area { left: LEFT, top: TOP + PITCH * index as f64, width: WIDTH, height: HEIGHT };
        let axis = |title, from, to| Axis { step: Some(45.0), ..Axis::new(title, from, to) };
        let horizontal = axis("Azimuth (°), left to right", 180.0, -180.0);
        let plot = Plot { area, horizontal, vertical: axis("Elevation (°)", -90.0, 90.0) };
        draw_map(&mut canvas, &plot, measure, survey, &responses);
        draw_loudspeakers(&mut canvas, &plot, decoding);
    }
    canvas
}

/// Words to follow what is heard, if that is not from the centre.
pub(super) fn place(seat: Option<Vector>) -> String {
    seat.map_or(String::new(), |at| {
        format!(", from the seat at {:.2}, {:.2}, {:.2} m", at.x, at.y, at.z)
    })
}

fn draw_map(
    canvas: &mut Canvas,
    plot: &Plot,
    measure: Measure,
    survey: &Survey,
    cells: &[Response],
) {
    let colours = if measure == Measure::Loudness { ColourMap::WAVE } else { ColourMap::LEVEL };
    let scale = if survey.seat().is_some() { measure.scale_at_a_seat() } else { measure.scale() };
    let (area, (low, high)) = (plot.area, scale);
    canvas.paint(area, |point| {
        let [azimuth, elevation] = plot.values_at(point);
        let cell = (90.0 - elevation) as usize * COLUMNS + (180.0 - azimuth) as usize;
        let colour = colours.at(((measure.of(cells.get(cell)?) - low) / (high - low)) as f32);
        let covered = survey.covers(Direction::from_degrees(azimuth, elevation));
        Some(if covered { colour } else { ColourMap::blend(colour, BACKGROUND, UNCOVERED_FADE) })
    });
    canvas.axes(plot);
    let heading = Font { size: 20.0, colour: TEXT };
    let title = format!("{}{}", measure.title(), place(survey.seat()));
    canvas.text([area.left, area.top - 18.0], Anchor::Left, &title, heading);
    let bar = Area { left: area.right() + 20.0, width: 16.0, ..area };
    canvas.colour_scale(
        bar,
        colours,
        &Axis::new(format!("{} ({})", measure.title(), measure.unit()), low, high),
    );
}

fn draw_loudspeakers(canvas: &mut Canvas, plot: &Plot, decoding: &Decoding) {
    let place = |direction: Direction| plot.point(direction.azimuth(), direction.elevation());
    for main in decoding.layout.mains() {
        canvas.disc(place(main.direction()), 5.0, BACKGROUND);
        canvas.disc(place(main.direction()), 3.5, TEXT);
    }
    for corner in decoding.rig.iter().flat_map(|rig| rig.imaginary()) {
        canvas.circle(place(corner.direction), 4.0, Stroke::solid(TEXT, 1.5));
    }
}
