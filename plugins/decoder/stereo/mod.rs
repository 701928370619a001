//! A version for two loudspeakers, in place of the layout.

mod panned;
mod uhj;

use super::{PARAMS, Stereo};
use periphon_dsp::engine::{Design, Destination, Port, Request};
use periphon_dsp::{Result, message};

pub(super) fn design(kind: Stereo, request: &mut Request) -> Result<Design> {
    let order = request.input_order()?;
    if request.outputs.is_some() {
        let setting = request.values.setting(PARAMS.stereo, kind);
        request.note(message![setting, " plays on outputs 1 and 2, and the layout is not used"]);
    }
    let (bus, pair, rate) = (request.bus(order), Port::Plain(2), request.sample_rate);
    let design = match kind {
        Stereo::Uhj => Design::new(bus, pair, uhj::Uhj::new(rate)),
        _ => Design::new(bus, pair, panned::Panned::new(order, rate)),
    };
    Ok(design.protected(
        &[0, 1].map(|output| (output, Destination::Mains)),
        PARAMS.limiter,
        request,
    ))
}
