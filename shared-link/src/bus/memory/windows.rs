//! A section of the paging file. By default only its maker's account and the system can open it.

use super::Name;
use crate::record::Id;
use std::os::windows::io::{AsRawHandle, HandleOrNull, OwnedHandle};
use std::{io, ptr};
use windows_sys::Win32::Foundation::{HANDLE, INVALID_HANDLE_VALUE};
use windows_sys::Win32::System::Memory::*;

const ACCESS: FILE_MAP = FILE_MAP_READ | FILE_MAP_WRITE;

pub struct Memory {
    view: MEMORY_MAPPED_VIEW_ADDRESS,
    /// The name lasts as long as a handle does.
    _section: OwnedHandle,
}

fn path(name: Name) -> Vec<u16> {
    format!("Local\\Periphon-{:016x}\0", name.id).encode_utf16().collect()
}

impl Memory {
    pub fn create(id: Id, length: usize) -> io::Result<(Self, Name)> {
        let name = Name { id, segment: 0 };
        let (path, [high, low]) = (path(name), [(length as u64 >> 32) as u32, length as u32]);
        // SAFETY: the path ends in a zero, and the handle is new.
        let memory = unsafe {
            let (file, security) = (INVALID_HANDLE_VALUE, ptr::null());
            let section =
                CreateFileMappingW(file, security, PAGE_READWRITE, high, low, path.as_ptr());
            Self::map(section, length)
        };
        Ok((memory?, name))
    }

    pub fn open(name: Name, length: usize) -> io::Result<Self> {
        let path = path(name);
        // SAFETY: the path ends in a zero, and the handle is new.
        unsafe { Self::map(OpenFileMappingW(ACCESS, 0, path.as_ptr()), length) }
    }

    /// It fails if the section is shorter.
    ///
    /// # Safety
    /// The handle is null, or is open and has no other owner.
    unsafe fn map(section: HANDLE, length: usize) -> io::Result<Self> {
        // SAFETY: the caller's promise.
        let section = OwnedHandle::try_from(unsafe { HandleOrNull::from_raw_handle(section) });
        let section = section.map_err(|_| io::Error::last_os_error())?;
        // SAFETY: the system chooses the address, so nothing of ours is mapped over.
        let view = unsafe { MapViewOfFile(section.as_raw_handle(), ACCESS, 0, 0, length) };
        match view.Value.is_null() {
            true => Err(io::Error::last_os_error()),
            false => Ok(Self { view, _section: section }),
        }
    }

    /// Frees what a crash has left, which here is nothing.
    pub fn clear_up(_: Name) {}

    /// It is on a page boundary.
    pub fn start(&self) -> *mut u8 {
        self.view.Value.cast()
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        // SAFETY: the view came from `MapViewOfFile`, and nothing that borrows from it outlives this.
        unsafe { UnmapViewOfFile(self.view) };
    }
}
