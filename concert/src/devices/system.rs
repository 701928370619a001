//! Audio through the system's own driver: Core Audio, WASAPI, ASIO or ALSA.

use super::{Output, Pulse, RETRY_INTERVAL, SharedMixer, USUAL_INPUTS, Wanted, Watch};
use crate::concert::Shared;
use crate::drift::{self, Capture, Playback};
use crate::mixer::BLOCK;
use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{BufferSize, SupportedBufferSize, SupportedStreamConfig, SupportedStreamConfigRange};
use cpal::{Device, ErrorKind, FromSample, Host, SampleFormat, SizedSample, StreamConfig};
use periphon_dsp::{Error, Result};
use periphon_plugin::guard::{AudioLock, lock};
use std::cmp::Reverse;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

/// From the least wanted to the most.
const FORMATS: [SampleFormat; 4] =
    [SampleFormat::I16, SampleFormat::I24, SampleFormat::I32, SampleFormat::F32];

fn host() -> Host {
    #[cfg(all(windows, feature = "asio"))]
    if let Ok(asio) = cpal::host_from_id(cpal::HostId::Asio) {
        return asio;
    }
    cpal::default_host()
}

/// A line for each device.
pub fn list() -> Result<String> {
    let most = |configs: Option<Vec<SupportedStreamConfigRange>>| {
        configs.into_iter().flatten().map(|config| config.channels()).max().unwrap_or(0)
    };
    let line = |device: Device| {
        let inputs = most(device.supported_input_configs().map(Iterator::collect).ok());
        let outputs = most(device.supported_output_configs().map(Iterator::collect).ok());
        Ok(format!("{}\t{inputs} in\t{outputs} out\t{device}\n", device.id().map_err(Error::new)?))
    };
    host().devices().map_err(Error::new)?.map(line).collect()
}

/// Each output device's id and name.
pub fn output_names() -> Vec<(String, String)> {
    /// ALSA lists its converters as if they were devices.
    const NO_DEVICES: [&str; 8] =
        ["null", "lavrate", "samplerate", "speexrate", "speex", "upmix", "vdownmix", "jack"];
    let is_real = |(id, _): &(String, String)| {
        id.strip_prefix("alsa:").is_none_or(|name| !NO_DEVICES.contains(&name))
    };
    let devices = host().output_devices().into_iter().flatten();
    let devices = devices.filter(|device| device.default_output_config().is_ok());
    devices
        .filter_map(|device| Some((device.id().ok()?.to_string(), device.to_string())))
        .filter(is_real)
        .collect()
}

/// By the id or the name that `--list` prints, or else the one that is the usual one just now.
///
/// That is opened as a device of its own. As "the default", Windows would end its stream when the
/// default changes, and macOS would move the concert to the new one.
fn find(
    name: Option<&str>,
    usual: Option<Device>,
    devices: impl Iterator<Item = Device>,
    side: &str,
) -> Result<Device> {
    let id = |device: &Device| device.id().ok().map(|id| id.to_string());
    let is_named = |device: &Device, name: &str| {
        id(device).is_some_and(|id| id == name) || device.to_string().eq_ignore_ascii_case(name)
    };
    let sought = name.map(String::from).or(usual.as_ref().and_then(id));
    let found =
        devices.into_iter().find(|device| sought.as_ref().is_some_and(|it| is_named(device, it)));
    // ALSA's default need not be in its list.
    let usual = usual.filter(|usual| name.is_none_or(|name| is_named(usual, name)));
    found.or(usual).ok_or_else(|| match name {
        Some(name) => Error::new(format_args!("there is no {side} '{name}'; see --list")),
        None => Error::new(format_args!("the system has no {side} device")),
    })
}

/// Returns how to open a device, and how many of those channels to use. Core Audio and WASAPI only
/// open a device whole.
fn choose(
    configs: impl Iterator<Item = SupportedStreamConfigRange>,
    asked: Option<u16>,
    usual: u16,
    rate: u32,
) -> Result<(SupportedStreamConfig, usize)> {
    let suits = |range: &SupportedStreamConfigRange| {
        FORMATS.contains(&range.sample_format()) && range.channels() >= asked.unwrap_or(1)
    };
    let at_rate = |range: SupportedStreamConfigRange| {
        range.with_sample_rate(rate.clamp(range.min_sample_rate(), range.max_sample_rate()))
    };
    let wanted = asked.unwrap_or(usual);
    let merit = |config: &SupportedStreamConfig| {
        let format = FORMATS.iter().position(|&format| format == config.sample_format());
        let channels = config.channels();
        (
            channels.min(wanted),
            Reverse(config.sample_rate().abs_diff(rate)),
            Reverse(channels),
            format,
        )
    };
    let best = configs.filter(suits).map(at_rate).max_by_key(merit);
    let best = best.ok_or_else(|| {
        Error::new(format_args!("it does not have {} channels", asked.unwrap_or(1)))
    })?;
    Ok((best, best.channels().min(wanted).into()))
}

/// Left to itself, ALSA may choose buffers of more than a second.
fn stream_config(config: SupportedStreamConfig) -> StreamConfig {
    const FRAMES: u32 = 1024;
    match *config.buffer_size() {
        SupportedBufferSize::Range { min, max } if cfg!(target_os = "linux") => StreamConfig {
            buffer_size: BufferSize::Fixed(FRAMES.min(max).max(min)),
            ..config.into()
        },
        _ => config.into(),
    }
}

/// The live input, while it is open. The output's callback only ever tries the lock.
type Live = Arc<AudioLock<Option<Playback>>>;

pub struct Stream {
    pub description: String,
    sample_rate: u32,
    /// Time 0 for both callbacks.
    epoch: Instant,
    live: Live,
    input: Option<(cpal::Stream, Watch)>,
    last_try: Instant,
    output: (cpal::Stream, Watch),
}

/// From then on `wanted` names the device, so that no other is taken if it goes away.
pub fn start(concert: &Shared, wanted: &mut Wanted) -> Result<Stream> {
    let (host, watch) = (host(), Watch::new());
    let name = if let Output::System(name) = &wanted.output { name.as_deref() } else { None };
    let device = find(
        name,
        host.default_output_device(),
        host.output_devices().map_err(Error::new)?,
        "output",
    )?;
    let within = |error: Error| error.within(format_args!("output {device}"));
    let on_output = |error: cpal::Error| within(Error::new(error));
    let rate = device.default_output_config().map_err(on_output)?.sample_rate();
    let configs = device.supported_output_configs().map_err(on_output)?;
    let (config, used) =
        choose(configs, wanted.outputs, wanted.usual_outputs, rate).map_err(within)?;
    let sample_rate = config.sample_rate();
    let (mixer, description) = super::attach(concert, &device.to_string(), sample_rate, 0, used)?;
    let sound = match config.sample_format() {
        SampleFormat::I16 => sound::<i16>,
        SampleFormat::I24 => sound::<cpal::I24>,
        SampleFormat::I32 => sound::<i32>,
        _ => sound::<f32>,
    };
    let (live, epoch) = (Live::default(), Instant::now());
    let output = sound(&device, stream_config(config), (mixer, live.clone()), epoch, &watch.pulse)
        .map_err(on_output)?;
    output.play().map_err(on_output)?;
    wanted.output = Output::System(device.id().ok().map(|id| id.to_string()));
    let last_try = epoch.checked_sub(RETRY_INTERVAL).unwrap_or(epoch);
    Ok(Stream {
        description,
        sample_rate,
        epoch,
        live,
        input: None,
        last_try,
        output: (output, watch),
    })
}

impl Stream {
    /// Opens the input once it is wanted, and again if it has gone. Returns whether the output is alive.
    pub fn attend(&mut self, concert: &Shared, wanted: &mut Wanted) -> bool {
        if self.input.take_if(|(_, watch)| !watch.is_alive()).is_some() {
            lock(concert).report(Error::new("the input device has stopped"));
        }
        if self.input.is_none()
            && lock(concert).is_live
            && self.last_try.elapsed() >= RETRY_INTERVAL
        {
            match self.open_input(wanted) {
                Ok(channels) => lock(concert).set_live_channels(channels),
                Err(error) => lock(concert).report(error),
            }
            self.last_try = Instant::now();
        }
        self.output.1.is_alive()
    }

    fn open_input(&mut self, wanted: &mut Wanted) -> Result<usize> {
        let (host, watch) = (host(), Watch::new());
        let devices = host.input_devices().map_err(Error::new)?;
        let device = find(wanted.input.as_deref(), host.default_input_device(), devices, "input")?;
        let within = |error: Error| error.within(format_args!("input {device}"));
        let on_input = |error: cpal::Error| within(Error::new(error));
        let configs = device.supported_input_configs().map_err(on_input)?;
        let (config, used) =
            choose(configs, wanted.inputs, USUAL_INPUTS, self.sample_rate).map_err(within)?;
        let (capture, playback) = drift::bridge(used, [config.sample_rate(), self.sample_rate])?;
        let listen = match config.sample_format() {
            SampleFormat::I16 => listen::<i16>,
            SampleFormat::I24 => listen::<cpal::I24>,
            SampleFormat::I32 => listen::<i32>,
            _ => listen::<f32>,
        };
        let input = listen(&device, stream_config(config), capture, self.epoch, &watch.pulse)
            .map_err(on_input)?;
        input.play().map_err(on_input)?;
        // A laptop's own microphone must not take the place of a device that has gone.
        wanted.input = device.id().ok().map(|id| id.to_string());
        (self.input, *self.live.lock()) = (Some((input, watch)), Some(playback));
        Ok(used)
    }
}

type Opened = std::result::Result<cpal::Stream, cpal::Error>;

fn listen<T: SizedSample>(
    device: &Device,
    config: StreamConfig,
    mut capture: Capture,
    epoch: Instant,
    pulse: &Arc<Pulse>,
) -> Opened
where
    f32: FromSample<T>,
{
    let (width, own) = (config.channels.into(), pulse.clone());
    let take = move |samples: &[T], _: &_| {
        own.beats.fetch_add(1, Relaxed);
        capture.write(samples, width, T::to_sample, epoch.elapsed().as_secs_f64());
    };
    device.build_input_stream(config, take, on_error(pulse), None)
}

fn sound<T: SizedSample + FromSample<f32>>(
    device: &Device,
    config: StreamConfig,
    (mixer, live): (SharedMixer, Live),
    epoch: Instant,
    pulse: &Arc<Pulse>,
) -> Opened {
    /// The largest sample that 24 bits hold. An integer format must clip, not wrap.
    const FULL_SCALE: f32 = 1.0 - f32::EPSILON;
    let (width, own) = (usize::from(config.channels), pulse.clone());
    let give = move |buffer: &mut [T], _: &_| {
        own.beats.fetch_add(1, Relaxed);
        buffer.fill(T::EQUILIBRIUM);
        let (Some(mut mixer), mut live) = (mixer.try_lock(), live.try_lock()) else { return };
        let mut live = live.as_deref_mut().and_then(Option::as_mut);
        live.iter_mut()
            .for_each(|it| it.steer(buffer.len() / width, epoch.elapsed().as_secs_f64()));
        for block in buffer.chunks_mut(BLOCK * width) {
            let frames = block.len() / width;
            let played = mixer.play(live.as_mut().map_or(&[], |it| it.read(frames)), frames);
            for (frame, samples) in block.chunks_exact_mut(width).enumerate() {
                for (sample, channel) in samples.iter_mut().zip(played) {
                    *sample = T::from_sample(channel[frame].clamp(-1.0, FULL_SCALE));
                }
            }
        }
    };
    device.build_output_stream(config, give, on_error(pulse), None)
}

/// A dropout is not worth opening the device again for.
fn on_error(pulse: &Arc<Pulse>) -> impl FnMut(cpal::Error) + Send + use<> {
    let pulse = pulse.clone();
    move |error| {
        let is_lost =
            matches!(error.kind(), ErrorKind::DeviceNotAvailable | ErrorKind::StreamInvalidated);
        pulse.has_stopped.fetch_or(is_lost, Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chosen(counts: &[u16], asked: Option<u16>) -> Option<(u16, usize)> {
        let unknown = SupportedBufferSize::Unknown;
        let range = |&count| {
            SupportedStreamConfigRange::new(count, 44_100, 96_000, unknown, SampleFormat::F32)
        };
        choose(counts.iter().map(range), asked, 64, 48_000)
            .ok()
            .map(|(config, used)| (config.channels(), used))
    }

    #[test]
    fn a_device_that_only_opens_whole_is_used_in_part() {
        assert_eq!(chosen(&[64], Some(16)), Some((64, 16)));
        assert_eq!(chosen(&[512], None), Some((512, 64)));
        assert_eq!(chosen(&[2, 8, 16, 32], Some(9)), Some((16, 9)));
        assert_eq!(chosen(&[2, 62, 128], None), Some((128, 64)));
        assert_eq!(chosen(&[1, 2], None), Some((2, 2)));
        assert_eq!(chosen(&[2, 8], Some(16)), None);
    }
}
