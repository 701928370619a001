//! Typed names for parameters. Only a [`Table`](super::Table) makes them, so none can be missing.

use super::{Kind, Param};
use crate::choices::Choices;
use std::{fmt, marker::PhantomData};

/// A parameter's place in its table, for code that handles all parameters alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot(pub usize);

/// A parameter whose value is a `T`.
pub struct Handle<T>(Slot, PhantomData<fn() -> T>);

pub type Number = Handle<f64>;
pub type Integer = Handle<usize>;
pub type Switch = Handle<bool>;
pub type Choice<T> = Handle<T>;
/// A parameter that loads a file whose contents are a `T`.
pub type File<T> = Handle<Loads<T>>;
pub struct Loads<T>(PhantomData<T>);

impl<T> Handle<T> {
    pub(super) const fn at(index: usize) -> Self {
        Self(Slot(index), PhantomData)
    }
}

impl<T> Clone for Handle<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Handle<T> {}

impl<T> fmt::Debug for Handle<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl<T> PartialEq<Handle<T>> for Slot {
    fn eq(&self, handle: &Handle<T>) -> bool {
        *self == handle.0
    }
}

/// A slot or a handle.
pub trait Key: Copy {
    fn slot(self) -> Slot;
}

impl Key for Slot {
    #[inline(always)]
    fn slot(self) -> Slot {
        self
    }
}

impl<T> Key for Handle<T> {
    #[inline(always)]
    fn slot(self) -> Slot {
        self.0
    }
}

/// An array of the slots of handles of any types.
#[macro_export]
macro_rules! slots {
    ($($key:expr),* $(,)?) => {
        [$($crate::params::Key::slot($key)),*]
    };
}

/// What a parameter holds. Hosts and tables know it as a plain number.
pub trait Value: Copy {
    /// `None` for a spare place in a list.
    fn from_plain(plain: f64) -> Option<Self>;
    fn plain(self) -> f64;
    fn suits(param: &Param) -> bool;
}

impl Value for f64 {
    #[inline(always)]
    fn from_plain(plain: f64) -> Option<Self> {
        Some(plain)
    }

    fn plain(self) -> f64 {
        self
    }

    fn suits(param: &Param) -> bool {
        param.is_continuous()
    }
}

impl Value for usize {
    #[inline(always)]
    fn from_plain(plain: f64) -> Option<Self> {
        Some(plain as usize)
    }

    fn plain(self) -> f64 {
        self as f64
    }

    fn suits(param: &Param) -> bool {
        param.kind == Kind::Integer && param.min >= 0.0
    }
}

impl Value for bool {
    #[inline(always)]
    fn from_plain(plain: f64) -> Option<Self> {
        Some(plain != 0.0)
    }

    fn plain(self) -> f64 {
        self.into()
    }

    fn suits(param: &Param) -> bool {
        param.kind == Kind::Switch
    }
}

impl<T: Choices> Value for T {
    #[inline(always)]
    fn from_plain(plain: f64) -> Option<Self> {
        T::at(plain as usize)
    }

    fn plain(self) -> f64 {
        self.index() as f64
    }

    fn suits(param: &Param) -> bool {
        param.choices().get(1..) == T::entries().get(1..)
    }
}
