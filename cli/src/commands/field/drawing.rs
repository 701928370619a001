//! The field's picture: the slice, what is marked on it, axes, a scale and a legend.

use crate::picture::{
    Anchor, Area, Axis, BACKGROUND, Canvas, Colour, ColourMap, Font, MUTED, Plot, Point, Stroke,
    TEXT,
};
use periphon_dsp::field::{Field, Overlay, Slice};
use periphon_dsp::spatial::Vector;

const LEFT: usize = 84;
const TOP: usize = 84;
const RIGHT: usize = 126;
const BOTTOM: usize = 104;
const SMALL: Font = Font { size: 17.0, colour: MUTED };
const ZONE: Colour = [140, 232, 180];
const ARROW_LENGTH: f64 = 46.0;

pub fn draw(field: &Field, slice: &Slice, time: f64, caption: &str) -> Canvas {
    let (pixels, extent) = (slice.window.pixels, slice.window.half_width);
    let (width, height) = (LEFT + pixels + RIGHT, TOP + pixels + BOTTOM);
    let side = pixels as f64;
    let area = Area { left: LEFT as f64, top: TOP as f64, width: side, height: side };
    let plot = Plot {
        area,
        horizontal: Axis::new("y, to the left (m)", extent, -extent),
        vertical: Axis::new("x, to the front (m)", -extent, extent),
    };
    let mut canvas = Canvas::new(width, height);
    let mut colours = slice.colours(time);
    canvas.paint(area, |_| colours.next());
    let marks = mark(&mut canvas, &plot, &field.overlay, slice.window.height);
    // Marks may reach past the slice.
    let whole = Area { left: 0.0, top: 0.0, width: width as f64, height: height as f64 };
    let is_outside = |point| plot.values_at(point).iter().any(|value| value.abs() > extent);
    canvas.paint(whole, |point| is_outside(point).then_some(BACKGROUND));

    canvas.axes(&plot);
    let (bar, scale) = (Area { left: area.right() + 22.0, width: 16.0, ..area }, slice.full_scale);
    let pressure = Axis::new("Pressure (a panned source gives 1)", (-scale).into(), scale.into());
    canvas.colour_scale(bar, ColourMap::WAVE, &pressure);
    headings(&mut canvas, area, field, slice, caption);
    legend(&mut canvas, [16.0, area.bottom() + 80.0], width as f64, &marks, &field.overlay);
    canvas
}

fn headings(canvas: &mut Canvas, area: Area, field: &Field, slice: &Slice, caption: &str) {
    let mut title = format!("{} Hz, order {}", field.frequency, field.overlay.order);
    if slice.window.height != 0.0 {
        title += &format!(", at a height of {} m", slice.window.height);
    }
    canvas.text([area.left, 30.0], Anchor::Left, &title, Font { size: 26.0, colour: TEXT });
    let mut caption: Vec<char> = caption.chars().filter(|c| !c.is_control()).take(600).collect();
    while SMALL.width_of(&String::from_iter(&caption)) > area.width + RIGHT as f64 - 16.0 {
        caption.truncate(caption.len() - 2);
        caption.push('…');
    }
    canvas.text([area.left, 60.0], Anchor::Left, &String::from_iter(caption), SMALL);
}

#[derive(Clone, Copy)]
enum Mark {
    Loudspeaker,
    Reference,
    Source,
    HalfSpace,
    Zone,
}

impl Mark {
    fn stroke(self) -> Stroke {
        match self {
            Self::Zone => Stroke::solid(ZONE, 1.6),
            Self::HalfSpace => Stroke { dash: Some(7.0), ..Stroke::solid(TEXT, 1.6) },
            _ => Stroke::solid(MUTED, 1.2),
        }
    }

    /// Draws the mark at a point, or a short piece of it if it is a line.
    fn draw_at(self, canvas: &mut Canvas, [x, y]: Point) {
        let discs: &[(f64, Colour)] = match self {
            Self::Loudspeaker => &[(6.0, BACKGROUND), (4.2, TEXT)],
            Self::Source => &[(9.0, BACKGROUND), (7.0, TEXT), (4.0, BACKGROUND)],
            _ => return canvas.line([x - 10.0, y], [x + 10.0, y], self.stroke()),
        };
        discs.iter().for_each(|&(radius, colour)| canvas.disc([x, y], radius, colour));
    }
}

/// Draws the overlay, and returns the kinds of mark that it has.
fn mark(canvas: &mut Canvas, plot: &Plot, overlay: &Overlay, height: f64) -> Vec<Mark> {
    let point = |place: Vector| plot.point(place.y, place.x);
    let (mut marks, centre) = (Vec::new(), point(Vector::zeros()));
    let reference = overlay.radius.filter(|_| overlay.loudspeakers.is_empty());
    for (mark, radius) in
        [(Mark::Reference, reference), (Mark::Zone, Some(overlay.accurate_radius))]
    {
        if let Some(radius) = radius.filter(|&radius| radius > height.abs()) {
            let edge = point(Vector::x() * (radius * radius - height * height).sqrt());
            canvas.circle(centre, centre[1] - edge[1], mark.stroke());
            marks.push(mark);
        }
    }
    if let Some(ends) = overlay.boundary(height) {
        canvas.line(point(ends[0]), point(ends[1]), Mark::HalfSpace.stroke());
        marks.push(Mark::HalfSpace);
    }
    if let (Some(facing), Some(&source)) = (overlay.facing, overlay.sources.first()) {
        arrow(canvas, point(source), [-facing.vector().y, -facing.vector().x]);
    }
    for (mark, places) in
        [(Mark::Loudspeaker, &overlay.loudspeakers), (Mark::Source, &overlay.sources)]
    {
        places.iter().for_each(|&place| mark.draw_at(canvas, point(place)));
        marks.extend(places.first().map(|_| mark));
    }
    marks
}

/// `step` is shorter than 1 if the arrow points up or down.
fn arrow(canvas: &mut Canvas, from: Point, step: Point) {
    let at = |along: f64, across: f64| {
        [from[0] + along * step[0] - across * step[1], from[1] + along * step[1] + across * step[0]]
    };
    let (tip, barbs) = (at(ARROW_LENGTH, 0.0), ARROW_LENGTH - 10.0);
    for stroke in [Stroke::solid(BACKGROUND, 5.5), Stroke::solid(TEXT, 2.2)] {
        canvas.polyline(&[from, tip, at(barbs, 6.0), tip, at(barbs, -6.0)], stroke);
    }
}

/// One centred row, in letters as large as fit.
fn legend(canvas: &mut Canvas, [margin, y]: Point, width: f64, marks: &[Mark], overlay: &Overlay) {
    const SYMBOL: f64 = 28.0;
    const GAP: f64 = 20.0;
    let label = |mark: &Mark| match mark {
        Mark::Loudspeaker => "loudspeaker".into(),
        Mark::Reference => "reference radius".into(),
        Mark::Source if overlay.facing.is_some() => "focus".into(),
        Mark::Source => "source".into(),
        Mark::HalfSpace => "edge of the target half-space".into(),
        Mark::Zone => format!("accurate within {:.2} m", overlay.accurate_radius),
    };
    let labels: Vec<String> = marks.iter().map(label).collect();
    let letters: f64 = labels.iter().map(|label| SMALL.width_of(label)).sum();
    let symbols = (SYMBOL + GAP) * marks.len() as f64 - GAP;
    let shrink = ((width - 2.0 * margin - symbols) / letters).min(1.0);
    let font = Font { size: SMALL.size * shrink, ..SMALL };
    let mut x = 0.5 * (width - symbols - letters * shrink);
    for (mark, label) in marks.iter().zip(&labels) {
        mark.draw_at(canvas, [x + 10.0, y]);
        canvas.text([x + SYMBOL, y], Anchor::Left, label, font);
        x += SYMBOL + font.width_of(label) + GAP;
    }
}
