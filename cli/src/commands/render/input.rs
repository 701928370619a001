//! Suits the first stage to what the input file turns out to be.

use crate::chain::{self, ChainEntry};
use anyhow::Result;
use periphon_dsp::engine::Role;
use periphon_dsp::params::Asset;
use periphon_dsp::slots;
use periphon_dsp::spatial::Order;
use periphon_io::wav::{Reader, Speaker};
use periphon_stages::{binaural, encoder, rotator};
use std::sync::Arc;

/// Returns a note, if anything was changed.
pub fn follow(reader: &mut Reader, entries: &mut [ChainEntry]) -> Result<Option<String>> {
    match entries[0].setup.stage {
        stage if stage == &encoder::STAGE => follow_speakers(reader, &mut entries[0]),
        stage
            if stage == &binaural::STAGE
                && entries[0].setup.values.get(binaural::PARAMS.head_locked) =>
        {
            reader.keep_further_channels();
            Ok(None)
        }
        // It passes everything as it is.
        stage if stage.is_scene() => Ok(None),
        stage if stage.input == Role::Bus => drop_padding(reader, entries),
        _ => Ok(None),
    }
}

/// A surround file says where its channels belong, and its order need not be the plugin's.
fn follow_speakers(reader: &Reader, entry: &mut ChainEntry) -> Result<Option<String>> {
    let Some(speakers) = reader.speakers().filter(|speakers| speakers.len() > 2) else {
        return Ok(None);
    };
    let params = &*encoder::PARAMS;
    let is_bed = match entry.setup.values.get(params.layout.choice).and_then(Speaker::of_built_in) {
        Some(usual) => usual.len() == speakers.len() && usual != speakers,
        None => !slots![params.layout.choice, params.sources, params.stereo]
            .into_iter()
            .any(|it| entry.is_given(it)),
    };
    if !is_bed {
        return Ok(None);
    }
    let layout = Speaker::layout(speakers);
    entry.setup.play_file(params.layout.file, Asset::new(layout.name.clone(), Arc::new(layout)))?;
    Ok(Some("its channels are placed at the loudspeakers that it names for them".into()))
}

/// A recording of a low order that was bounced from a wide track would sound dull at that width.
fn drop_padding(reader: &mut Reader, entries: &mut [ChainEntry]) -> Result<Option<String>> {
    let Some(whole) = Order::with_channels(reader.channels()) else { return Ok(None) };
    if whole < Order(2) || entries.iter().any(ChainEntry::has_own_order) {
        return Ok(None);
    }
    let own = reader.sounding_order()?;
    // A sound in W alone has no direction at any order.
    if own == whole || own == Order(0) {
        return Ok(None);
    }
    let keeps_its_width =
        entries[0].setup.stage == &rotator::STAGE && !chain::are_heard_at_any_order(entries);
    if keeps_its_width && !entries[0].setup.values.get(rotator::PARAMS.lift) {
        return Ok(None);
    }
    reader.keep_channels(own.channels());
    let mut outcome = "it is played as that".into();
    if keeps_its_width {
        entries[0].set_order(whole);
        outcome = format!("that is lifted to order {whole}");
    }
    Ok(Some(format!("only order {own} sounds, so {outcome}; order={whole} takes it as it is")))
}
