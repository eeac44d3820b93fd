//! The models, and the seam between a model and everything else.

mod ecology;
mod landscape;
pub(crate) mod outbreak;
mod predator_control;
mod release_timing;
mod stock_control;
mod translocation;
pub(crate) mod viability;

use crate::report::{Report, Section, Table};
use crate::scenario::keys::Key;
use crate::scenario::{Checked, Field};
use crate::{Error, Progress};

pub(crate) static MODELS: &[Model] = &[
    viability::MODEL,
    outbreak::MODEL,
    landscape::MODEL,
    translocation::MODEL,
    release_timing::MODEL,
    stock_control::MODEL,
    predator_control::MODEL,
];

pub(crate) struct Model {
    pub name: &'static str,
    pub keys: &'static [Key],
    /// Makes the checks that span several keys, and reads the files that the scenario names.
    pub read: fn(&Field) -> Checked<Box<dyn Job>>,
    pub examples: &'static [Example],
}

/// A commented scenario for `rewild new`.
pub(crate) struct Example {
    pub name: &'static str,
    pub about: &'static str,
    pub text: &'static str,
    /// The names and contents of those that it reads.
    pub files: &'static [(&'static str, &'static str)],
}

/// A checked scenario. It reads no file and prints nothing.
pub(crate) trait Job: Send + Sync {
    fn solve(&self, progress: &Progress) -> Result<Box<dyn Answer>, Error>;
    /// How the scenario was understood, in words and with units.
    fn assumptions(&self) -> Vec<Section>;
    /// About the most bytes that solving will hold.
    fn memory(&self) -> f64;
    /// What to say before a run that is known to be long.
    fn forewarning(&self) -> Option<String> {
        None
    }
}

/// What a model found, as data.
pub(crate) trait Answer: Send + Sync {
    /// The `result` of the JSON output.
    fn result(&self) -> serde_json::Value;
    /// The answer in a manager's words, a sentence or two for each subject.
    fn headline(&self) -> Vec<String>;
    fn warnings(&self) -> Vec<String>;
    /// The few short tables that follow the headline in a terminal.
    fn summary(&self) -> Vec<Table>;
    /// Its figures, tables and methods. It may solve a little more, to replay one replicate say.
    fn report(&self, progress: &Progress) -> Result<Report, Error>;
}
