//! Records as files, which one hub writes in place and any hub reads.
//!
//! They are read and written, not mapped: a mapped file that is cut short ends the process.
//!
//! | Bytes | Contents, little-endian |
//! |---|---|
//! | 8 | `PERILINK` |
//! | 8 | When its writer was last alive, in microseconds since 1970 |
//! | 4 | The version, 2. Later versions keep the header up to here |
//! | 4, 4 | The length of the body, and its CRC-32 |
//! | the rest | The body, in JSON |

use crate::record::{Record, fresh_id};
use std::collections::BTreeMap;
use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

const MAGIC: &[u8; 8] = b"PERILINK";
const VERSION: u32 = 2;
const HEADER: usize = 28;
const LONGEST_BODY: u32 = 16 << 20;
/// A record that has not been stamped for this long counts for nothing.
const LIFETIME: Duration = Duration::from_millis(1500);
const STAMP_INTERVAL: Duration = Duration::from_millis(200);
/// After this long, what a crash has left is deleted.
const KEEPING_TIME: Duration = Duration::from_secs(60);

/// The time that all processes share.
pub type Stamp = u64;

pub fn now() -> Stamp {
    stamp_of(SystemTime::now())
}

fn stamp_of(time: SystemTime) -> Stamp {
    time.duration_since(UNIX_EPOCH).map_or(0, |time| time.as_micros() as u64)
}

/// Either way round, since a clock can be set back.
pub fn between(one: Stamp, other: Stamp) -> Duration {
    Duration::from_micros(one.abs_diff(other))
}

#[derive(Clone, Copy)]
struct Header {
    stamp: Stamp,
    version: u32,
    /// The body's length and its CRC.
    seal: [u32; 2],
}

impl Header {
    fn bytes(self) -> Vec<u8> {
        let words = [self.version, self.seal[0], self.seal[1]].map(u32::to_le_bytes);
        [MAGIC, &self.stamp.to_le_bytes(), words.as_flattened()].concat()
    }

    fn read(mut file: &File) -> Option<Self> {
        let mut bytes = [0; HEADER];
        file.rewind().and_then(|()| file.read_exact(&mut bytes)).ok()?;
        let (stamp, words) = bytes.strip_prefix(MAGIC)?.split_first_chunk()?;
        let word = |index: usize| u32::from_le_bytes(words.as_chunks().0[index]);
        Some(Self { stamp: u64::from_le_bytes(*stamp), version: word(0), seal: [word(1), word(2)] })
    }
}

fn seal(body: &[u8]) -> [u32; 2] {
    [body.len() as u32, crc32fast::hash(body)]
}

/// The writer's side of one record. Its file goes with it.
#[derive(Default)]
pub struct RecordWriter(Option<Posted>);

struct Posted {
    path: PathBuf,
    file: File,
    header: Header,
    /// Of its items.
    count: usize,
}

impl Drop for Posted {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}

impl RecordWriter {
    /// Writes the record, or deletes its file if the list is empty.
    pub fn post<T: Record>(&mut self, folder: &Path, items: &[T], now: Stamp) -> io::Result<()> {
        self.post_if(true, folder, &Vec::from_iter(items), now)
    }

    /// The same, for a caller that knows whether any of the items `has_changed`.
    pub fn post_if<T: Record>(
        &mut self,
        has_changed: bool,
        folder: &Path,
        items: &[&T],
        now: Stamp,
    ) -> io::Result<()> {
        // The file may be gone. A clean-up program deletes it, as does a hub that wakes first after
        // the machine has slept.
        self.0.take_if(|posted| items.is_empty() || !posted.path.exists());
        if items.is_empty() {
            return Ok(());
        }
        let posted = match &mut self.0 {
            Some(posted) => posted,
            None => self.0.insert(Posted::new(&folder.join(T::FOLDER))?),
        };
        let may_differ = has_changed || posted.count != items.len();
        let body = may_differ.then(|| serde_json::to_vec(items)).transpose()?;
        let sealed = body.as_deref().map_or(posted.header.seal, seal);
        let body = body.filter(|_| sealed != posted.header.seal);
        if body.is_some() || between(posted.header.stamp, now) >= STAMP_INTERVAL {
            let header = Header { stamp: now, version: VERSION, seal: sealed };
            let bytes = [header.bytes(), body.unwrap_or_default()].concat();
            posted.file.rewind().and_then(|()| posted.file.write_all(&bytes))?;
            posted.header = header;
        }
        posted.count = items.len();
        Ok(())
    }
}

impl Posted {
    fn new(folder: &Path) -> io::Result<Self> {
        let (path, mut options) = (folder.join(format!("{:016x}", fresh_id())), OpenOptions::new());
        // FILE_ATTRIBUTE_TEMPORARY keeps it in memory.
        #[cfg(windows)]
        std::os::windows::fs::OpenOptionsExt::attributes(&mut options, 0x100);
        let file = options.write(true).create_new(true).open(&path)?;
        Ok(Self {
            path,
            file,
            header: Header { stamp: 0, version: VERSION, seal: [0; 2] },
            count: 0,
        })
    }
}

/// The readers' side of all records of one kind.
pub struct RecordReader<T: Record>(BTreeMap<PathBuf, Known<T>>);

struct Known<T: Record> {
    file: File,
    /// From the last complete read. A read that overlaps a write fails its checksum and is ignored.
    header: Option<Header>,
    items: Vec<T::Kept>,
    is_alive: bool,
}

impl<T: Record> Default for RecordReader<T> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

impl<T: Record> RecordReader<T> {
    /// Looks for files that have come and gone.
    pub fn scan(&mut self, folder: &Path, now: Stamp) -> io::Result<()> {
        let mut before = std::mem::take(&mut self.0);
        for entry in fs::read_dir(folder.join(T::FOLDER))?.flatten() {
            let (path, name) = (entry.path(), entry.file_name());
            let is_ours = name.len() == 16
                && name.as_encoded_bytes().iter().all(u8::is_ascii_hexdigit)
                && entry.file_type().is_ok_and(|kind| kind.is_file());
            let open = || File::open(&path).ok().map(Known::new);
            match before.remove(&path).or_else(|| is_ours.then(open).flatten()) {
                Some(known) if known.is_abandoned(now) => drop(fs::remove_file(&path)),
                Some(known) => drop(self.0.insert(path, known)),
                None => {}
            }
        }
        Ok(())
    }

    /// Returns whether any record is new, or has lapsed.
    pub fn refresh(&mut self, now: Stamp) -> bool {
        self.0.values_mut().fold(false, |changed, known| known.refresh(now) | changed)
    }

    pub fn items(&self) -> impl Iterator<Item = &T::Kept> + Clone {
        self.0.values().filter(|known| known.is_alive).flat_map(|known| &known.items)
    }

    /// Whether a later release is writing records that this one cannot read.
    pub fn has_newer(&self) -> bool {
        let is_newer = |known: &Known<T>| known.header.is_some_and(|head| head.version > VERSION);
        self.0.values().any(|known| known.is_alive && is_newer(known))
    }
}

impl<T: Record> Known<T> {
    fn new(file: File) -> Self {
        Self { file, header: None, items: Vec::new(), is_alive: false }
    }

    fn is_abandoned(&self, now: Stamp) -> bool {
        let is_old = |stamp| between(stamp, now) > KEEPING_TIME;
        let modified = || Some(stamp_of(self.file.metadata().ok()?.modified().ok()?));
        // On Windows an open file's modification time may not advance.
        !self.is_alive
            && Header::read(&self.file).is_none_or(|header| is_old(header.stamp))
            && modified().is_some_and(is_old)
    }

    fn refresh(&mut self, now: Stamp) -> bool {
        let is_fresh = |header: &Header| between(header.stamp, now) < LIFETIME;
        let (sealed, was_alive) = (self.header.map(|header| header.seal), self.is_alive);
        if let Some(header) = Header::read(&self.file).filter(is_fresh) {
            if header.version != VERSION {
                (self.header, self.items) = (Some(Header { seal: [0; 2], ..header }), Vec::new());
            } else if Some(header.seal) == sealed {
                self.header = Some(header);
            } else if let Some(items) = self.body(header) {
                (self.header, self.items) = (Some(header), items);
            }
        }
        self.is_alive = self.header.as_ref().is_some_and(is_fresh);
        (self.header.map(|header| header.seal), self.is_alive) != (sealed, was_alive)
    }

    fn body(&self, header: Header) -> Option<Vec<T::Kept>> {
        let (length, mut body) = (header.seal[0].min(LONGEST_BODY), Vec::new());
        body.reserve_exact(length as usize);
        (&self.file).take(length.into()).read_to_end(&mut body).ok()?;
        let items = || serde_json::from_slice::<Vec<T>>(&body).unwrap_or_default();
        (seal(&body) == header.seal).then(|| items().into_iter().filter_map(T::check).collect())
    }
}
