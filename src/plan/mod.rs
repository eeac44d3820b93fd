//! `plan`: the best use of a budget, or the cheapest way to a target, found inside the `viability` simulation.

mod answer;
mod explore;
mod figures;
mod goal;
mod keys;
mod ledger;
mod outcome;
mod race;
mod read;
mod search;
mod space;

use crate::models::viability::trial::{Future, Measure, Trial};
use crate::models::{Answer, Example, Job, Model};
use crate::numerics::random::Stream;
use crate::report::Section;
use crate::scenario::{Draft, Node};
use crate::study::base::Base;
use crate::study::variable::Variable;
use crate::words::{amount, count, duration};
use crate::{Error, Progress};
use goal::Goal;
use rayon::prelude::*;
use space::Space;
use std::ops::Range;
use std::sync::Arc;

pub(crate) const MODEL: Model = Model {
    name: "plan",
    keys: keys::KEYS,
    read: |root| Ok(Box::new(PlanJob(Arc::new(read::read(root)?)))),
    examples: &[
        Example {
            name: "robin-plan",
            about: "The best use of a budget for a small island bird",
            text: include_str!("../../examples/robin-plan.toml"),
            files: &[("robin.toml", include_str!("../../examples/robin.toml"))],
        },
        Example {
            name: "ferret-plan",
            about: "Releases, dusting and habitat for ferrets (about a minute)",
            text: include_str!("../../examples/ferret-plan.toml"),
            files: &[("ferret-site.toml", include_str!("../../examples/ferret-site.toml"))],
        },
    ],
};

struct PlanJob(Arc<Planning>);

struct Planning {
    base: Base,
    /// The same without any action.
    idle: Base,
    space: Space,
    /// What each replicate draws for itself.
    unknowns: Vec<Variable>,
    field: String,
    measure: Measure,
    /// The search always lowers the measure times this, which is 1 or -1.
    sign: f64,
    goal: Goal,
    effort: usize,
    is_effort_cut: bool,
    replicates: usize,
    seed: u64,
    /// Of one replicate, with any preparing that it needs.
    work: f64,
    /// Of checking and pricing one plan.
    preparation: f64,
}

/// A scenario and the settings of its choices, ready to simulate.
#[derive(Clone, Copy)]
struct Version<'a> {
    base: &'a Base,
    settings: &'a [f64],
}

impl Planning {
    fn draft(&self, version: Version, unknowns: &[f64], seed: u64) -> Result<Draft, Error> {
        let chosen = self.space.choices.iter().zip(version.settings.iter().copied());
        let mut draft = version.base.with(self.unknowns.iter().zip(unknowns.iter().copied()).chain(chosen))?;
        draft.simulate_with("seed", seed)?;
        Ok(draft)
    }

    fn trial_of(&self, draft: &Draft) -> Result<(Trial, Node, Vec<String>), Error> {
        let accepted = self.base.accept(draft)?;
        let trial =
            Trial::of(&*accepted.model).ok_or_else(|| Error::Failed("this is no viability scenario".to_owned()))?;
        Ok((trial, accepted.resolved, accepted.warnings))
    }

    /// With the unknowns as the scenario has them.
    fn trial(&self, version: Version) -> Result<Trial, Error> {
        Ok(self.trial_of(&self.draft(version, &[], self.seed)?)?.0)
    }

    /// Hands `take` what `keep` makes of each replicate, in order. A replicate's unknowns depend only on its seed and number.
    fn simulate<T: Send>(
        &self,
        version: Version,
        (seed, replicates): (u64, Range<usize>),
        progress: &Progress,
        keep: impl Fn(&Future) -> T + Sync,
    ) -> Result<Vec<T>, Error> {
        let run = |unknowns: &[f64], replicates: Range<usize>| {
            let (trial, mut kept) =
                (self.trial_of(&self.draft(version, unknowns, seed)?)?.0, Vec::with_capacity(replicates.len()));
            trial.run(self.measure, replicates, &progress.beside(), |future| kept.push(keep(future))).map(|()| kept)
        };
        if self.unknowns.is_empty() {
            return run(&[], replicates);
        }
        let each = replicates.into_par_iter().map(|replicate| {
            let mut chance = Stream::from_seed(seed).named("unknowns").child(replicate as u64);
            run(
                &self.unknowns.iter().map(|it| it.quantile(chance.next().uniform())).collect::<Vec<_>>(),
                replicate..replicate + 1,
            )
        });
        Ok(each.collect::<Result<Vec<_>, Error>>()?.into_iter().flatten().collect())
    }

    fn version<'a>(&'a self, settings: &'a [f64]) -> Version<'a> {
        Version { base: &self.base, settings }
    }

    /// About how many replicates the reported plans take in all.
    fn fresh_replicates(&self) -> usize {
        (self.space.combinations().min(outcome::MOST_VALUED as f64) as usize + 2) * self.replicates
    }
}

impl Job for PlanJob {
    fn solve(&self, progress: &Progress) -> Result<Box<dyn Answer>, Error> {
        Ok(Box::new(answer::PlanAnswer {
            outcome: outcome::Outcome::new(&self.0, progress)?,
            planning: self.0.clone(),
        }))
    }

    fn assumptions(&self) -> Vec<Section> {
        let it = &self.0;
        let way = if it.sign > 0.0 { "lowest" } else { "highest" };
        let goal = match it.goal {
            Goal::Budget(budget) => format!(
                "The plan sought has the {way} {} for a mean discounted cost of at most {}.",
                it.field,
                amount(budget)
            ),
            Goal::Target(target) => {
                format!(
                    "The plan sought is the cheapest whose {} is at {} {}.",
                    it.field,
                    if it.sign > 0.0 { "most" } else { "least" },
                    amount(it.sign * target)
                )
            }
        };
        let cut = if it.is_effort_cut { ", fewer than the usual 2,000,000 because the scenario is large" } else { "" };
        let effort = format!(
            "The search may spend {} replicates{cut}. Each plan reported is then valued on {} fresh ones.",
            count(it.effort),
            count(it.replicates)
        );
        let each = |variables: &[Variable]| variables.iter().map(Variable::described).collect::<Vec<_>>();
        let sections = [
            ("The question", vec![goal, effort]),
            ("The choices", each(&it.space.choices)),
            ("What each replicate draws for itself", each(&it.unknowns)),
        ];
        sections
            .into_iter()
            .filter(|it| !it.1.is_empty())
            .map(|(heading, statements)| Section::new(heading, statements))
            .collect()
    }

    fn memory(&self) -> f64 {
        3e7 + 24.0 * self.0.effort as f64 + 2000.0 * self.0.replicates as f64
    }

    fn effort(&self) -> f64 {
        self.0.work * (self.0.effort + self.0.fresh_replicates()) as f64
    }

    fn forewarning(&self) -> Option<String> {
        let seconds = 3e-8 * self.effort() / rayon::current_num_threads() as f64;
        (seconds > 120.0).then(|| {
            format!(
                "This may take about {}. Lower search.effort or simulation.replicates for a rougher answer; Ctrl-C \
                 gives the best plan so far.",
                duration(seconds)
            )
        })
    }
}
