//! A study on its way to a worker that shares no disk with it.

use super::Input;
use crate::scenario::parcel;
use crate::study::StudyJob;
use crate::{Error, Problem, Scenario};
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};

/// The name under which a study that has no file is saved on a worker.
const UNSAVED: &str = ".rewild-study.toml";

/// All that a worker needs, but for the files' contents. Paths are absolute, and the sender's.
#[derive(Deserialize, Serialize)]
pub(super) struct Ticket {
    input: Input,
    own_file: String,
    files: Vec<String>,
    fingerprint: String,
}

pub(super) fn study(scenario: &Scenario) -> Result<&StudyJob, Error> {
    let refusal = || {
        Problem::new(format!("only a study can be shared among workers, and this is a {} scenario", scenario.model()))
            .into()
    };
    StudyJob::of(&*scenario.job).ok_or_else(refusal)
}

fn absolute(path: &Path) -> String {
    std::path::absolute(path).unwrap_or_else(|_| path.to_owned()).to_string_lossy().into_owned()
}

impl Ticket {
    pub fn new(input: &Input, scenario: &Scenario) -> Result<Ticket, Error> {
        let study = study(scenario)?;
        Ok(Ticket {
            input: input.clone(),
            own_file: absolute(input.path.as_deref().unwrap_or(Path::new(UNSAVED))),
            files: study.files().iter().chain(&input.path).map(|file| absolute(file)).collect(),
            fingerprint: study.fingerprint(),
        })
    }

    /// Where each of the files belongs, below a worker's own folder.
    pub fn places(&self, folder: &Path) -> Vec<PathBuf> {
        self.files.iter().map(|file| parcel::below(&folder.join(parcel::FOLDER), file)).collect()
    }

    pub fn open(self, folder: &Path) -> Result<Scenario, Error> {
        let path = parcel::below(&folder.join(parcel::FOLDER), &self.own_file);
        if let Some((text, folder)) = self.input.text.as_ref().zip(path.parent()) {
            crate::report::folder::write_new(folder, UNSAVED, text)?;
        }
        let scenario = Input { path: Some(path), ..self.input }.open()?;
        if study(&scenario)?.fingerprint() != self.fingerprint {
            return Err(Error::Failed(
                "a worker read the study differently: it has another version of rewild, or a file changed meanwhile"
                    .to_owned(),
            ));
        }
        Ok(scenario)
    }
}
