//! The models, and the seam between a model and everything else.

pub(crate) mod analysis;
mod ecology;
pub(crate) mod landscape;
mod opened;
pub(crate) mod outbreak;
pub(crate) mod predator_control;
pub(crate) mod release_timing;
pub(crate) mod stock_control;
pub(crate) mod translocation;
pub(crate) mod viability;

pub(crate) use opened::{Opened, not_ramas};

use crate::report::{Report, Section, Table};
use crate::scenario::keys::{Form, Key};
use crate::scenario::{Checked, Field};
use crate::{Error, Progress};

pub(crate) struct Model {
    pub name: &'static str,
    pub keys: &'static [Key],
    /// Makes the checks that span several keys, and reads the files that the scenario names.
    pub read: fn(&Field) -> Checked<Box<dyn Job>>,
    pub examples: &'static [Example],
}

impl Model {
    /// Whether its `[simulation]` table has this key.
    pub fn simulates_with(&self, name: &str) -> bool {
        let table = self.keys.iter().find(|key| key.name == "simulation").map(|key| key.form);
        matches!(table, Some(Form::Table(keys)) if keys.iter().any(|key| key.name == name))
    }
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
pub(crate) trait Job: std::any::Any + Send + Sync {
    fn solve(&self, progress: &Progress) -> Result<Box<dyn Answer>, Error>;
    /// How the scenario was understood, in words and with units.
    fn assumptions(&self) -> Vec<Section>;
    /// About the most bytes that solving will hold.
    fn memory(&self) -> f64;
    /// How long solving takes, beside other scenarios of its model.
    fn effort(&self) -> f64 {
        self.memory()
    }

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
    /// For each year, each replicate's total of this species.
    fn yearly_totals(&self, _species: &str) -> Option<&[Vec<f64>]> {
        None
    }
    /// If not, there is no report yet.
    fn is_complete(&self) -> bool {
        true
    }
    /// Where solving has left files.
    fn folder(&self) -> Option<&std::path::Path> {
        None
    }
    /// Its figures, tables and methods. It may solve a little more, to replay one replicate say.
    fn report(&self, progress: &Progress) -> Result<Report, Error>;
}
