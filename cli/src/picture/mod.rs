//! A small anti-aliased canvas for the pictures that commands save.
//!
//! Coordinates are in pixels from the top left corner, so the first pixel's centre is (0.5, 0.5).

mod plot;
mod text;

pub use periphon_dsp::field::{Colour, ColourMap};
pub use plot::{Axis, Plot};
pub use text::{Anchor, Font};

use std::path::Path;

pub const BACKGROUND: Colour = [18, 21, 28];
pub const TEXT: Colour = [232, 236, 242];
/// For axes and captions.
pub const MUTED: Colour = [158, 168, 184];

/// Rightwards and downwards.
pub type Point = [f64; 2];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Area {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Area {
    pub fn right(self) -> f64 {
        self.left + self.width
    }

    pub fn bottom(self) -> f64 {
        self.top + self.height
    }

    fn around(points: [Point; 2], margin: f64) -> Self {
        let [[x0, y0], [x1, y1]] = points;
        Self {
            left: x0.min(x1) - margin,
            top: y0.min(y1) - margin,
            width: (x1 - x0).abs() + 2.0 * margin,
            height: (y1 - y0).abs() + 2.0 * margin,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Stroke {
    pub colour: Colour,
    pub width: f64,
    /// The length of each dash and of each gap, or `None` for a solid line.
    pub dash: Option<f64>,
}

impl Stroke {
    pub fn solid(colour: Colour, width: f64) -> Self {
        Self { colour, width, dash: None }
    }

    /// How much of a pixel is covered, given its place across and along the line.
    fn coverage(self, across: f64, along: f64) -> f64 {
        let in_dash =
            |dash: f64| 0.5 * dash + 0.5 - ((along / dash + 0.5) % 2.0 - 1.0).abs() * dash;
        let dashing = self.dash.map_or(1.0, |dash| in_dash(dash).clamp(0.0, 1.0));
        (0.5 * self.width + 0.5 - across.abs()).clamp(0.0, 1.0) * dashing
    }
}

pub struct Canvas {
    width: usize,
    height: usize,
    pixels: Vec<Colour>,
}

impl Canvas {
    pub fn new(width: usize, height: usize) -> Self {
        Self { width, height, pixels: vec![BACKGROUND; width * height] }
    }

    /// Sets each pixel of an area to the colour of its centre, or leaves it for `None`.
    pub fn paint(&mut self, area: Area, mut colour_at: impl FnMut(Point) -> Option<Colour>) {
        self.change(area, |point, old| colour_at(point).unwrap_or(old));
    }

    pub fn line(&mut self, from: Point, to: Point, stroke: Stroke) {
        let step = [to[0] - from[0], to[1] - from[1]];
        let length = step[0].hypot(step[1]).max(1e-9);
        let [cosine, sine] = step.map(|side| side / length);
        self.cover(Area::around([from, to], stroke.width + 1.0), stroke.colour, |[x, y]| {
            let along = ((x - from[0]) * cosine + (y - from[1]) * sine).clamp(0.0, length);
            let across = (x - from[0] - along * cosine).hypot(y - from[1] - along * sine);
            stroke.coverage(across, along)
        });
    }

    pub fn polyline(&mut self, points: &[Point], stroke: Stroke) {
        points.windows(2).for_each(|pair| self.line(pair[0], pair[1], stroke));
    }

    pub fn disc(&mut self, centre: Point, radius: f64, colour: Colour) {
        self.cover(Area::around([centre; 2], radius + 1.0), colour, |[x, y]| {
            radius + 0.5 - (x - centre[0]).hypot(y - centre[1])
        });
    }

    pub fn circle(&mut self, centre: Point, radius: f64, stroke: Stroke) {
        let area = Area::around([centre; 2], radius + stroke.width + 1.0);
        self.cover(area, stroke.colour, |[x, y]| {
            let (x, y) = (x - centre[0], y - centre[1]);
            stroke.coverage(x.hypot(y) - radius, (y.atan2(x) + std::f64::consts::PI) * radius)
        });
    }

    /// Writes a PNG file, or leaves `path` as it was.
    pub fn save(&self, path: &Path) -> anyhow::Result<()> {
        Ok(periphon_io::file::write(path, &self.to_png()?)?)
    }

    pub fn to_png(&self) -> anyhow::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.width as u32, self.height as u32);
        encoder.set_color(png::ColorType::Rgb);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(self.pixels.as_flattened())?;
        writer.finish()?;
        Ok(bytes)
    }

    /// Lays `colour` over an area, as opaque as `coverage` says for each pixel.
    fn cover(&mut self, area: Area, colour: Colour, coverage: impl Fn(Point) -> f64) {
        self.change(area, |point, old| match coverage(point) {
            share if share > 0.0 => ColourMap::blend(old, colour, share.min(1.0) as f32),
            _ => old,
        });
    }

    /// Visits the pixels whose centres lie in both `area` and the canvas.
    fn change(&mut self, area: Area, mut new_colour: impl FnMut(Point, Colour) -> Colour) {
        let within = |edge: f64, size: usize| (edge.round() as usize).min(size);
        for row in within(area.top, self.height)..within(area.bottom(), self.height) {
            for column in within(area.left, self.width)..within(area.right(), self.width) {
                let pixel = &mut self.pixels[row * self.width + column];
                *pixel = new_colour([column as f64 + 0.5, row as f64 + 0.5], *pixel);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The covered area in pixels, of shapes that were drawn in [`TEXT`].
    fn ink(canvas: &Canvas) -> f64 {
        let share = |red: u8| f64::from(red - BACKGROUND[0]) / f64::from(TEXT[0] - BACKGROUND[0]);
        canvas.pixels.iter().map(|pixel| share(pixel[0])).sum()
    }

    #[test]
    fn shapes_cover_their_true_area() {
        use std::f64::consts::PI;
        let solid = Stroke::solid(TEXT, 2.0);
        let dashed = Stroke { dash: Some(5.0), ..solid };
        let check = |area: f64, draw: &dyn Fn(&mut Canvas)| {
            let mut canvas = Canvas::new(100, 100);
            draw(&mut canvas);
            assert!((ink(&canvas) / area - 1.0).abs() < 0.03, "{} for {area}", ink(&canvas));
        };
        check(PI * 400.0, &|canvas| canvas.disc([50.3, 49.6], 20.0, TEXT));
        check(PI * 100.0, &|canvas| canvas.disc([0.0, 100.0], 20.0, TEXT));
        check(PI * 120.0, &|canvas| canvas.circle([50.0, 50.0], 30.0, solid));
        check(200.0 + PI, &|canvas| canvas.line([10.0, 10.0], [70.0, 90.0], solid));
        check(100.0 + PI / 2.0, &|canvas| canvas.line([10.0, 10.0], [70.0, 90.0], dashed));
    }

    #[test]
    fn shapes_off_the_canvas_draw_nothing() {
        let mut canvas = Canvas::new(20, 20);
        canvas.disc([-50.0, 1e12], 5.0, TEXT);
        canvas.line([f64::NAN, 0.0], [f64::NAN; 2], Stroke::solid(TEXT, 1.0));
        canvas.text([500.0, 10.0], Anchor::Left, "far", Font { size: 12.0, colour: TEXT });
        assert_eq!(ink(&canvas), 0.0);
    }
}
