//! All that the audio thread does: pieces and the live input onto the bus, and the bus through the Decoder.
//!
//! The bus has the order of the piece that plays, since material sounds best through a decoder of its
//! own order. With the live input on it has the highest order of all, so that it never has to change.

mod deck;
mod lifter;

pub use deck::Loader;

use crate::recorder::Tap;
use atomic_float::AtomicF64;
use deck::Deck;
use lifter::Lifter;
use periphon_dsp::Result;
use periphon_dsp::engine::Planar;
use periphon_dsp::filters::Glide;
use periphon_dsp::kernels::{FlushDenormals, TICK};
use periphon_dsp::params::common;
use periphon_dsp::spatial::{Normalization, Order};
use periphon_io::state::Ports;
use periphon_plugin::{Standalone, guard::AudioLock};
use periphon_stages::decoder;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The most frames that are played at once.
pub const BLOCK: usize = 256;
/// In seconds. The live input has faded out by then, if the bus has to change under it.
const DUCKING: f64 = 0.25;

/// What the concert sets.
#[derive(Default)]
pub struct Controls {
    /// As factors.
    pub master: AtomicF64,
    pub live_gain: AtomicF64,
    /// The channels of the bus while the live input is on, or else 0.
    pub live_width: AtomicUsize,
    /// The concert only locks it to start or end a recording.
    pub tap: AudioLock<Option<Tap>>,
}

/// How the Decoder reads its channels just now.
#[derive(Clone, Copy)]
pub struct Format {
    pub convention: Normalization,
    highest: Order,
    extra_channels: usize,
}

impl Format {
    pub fn of(decoder: &Standalone) -> Self {
        let convention = decoder.get(common::NORMALIZATION).unwrap_or_default();
        let highest = decoder.get(common::ORDER).flatten().unwrap_or(Order::MAX);
        let extra_channels = usize::from(decoder.get(decoder::PARAMS.extra_w) == Some(true));
        Self { convention, highest: highest.min(convention.highest_order()), extra_channels }
    }

    pub fn width(self, order: Order) -> usize {
        order.min(self.highest).channels() + self.extra_channels
    }

    pub fn order(self, width: usize) -> Order {
        Order::fitting(width.saturating_sub(self.extra_channels)).min(self.highest)
    }
}

pub struct Mixer {
    decoder: Arc<Standalone>,
    controls: Arc<Controls>,
    deck: Deck,
    /// A take has played up to the latest frame.
    is_flowing: bool,
    /// The channels of `bus` that are in use.
    width: usize,
    master: Glide,
    live_gain: Glide,
    /// For the piece, the live input and the recording.
    lifters: [Lifter; 3],
    piece: Vec<Vec<f32>>,
    bus: Vec<Vec<f32>>,
    output: Vec<Vec<f32>>,
}

/// A glide that is advanced for every frame, since a device's blocks are no ticks.
pub fn glide_by_frames(sample_rate: f64) -> Glide {
    Glide::new(sample_rate * TICK as f64)
}

pub fn scale(channels: &mut [Vec<f32>], gains: &[f32; BLOCK], range: Range<usize>) {
    for channel in channels {
        channel[range.clone()]
            .iter_mut()
            .zip(&gains[range.clone()])
            .for_each(|(sample, gain)| *sample *= gain);
    }
}

fn gains(glide: &mut Glide, target: f64, range: Range<usize>) -> [f32; BLOCK] {
    let mut gains = [0.0; BLOCK];
    for gain in &mut gains[range] {
        glide.advance(target);
        *gain = glide.value() as f32;
    }
    gains
}

impl Mixer {
    pub(crate) fn new(
        decoder: Arc<Standalone>,
        controls: Arc<Controls>,
        sample_rate: f64,
    ) -> Result<(Self, Loader)> {
        let ((deck, loader), lifter) = (deck::new(), || Lifter::new(sample_rate));
        let mixer = Self {
            decoder,
            controls,
            deck,
            is_flowing: false,
            width: 1,
            master: glide_by_frames(sample_rate),
            live_gain: glide_by_frames(sample_rate),
            lifters: [lifter()?, lifter()?, lifter()?],
            piece: vec![vec![0.0; BLOCK]; Order::MAX.channels()],
            bus: vec![vec![0.0; BLOCK]; Ports::MOST_CHANNELS],
            output: Vec::new(),
        };
        Ok((mixer, loader))
    }

    /// Before a device starts. Whatever was sounding fades in again.
    pub(crate) fn restart(&mut self, width: usize, outputs: usize) {
        (self.width, self.output) = (width, vec![vec![0.0; BLOCK]; outputs]);
        self.deck.front().into_iter().for_each(|take| take.interrupt());
        self.master.jump(self.controls.master.load(Relaxed));
        self.live_gain.jump(0.0);
    }

    /// Plays at most [`BLOCK`] frames, and returns the loudspeakers' signals.
    pub fn play(&mut self, live: &[Vec<f32>], frames: usize) -> &[Vec<f32>] {
        let (_flush, format, mut start) = (FlushDenormals::enable(), Format::of(&self.decoder), 0);
        while start < frames {
            let live_target = self.follow_width(format);
            let Some(range) = self.add_piece(format, start..frames) else { continue };
            self.add_live(live, format, live_target, range.clone());
            let bus = &mut self.bus[..self.width];
            if let Some(Some(tap)) = self.controls.tap.try_lock().as_deref_mut() {
                let own = &bus[..format.order(self.width).channels()];
                tap.record(self.lifters[2].fit(own, tap.order, range.clone()), range.clone());
            }
            scale(
                bus,
                &gains(&mut self.master, self.controls.master.load(Relaxed), range.clone()),
                range.clone(),
            );
            start = range.end;
            self.decoder.play(Planar { input: bus, output: &mut self.output, range });
        }
        &self.output
    }

    /// Changes the bus only where nothing sounds on across the change. Returns the live input's gain.
    fn follow_width(&mut self, format: Format) -> f64 {
        let (take, live_width) = (self.deck.front(), self.controls.live_width.load(Relaxed));
        let wanted = live_width.max(take.as_ref().map_or(0, |take| format.width(take.order)));
        let live_gain = if live_width > 0 { self.controls.live_gain.load(Relaxed) } else { 0.0 };
        match take {
            _ if wanted == self.width || wanted == 0 => live_gain,
            Some(take) if take.is_sounding() && take.seconds_left() > DUCKING => live_gain,
            Some(take) if take.is_sounding() => 0.0,
            _ if self.live_gain.value() == 0.0 || take.is_some_and(|take| take.should_play()) => {
                self.width = wanted;
                live_gain
            }
            _ => 0.0,
        }
    }

    /// Starts the bus with the piece, and returns the frames that this is for. `None` if the take
    /// turned out to have ended.
    fn add_piece(&mut self, format: Format, range: Range<usize>) -> Option<Range<usize>> {
        let bus = &mut self.bus[..self.width];
        bus.iter_mut().for_each(|channel| channel[range.clone()].fill(0.0));
        let follows = std::mem::take(&mut self.is_flowing);
        let Some(take) = self.deck.front() else { return Some(range) };
        let frames = take.play(&mut self.piece, range.clone(), follows);
        if frames == 0 {
            self.is_flowing = follows && take.ends();
            return (!take.ends()).then_some(range);
        }
        self.is_flowing = !take.is_given_up();
        let (range, own) =
            (range.start..range.start + frames, &self.piece[..take.order.channels()]);
        for (acn, samples) in
            self.lifters[0].fit(own, format.order(self.width), range.clone()).iter().enumerate()
        {
            let (channel, gain) = format.convention.channel(acn);
            let gain = (gain / Normalization::Sn3d.channel(acn).1) as f32;
            let pairs = bus[channel][range.clone()].iter_mut().zip(&samples[range.clone()]);
            pairs.for_each(|(sum, sample)| *sum = sample * gain);
        }
        Some(range)
    }

    fn add_live(&mut self, live: &[Vec<f32>], format: Format, target: f64, range: Range<usize>) {
        let is_off = target == 0.0 && self.live_gain.value() == 0.0;
        let gains = gains(&mut self.live_gain, target, range.clone());
        let live = match live.len() {
            _ if is_off => return,
            channels if channels == 0 || channels == self.width => live,
            channels => {
                let own = &live[..format.order(channels).channels()];
                self.lifters[1].fit(own, format.order(self.width), range.clone())
            }
        };
        for (channel, samples) in self.bus.iter_mut().zip(live) {
            range.clone().for_each(|frame| channel[frame] += samples[frame] * gains[frame]);
        }
    }
}
