//! POSIX memory, which macOS lets nobody resize. It has only 4 MB of the System V kind.

use super::Name;
use crate::record::Id;
use std::os::fd::{AsRawFd, FromRawFd};
use std::{ffi::CString, fs::File, io, ptr};

pub struct Memory {
    start: *mut u8,
    length: usize,
    /// If this process made it.
    own: Option<Name>,
}

/// macOS allows 31 bytes.
fn path(name: Name) -> CString {
    CString::new(format!("/periphon-{:016x}", name.id)).unwrap_or_default()
}

fn descriptor(name: Name, flags: i32) -> io::Result<File> {
    // SAFETY: the path is a C string, and a new descriptor has no other owner.
    unsafe {
        match libc::shm_open(path(name).as_ptr(), libc::O_RDWR | flags, 0o600) {
            ..0 => Err(io::Error::last_os_error()),
            descriptor => Ok(File::from_raw_fd(descriptor)),
        }
    }
}

impl Memory {
    pub fn create(id: Id, length: usize) -> io::Result<(Self, Name)> {
        let name = Name { id, segment: 0 };
        let sized = descriptor(name, libc::O_CREAT | libc::O_EXCL)?.set_len(length as u64);
        let opened = sized.and_then(|()| Self::open(name, length));
        let mut memory = opened.inspect_err(|_| Self::clear_up(name))?;
        memory.own = Some(name);
        Ok((memory, name))
    }

    pub fn open(name: Name, length: usize) -> io::Result<Self> {
        let (file, access) = (descriptor(name, 0)?, libc::PROT_READ | libc::PROT_WRITE);
        if file.metadata()?.len() < length as u64 {
            return Err(io::ErrorKind::InvalidData.into());
        }
        // SAFETY: the system chooses the address, so nothing of ours is mapped over.
        let start = unsafe {
            libc::mmap(ptr::null_mut(), length, access, libc::MAP_SHARED, file.as_raw_fd(), 0)
        };
        match start == libc::MAP_FAILED {
            true => Err(io::Error::last_os_error()),
            false => Ok(Self { start: start.cast(), length, own: None }),
        }
    }

    /// Frees what a crash has left, once nobody has it open.
    pub fn clear_up(name: Name) {
        // SAFETY: the path is a C string.
        unsafe { libc::shm_unlink(path(name).as_ptr()) };
    }

    /// It is on a page boundary.
    pub fn start(&self) -> *mut u8 {
        self.start
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        // SAFETY: the range came from `mmap`, and nothing that borrows from it outlives this.
        unsafe { libc::munmap(self.start.cast(), self.length) };
        self.own.into_iter().for_each(Self::clear_up);
    }
}
