//! Designs for a host's channels. A bus that has only two outputs is played binaurally.

use periphon_dsp::Result;
use periphon_dsp::engine::{Design, Destination, Request, Role, Setup};
use periphon_dsp::params::common;

/// The design, and whether it is a bus made binaural.
pub fn design(setup: &Setup) -> Result<(Design, bool)> {
    if let Some(headphones) = setup.stage.on_stereo_track.filter(|_| setup.outputs == Some(2)) {
        let order = setup.values.get(common::ORDER).unwrap_or(Request::DEFAULT_ORDER);
        let arriving = if setup.stage.input == Role::Bus { setup.inputs } else { 0 };
        let outputs = Some(order.channels().max(arriving));
        let mut wide = Setup { outputs, ..setup.clone() };
        // A recording sounds best at its own order, and nothing else is on this bus.
        if let Some(lift) = setup.stage.params().roles.lift
            && setup.stage.input != Role::Sources
        {
            wide.values.choose(lift, false);
        }
        let wide = wide.design()?;
        // Some stages can also send loudspeaker signals.
        if let Some(order) = wide.summary.output.order() {
            let mut ears = Setup::new(headphones, setup.sample_rate, order.channels());
            // The limiter has to come after the stage's own gain.
            headphones.params().roles.limiter.inspect(|it| ears.values.choose(it.is_on, false));
            let design = wide.followed_by(ears.design()?, ears.values);
            let outputs = [0, 1].map(|ear| (ear, Destination::Ears));
            return Ok((design.limited(&outputs, None, setup.sample_rate), true));
        }
    }
    Ok((setup.design()?, false))
}
