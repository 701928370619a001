//! Lettering, in the typeface that the editors use.

use super::{Area, Canvas, Colour, ColourMap, Point};
use ab_glyph::{Font as _, FontRef, Glyph, ScaleFont};
use std::sync::LazyLock;

static TYPEFACE: LazyLock<FontRef> = LazyLock::new(|| {
    FontRef::try_from_slice(epaint_default_fonts::UBUNTU_LIGHT).expect("the built-in font is valid")
});
/// From the middle of the digits down to the baseline, as a share of the font's size.
const BASELINE: f64 = 0.3;
/// Thin light strokes on a dark ground look fainter than their coverage says.
const COVERAGE_EXPONENT: f32 = 0.7;

#[derive(Clone, Copy, Debug)]
pub struct Font {
    /// The height of a line, in pixels.
    pub size: f64,
    pub colour: Colour,
}

/// Which part of a line of text lies on its point. Across the line it is always centred.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Anchor {
    Left,
    Centre,
    Right,
    /// Centred, and turned to read from the bottom up.
    Upwards,
}

impl Font {
    pub fn width_of(self, text: &str) -> f64 {
        self.lay_out(text).1
    }

    /// The glyphs of a line that starts at the origin, and its width.
    fn lay_out(self, text: &str) -> (Vec<Glyph>, f64) {
        let scaled = TYPEFACE.as_scaled(self.size as f32);
        let (mut glyphs, mut width) = (Vec::<Glyph>::new(), 0.0);
        for character in text.chars() {
            let mut glyph = scaled.scaled_glyph(character);
            width += glyphs.last().map_or(0.0, |previous| scaled.kern(previous.id, glyph.id));
            glyph.position.x = width;
            width += scaled.h_advance(glyph.id);
            glyphs.push(glyph);
        }
        (glyphs, f64::from(width))
    }
}

impl Canvas {
    pub fn text(&mut self, [x, y]: Point, anchor: Anchor, text: &str, font: Font) {
        let (glyphs, width) = font.lay_out(text);
        let start = match anchor {
            Anchor::Left => 0.0,
            Anchor::Centre | Anchor::Upwards => -0.5 * width,
            Anchor::Right => -width,
        };
        for outline in glyphs.into_iter().filter_map(|glyph| TYPEFACE.outline_glyph(glyph)) {
            let corner = outline.px_bounds().min;
            outline.draw(|column, row, coverage| {
                let along = start + f64::from(corner.x) + f64::from(column);
                let down = BASELINE * font.size + f64::from(corner.y) + f64::from(row);
                let [left, top] = match anchor {
                    Anchor::Upwards => [x + down, y - along],
                    _ => [x + along, y + down],
                };
                let pixel = Area { left: left.round(), top: top.round(), width: 1.0, height: 1.0 };
                let share = coverage.clamp(0.0, 1.0).powf(COVERAGE_EXPONENT);
                self.change(pixel, |_, old| ColourMap::blend(old, font.colour, share));
            });
        }
    }
}
