//! What it costs to carry a bus over the link, beside a wide bus.

use crate::players::SAMPLE_RATE;
use crate::timing::nanoseconds;
use anyhow::{Result, ensure};
use periphon_test_host::signals::{energy, noise};
use periphon_test_host::{Audio, Plugin};
use std::{thread, time::Duration};

const BLOCK: usize = 128;
/// A round goes more than once round each ring.
const BLOCKS_PER_ROUND: usize = 300;
const ROUNDS: usize = 9;

/// Encoders at order 7, and a Rotator that they play into.
struct Piece {
    // The audio sides have to go before their plugins.
    senders: Vec<Audio>,
    receiver: Audio,
    _plugins: Vec<Plugin>,
    is_linked: bool,
}

impl Piece {
    fn new(senders: usize, is_linked: bool, sounds: bool) -> Result<Self> {
        let (width, mut plugins) = (if is_linked { 2 } else { 64 }, Vec::new());
        let mut open = |stage: &str, inputs: usize, settings: &str| {
            let mut plugin = Plugin::open(stage)?;
            plugin.set_channels(inputs, width)?;
            plugin.set(&format!("{settings} link={}", if is_linked { "on" } else { "off" }))?;
            let audio = plugin.activate(SAMPLE_RATE, BLOCK);
            plugins.push(plugin);
            audio
        };
        let sender = |index| open("encoder", 2, &format!("azimuth={index} elevation=20"));
        let mut senders = (0..senders).map(sender).collect::<Result<Vec<_>>>()?;
        let signal = noise(if sounds { 2 } else { 0 }, BLOCK);
        senders.iter_mut().for_each(|sender| sender.buffers().load(&signal, 0..BLOCK));
        let receiver = open("rotator", width, "yaw=10")?;
        Ok(Self { senders, receiver, _plugins: plugins, is_linked })
    }

    /// In ns a frame for each sender. Only a linked piece is mixed, so the host's work of summing a wide
    /// bus counts in nobody's favour.
    fn round(&mut self) -> f64 {
        let time = nanoseconds(|| (0..BLOCKS_PER_ROUND).for_each(|_| self.play()));
        time / (BLOCKS_PER_ROUND * BLOCK * self.senders.len()) as f64
    }

    fn play(&mut self) {
        let input = self.receiver.buffers();
        (0..2).for_each(|side| input.input(side).fill(0.0));
        for sender in &mut self.senders {
            sender.process(BLOCK).expect("it plays");
            for side in 0..2 {
                let marks = sender.buffers().output(side).iter();
                input.input(side).iter_mut().zip(marks).for_each(|(sum, mark)| *sum += mark);
            }
        }
        self.receiver.process(BLOCK).expect("it plays");
    }

    /// Fails unless the receiver's own marks show that it runs, and it has nothing to report.
    fn check(&mut self) -> Result<()> {
        let mut sum = 0.0;
        for _ in 0..8 {
            self.play();
            sum += energy(self.receiver.buffers().output(0));
        }
        thread::sleep(Duration::from_millis(300));
        let logs = self._plugins[..self.senders.len()].iter().map(|it| it.requests().log.lock());
        let are_heard = logs.flatten().all(|log| log.is_empty());
        ensure!(!self.is_linked || (sum > 0.0 && are_heard), "the link does not carry the bus");
        Ok(())
    }
}

pub fn print_table() -> Result<()> {
    println!(
        "\n| Senders at order 7 | Wide, ns per frame each | Linked | Added |\n|---|--:|--:|--:|"
    );
    for (senders, sounds) in [(8, true), (32, true), (127, true), (127, false)] {
        let [wide, linked] = [false, true].map(|is_linked| Piece::new(senders, is_linked, sounds));
        let (mut pieces, mut least) = ([wide?, linked?], [f64::MAX; 2]);
        for _ in 0..ROUNDS {
            least = std::array::from_fn(|side| least[side].min(pieces[side].round()));
        }
        pieces.iter_mut().try_for_each(Piece::check)?;
        let ([wide, linked], state) = (least, if sounds { "sounding" } else { "silent" });
        println!("| {senders}, {state} | {wide:.1} | {linked:.1} | {:.1} |", linked - wide);
    }
    Ok(())
}
