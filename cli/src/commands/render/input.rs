//! Suits the first stage to what the input file turns out to be.

use crate::chain::{self, Link};
use anyhow::Result;
use periphon_dsp::engine::{Asset, Role};
use periphon_dsp::params::{FileKind, Param};
use periphon_dsp::spatial::Order;
use periphon_dsp::stages::{encoder, rotator, scene};
use periphon_io::wav::{Reader, Speaker};
use std::sync::Arc;

/// Returns a note, if anything was changed.
pub fn follow(reader: &mut Reader, links: &mut [Link]) -> Result<Option<String>> {
    match links[0].setup.stage {
        stage if stage.name == encoder::STAGE.name => follow_speakers(reader, &mut links[0]),
        // It passes everything as it is.
        stage if stage.name == scene::STAGE.name => Ok(None),
        stage if stage.input == Role::Bus => drop_padding(reader, links),
        _ => Ok(None),
    }
}

/// A surround file says where its channels belong, and its order need not be the plugin's.
fn follow_speakers(reader: &Reader, link: &mut Link) -> Result<Option<String>> {
    let Some(speakers) = reader.speakers().filter(|speakers| speakers.len() > 2) else {
        return Ok(None);
    };
    let is_bed = match Speaker::of_built_in(link.setup.values.choice("layout")) {
        Some(usual) => usual.len() == speakers.len() && usual != speakers,
        None => !["layout", "sources", "stereo"].iter().any(|id| link.is_given(id)),
    };
    if !is_bed {
        return Ok(None);
    }
    let layout = Speaker::layout(speakers);
    link.setup.assets.insert(FileKind::Layout, Asset::new(layout.name.clone(), Arc::new(layout)));
    link.setup.values.set_text("layout", Param::FILE)?;
    Ok(Some("its channels are placed at the loudspeakers that it names for them".into()))
}

/// A recording of a low order that was bounced from a wide track would sound dull at that width.
fn drop_padding(reader: &mut Reader, links: &mut [Link]) -> Result<Option<String>> {
    let Some(whole) = Order::with_channels(reader.channels()) else { return Ok(None) };
    if whole < Order(2) || links.iter().any(Link::has_own_order) {
        return Ok(None);
    }
    let own = reader.sounding_order()?;
    // A sound in W alone has no direction at any order.
    if own == whole || own == Order(0) {
        return Ok(None);
    }
    let keeps_its_width =
        links[0].setup.stage.name == rotator::STAGE.name && !chain::are_heard_at_any_order(links);
    if keeps_its_width && !links[0].setup.values.switch("lift") {
        return Ok(None);
    }
    reader.keep_channels(own.channels());
    let outcome = match keeps_its_width {
        true => links[0].set_order(whole).map(|()| format!("that is lifted to order {whole}"))?,
        false => "it is played as that".into(),
    };
    Ok(Some(format!("only order {own} sounds, so {outcome}; order={whole} takes it as it is")))
}
