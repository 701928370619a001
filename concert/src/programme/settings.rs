//! The numbers in a programme. Their parameters serve the file, the window and OSC alike.

use periphon_dsp::params::{Param, Unit, common};
use std::sync::LazyLock;

pub trait Setting: Copy {
    fn param(self) -> &'static Param;
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Overall {
    Master,
    LiveGain,
    StopFade,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PerPiece {
    Trim,
    Turn,
    FadeIn,
    FadeOut,
}

impl Overall {
    pub const ALL: [Self; 3] = [Self::Master, Self::LiveGain, Self::StopFade];
}

impl PerPiece {
    pub const ALL: [Self; 4] = [Self::Trim, Self::Turn, Self::FadeIn, Self::FadeOut];
}

fn fader(id: &str, label: &str) -> Param {
    Param::number(id, label, -60.0..=12.0, 0.0).unit(Unit::Decibels)
}

fn fade(id: &str, label: &str, default: f64) -> Param {
    Param::number(id, label, 0.0..=30.0, default).unit(Unit::Seconds)
}

impl Setting for Overall {
    fn param(self) -> &'static Param {
        static PARAMS: LazyLock<[Param; 3]> = LazyLock::new(|| {
            [
                fader("master", "Master").help("The level of everything; the bottom is silence"),
                fader("live_gain", "Live level")
                    .help("The level of the live input; the bottom is silence"),
                fade("stop_fade", "Stop fade", 3.0).help("How long Stop takes to fade a piece out"),
            ]
        });
        &PARAMS[self as usize]
    }
}

impl Setting for PerPiece {
    fn param(self) -> &'static Param {
        static PARAMS: LazyLock<[Param; 4]> = LazyLock::new(|| {
            [
                common::gain("trim", "Trim").help("The level of this piece"),
                Param::angle("turn", "Turn").leftwards().help("Turns this piece to the left"),
                fade("fade_in", "Fade in", 0.0).help("Fades the start of this piece"),
                fade("fade_out", "Fade out", 0.0).help("Fades the end of this piece"),
            ]
        });
        &PARAMS[self as usize]
    }
}
