//! A host's mixer, with faders, sends, latency compensation and rendering ahead. It tells every plugin
//! the same song position, and so gives no hint of the delays between them.

use crate::common::{Host, Studio};
use periphon_test_host::hex;
use std::collections::VecDeque;
use std::ops::Range;
use std::rc::Rc;

pub type Signal = Vec<Vec<f32>>;

/// What the link adds to a source.
pub const LATENCY: usize = 128;
pub const LONGEST_BLOCK: usize = 4096;
/// Of a track that is rendered ahead.
const BLOCK_AHEAD: usize = 2000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Song {
    None,
    Stopped(i64),
    Playing(i64),
}

/// A track, a group or a return. Frames are counted from the last restart.
#[derive(Clone)]
pub struct Strip {
    /// Each as `remote-host` opens it, less the format.
    pub plugins: Vec<String>,
    /// By the song's frame while it plays, and otherwise by the mixer's.
    pub sound: Option<Rc<dyn Fn(i64) -> f32>>,
    /// The latency of other makers' plugins, before ours and after them.
    pub latency: [usize; 2],
    pub ahead: usize,
    pub fader: Rc<dyn Fn(usize) -> f32>,
    /// Later strips, each with its level.
    pub outputs: Vec<(usize, f32)>,
}

impl Strip {
    pub fn new(plugins: &[&str], outputs: &[(usize, f32)]) -> Self {
        let (plugins, outputs) = (plugins.iter().map(|&it| it.into()).collect(), outputs.into());
        Self { plugins, sound: None, latency: [0; 2], ahead: 0, fader: Rc::new(|_| 1.0), outputs }
    }

    pub fn playing(self, sound: impl Fn(i64) -> f32 + 'static) -> Self {
        Self { sound: Some(Rc::new(sound)), ..self }
    }

    pub fn at(self, gain: f32) -> Self {
        Self { fader: Rc::new(move |_| gain), ..self }
    }
}

/// How the bus travels.
#[derive(Clone, Copy, PartialEq)]
pub enum Bus {
    Linked,
    /// On tracks of so many channels. Its sources are delayed as the link would delay them.
    Wide(usize),
}

pub struct Slot {
    /// `None` once it has been removed.
    pub host: Option<usize>,
    pub place: usize,
    pub latency: usize,
}

#[derive(Default)]
struct Delay(Vec<VecDeque<f32>>);

impl Delay {
    fn pass(&mut self, signal: Signal, frames: usize) -> Signal {
        self.0.resize(self.0.len().max(signal.len()), vec![0.0; frames].into());
        let each = signal.into_iter().zip(&mut self.0).map(|(samples, line)| {
            line.extend(&samples);
            line.drain(..samples.len()).collect()
        });
        each.collect()
    }
}

#[derive(Default)]
struct Lines {
    round_plugins: [Delay; 2],
    compensation: Vec<Delay>,
    rendered: Vec<VecDeque<f32>>,
}

/// The last strip ends in a Decoder of eight loudspeakers, or in Binaural.
pub struct Mixer {
    pub strips: Vec<Strip>,
    pub slots: Vec<Vec<Slot>>,
    pub hosts: Vec<Host>,
    /// From which frame the song is where.
    pub timeline: Vec<(usize, Song)>,
    pub heard: Signal,
    bus: Bus,
    lines: Vec<Lines>,
    frame: usize,
}

impl Mixer {
    /// The formats take turns, and the last plugin is a CLAP. It is opened first, so that it has to
    /// find the others.
    pub fn open(studio: &Studio, strips: &[Strip], bus: Bus, plugins_per_process: usize) -> Self {
        let (mut hosts, mut count) = (Vec::new(), 0);
        let mut open = |line: &String| {
            hosts.extend((count % plugins_per_process == 0).then(|| studio.start(&["--stepped"])));
            let (host, stage) = (hosts.last_mut().unwrap(), line.split(' ').next().unwrap());
            let (width, link) = if let Bus::Wide(width) = bus { (width, "off") } else { (2, "on") };
            let [inputs, outputs] = match stage {
                "encoder" | "source" | "focus" | "room" => [2, width],
                "binaural" => [width, 2],
                "decoder" if bus != Bus::Linked => [width, 8],
                _ => [width; 2],
            };
            let format = if count % 2 == 1 && width <= 64 { "vst3" } else { "clap" };
            let options = format!("--inputs={inputs} --outputs={outputs} --block={LONGEST_BLOCK}");
            let place = host.ask(&format!("open {format} {line} link={link} {options}"));
            let latency = host.ask(&format!("latency {place}")).parse().unwrap();
            count += 1;
            Slot { host: Some(hosts.len() - 1), place: place.parse().unwrap(), latency }
        };
        let backwards =
            strips.iter().rev().map(|strip| strip.plugins.iter().rev().map(&mut open).collect());
        let mut slots: Vec<Vec<Slot>> = backwards.collect();
        slots.reverse();
        slots.iter_mut().for_each(|slots| slots.reverse());
        let (timeline, strips) = (vec![(0, Song::Playing(0))], strips.to_vec());
        let mut mixer = Self {
            strips,
            slots,
            hosts,
            timeline,
            heard: Vec::new(),
            bus,
            lines: Vec::new(),
            frame: 0,
        };
        mixer.rewind();
        mixer
    }

    /// `{}` in the line stands for the plugin's place.
    pub fn ask(&mut self, strip: usize, plugin: usize, line: &str) -> String {
        let Slot { host, place, .. } = self.slots[strip][plugin];
        self.hosts[host.unwrap()].ask(&line.replace("{}", &place.to_string()))
    }

    pub fn tell_all(&mut self, line: &str) {
        for strip in 0..self.slots.len() {
            (0..self.slots[strip].len()).for_each(|plugin| drop(self.ask(strip, plugin, line)));
        }
    }

    /// Empties the host's own delays, and counts frames from 0 again.
    pub fn rewind(&mut self) {
        self.lines = self.strips.iter().map(|_| Lines::default()).collect();
        (self.heard, self.frame) = (Vec::new(), 0);
    }

    /// `mode` is `live` or `offline`.
    pub fn restart(&mut self, mode: &str) {
        self.tell_all(&format!("restart {{}} {mode}"));
        self.rewind();
    }

    /// Drops what has been rendered ahead.
    pub fn seek(&mut self, song: Song) {
        self.timeline = vec![(self.frame, song)];
        self.lines.iter_mut().for_each(|lines| lines.rendered.clear());
    }

    fn song(&self, frame: usize) -> Song {
        match *self.timeline.iter().rfind(|(start, _)| *start <= frame).unwrap() {
            (start, Song::Playing(from)) => Song::Playing(from + (frame - start) as i64),
            (_, song) => song,
        }
    }

    /// It ends early where the song changes.
    fn block(&self, start: usize, frames: usize) -> Range<usize> {
        let changes = self.timeline.iter().map(|change| change.0).filter(|&frame| frame > start);
        start..changes.fold(start + frames, usize::min)
    }

    /// In blocks of these lengths by turns.
    pub fn play(&mut self, frames: usize, blocks: &[usize]) {
        let (end, mut blocks) = (self.frame + frames, blocks.iter().cycle());
        while self.frame < end {
            let block = self.block(self.frame, (end - self.frame).min(*blocks.next().unwrap()));
            self.play_block(block.clone());
            self.frame = block.end;
        }
    }

    fn latency_after_plugins(&self, strip: usize) -> usize {
        let Strip { latency, sound, plugins, .. } = &self.strips[strip];
        let is_source = sound.is_some() && !plugins.is_empty();
        latency[1] + if is_source && self.bus != Bus::Linked { LATENCY } else { 0 }
    }

    fn latency_at_input(&self, strip: usize) -> usize {
        let feeds =
            |&other: &usize| self.strips[other].outputs.iter().any(|output| output.0 == strip);
        (0..strip).filter(feeds).map(|other| self.latency_at_output(other)).max().unwrap_or(0)
    }

    pub fn latency_at_output(&self, strip: usize) -> usize {
        let own: usize = self.slots[strip].iter().map(|slot| slot.latency).sum();
        self.latency_at_input(strip)
            + self.strips[strip].latency[0]
            + own
            + self.latency_after_plugins(strip)
    }

    fn play_block(&mut self, block: Range<usize>) {
        let mut inputs = vec![vec![vec![0.0; block.len()]; 2]; self.strips.len()];
        let arrivals: Vec<_> = (0..self.strips.len()).map(|it| self.latency_at_input(it)).collect();
        for index in 0..self.strips.len() {
            let Strip { ahead, fader, outputs, .. } = self.strips[index].clone();
            let mut output = match ahead {
                0 => self.render(index, block.clone(), std::mem::take(&mut inputs[index])),
                _ => self.render_ahead(index, block.clone()),
            };
            for channel in &mut output {
                channel.iter_mut().zip(block.clone()).for_each(|(sample, at)| *sample *= fader(at));
            }
            let latency = self.latency_at_output(index);
            let delays = &mut self.lines[index].compensation;
            delays.resize_with(outputs.len(), Delay::default);
            for (&(target, level), delay) in outputs.iter().zip(delays) {
                let (sent, sum) =
                    (delay.pass(output.clone(), arrivals[target] - latency), &mut inputs[target]);
                sum.resize(sum.len().max(sent.len()), vec![0.0; block.len()]);
                let pairs = sum.iter_mut().flatten().zip(sent.iter().flatten());
                pairs.for_each(|(sum, sample)| *sum += level * sample);
            }
            if index + 1 == self.strips.len() {
                self.heard.resize(output.len(), Vec::new());
                self.heard.iter_mut().zip(output).for_each(|(heard, more)| heard.extend(more));
            }
        }
    }

    fn render_ahead(&mut self, strip: usize, block: Range<usize>) -> Signal {
        loop {
            let start = block.start + self.lines[strip].rendered.first().map_or(0, VecDeque::len);
            if start >= block.end + self.strips[strip].ahead {
                let rendered = self.lines[strip].rendered.iter_mut();
                return rendered.map(|channel| channel.drain(..block.len()).collect()).collect();
            }
            let more = self.render(strip, self.block(start, BLOCK_AHEAD), Vec::new());
            let rendered = &mut self.lines[strip].rendered;
            rendered.resize(more.len(), VecDeque::new());
            rendered.iter_mut().zip(more).for_each(|(channel, more)| channel.extend(more));
        }
    }

    fn render(&mut self, strip: usize, block: Range<usize>, mut signal: Signal) -> Signal {
        let (first, song) = match self.song(block.start) {
            Song::None => (block.start as i64, "none".into()),
            Song::Stopped(frame) => (block.start as i64, format!("stopped:{frame}")),
            Song::Playing(frame) => (frame, format!("playing:{frame}")),
        };
        if let Some(sound) = &self.strips[strip].sound {
            signal = vec![(first..).take(block.len()).map(&**sound).collect(); 2];
        }
        signal = self.lines[strip].round_plugins[0].pass(signal, self.strips[strip].latency[0]);
        for plugin in 0..self.slots[strip].len() {
            let is_last = (strip + 1, plugin + 1) == (self.strips.len(), self.slots[strip].len());
            let Slot { host: Some(host), place, .. } = self.slots[strip][plugin] else {
                signal.iter_mut().for_each(|channel| channel.fill(0.0));
                continue;
            };
            let (outputs, input) = (if is_last { 8 } else { 128 }, hex::from_signal(&signal));
            let output = self.hosts[host].ask(&format!("play {place} {song} {outputs} {input}"));
            signal = hex::to_signal(output.split(' ')).unwrap();
        }
        let after = self.latency_after_plugins(strip);
        self.lines[strip].round_plugins[1].pass(signal, after)
    }
}
