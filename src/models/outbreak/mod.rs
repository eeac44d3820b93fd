//! `outbreak`: what one introduction of a disease does to one population, day by day.

mod answer;
mod colony;
mod outcome;
mod report;
mod scenario;

pub(crate) use report::SHOEMAKER;
pub(crate) use scenario::Outbreak;

use super::{Answer, Example, Job, Model};
use crate::report::Section;
use crate::scenario::{Checked, Draft, Field};
use crate::{Error, Progress};

pub(crate) const MODEL: Model = Model {
    name: "outbreak",
    keys: scenario::KEYS,
    read: |root| Ok(Box::new(scenario::read(root)?)),
    examples: &[Example {
        name: "plague",
        about: "What one infected prairie dog does to a colony",
        text: include_str!("../../../examples/plague.toml"),
        files: &[],
    }],
};

impl Outbreak {
    /// Reads the scenario that another one refers to.
    pub(crate) fn open(file: &Field) -> Checked<Outbreak> {
        let path = file.file()?;
        let read = || {
            let draft = Draft::from_toml(Some(&path), crate::input::text::read(&path)?)?;
            file.include(&draft);
            draft.model(&[MODEL.name])?;
            Ok::<_, Error>(draft.accept(MODEL.keys, scenario::read)?.model)
        };
        read().map_err(|error| file.refuse_file(error))
    }
}

impl Job for Outbreak {
    fn solve(&self, progress: &Progress) -> Result<Box<dyn Answer>, Error> {
        Ok(Box::new(answer::OutbreakAnswer { outbreak: self.clone(), outcome: self.simulate(progress)? }))
    }

    fn assumptions(&self) -> Vec<Section> {
        report::assumptions(self)
    }

    fn memory(&self) -> f64 {
        let each_thread = 8 * self.size + 30 * self.rows * self.columns + 128 * self.replicates;
        (self.replicates * (4 * self.days + 100) + rayon::current_num_threads() * each_thread) as f64
    }
}
