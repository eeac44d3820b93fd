//! `stock-control`: whether to reintroduce, supplement, harvest or control a valued but harmful animal. After Rondeau.

mod answer;
mod branch;
mod figures;
mod keys;
mod outcome;
mod policy;
mod report;
mod scenario;
mod steady;

use super::{Answer, Example, Job, Model};
use crate::report::Section;
use crate::{Error, Progress};
use scenario::StockControl;

pub(crate) const MODEL: Model = Model {
    name: "stock-control",
    keys: keys::KEYS,
    read: |root| Ok(Box::new(keys::read(root)?)),
    examples: &[Example {
        name: "wolf",
        about: "Whether to bring back a predator, and when to start controlling it",
        text: include_str!("../../../examples/wolf.toml"),
        files: &[],
    }],
};

impl Job for StockControl {
    fn solve(&self, progress: &Progress) -> Result<Box<dyn Answer>, Error> {
        let policy = policy::Policy::new(self, progress)?;
        Ok(Box::new(answer::StockAnswer {
            outcome: outcome::Outcome::new(self, &policy),
            scenario: self.clone(),
            policy,
        }))
    }

    fn assumptions(&self) -> Vec<Section> {
        report::assumptions(self)
    }

    fn memory(&self) -> f64 {
        1e6 + 1e3 * self.starting_stocks.len() as f64
    }
}
