//! `periphon complex`.

mod filters;

use crate::files::Files;
use crate::stream::{BLOCK, Filter};
use anyhow::{Context, Result, bail, ensure};
use periphon_dsp::engine::{Port, Setup};
use periphon_dsp::kernels::convolver::{Convolver, Filters};
use periphon_dsp::kernels::{FlushDenormals, Lane, Span, TICK, transfer::is_audio};
use periphon_dsp::spatial::{Normalization, Order};

/// Writes a bus as complex coefficient signals, or reads them back
///
/// Channels 2k+1 and 2k+2 are the real and imaginary parts of the analytic signal of complex
/// harmonic k = n² + n + m. The bus is in ACN order; SN3D or N3D stays as it is.
#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    files: Files,
    /// Turn complex signals back into a bus
    #[arg(long)]
    to_real: bool,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let (mut reader, output) = arguments.files.open(false)?;
    let order = order_of(reader.channels(), arguments.to_real);
    let order = order.with_context(|| arguments.files.input.name())?;
    let sample_rate = reader.sample_rate();
    ensure!(
        Setup::SAMPLE_RATES.contains(&sample_rate.into()),
        "a sample rate of {sample_rate} Hz is outside 8 to 768 kHz"
    );
    let (bus, pairs) = (Port::Bus(order, Normalization::Sn3d), Port::Plain(2 * order.channels()));
    let (input, port) = if arguments.to_real { (pairs, bus) } else { (bus, pairs) };
    arguments.files.input.heed_label(&mut reader, input)?;
    let (matrix, delay) = if arguments.to_real {
        (filters::to_real(order), 0)
    } else {
        filters::to_complex(order, sample_rate.into())
    };
    let mut conversion = Conversion {
        convolver: Convolver::new(Filters::new(&matrix)),
        delay,
        port,
        output: vec![vec![0.0; BLOCK]; matrix.outputs()],
    };
    arguments.files.play(reader, &mut conversion, &output, false).map(drop)
}

fn order_of(channels: usize, to_real: bool) -> Result<Order> {
    let as_bus = Order::with_channels(channels);
    let as_pairs = Order::with_channels(channels / 2).filter(|_| channels.is_multiple_of(2));
    let order = match (to_real, as_bus, as_pairs) {
        (false, Some(order), _) | (true, _, Some(order)) => order,
        (false, _, Some(_)) => {
            bail!("{channels} channels are no bus; for complex signals, add --to-real")
        }
        (true, Some(_), _) => bail!("{channels} channels are a bus already; leave out --to-real"),
        (false, ..) => bail!("{channels} channels are no Ambisonic order (1, 4, 9, 16, ...)"),
        (true, ..) => {
            bail!("{channels} channels are not the complex pairs of an order (2, 8, 18, 32, ...)")
        }
    };
    ensure!(order <= Order::MAX, "order {order} is beyond the limit of {}", Order::MAX);
    Ok(order)
}

struct Conversion {
    convolver: Convolver,
    delay: u64,
    port: Port,
    output: Vec<Vec<f32>>,
}

impl Filter for Conversion {
    fn latency(&self) -> u64 {
        self.delay
    }

    fn tail(&self) -> u64 {
        self.convolver.tail() as u64
    }

    fn output(&self) -> &[Vec<f32>] {
        &self.output
    }

    fn port(&self) -> Port {
        self.port
    }

    fn process(&mut self, input: &[Vec<f32>], _: u64) {
        let Self { convolver, output, .. } = self;
        let _flush = FlushDenormals::enable();
        let (mut input_lanes, mut output_lanes) =
            (Lane::silent(input.len()), Lane::silent(output.len()));
        for start in (0..BLOCK).step_by(TICK) {
            for (lane, channel) in input_lanes.iter_mut().zip(input) {
                for (slot, &sample) in lane.iter_mut().zip(&channel[start..]) {
                    *slot = if is_audio(sample) { sample } else { 0.0 };
                }
            }
            convolver.process(&input_lanes, &mut output_lanes, Span::WHOLE);
            for (lane, channel) in output_lanes.iter().zip(output.iter_mut()) {
                channel[start..][..TICK].copy_from_slice(&lane[..]);
            }
        }
    }
}
