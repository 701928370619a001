//! System V memory. POSIX memory is a file on Linux.

use super::Name;
use crate::record::Id;
use std::{io, mem, ptr};

pub struct Memory(*mut u8);

fn checked(result: i32) -> io::Result<i32> {
    if result < 0 { Err(io::Error::last_os_error()) } else { Ok(result) }
}

impl Memory {
    pub fn create(id: Id, length: usize) -> io::Result<(Self, Name)> {
        // SAFETY: it takes only numbers.
        let segment = checked(unsafe { libc::shmget(libc::IPC_PRIVATE, length, 0o600) })?;
        let name = Name { id, segment };
        let memory = Self::open(name, length);
        // From now on it goes with its last user, even after a crash. Linux still lets others attach.
        // SAFETY: this command reads no structure.
        unsafe { libc::shmctl(segment, libc::IPC_RMID, ptr::null_mut()) };
        Ok((memory?, name))
    }

    pub fn open(name: Name, length: usize) -> io::Result<Self> {
        // SAFETY: the system chooses the address, so nothing of ours is mapped over.
        let start = unsafe { libc::shmat(name.segment, ptr::null(), 0) };
        if start.addr() == usize::MAX {
            return Err(io::Error::last_os_error());
        }
        let memory = Self(start.cast());
        // SAFETY: the structure is plain data, and the system fills in no more than that.
        let (status, user) = unsafe {
            let mut status: libc::shmid_ds = mem::zeroed();
            checked(libc::shmctl(name.segment, libc::IPC_STAT, &mut status))?;
            (status, libc::geteuid())
        };
        let is_ours = status.shm_perm.cuid == user && status.shm_segsz >= length;
        is_ours.then_some(memory).ok_or(io::ErrorKind::InvalidData.into())
    }

    /// Frees what a crash has left, which here is nothing.
    pub fn clear_up(_: Name) {}

    /// It is on a page boundary.
    pub fn start(&self) -> *mut u8 {
        self.0
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        // SAFETY: the address came from `shmat`, and nothing that borrows from it outlives this.
        unsafe { libc::shmdt(self.0.cast()) };
    }
}
