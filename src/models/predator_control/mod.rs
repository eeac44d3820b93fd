//! `predator-control`: whether to remove predators, protect their prey, or both. After Melstrom and Horan.

mod answer;
mod course;
mod improve;
mod keys;
mod mesh;
mod outcome;
mod path;
mod phases;
mod replay;
mod report;
mod scenario;
mod search;
mod starts;
mod steady;

use super::{Answer, Example, Job, Model};
use crate::report::Section;
use crate::{Error, Progress};
use scenario::PredatorControl;

pub(crate) const MODEL: Model = Model {
    name: "predator-control",
    keys: keys::KEYS,
    read: |root| Ok(Box::new(keys::read(root)?)),
    examples: &[Example {
        name: "plover",
        about: "Whether to remove merlins or cage the nests of piping plovers",
        text: include_str!("../../../examples/plover.toml"),
        files: &[],
    }],
};

impl Job for PredatorControl {
    fn solve(&self, progress: &Progress) -> Result<Box<dyn Answer>, Error> {
        Ok(Box::new(answer::ControlAnswer { scenario: self.clone(), outcome: outcome::Outcome::new(self, progress)? }))
    }

    fn assumptions(&self) -> Vec<Section> {
        report::assumptions(self)
    }

    fn memory(&self) -> f64 {
        2e7
    }
}
