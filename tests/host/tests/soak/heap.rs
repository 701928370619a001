//! Watches the C heap, which the bundles share with this program.
//!
//! The functions here stand in front of glibc's for every library in the process. Each passes its
//! caller's arguments on unchanged, and so is as safe as that call.
#![allow(unsafe_code, reason = "it replaces malloc")]

use std::cell::Cell;
use std::ffi::{c_int, c_void};
use std::sync::atomic::{AtomicIsize, Ordering::Relaxed};

static BYTES: AtomicIsize = AtomicIsize::new(0);

thread_local! {
    static CALLS: Cell<usize> = const { Cell::new(0) };
}

/// How often this thread allocates or frees during `work`.
pub fn calls_during(work: impl FnOnce()) -> usize {
    let before = CALLS.get();
    work();
    CALLS.get() - before
}

pub fn bytes_in_use() -> isize {
    BYTES.load(Relaxed)
}

unsafe extern "C" {
    fn __libc_malloc(size: usize) -> *mut c_void;
    fn __libc_calloc(count: usize, size: usize) -> *mut c_void;
    fn __libc_realloc(old: *mut c_void, size: usize) -> *mut c_void;
    fn __libc_memalign(alignment: usize, size: usize) -> *mut c_void;
    fn __libc_free(old: *mut c_void);
    fn malloc_usable_size(block: *mut c_void) -> usize;
}

/// # Safety
/// `block` is null or is allocated.
unsafe fn count(block: *mut c_void, sign: isize) -> *mut c_void {
    CALLS.set(CALLS.get() + 1);
    // SAFETY: the caller's promise.
    BYTES.fetch_add(sign * unsafe { malloc_usable_size(block) } as isize, Relaxed);
    block
}

#[unsafe(no_mangle)]
unsafe extern "C" fn malloc(size: usize) -> *mut c_void {
    // SAFETY: see the module's note.
    unsafe { count(__libc_malloc(size), 1) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn calloc(items: usize, size: usize) -> *mut c_void {
    // SAFETY: see the module's note.
    unsafe { count(__libc_calloc(items, size), 1) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn realloc(old: *mut c_void, size: usize) -> *mut c_void {
    // SAFETY: see the module's note.
    unsafe { count(__libc_realloc(count(old, -1), size), 1) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn free(old: *mut c_void) {
    // SAFETY: see the module's note.
    unsafe { __libc_free(count(old, -1)) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn posix_memalign(
    place: *mut *mut c_void,
    alignment: usize,
    size: usize,
) -> c_int {
    const OUT_OF_MEMORY: c_int = 12;
    // SAFETY: see the module's note.
    unsafe {
        *place = count(__libc_memalign(alignment, size), 1);
        if (*place).is_null() { OUT_OF_MEMORY } else { 0 }
    }
}
