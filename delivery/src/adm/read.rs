//! From a file's tracks to what each of them plays.

use super::blocks::{self, Block, Feed, LeftOut, content};
use super::{TRACK_BYTES, common};
use periphon_dsp::spatial::{Normalization, Order};
use periphon_dsp::{Error, Result, refuse};
use periphon_io::text::{self, label};
use periphon_io::wav::Adm;
use periphon_io::xml::{self, attribute, child, tag};
use roxmltree::Node;
use std::collections::{BTreeMap, BTreeSet};

const MOST_NODES: u32 = 16_000_000;
const MOST_BLOCKS: usize = 2_000_000;
const MOST_TRACKS: usize = 1024;

/// What a file's first programme plays.
pub struct Piece {
    pub(super) tracks: Vec<Track>,
    pub(super) notes: Vec<String>,
}

pub(super) struct Track {
    /// Counted from 0.
    pub channel: usize,
    /// In order of time, from the start of the file.
    pub blocks: Vec<Block>,
}

impl Piece {
    /// For a file of so many channels.
    pub fn read(adm: &Adm, channels: usize) -> Result<Self> {
        let text = text::decode(adm.xml.split(|&byte| byte == 0).next().unwrap_or_default())?;
        let text = if text.trim().is_empty() { "<none/>" } else { &text };
        let read = xml::with_root(text, MOST_NODES, |root| {
            Document::new(root).piece(&adm.tracks, channels)
        });
        let piece =
            read.and_then(|read| read.unwrap_or_else(|| refuse!("the XML has a document type")));
        piece.map_err(|error: Error| error.within("its ADM"))
    }

    /// What is not played as the file means it, a line each.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// That of its harmonics, or `None` if it has sources, which suit any order.
    pub fn order(&self) -> Option<Order> {
        let order = |block: &Block| match block.feed {
            Feed::Harmonic(acn, _) => Some(Order(acn.isqrt())),
            _ => None,
        };
        self.tracks
            .iter()
            .flat_map(|track| &track.blocks)
            .try_fold(Order(0), |highest, block| Some(highest.max(order(block)?)))
    }
}

/// Its elements, by their ids in upper case.
struct Document<'a>(BTreeMap<String, Node<'a, 'a>>);

/// The times and the gain that a track has from its objects.
type Frame = (f64, f64, f64);

fn references<'a>(node: Node<'a, 'a>, name: &'static str) -> impl Iterator<Item = String> {
    node.children()
        .filter(move |it| it.tag_name().name() == name)
        .map(|it| content(it).to_uppercase())
}

impl<'a> Document<'a> {
    fn new(root: Node<'a, 'a>) -> Self {
        let holder = root.descendants().find(|node| tag(*node) == "audioformatextended");
        let id = |node: Node<'a, 'a>| {
            attribute(node, &format!("{}ID", node.tag_name().name())).or(attribute(node, "UID"))
        };
        let elements = holder.into_iter().flat_map(|holder| holder.children());
        Self(elements.filter_map(|node| Some((id(node)?.to_uppercase(), node))).collect())
    }

    fn all(&self, prefix: &'static str) -> impl Iterator<Item = Node<'a, 'a>> {
        self.0.iter().filter(move |(id, _)| id.starts_with(prefix)).map(|(_, &node)| node)
    }

    fn follow(&self, node: Node<'a, 'a>, name: &'static str) -> impl Iterator<Item = Node<'a, 'a>> {
        references(node, name).filter_map(|id| self.0.get(&id).copied())
    }

    /// For each track UID that the first programme plays. `None` if there are no objects to say.
    fn frames(&self, notes: &mut Vec<String>) -> Result<Option<BTreeMap<String, Frame>>> {
        let mut pending: Vec<(Node, f64)> = match self.all("APR_").next() {
            Some(programme) => {
                let contents = self.follow(programme, "audioContentIDRef");
                let unique: BTreeSet<String> = contents
                    .take(MOST_TRACKS)
                    .flat_map(|it| references(it, "audioObjectIDRef"))
                    .collect();
                unique.iter().filter_map(|id| Some((*self.0.get(id)?, 1.0))).collect()
            }
            None => self.all("AO_").map(|object| (object, 1.0)).collect(),
        };
        if let count @ 2.. = self.all("APR_").count() {
            notes.push(format!("of its {count} programmes, the first is played"));
        }
        // Such objects are alternatives to the one that names them, as other languages are.
        let others =
            self.all("AO_").flat_map(|it| self.follow(it, "audioComplementaryObjectIDRef"));
        let mut passed: BTreeSet<u32> = others.map(|node| node.id().get()).collect();
        let mut frames = BTreeMap::new();
        while let Some((object, outer)) = pending.pop() {
            if passed.insert(object.id().get()) {
                let is_muted = child(object, "mute").is_some_and(|it| content(it) == "1");
                let gain =
                    if is_muted { 0.0 } else { (outer * blocks::gain(object)?).clamp(-1e3, 1e3) };
                let (start, end) = blocks::times(object, "start")?;
                frames.extend(
                    references(object, "audioTrackUIDRef").map(|uid| (uid, (start, end, gain))),
                );
                pending.extend(self.follow(object, "audioObjectIDRef").map(|inner| (inner, gain)));
            }
        }
        Ok(self.all("AO_").next().map(|_| frames))
    }

    /// The id of a track format's channel. Where nothing links them, they share their digits.
    fn channel_of(&self, format: &str) -> String {
        let stream =
            self.0.get(format).and_then(|&it| self.follow(it, "audioStreamFormatIDRef").next());
        let linked = stream.and_then(|it| references(it, "audioChannelFormatIDRef").next());
        linked.unwrap_or_else(|| format!("AC_{}", format.get(3..11).unwrap_or_default()))
    }

    fn blocks(&self, channel: &str, pack: &str, left_out: &mut LeftOut) -> Result<Vec<Block>> {
        let digits = channel.get(3..).unwrap_or_default();
        let kind = digits.get(..4).unwrap_or_default();
        match (kind, self.0.get(channel)) {
            ("0002", _) => left_out.extend(["matrices"]),
            ("0005", _) => left_out.extend(["binaural tracks"]),
            (_, Some(&node)) => {
                return Block::of_channel(node, kind, self.0.get(pack).copied(), left_out);
            }
            (_, None) => {
                let Some(feed) = common::channel(digits) else { refuse!("it is not defined") };
                return Ok(vec![Block::steady(feed)]);
            }
        }
        Ok(Vec::new())
    }

    fn piece(&self, listed: &[u8], channels: usize) -> Result<Piece> {
        let (mut notes, mut left_out, mut tracks, mut count) =
            (Vec::new(), LeftOut::new(), Vec::new(), 0);
        let frames = self.frames(&mut notes)?;
        let entries = listed.get(4..).unwrap_or_default().as_chunks::<TRACK_BYTES>().0.iter();
        for (index, entry) in entries.filter(|entry| entry[..2] != [0, 0]).enumerate() {
            let number = usize::from(u16::from_le_bytes([entry[0], entry[1]]));
            let [uid, format, pack] = [2..14, 14..28, 28..39]
                .map(|at| label(&String::from_utf8_lossy(&entry[at])).to_uppercase());
            if number > channels {
                refuse!("it names track {number}, and the file has {channels}");
            }
            let frame = frames
                .as_ref()
                .map_or(Some((0.0, f64::INFINITY, 1.0)), |all| all.get(&uid).copied());
            let Some((start, end, gain)) = frame else { continue };
            let channel = self.channel_of(&format);
            let mut blocks = self
                .blocks(&channel, &pack, &mut left_out)
                .map_err(|error| error.within(label(&channel)))?;
            count += blocks.len();
            if index >= MOST_TRACKS || count > MOST_BLOCKS {
                refuse!("it is past the limit of {MOST_TRACKS} channels and {MOST_BLOCKS} blocks");
            }
            for block in &mut blocks {
                (block.start, block.end, block.gain) = (
                    start + block.start,
                    (start + block.end).min(end),
                    (gain * block.gain).clamp(-1e3, 1e3),
                );
            }
            blocks.sort_by(|a, b| a.start.total_cmp(&b.start));
            tracks.extend((!blocks.is_empty()).then_some(Track { channel: number - 1, blocks }));
        }
        self.conclude(Piece { tracks, notes }, channels, &left_out)
    }

    fn conclude(&self, mut piece: Piece, channels: usize, left_out: &LeftOut) -> Result<Piece> {
        let names = Vec::from_iter(left_out.iter().copied()).join(", ");
        if piece.tracks.is_empty() {
            refuse!(
                "it has no objects, loudspeakers or harmonics{}{names}",
                if names.is_empty() { "" } else { ", only " }
            );
        }
        piece.notes.extend(
            (!names.is_empty()).then(|| format!("these parts of its ADM are left out: {names}")),
        );
        let is_unused =
            |&channel: &usize| piece.tracks.iter().all(|track| track.channel != channel);
        let unused: Vec<String> =
            (0..channels).filter(is_unused).map(|channel| (channel + 1).to_string()).collect();
        piece.notes.extend(
            (!unused.is_empty())
                .then(|| format!("these tracks are not played: {}", unused.join(", "))),
        );
        let converted = piece.tracks.iter().find_map(|track| match track.blocks[0].feed {
            Feed::Harmonic(_, scale) if scale != Normalization::Sn3d => {
                Some(scale.name().to_uppercase())
            }
            _ => None,
        });
        piece.notes.extend(
            converted.map(|scale| {
                format!("its ADM says that the bus is {scale}, so it is read as that")
            }),
        );
        let radius = |node: Node<'a, 'a>| {
            content(node.descendants().find(|it| tag(*it) == "nfcrefdist")?).parse::<f64>().ok()
        };
        let reference = self
            .all("AP_0004")
            .chain(self.all("AC_0004"))
            .find_map(radius)
            .filter(|&metres| metres > 0.0);
        piece.notes.extend(
            reference.map(|metres| format!("its near field is made for reference={metres}")),
        );
        Ok(piece)
    }
}
