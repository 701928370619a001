//! Lists that a user chooses from, as enums.

/// One entry of a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry {
    /// As the command, OSC and saved states write it.
    pub name: &'static str,
    /// As an editor shows it.
    pub label: &'static str,
}

impl Entry {
    pub const AUTO: Self = Self::new("auto", "Auto");
    pub const OFF: Self = Self::new("off", "Off");
    /// Plays what the user has loaded.
    pub const FILE: Self = Self::new("file", "File");

    pub const fn new(name: &'static str, label: &'static str) -> Self {
        Self { name, label }
    }
}

/// A type whose values are the entries of a list. Hosts store their places, so those never change.
pub trait Choices: Copy {
    fn entries() -> Vec<Entry>;
    fn at(index: usize) -> Option<Self>;
    fn index(self) -> usize;
}

/// The list with `auto` in front of it.
impl<T: Choices> Choices for Option<T> {
    fn entries() -> Vec<Entry> {
        [Entry::AUTO].into_iter().chain(T::entries()).collect()
    }

    #[inline]
    fn at(index: usize) -> Option<Self> {
        index.checked_sub(1).map_or(Some(None), |index| T::at(index).map(Some))
    }

    fn index(self) -> usize {
        self.map_or(0, |choice| choice.index() + 1)
    }
}

/// Declares an enum of [`Choices`], with each variant as `Variant = ("name", "Label")`.
#[macro_export]
macro_rules! choices {
    (
        $(#[$about:meta])*
        $visibility:vis enum $type:ident {
            $($(#[$each:meta])* $variant:ident = ($name:literal, $label:literal),)*
        }
    ) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        $visibility enum $type {
            $($(#[$each])* $variant,)*
        }

        impl $type {
            pub const ALL: [Self; [$($name),*].len()] = [$(Self::$variant),*];

            pub const fn entry(self) -> $crate::choices::Entry {
                match self {
                    $(Self::$variant => $crate::choices::Entry::new($name, $label),)*
                }
            }

            pub const fn name(self) -> &'static str {
                self.entry().name
            }
        }

        impl $crate::choices::Choices for $type {
            fn entries() -> Vec<$crate::choices::Entry> {
                Self::ALL.map(Self::entry).into()
            }

            #[inline]
            fn at(index: usize) -> Option<Self> {
                Self::ALL.get(index).copied()
            }

            fn index(self) -> usize {
                self as usize
            }
        }
    };
}
