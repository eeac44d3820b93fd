//! `release-timing`: how long to breed a predator in captivity before its release. After Melstrom, Salau and Shanafelt.

mod answer;
mod census;
mod course;
mod equilibria;
mod keys;
mod margin;
mod outcome;
mod outlook;
mod programme;
mod read;
mod report;
mod scenario;
mod search;

use super::{Answer, Example, Job, Model};
use crate::report::Section;
use crate::{Error, Progress};
use scenario::ReleaseTiming;

pub(crate) const MODEL: Model = Model {
    name: "release-timing",
    keys: keys::KEYS,
    read: |root| Ok(Box::new(read::read(root)?)),
    examples: &[Example {
        name: "breeding",
        about: "How long to breed black-footed ferrets before their release",
        text: include_str!("../../../examples/breeding.toml"),
        files: &[],
    }],
};

impl Job for ReleaseTiming {
    fn solve(&self, progress: &Progress) -> Result<Box<dyn Answer>, Error> {
        Ok(Box::new(answer::TimingAnswer { scenario: self.clone(), outcome: outcome::Outcome::new(self, progress)? }))
    }

    fn assumptions(&self) -> Vec<Section> {
        report::assumptions(self)
    }

    fn memory(&self) -> f64 {
        let mapped = self.coexistence_map.as_ref().map_or(0, |(prey, animals)| prey.len() * animals.len());
        400.0 * (self.plan.horizon * (10.0 + 2.0 / self.output_step) + mapped as f64)
    }
}
