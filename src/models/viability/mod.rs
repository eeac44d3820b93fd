//! `viability`: will these populations persist, under disease, predation and this management?

mod answer;
mod keys;
mod outcome;
mod projection;
pub(crate) mod ramas;
mod read;
mod report;
mod scenario;
mod simulator;
mod tally;
pub(crate) mod trial;

use super::{Answer, Example, Job, Model};
use crate::input::ramas::StoredResults;
use crate::numerics::cpu::Cpu;
use crate::report::Section;
use crate::scenario::{Checked, Field};
use crate::{Error, Progress};
use std::sync::Arc;

pub(crate) const MODEL: Model = Model {
    name: "viability",
    keys: keys::KEYS,
    read: |root| read_job(root, None),
    examples: &[
        Example {
            name: "pigeon",
            about: "One small population, in ten lines",
            text: include_str!("../../../examples/pigeon.toml"),
            files: &[],
        },
        Example {
            name: "ferret",
            about: "Ferrets released among prairie dog colonies that plague strikes",
            text: include_str!("../../../examples/ferret.toml"),
            files: &[],
        },
    ],
};

struct ViabilityJob {
    scenario: Arc<scenario::Viability>,
    stored: Option<StoredResults>,
}

/// `stored` is what RAMAS itself found for the scenario.
pub(crate) fn read_job(root: &Field, stored: Option<StoredResults>) -> Checked<Box<dyn Job>> {
    Ok(Box::new(ViabilityJob { scenario: Arc::new(read::read(root)?), stored }))
}

impl Job for ViabilityJob {
    fn solve(&self, progress: &Progress) -> Result<Box<dyn Answer>, Error> {
        let simulator = simulator::Simulator::prepare(self.scenario.clone(), Cpu::best(), progress)?;
        let outcome = tally::simulate(&simulator, progress)?;
        let comparison =
            self.stored.as_ref().map(|stored| ramas::Comparison::new(stored, &self.scenario.species[0], &outcome));
        Ok(Box::new(answer::ViabilityAnswer { simulator, outcome, comparison }))
    }

    fn assumptions(&self) -> Vec<Section> {
        report::assumptions::sections(&self.scenario)
    }

    fn effort(&self) -> f64 {
        self.scenario.replicates as f64 * trial::Trial(self.scenario.clone()).work()
    }

    fn memory(&self) -> f64 {
        let (scenario, threads) = (&self.scenario, rayon::current_num_threads());
        let bytes = |species: &scenario::Species| {
            let (patches, stages) = (species.landscape.len(), species.life.stages.len());
            let routes = species.dispersal.iter().flat_map(|dispersal| &dispersal.routes).map(Vec::len).sum::<usize>();
            let is_correlated = species.environment.correlation > 0.0;
            let factor = if is_correlated { (6 * patches * patches).min(25_000_000) + 600 * patches } else { 0 };
            let each_cell = 24 * stages + 200 + if is_correlated { 512 } else { 0 };
            8 * scenario.replicates * (scenario.years + 5 + threads)
                + 44 * routes
                + factor
                + 700 * patches
                + threads * patches * each_cell
        };
        scenario.species.iter().map(bytes).sum::<usize>() as f64
    }
}
