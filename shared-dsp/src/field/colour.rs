//! Colour maps that the editors and the command line's pictures share.

/// Red, green and blue in sRGB.
pub type Colour = [u8; 3];

/// Colours at even steps, blended in between.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ColourMap(&'static [Colour]);

impl ColourMap {
    /// For signed values: blue, dark at the middle, amber. Lightness mirrors about the middle,
    /// and the two hues stay apart in the common kinds of colour blindness.
    pub const WAVE: Self = Self(&[
        [196, 236, 255],
        [96, 182, 240],
        [44, 120, 190],
        [28, 66, 112],
        [18, 21, 28],
        [104, 52, 30],
        [182, 94, 36],
        [238, 154, 60],
        [255, 228, 164],
    ]);

    /// For magnitudes: lightness rises all the way, so it reads in grey too.
    pub const LEVEL: Self = Self(&[
        [18, 21, 28],
        [34, 46, 100],
        [38, 88, 146],
        [36, 132, 156],
        [72, 174, 140],
        [168, 206, 104],
        [255, 234, 150],
    ]);

    /// The colour at `share`, which is held within 0 to 1. NaN gives the first colour.
    pub fn at(self, share: f32) -> Colour {
        let steps = self.0.len() - 1;
        let place = if share > 0.0 { share.min(1.0) * steps as f32 } else { 0.0 };
        let below = (place as usize).min(steps - 1);
        Self::blend(self.0[below], self.0[below + 1], place - below as f32)
    }

    /// The colour that lies `share` of the way from one to the other.
    pub fn blend(from: Colour, to: Colour, share: f32) -> Colour {
        std::array::from_fn(|channel| {
            let (from, to) = (f32::from(from[channel]), f32::from(to[channel]));
            (from + (to - from) * share + 0.5) as u8
        })
    }
}
