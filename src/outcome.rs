//! The way out: a model's answer as words, JSON and files.

use crate::models::Answer;
use crate::open::Provenance;
use crate::report::{self, folder::Folder};
use crate::scenario::{FORMAT, write};
use crate::words::{capitalised, shortened};
use crate::{Error, Progress};
use serde_json::json;
use std::fmt;
use std::path::Path;
use std::sync::Arc;

/// What a run found. Displayed, it is what `rewild run` prints: the headline and a short table.
pub struct Outcome {
    origin: Arc<Provenance>,
    pub(crate) answer: Box<dyn Answer>,
    warnings: Vec<String>,
}

impl Outcome {
    pub(crate) fn new(origin: Arc<Provenance>, answer: Box<dyn Answer>) -> Outcome {
        let warnings = origin.warnings.iter().cloned().chain(answer.warnings()).collect();
        Outcome { origin, answer, warnings }
    }

    /// The answer in a manager's words, a line for each subject.
    pub fn headline(&self) -> String {
        self.answer.headline().join("\n")
    }

    /// What the reader should know before trusting the answer.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The model's result fields.
    pub fn result(&self) -> serde_json::Value {
        self.answer.result()
    }

    /// What `rewild run --json` prints. It holds no clock time, so equal runs give equal text.
    pub fn to_json(&self) -> String {
        let origin = &self.origin;
        let provenance =
            json!({"version": env!("CARGO_PKG_VERSION"), "seed": origin.seed(), "scenario": origin.resolved});
        let mut document = json!({"format": FORMAT, "model": origin.model.name, "title": origin.title()});
        document["headline"] = self.headline().into();
        document["result"] = self.result();
        document["warnings"] = json!(self.warnings);
        document["provenance"] = provenance;
        format!("{document}\n")
    }

    /// Writes `report.html`, `result.json`, `tables.xlsx`, `tables/*.csv` and `figures/*.svg` into a folder.
    ///
    /// # Errors
    /// [`Error::Refused`] if that would replace a file that rewild did not write; [`Error::Failed`] if the folder
    /// cannot be written. Either way an earlier report there stays whole.
    pub fn write_report(&self, folder: impl AsRef<Path>) -> Result<(), Error> {
        self.write_into(&Folder::open(folder.as_ref(), &report::MAIN_FILES)?, &Progress::new())
    }

    pub(crate) fn write_into(&self, folder: &Folder, progress: &Progress) -> Result<(), Error> {
        folder.write(&report::files(self.run(), &self.answer.report(progress)?)?, &self.origin.files, progress)
    }

    pub(crate) fn page(&self, report: &report::Report) -> String {
        report::page(&self.run(), report)
    }

    fn run(&self) -> report::Run<'_> {
        let origin = &self.origin;
        report::Run {
            title: origin.title().map_or_else(|| format!("{} report", capitalised(origin.model.name)), str::to_owned),
            headline: self.answer.headline(),
            warnings: &self.warnings,
            assumptions: &origin.assumptions,
            seed: origin.seed(),
            scenario: write::toml(&origin.resolved, origin.model.keys, false),
            json: self.to_json(),
        }
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for sentence in self.answer.headline() {
            writeln!(out, "{}", shortened(&sentence, 2000))?;
        }
        self.answer.summary().iter().try_for_each(|table| write!(out, "\n{}", report::text::table(table)))
    }
}

impl fmt::Debug for Outcome {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Outcome").field("headline", &self.headline()).finish_non_exhaustive()
    }
}
