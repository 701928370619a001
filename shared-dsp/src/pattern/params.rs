//! The parameters that choose and shape a pattern.

use super::directivity::Directivity;
use super::{HIGHEST_ORDER, MeasuredPattern};
use crate::choices;
use crate::params::{
    Choice, Codec, Curve, File, Integer, Number, Param, Purpose, Switch, Table, Unit,
};

choices! {
    pub enum PatternChoice {
        Omni = ("omni", "Omnidirectional"),
        Cardioid = ("cardioid", "Cardioid"),
        Supercardioid = ("supercardioid", "Supercardioid"),
        FigureEight = ("figure_eight", "Figure of eight"),
        Beam = ("beam", "Beam"),
        Voice = ("voice", "Voice"),
        Input = ("input", "From the inputs"),
        File = ("file", "File"),
    }
}

/// What a pattern's file holds.
#[derive(Clone, Debug, PartialEq)]
pub enum PatternFile {
    /// From a WAV file.
    Responses(MeasuredPattern),
    /// From a SOFA file.
    Directivity(Directivity),
}

#[derive(Clone, Copy, Debug)]
pub struct PatternParams {
    pub choice: Choice<PatternChoice>,
    pub file: File<PatternFile>,
    pub sharpness: Number,
    pub radius: Number,
    pub measurement: Integer,
    pub keeps_colour: Switch,
}

impl PatternParams {
    /// Adds the first three. What it returns adds those of a SOFA pattern, as a later group.
    pub fn add(
        table: &mut Table,
        codec: &'static Codec<PatternFile>,
    ) -> impl FnOnce(&mut Table) -> Self + use<> {
        let choice = table.add(Param::choice("pattern", "Pattern", PatternChoice::Omni).help(
            "How the source radiates; the inputs may carry the pattern's own signals (O-format)",
        ));
        let file = table.let_load(choice, codec);
        let sharpness = table.add(
            Param::number("sharpness", "Sharpness", 1.0..=HIGHEST_ORDER.0 as f64, 3.0)
                .help("The order of the beam pattern; a higher one is narrower"),
        );
        let radius = table.add(
            Param::number("radius", "Radius", 0.0..=5.0, 0.2)
                .unit(Unit::Metres)
                .curve(Curve::Cubic)
                .help("The source's size; a larger source keeps its pattern further into the bass"),
        );
        move |table| {
            let count = Directivity::MOST_MEASUREMENTS as i32;
            let measurement = Param::integer("pattern_measurement", "Measurement", 0..=count, 0)
                .help("Which note or driver of a SOFA pattern is played; 0 is the mean of all");
            let colour = Param::switch("pattern_colour", "Keep colour", false)
                .help("Keeps a SOFA pattern's own spectrum; off makes it flat on its axis");
            let of_file = |param: Param| param.structural().purpose(Purpose::OfFile);
            let measurement = table.group("SOFA pattern").add(of_file(measurement));
            let keeps_colour = table.add(of_file(colour));
            Self { choice, file, sharpness, radius, measurement, keeps_colour }
        }
    }
}
