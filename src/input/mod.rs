//! Other programs' files, from bytes to plain data.

mod archive;
pub(crate) mod block;
pub(crate) mod gis;
pub(crate) mod number;
pub(crate) mod ramas;
pub(crate) mod sheet;
pub(crate) mod table;
pub(crate) mod text;
