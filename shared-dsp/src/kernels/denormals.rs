//! Keeps decaying tails out of the denormal range, where x86 arithmetic is many times slower.
#![allow(unsafe_code, reason = "the floating-point mode is only reachable through assembly")]

use std::marker::PhantomData;

/// Flushes denormals to zero on this thread until it is dropped.
pub struct FlushDenormals {
    restore: register::Bits,
    stays_on_its_thread: PhantomData<*const ()>,
}

impl FlushDenormals {
    pub fn enable() -> Self {
        let restore = register::read();
        register::write(restore | register::FLUSH);
        Self { restore, stays_on_its_thread: PhantomData }
    }
}

impl Drop for FlushDenormals {
    fn drop(&mut self) {
        register::write(self.restore);
    }
}

#[cfg(target_arch = "x86_64")]
mod register {
    use std::arch::asm;

    pub type Bits = u32;
    /// MXCSR's flush-to-zero and denormals-are-zero bits.
    pub(crate) const FLUSH: Bits = 0x8040;

    pub fn read() -> Bits {
        let mut bits = 0;
        // SAFETY: stores four bytes into a local.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut bits, options(nostack, preserves_flags)) };
        bits
    }

    pub fn write(bits: Bits) {
        // SAFETY: `bits` came from `read`, with at most the flush bits added. Those change only
        // results below 1e-38, on which no memory access depends.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const bits, options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
mod register {
    use std::arch::asm;

    pub type Bits = u64;
    /// FPCR's flush-to-zero bit.
    pub(crate) const FLUSH: Bits = 1 << 24;

    pub fn read() -> Bits {
        let bits;
        // SAFETY: reads a register that user code may always read.
        unsafe { asm!("mrs {}, fpcr", out(reg) bits, options(nostack, preserves_flags)) };
        bits
    }

    pub fn write(bits: Bits) {
        // SAFETY: `bits` came from `read`, with at most the flush bit added. That changes only
        // results below 1e-38, on which no memory access depends.
        unsafe { asm!("msr fpcr, {}", in(reg) bits, options(nostack)) };
    }
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod register {
    pub type Bits = u32;
    pub(crate) const FLUSH: Bits = 0;

    pub fn read() -> Bits {
        0
    }

    pub fn write(_: Bits) {}
}
