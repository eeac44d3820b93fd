//! From TOML to checked values: overrides, declared keys, diagnostics. Nothing here knows a particular model.

mod check;
mod edit;
mod field;
pub(crate) mod keys;
mod node;
pub(crate) mod parcel;
mod parse;
mod path;
pub(crate) mod schema;
mod source;
mod tables;
pub(crate) mod write;

pub(crate) use edit::KeyPath;
pub(crate) use field::{Checked, Field, Refused, all, first_repeat};
pub(crate) use node::{Node, Origin, Value};
pub(crate) use source::{Accepted, Draft};

/// The version of the scenario and result formats that this release writes.
pub(crate) const FORMAT: i64 = 1;
