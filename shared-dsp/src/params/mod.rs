//! The parameter tables from which hosts, the command line, OSC and the manual are all served.
//!
//! A stage adds each [`Param`] to its [`Table`], and keeps the typed [`Handle`] that it gets back.
//! With that it reads its [`Values`]. Only text from users is looked up by id.

pub mod common;
mod files;
mod handle;
mod param;
mod quantity;
mod table;
mod text;
mod values;

pub use files::{Asset, Assets, BuiltInFile, Codec, FileKind};
pub use handle::{Choice, File, Handle, Integer, Key, Number, Slot, Switch, Value};
pub use param::{Curve, Kind, Param, Purpose, Unit};
pub use quantity::{Quantity, Scale};
pub use table::{Roles, Table};
pub use values::Values;
