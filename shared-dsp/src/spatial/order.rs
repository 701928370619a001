use crate::choices::{Choices, Entry};
use std::{fmt, ops::Range};

/// An Ambisonic order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Order(pub usize);

impl Choices for Order {
    fn entries() -> Vec<Entry> {
        const NAMES: [&str; Order::MAX.0 + 1] =
            ["0", "1", "2", "3", "4", "5", "6", "7", "8", "9", "10"];
        NAMES.map(|name| Entry::new(name, name)).into()
    }

    fn at(index: usize) -> Option<Self> {
        Some(Self(index)).filter(|&order| order <= Self::MAX)
    }

    fn index(self) -> usize {
        self.0
    }
}

impl Order {
    /// The highest order that is played.
    pub const MAX: Self = Self(10);

    pub const fn channels(self) -> usize {
        (self.0 + 1) * (self.0 + 1)
    }

    /// The order with exactly this many channels.
    pub fn with_channels(channels: usize) -> Option<Self> {
        Some(Self::fitting(channels)).filter(|order| order.channels() == channels)
    }

    /// The highest order that fits in this many channels, and order 0 for none.
    pub fn fitting(channels: usize) -> Self {
        Self(channels.isqrt().saturating_sub(1))
    }

    /// The ACN indices of this order alone, without the orders below it.
    pub const fn own_channels(self) -> Range<usize> {
        self.0 * self.0..self.channels()
    }
}

impl fmt::Display for Order {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

/// The channel of order `n` and degree `m`.
pub const fn acn(n: usize, m: isize) -> usize {
    (n * n + n).wrapping_add_signed(m)
}

/// The order and degree of an ACN channel.
pub const fn order_and_degree(channel: usize) -> (usize, isize) {
    let n = channel.isqrt();
    (n, channel as isize - (n * n + n) as isize)
}
