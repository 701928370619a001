use super::records::{self, Keys};
use super::syntax::{self, as_number, list, member, number, plain, switch};
use super::{COORDINATES, FURTHER_LISTS, WEIGHTS};
use crate::Result;
use crate::layout::listing::{self, Listing};
use periphon_dsp::layout::{
    Compensation, Coordinates, Duty, Layout, Loudspeaker, LowBand, StoredMatrix, Tuning,
};
use periphon_dsp::nalgebra::DMatrix;
use periphon_dsp::spatial::Normalization;
use periphon_dsp::{refuse, unknown_name};
use serde_json::Value;

/// What IEM's plugins call everything that they save. The file's own name says more.
const STOCK_NAMES: [&str; 2] = ["a loudspeaker layout", "decoder"];

/// `None` for JSON that holds neither a layout nor a decoder.
pub(in crate::layout) fn parse(text: &str) -> Result<Option<Layout>> {
    let root = syntax::document(text)?;
    if let Some(elements) = records::of_toolbox(&root) {
        let mut listing = Listing::default();
        Keys::of(&elements).add_as_table(&elements, &mut listing)?;
        listing.layout.coordinates = Coordinates::Stated;
        if member(&root, "M").is_some() {
            listing.note("the toolbox's matrix is not read; its .ambdec or .config file has that");
        }
        return listing.finish().map(Some);
    }
    let section = member(&root, "LoudspeakerLayout").or(member(&root, "GenericLayout"));
    let (section, decoder) = (section.unwrap_or(&root), member(&root, "Decoder"));
    let elements =
        ["Loudspeakers", "Elements", "Speakers"].iter().find_map(|key| member(section, key));
    let elements = elements.unwrap_or(section).as_array();
    if elements.is_none() && decoder.is_none() {
        return Ok(None);
    }
    let mut listing = Listing::default();
    let mut positions =
        add_loudspeakers(&mut listing, section, elements.map_or(&[], Vec::as_slice));
    if !std::ptr::eq(section, &root) {
        listing.layout.coordinates = Coordinates::Stated;
    }
    let matrix = decoder.map(matrix);
    if let (Some(decoder), Ok(())) = (decoder, &positions) {
        let routed = matrix.iter().flatten().flat_map(|matrix| matrix.channels.clone()).collect();
        positions = add_subwoofer(&mut listing, decoder, routed);
    }
    let names = [Some(section), decoder].into_iter().filter_map(|part| member(part?, "Name"));
    let mut names =
        names.map(plain).filter(|name| !STOCK_NAMES.contains(&name.to_lowercase().trim()));
    listing.layout.name = names.next().unwrap_or_default();
    match (member(&root, "Periphon"), matrix) {
        (Some(state), matrix) => {
            positions?;
            listing.layout.matrix = matrix.transpose()?;
            listing.layout.coordinates = choice(state, "Coordinates", &COORDINATES)?;
            list(state, "Notes")?.iter().for_each(|note| listing.note(plain(note)));
            listing.finish_exactly().map(Some)
        }
        (None, Some(matrix)) => listing.finish_with(positions, matrix).map(Some),
        (None, None) => positions.and_then(|()| listing.finish()).map(Some),
    }
}

fn add_loudspeakers(listing: &mut Listing, section: &Value, elements: &[Value]) -> Result<()> {
    let keys = Keys::of(elements);
    if keys.need_a_table() {
        keys.add_as_table(elements, listing)?;
    } else {
        keys.note_unused(listing);
        for element in elements {
            listing.add(None, loudspeaker(element, listing.next_channel()))?;
            listing.tune(tuning(element))?;
        }
    }
    let mut further = Vec::new();
    for (key, duty) in FURTHER_LISTS {
        for element in list(section, key)? {
            further.push((number(element, "Row", Some(f64::MAX))? as usize, duty, element));
        }
    }
    further.sort_by_key(|&(row, ..)| row);
    for (row, duty, element) in further {
        let read = loudspeaker(element, listing.next_channel());
        listing.add(None, read.map(|one| Loudspeaker { duty, ..one }))?;
        listing.tune(tuning(element))?;
        listing.move_last_to(row);
    }
    Ok(())
}

fn loudspeaker(element: &Value, next_channel: usize) -> Result<Loudspeaker> {
    let imaginary = switch(element, "IsImaginary")?;
    let channel = number(element, "Channel", Some(next_channel as f64))?;
    Ok(Loudspeaker {
        tuning: Tuning::default(),
        name: member(element, "Name").map(plain).unwrap_or_default(),
        azimuth: number(element, "Azimuth", None)?,
        elevation: number(element, "Elevation", None)?,
        distance: number(element, "Radius", Some(1.0))?,
        channel: if imaginary { channel as usize } else { listing::channel(channel)? },
        gain: number(element, "Gain", Some(1.0))?,
        duty: if imaginary { Duty::Imaginary } else { Duty::Main },
    })
}

fn tuning(element: &Value) -> Result<Tuning> {
    let Some(tuning) = member(element, "Tuning") else { return Ok(Tuning::default()) };
    let band = |band: &Value| {
        let q = member(band, "Q").map(|q| as_number("Q", q)).transpose()?;
        let (frequency, gain) = (number(band, "Frequency", None)?, number(band, "Decibels", None)?);
        listing::band(member(band, "Shape").map(plain).as_deref(), frequency, gain, q)
    };
    let bands = list(tuning, "Bands")?.iter().map(band).collect::<Result<_>>()?;
    Ok(Tuning::new(number(tuning, "Milliseconds", Some(0.0))?, bands))
}

/// `routed` are the channels that the matrix feeds.
fn add_subwoofer(listing: &mut Listing, decoder: &Value, routed: Vec<usize>) -> Result<()> {
    let channel = number(decoder, "SubwooferChannel", Some(0.0))?;
    if channel < 1.0 {
        return Ok(());
    }
    let channel = listing::channel(channel)?;
    let on_channel = |one: &&mut Loudspeaker| one.duty != Duty::Imaginary && one.channel == channel;
    if routed.contains(&channel) {
        listing.note(format!("SubwooferChannel {channel} is ignored, since the matrix feeds it"));
    } else if let Some(listed) = listing.layout.loudspeakers.iter_mut().find(on_channel) {
        listed.duty = Duty::Subwoofer;
    } else {
        listing.add_unplaced(None, Ok(listing::subwoofer(channel)))?;
    }
    Ok(())
}

/// The first choice is the default.
fn choice<T: Copy>(object: &Value, key: &str, choices: &[(&str, T)]) -> Result<T> {
    let Some(name) = member(object, key).map(plain) else { return Ok(choices[0].1) };
    let found = choices.iter().find(|choice| choice.0.eq_ignore_ascii_case(name.trim()));
    let names = choices.iter().map(|choice| choice.0);
    found.map(|choice| choice.1).ok_or_else(|| unknown_name(key, &name, names))
}

fn matrix(decoder: &Value) -> Result<StoredMatrix> {
    let Some(scale) = member(decoder, "ExpectedInputNormalization") else {
        refuse!("the Decoder has no ExpectedInputNormalization");
    };
    let scale = listing::normalization(&plain(scale))?;
    let gains = gains(decoder, scale)?;
    let channels = match list(decoder, "Routing")? {
        [] => (1..=gains.nrows()).collect(),
        routing => {
            let channel = |value| listing::channel(as_number("Routing entry", value)?);
            routing.iter().map(channel).collect::<Result<_>>()?
        }
    };
    let low_band = member(decoder, "LowBand").map(|band| {
        Ok(LowBand {
            crossover: number(band, "Crossover", None)?,
            gains: self::gains(band, scale)?,
        })
    });
    let asks_for = |key| member(decoder, "Compensation").map_or(Ok(false), |all| switch(all, key));
    let compensation = Compensation {
        delay: asks_for("Delay")?,
        gain: asks_for("Gain")?,
        near_field: asks_for("NearField")?,
    };
    Ok(StoredMatrix {
        channels,
        gains,
        weights: choice(decoder, "Weights", &WEIGHTS)?,
        weights_applied: switch(decoder, "WeightsAlreadyApplied")?,
        low_band: low_band.transpose()?,
        compensation,
    })
}

fn gains(holder: &Value, scale: Normalization) -> Result<DMatrix<f64>> {
    let mut rows: Vec<Vec<f64>> = Vec::new();
    for (number, row) in (1..).zip(list(holder, "Matrix")?) {
        let Some(entries) = row.as_array() else { refuse!("matrix row {number} is not a list") };
        let (found, wanted) = (entries.len(), rows.first().map_or(entries.len(), Vec::len));
        if found != wanted {
            refuse!("matrix row {number} has {found} gains, and the first has {wanted}");
        }
        let row: Result<_> = entries.iter().map(|entry| as_number("gain", entry)).collect();
        rows.push(row.map_err(|error| error.within(format!("matrix row {number}")))?);
    }
    let Some(columns) = rows.first().map(Vec::len) else { refuse!("the Decoder has no Matrix") };
    let order = listing::order_holding(columns, scale)?;
    if order.channels() != columns {
        refuse!("matrix row 1 has {columns} gains, which is no Ambisonic order (1, 4, 9, 16, ...)");
    }
    listing::from_convention(rows.len(), order, scale, |row, acn| rows[row][scale.channel(acn).0])
}
