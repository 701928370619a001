//! How truly the audience hears where sources are: a map of the floor, and a table of the weights.

use super::decoding_of;
use super::maps::{AUDIENCE_SIZE, AUDIENCE_TOP, LEFT};
use crate::picture::{Anchor, Area, Axis, BACKGROUND, Canvas, ColourMap, Font, Plot, Stroke, TEXT};
use periphon_dsp::engine::Setup;
use periphon_dsp::spatial::Vector;
use periphon_dsp::spatial::weights::Weights;
use periphon_stages::decoder::Decoding;
use periphon_stages::decoder::audience::Audience;
use std::io::Write;

/// Along each side of the map.
const CELLS: usize = 140;

pub(super) fn draw(canvas: &mut Canvas, decoding: &Decoding, seat: Vector) {
    let Some(audience) = Audience::new(decoding) else { return };
    let (seating, reach) = (audience.seating(), Audience::map_reach(&decoding.layout));
    let area = Area { left: LEFT, top: AUDIENCE_TOP, width: AUDIENCE_SIZE, height: AUDIENCE_SIZE };
    let horizontal = Axis::new("y (m), left to right", reach, -reach);
    let plot =
        Plot { area, horizontal, vertical: Axis::new("x (m), the front is up", -reach, reach) };
    let (seat, step) = (seating.hold(seat), 2.0 * reach / CELLS as f64);
    let error = |cell: usize| {
        let [x, y] = [cell / CELLS, cell % CELLS].map(|index| (index as f64 + 0.5) * step - reach);
        let place = Vector::new(x, y, seat.z);
        (seating.hold(place) == place).then(|| audience.error_at(place))
    };
    let errors: Vec<Option<f64>> = (0..CELLS * CELLS).map(error).collect();
    let (low, high) = Audience::SCALE;
    canvas.paint(area, |point| {
        let [column, row] =
            plot.values_at(point).map(|at| (((at + reach) / step) as usize).min(CELLS - 1));
        Some(ColourMap::LEVEL.at(((errors[row * CELLS + column]? - low) / (high - low)) as f32))
    });
    canvas.axes(&plot);
    let title = "The audience: mean direction error at each seat";
    canvas.text(
        [area.left, area.top - 18.0],
        Anchor::Left,
        title,
        Font { size: 20.0, colour: TEXT },
    );
    let bar = Area { left: area.right() + 20.0, width: 16.0, ..area };
    canvas.colour_scale(bar, ColourMap::LEVEL, &Axis::new("Direction error (°)", low, high));
    let places = decoding.layout.mains().map(|main| main.position());
    for place in places.map(|place| plot.point(place.y, place.x)) {
        canvas.disc(place, 5.0, BACKGROUND);
        canvas.disc(place, 3.5, TEXT);
    }
    canvas.circle(plot.point(seat.y, seat.x), 8.0, Stroke::solid(TEXT, 2.0));
}

/// For ears at `height`, with the chosen method.
pub(super) fn compare(
    out: &mut impl Write,
    setup: &Setup,
    played: &Decoding,
    height: f64,
) -> anyhow::Result<()> {
    writeln!(
        out,
        "\nThe mean direction error in the audience, with each loudspeaker's level and lead:\n"
    )?;
    writeln!(out, "  weights      inner seats  outer seats")?;
    let mut row = |decoding: &Decoding| match Audience::new(decoding) {
        Some(audience) => {
            let (name, errors) = (decoding.plan.weights_name(), audience.errors(height));
            writeln!(out, "  {name:<11}  {:>10.1}°  {:>10.1}°", errors.inner, errors.outer)
        }
        None => Ok(()),
    };
    row(played)?;
    for weights in [Weights::Basic, Weights::MaxRe, Weights::InPhase] {
        if weights.name() != played.plan.weights_name() {
            let other =
                setup.clone().with(&format!("own_weights=off weights={}", weights.name()))?;
            row(decoding_of(&other.design()?.summary)?)?;
        }
    }
    Ok(())
}
