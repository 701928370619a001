//! Reading with a size limit, and writing that never leaves half a file.

use crate::{Error, Result};
use periphon_dsp::refuse;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// For Ctrl-C: from now on no file is replaced.
pub fn interrupt() {
    IS_INTERRUPTED.store(true, Relaxed);
}

pub fn check_not_interrupted() -> Result<()> {
    if IS_INTERRUPTED.load(Relaxed) {
        refuse!("interrupted; nothing was written");
    }
    Ok(())
}

/// The name under which editors show a loaded file.
pub fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

/// Whether an extension, in lower case, is that of an audio file that can be read.
pub fn is_audio(extension: &str) -> bool {
    ["wav", "amb", "w64", "rf64", "caf", "ambix", "aif", "aiff", "flac"].contains(&extension)
}

/// Whether it may be that of a table, or of other text.
pub fn is_text(extension: &str) -> bool {
    let tables = ["", "txt", "text", "csv", "tsv", "dat", "xlsx", "xlsm", "xls", "ods"];
    let of_programs = ["json", "xml", "yaml", "yml", "ambdec", "config", "asd", "spk"];
    tables.contains(&extension) || of_programs.contains(&extension)
}

/// Whether it is that of a file of impulse responses.
pub fn is_measurement(extension: &str) -> bool {
    extension == "sofa" || is_audio(extension)
}

/// An I/O error without its error number.
pub fn describe(error: io::Error) -> Error {
    let text = error.to_string();
    Error::new(text.split(" (os error").next().unwrap_or(&text))
}

/// Opens a file, and refuses folders, pipes and devices, on which a read could wait for ever.
pub fn open(path: &Path) -> Result<File> {
    let metadata = fs::metadata(path).map_err(describe)?;
    if !metadata.is_file() {
        refuse!("this is {}", if metadata.is_dir() { "a folder" } else { "not a regular file" });
    }
    File::open(path).map_err(describe)
}

/// A whole file of at most `limit` bytes.
pub fn read(path: &Path, limit: usize) -> Result<Vec<u8>> {
    let file = open(path)?;
    if file.metadata().map_err(describe)?.len() > limit as u64 {
        refuse!("the file is larger than the limit of {} MB", limit >> 20);
    }
    let mut bytes = Vec::new();
    file.take(limit as u64).read_to_end(&mut bytes).map_err(describe)?;
    Ok(bytes)
}

/// In lower case, and empty if there is none.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Refuses a name that stands for a format other than those with these `extensions`.
pub fn check_name(path: &Path, extensions: &[&str]) -> Result<()> {
    const FORMATS: &str = "aac ac3 adm aif aifc aiff alac amb ambix ape atmos au bw64 caf dts eac3 ec3 \
                           flac iamf m4a mka mkv mov mxf \
                           mp2 mp3 mp4 oga ogg opus pcm raw snd w64 wav webm wma wv \
                           ambdec asd config csv json ods sofa spk tsv xls xlsx xml yaml yml \
                           bmp gif jpeg jpg pdf png svg tif tiff webp";
    let found = extension(path);
    if !extensions.contains(&found.as_str()) && FORMATS.split(' ').any(|known| known == found) {
        refuse!(
            "this cannot be written as .{found}; end the name in .{}",
            extensions.join(" or .")
        );
    }
    Ok(())
}

/// Replaces a file, or leaves it as it was.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    write_all(&[(path, bytes)])
}

/// Replaces several files, none before all of them are on the disk.
pub fn write_all(files: &[(&Path, impl AsRef<[u8]>)]) -> Result<()> {
    let mut replacements = Vec::new();
    for (path, bytes) in files {
        let attempt = || {
            let mut replacement = Replacement::create(path)?;
            replacement.file().write_all(bytes.as_ref()).map_err(describe)?;
            replacement.flush().map(|()| replacement)
        };
        replacements.push((path, attempt().map_err(|error| error.within(path.display()))?));
    }
    replacements.into_iter().try_for_each(|(path, replacement)| {
        replacement.take_place().map_err(|error| error.within(path.display()))
    })
}

/// A temporary file that takes its target's place on [`Self::commit`], and vanishes otherwise.
pub struct Replacement {
    temporary: tempfile::NamedTempFile,
    target: PathBuf,
}

impl Replacement {
    pub fn create(path: &Path) -> Result<Self> {
        // Following a link replaces the file that it names, not the link.
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let existing = fs::metadata(&target).ok();
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            refuse!("this is not a regular file, so it cannot be replaced");
        }
        if existing.as_ref().is_some_and(|metadata| metadata.permissions().readonly()) {
            refuse!("the file is read-only");
        }
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty());
        let temporary = tempfile::Builder::new()
            .prefix(".periphon-")
            .suffix(".part")
            // Unlike the crate's own files, this one gets the usual permissions.
            .make_in(folder.unwrap_or(Path::new(".")), |path| File::create_new(path))
            .map_err(describe)?;
        if let Some(metadata) = existing {
            // Some file systems have no permissions to keep.
            let _ = temporary.as_file().set_permissions(metadata.permissions());
        }
        Ok(Self { temporary, target })
    }

    pub fn file(&mut self) -> &mut File {
        self.temporary.as_file_mut()
    }

    pub fn commit(self) -> Result<()> {
        self.flush()?;
        self.take_place()
    }

    /// A full disk may only show here.
    fn flush(&self) -> Result<()> {
        self.temporary.as_file().sync_all().map_err(describe)?;
        check_not_interrupted()
    }

    fn take_place(self) -> Result<()> {
        self.temporary.persist(&self.target).map(drop).map_err(|failure| describe(failure.error))
    }
}
