//! What a layout has to satisfy before anything is designed from it.

use super::{Duty, Layout, Loudspeaker, MOST_IMAGINARY, MOST_LOUDSPEAKERS};
use crate::{Result, refuse};

/// In degrees. Panning cannot tell loudspeakers apart that are closer than this.
pub(super) const SAME_DIRECTION: f64 = 0.2;
/// In metres. Microphone capsules set the lower end.
const NEAREST: f64 = 0.001;
const FARTHEST: f64 = 100.0;
const LARGEST_GAIN: f64 = 16.0;

impl Layout {
    /// Refuses what cannot be played, and names the row, counted from 1.
    pub fn validate(&self) -> Result<()> {
        self.validate_naming(&|index| format!("row {}", index + 1))
    }

    /// [`Self::validate`] with the caller's own name for each index, such as a line of a file.
    pub fn validate_naming(&self, place: &dyn Fn(usize) -> String) -> Result<()> {
        if self.mains().count() == 0 && self.matrix.is_none() {
            refuse!("there are no main loudspeakers");
        }
        for (index, loudspeaker) in self.loudspeakers.iter().enumerate() {
            let check = || {
                check_count(&self.loudspeakers[..=index])?;
                check_values(loudspeaker)?;
                loudspeaker.tuning.validate()?;
                let mut earlier = self.loudspeakers[..index].iter().enumerate();
                match earlier.find_map(|(row, other)| Some((row, clash(loudspeaker, other)?))) {
                    Some((row, problem)) => refuse!("{problem} {}", place(row)),
                    None => Ok(()),
                }
            };
            check().map_err(|error| error.within(place(index)))?;
        }
        let Some(matrix) = &self.matrix else { return Ok(()) };
        matrix.validate()
    }
}

impl Loudspeaker {
    /// Whether panning takes the two as one.
    pub fn is_in_line_with(&self, other: &Self) -> bool {
        self.direction().angle_to(other.direction()) < SAME_DIRECTION
    }
}

fn check_count(loudspeakers: &[Loudspeaker]) -> Result<()> {
    let imaginary = loudspeakers.iter().filter(|one| one.duty == Duty::Imaginary).count();
    if loudspeakers.len() - imaginary > MOST_LOUDSPEAKERS {
        refuse!("too many loudspeakers: the most is {MOST_LOUDSPEAKERS}");
    }
    if imaginary > MOST_IMAGINARY {
        refuse!("too many imaginary loudspeakers: the most is {MOST_IMAGINARY}");
    }
    Ok(())
}

fn check_values(loudspeaker: &Loudspeaker) -> Result<()> {
    let &Loudspeaker { azimuth, elevation, distance, channel, gain, duty, .. } = loudspeaker;
    if !azimuth.is_finite() {
        refuse!("the azimuth is no number");
    }
    if !(-90.0..=90.0).contains(&elevation) {
        refuse!("an elevation of {elevation}° is outside -90 to 90°");
    }
    // Some formats put subwoofers, whose place hardly matters, at the origin.
    let nearest = if duty == Duty::Main { NEAREST } else { 0.0 };
    if distance == 0.0 && duty == Duty::Main {
        refuse!("the loudspeaker is at the listener's place, so it has no direction");
    }
    // A position at the limit can come out a rounding error past it.
    if !(nearest..=FARTHEST + 1e-6).contains(&distance) {
        refuse!("a distance of {distance} m is outside {NEAREST} to {FARTHEST} m; check the unit");
    }
    if !(-LARGEST_GAIN..=LARGEST_GAIN).contains(&gain) {
        refuse!("a gain of {gain} is more than {LARGEST_GAIN} times (24 dB)");
    }
    if duty != Duty::Imaginary && !(1..=MOST_LOUDSPEAKERS).contains(&channel) {
        refuse!("channel {channel} is outside 1 to {MOST_LOUDSPEAKERS}");
    }
    Ok(())
}

fn clash(one: &Loudspeaker, other: &Loudspeaker) -> Option<String> {
    let neither_is = |duty| one.duty != duty && other.duty != duty;
    if neither_is(Duty::Imaginary) && one.channel == other.channel {
        return Some(format!("channel {} is already used by", one.channel));
    }
    let same_place = (one.distance - other.distance).abs() < 0.01 * one.distance;
    // Main loudspeakers behind each other share their direction's signal.
    let can_share = neither_is(Duty::Imaginary) && !same_place;
    (neither_is(Duty::Subwoofer)
        && neither_is(Duty::Direct)
        && one.is_in_line_with(other)
        && !can_share)
        .then(|| {
            let what = if same_place { "place" } else { "direction" };
            format!("the loudspeaker is in the same {what} as that of")
        })
}
