use crate::{Message, message};
use std::fmt;

/// Why something was refused, as one line for the user.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(pub Message);

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub fn new(message: impl fmt::Display) -> Self {
        Self(message.to_string().into())
    }

    /// Puts the file, row or stage that the error belongs to in front of it.
    pub fn within(self, place: impl fmt::Display) -> Self {
        Self(message![format!("{place}: "), self.0])
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

impl From<&Error> for Message {
    fn from(error: &Error) -> Self {
        error.0.clone()
    }
}

/// Returns early with a formatted [`Error`].
#[macro_export]
macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::Error::new(format_args!($($message)*)))
    };
}

/// The error for a mistyped name. It suggests the nearest known one and lists a short set whole.
pub fn unknown_name<'a>(what: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> Error {
    const LONGEST_LIST: usize = 24;
    const LEAST_SIMILARITY: f64 = 0.75;
    let known: Vec<&str> = known.into_iter().collect();
    let name: String = name.chars().take(60).collect();
    let similarity = |candidate: &str| strsim::jaro_winkler(&name.to_lowercase(), candidate);
    let nearest = known.iter().rev().max_by(|a, b| similarity(a).total_cmp(&similarity(b)));
    let hint = match nearest {
        Some(nearest) if similarity(nearest) >= LEAST_SIMILARITY => {
            format!("; did you mean '{nearest}'?")
        }
        _ if known.len() <= LONGEST_LIST => format!("; choose from {}", known.join(", ")),
        _ => format!("; choose from {}, ...", known[..LONGEST_LIST].join(", ")),
    };
    Error::new(format_args!("unknown {what} '{name}'{hint}"))
}
