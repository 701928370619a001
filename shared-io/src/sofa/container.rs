//! Numbers and attributes from the HDF5 file that a SOFA file is.

use crate::{Error, Result};
use hdf5_reader::error::Error as Hdf5Error;
use hdf5_reader::{Attribute, Dataset, Datatype, Hdf5File, OpenOptions};
use periphon_dsp::refuse;
use std::cell::RefCell;

/// Enough for 512 taps at every degree of azimuth and every second degree of elevation.
const MOST_VALUES: usize = 40_000_000;
const MOST_MEASUREMENTS: usize = 200_000;

pub(super) struct Container {
    file: Hdf5File,
    notes: RefCell<Vec<String>>,
}

pub(super) struct Variable {
    pub name: &'static str,
    pub shape: Vec<usize>,
    pub values: Vec<f32>,
    /// The `Type` and `Units` attributes in lower case, or empty.
    pub kind: String,
    pub units: String,
}

impl Container {
    pub fn open(bytes: Vec<u8>) -> Result<Self> {
        if bytes.is_empty() {
            refuse!("the file is empty");
        }
        let options = OpenOptions::default()
            .with_chunk_cache_bytes(0)
            .with_max_chunk_bytes(8 * MOST_VALUES)
            .with_max_read_bytes(8 * MOST_VALUES);
        let length = bytes.len() as u64;
        let file = Hdf5File::from_vec_with_options(bytes, options).map_err(describe)?;
        let whole = file.superblock().eof_address;
        if length < whole {
            refuse!("the file is cut short: it has {length} of its {whole} bytes");
        }
        Ok(Self { file, notes: RefCell::default() })
    }

    /// Says once what had to be assumed.
    pub fn note(&self, note: String) {
        if !self.notes.borrow().contains(&note) {
            self.notes.borrow_mut().push(note);
        }
    }

    pub fn take_notes(&self) -> Vec<String> {
        self.notes.take()
    }

    /// An attribute of a variable in lower case, or nothing.
    pub fn label(&self, variable: &str, name: &str) -> String {
        let attribute = self.file.dataset(variable).and_then(|dataset| dataset.attribute(name));
        attribute.map(text).unwrap_or_default().to_lowercase()
    }

    pub fn attribute(&self, name: &str) -> Result<Option<String>> {
        match self.file.root_group().and_then(|root| root.attribute(name)) {
            Err(Hdf5Error::AttributeNotFound(_)) => Ok(None),
            found => Ok(Some(text(found.map_err(describe)?))),
        }
    }

    /// Without reading the values.
    pub fn shape(&self, name: &str) -> Option<Vec<usize>> {
        self.file.dataset(name).ok().as_ref().map(shape_of)
    }

    pub fn required(&self, name: &'static str) -> Result<Variable> {
        self.optional(name)?.ok_or_else(|| Error::new(format_args!("it has no {name}")))
    }

    pub fn optional(&self, name: &'static str) -> Result<Option<Variable>> {
        let dataset = match self.file.dataset(name).map_err(cause) {
            Err(Hdf5Error::DatasetNotFound(_)) => return Ok(None),
            found => found.map_err(describe)?,
        };
        let shape = shape_of(&dataset);
        let count = shape.iter().fold(1, |count: usize, &size| count.saturating_mul(size));
        if count > MOST_VALUES || shape.first().is_some_and(|&rows| rows > MOST_MEASUREMENTS) {
            refuse!(
                "{name} is beyond the limit of {MOST_MEASUREMENTS} measurements and {MOST_VALUES} values"
            );
        }
        let values = numbers(&dataset).map_err(|error| error.within(name))?;
        let [kind, units] = ["Type", "Units"].map(|key| self.label(name, key));
        Ok(Some(Variable { name, shape, values, kind, units }))
    }
}

impl Variable {
    /// A row for each measurement. One row stands for all of them.
    pub fn rows<const WIDTH: usize>(&self, count: usize) -> Result<Vec<[f32; WIDTH]>> {
        match self.values.as_chunks() {
            ([row], []) => Ok(vec![*row; count]),
            (rows, []) if rows.len() == count && self.shape[0] == count => Ok(rows.to_vec()),
            _ => refuse!("{} has the shape {:?}, not [{count}, {WIDTH}]", self.name, self.shape),
        }
    }
}

fn shape_of(dataset: &Dataset) -> Vec<usize> {
    dataset.shape().iter().map(|&size| size.try_into().unwrap_or(usize::MAX)).collect()
}

/// SOFA asks for doubles, but files with floats and integers are about.
fn numbers(dataset: &Dataset) -> Result<Vec<f32>> {
    fn each<const SIZE: usize>(bytes: &[u8], convert: fn([u8; SIZE]) -> f32) -> Vec<f32> {
        bytes.as_chunks().0.iter().map(|&number| convert(number)).collect()
    }
    let bytes = dataset.read_native_bytes().map_err(describe)?;
    Ok(match dataset.dtype() {
        Datatype::FloatingPoint { size: 8, .. } => each(&bytes, |b| f64::from_ne_bytes(b) as f32),
        Datatype::FloatingPoint { size: 4, .. } => each(&bytes, f32::from_ne_bytes),
        Datatype::FixedPoint { size: 8, .. } => each(&bytes, |b| i64::from_ne_bytes(b) as f32),
        Datatype::FixedPoint { size: 4, .. } => each(&bytes, |b| i32::from_ne_bytes(b) as f32),
        _ => refuse!("it does not hold numbers of 32 or 64 bits"),
    })
}

fn text(attribute: Attribute) -> String {
    let text = attribute.read_string().unwrap_or_default();
    text.trim_matches(|c: char| c.is_whitespace() || c == '\0').chars().take(60).collect()
}

fn cause(error: Hdf5Error) -> Hdf5Error {
    if let Hdf5Error::Context { source, .. } = error { cause(*source) } else { error }
}

fn describe(error: Hdf5Error) -> Error {
    match cause(error) {
        Hdf5Error::InvalidMagic => Error::new("this is not a SOFA file: it has no HDF5 signature"),
        Hdf5Error::UnexpectedEof { .. } => Error::new("the file is damaged or cut short"),
        Hdf5Error::UnsupportedFilter(name) => {
            Error::new(format_args!("its compression ({name}) cannot be read"))
        }
        error => Error::new(format_args!("the file is damaged ({error})")),
    }
}
