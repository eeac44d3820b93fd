//! `translocation`: how many animals to capture or release this year. After Tenhumberg, Tyre, Shea and Possingham (2004).

mod answer;
mod chances;
mod choice;
mod keys;
mod moves;
mod outcome;
mod outlook;
mod policy;
mod read;
mod releases;
mod report;
mod scenario;
mod size;
mod strategies;
#[cfg(test)]
mod tests;
mod transitions;

use super::{Answer, Example, Job, Model};
use crate::numerics::cpu::Cpu;
use crate::report::Section;
use crate::{Error, Progress};
use rayon::prelude::*;
use scenario::Translocation;
use size::Size;
use strategies::{Context, STRATEGIES};

pub(crate) const MODEL: Model = Model {
    name: "translocation",
    keys: keys::KEYS,
    read: |root| Ok(Box::new(read::read(root)?)),
    examples: &[Example {
        name: "oryx",
        about: "How many Arabian oryx to capture or release",
        text: include_str!("../../../examples/oryx.toml"),
        files: &[],
    }],
};

/// For the progress bar: a year of the policy is about this much more work than a year of following a strategy.
const STEPS_A_YEAR: usize = 20;
const LONG_SECONDS: f64 = 60.0;

impl Job for Translocation {
    fn solve(&self, progress: &Progress) -> Result<Box<dyn Answer>, Error> {
        progress.begin(self.objective.horizon * (STEPS_A_YEAR + self.start.map_or(0, |_| STRATEGIES.len())));
        let transitions = transitions::Transitions::new(self, Cpu::best(), progress)?;
        let solution = policy::solve(self, &transitions, progress)?;
        let context = Context { scenario: self, transitions: &transitions, solution: &solution };
        let courses = STRATEGIES
            .par_iter()
            .filter_map(|strategy| Some(strategies::follow(*strategy, &context, self.start?, progress)));
        let outcome = outcome::Outcome::new(self, &solution, courses.collect::<Result<_, _>>()?);
        Ok(Box::new(answer::TranslocationAnswer { scenario: self.clone(), outcome }))
    }

    fn assumptions(&self) -> Vec<Section> {
        report::assumptions(self)
    }

    fn memory(&self) -> f64 {
        Size::of(self).bytes
    }

    fn forewarning(&self) -> Option<String> {
        Some(Size::of(self))
            .filter(|size| size.seconds > LONG_SECONDS)
            .map(|size| format!("This is a large problem: it needs {}.", size.in_words()))
    }
}
