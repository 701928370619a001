use super::{COORDINATES, FURTHER_LISTS, WEIGHTS};
use periphon_dsp::layout::{Band, Compensation, Duty, Layout, Loudspeaker, StoredMatrix};
use periphon_dsp::nalgebra::DMatrix;
use serde_json::{Value, json};

/// A layout and its matrix, if it has one, as IEM's plugins read them.
pub fn to_json(layout: &Layout) -> String {
    format!("{:#}\n", document(layout))
}

/// JSON that reads back as exactly this layout.
pub(in crate::layout) fn to_state(layout: &Layout) -> String {
    let mut document = document(layout);
    let coordinates = name_in(&COORDINATES, layout.coordinates);
    let notes: Vec<&str> = layout.notes.iter().map(|note| &**note).collect();
    document["Periphon"] = json!({ "Coordinates": coordinates, "Notes": notes });
    document.to_string()
}

fn name_in<T: PartialEq>(choices: &[(&'static str, T)], value: T) -> &'static str {
    choices.iter().find(|choice| choice.1 == value).unwrap_or(&choices[0]).0
}

fn document(layout: &Layout) -> Value {
    let mut document = json!({ "Name": layout.name, "Description": "Written by Periphon" });
    if let Some(matrix) = &layout.matrix {
        document["Decoder"] = decoder(layout, matrix);
    }
    if !layout.loudspeakers.is_empty() {
        let is_panned = |one: &&Loudspeaker| matches!(one.duty, Duty::Main | Duty::Imaginary);
        let loudspeakers: Vec<Value> =
            layout.loudspeakers.iter().filter(is_panned).map(element).collect();
        document["LoudspeakerLayout"] =
            json!({ "Name": layout.name, "Loudspeakers": loudspeakers });
    }
    for (key, duty) in FURTHER_LISTS {
        let in_row = |(row, one): (usize, &Loudspeaker)| {
            let mut element = element(one);
            element["Row"] = row.into();
            element
        };
        let rows = (1..).zip(&layout.loudspeakers).filter(|(_, one)| one.duty == duty);
        if let elements @ [_, ..] = &rows.map(in_row).collect::<Vec<_>>()[..] {
            document["LoudspeakerLayout"][key] = elements.into();
        }
    }
    document
}

fn element(loudspeaker: &Loudspeaker) -> Value {
    let tuning = &loudspeaker.tuning;
    let mut element = json!({
        "Azimuth": loudspeaker.azimuth,
        "Elevation": loudspeaker.elevation,
        "Radius": loudspeaker.distance,
        "IsImaginary": loudspeaker.duty == Duty::Imaginary,
        "Channel": loudspeaker.channel,
        "Gain": loudspeaker.gain,
    });
    if !loudspeaker.name.is_empty() {
        element["Name"] = loudspeaker.name.as_str().into();
    }
    if !tuning.is_neutral() {
        let band = |&Band { shape, frequency, gain, q, .. }: &Band| json!({ "Shape": shape.name(), "Frequency": frequency, "Decibels": gain, "Q": q });
        let bands: Vec<Value> = tuning.bands.iter().map(band).collect();
        element["Tuning"] = json!({ "Milliseconds": tuning.delay, "Bands": bands });
    }
    element
}

fn decoder(layout: &Layout, matrix: &StoredMatrix) -> Value {
    let mut decoder = json!({
        "Name": layout.name,
        "Description": format!("An order-{} decoder written by Periphon", matrix.order()),
        "ExpectedInputNormalization": "n3d",
        "Weights": name_in(&WEIGHTS, matrix.weights),
        "WeightsAlreadyApplied": matrix.weights_applied,
        "Matrix": rows(&matrix.gains),
        "Routing": matrix.channels,
    });
    let mut subwoofers = layout.on_duty(Duty::Subwoofer).map(|subwoofer| subwoofer.channel);
    if let Some(channel) = subwoofers.find(|channel| !matrix.channels.contains(channel)) {
        decoder["SubwooferChannel"] = channel.into();
    }
    if let Some(band) = &matrix.low_band {
        decoder["LowBand"] = json!({ "Crossover": band.crossover, "Matrix": rows(&band.gains) });
    }
    if matrix.compensation != Compensation::default() {
        let Compensation { delay, gain, near_field } = matrix.compensation;
        decoder["Compensation"] = json!({ "Delay": delay, "Gain": gain, "NearField": near_field });
    }
    decoder
}

fn rows(gains: &DMatrix<f64>) -> Vec<Vec<f64>> {
    gains.row_iter().map(|row| row.iter().copied().collect()).collect()
}
