//! `estimate`: from field records to the numbers that `viability` needs.

mod ages;
mod answer;
mod correlation;
mod figures;
mod fragment;
mod growth;
mod handover;
mod keys;
mod matching;
mod rates;
mod records;

use crate::models::{Answer, Example, Job, Model};
use crate::numerics::random::Stream;
use crate::report::Section;
use crate::scenario::{Checked, Field};
use crate::{Error, Progress};
use rates::Rate;
use serde::Serialize;
use std::sync::Arc;

pub(crate) const MODEL: Model = Model {
    name: "estimate",
    keys: keys::KEYS,
    read: |root| Ok(Box::new(EstimateJob(Arc::new(read(root)?)))),
    examples: &[Example {
        name: "ibex",
        about: "From counts and marked animals to rates, and a scenario that runs",
        text: include_str!("../../examples/ibex.toml"),
        files: &[
            ("ibex-counts.csv", include_str!("../../examples/ibex-counts.csv")),
            ("ibex-marked.csv", include_str!("../../examples/ibex-marked.csv")),
        ],
    }],
};

struct EstimateJob(Arc<Fieldwork>);

/// The records of each part that was asked for.
struct Fieldwork {
    species: String,
    seed: u64,
    counts: Option<records::Counts>,
    survival: Option<Vec<rates::Stage>>,
    fecundity: Option<Vec<rates::Stage>>,
    ages: Option<Vec<ages::Sex>>,
    sites: Option<correlation::Sites>,
    target: Option<matching::Target>,
    sources: Vec<records::Source>,
}

#[derive(Serialize)]
struct Estimates {
    growth: Option<growth::Growth>,
    survival: Option<Vec<rates::Variation>>,
    fecundity: Option<Vec<rates::Variation>>,
    survival_by_age: Option<Vec<ages::Curve>>,
    correlation: Option<correlation::Decay>,
    #[serde(rename = "match")]
    matched: Option<matching::Match>,
}

fn read(root: &Field) -> Checked<Fieldwork> {
    root.require(keys::PARTS.iter().any(|part| root.has(part)), || {
        format!("add at least one of {}", crate::words::listed(keys::PARTS.map(|part| format!("[{part}]")), "and"))
    })?;
    let (seed, mut sources) = (root.at("simulation").at("seed").seed()?, Vec::new());
    let counts = root.optional("growth", |part| records::Counts::read(part, &mut sources, |_| None));
    let [survival, fecundity] = [Rate::Survival, Rate::Fecundity]
        .map(|rate| root.optional(rate.name(), |part| rates::read(part, rate, &mut sources)));
    let ages = root.optional("survival_by_age", |part| ages::read(part, &mut sources));
    let sites = root.optional("correlation", |part| correlation::Sites::read(part, &mut sources));
    let target = root.optional("match", |part| matching::Target::read(part, &root.at("simulation"), &mut sources));
    Ok(Fieldwork {
        species: root.at("species").text()?.to_owned(),
        counts: counts?,
        survival: survival?,
        fecundity: fecundity?,
        ages: ages?,
        sites: sites?,
        target: target?,
        seed,
        sources,
    })
}

impl Fieldwork {
    /// The file that a part read.
    fn file_of(&self, part: &str) -> &str {
        self.sources.iter().find(|it| it.part == part).map_or("", |it| &it.file)
    }
}

impl Job for EstimateJob {
    fn solve(&self, progress: &Progress) -> Result<Box<dyn Answer>, Error> {
        let it = &self.0;
        let varied = |stages: &Option<Vec<rates::Stage>>, rate: Rate| {
            let chance = Stream::from_seed(it.seed).named(rate.name());
            stages
                .as_ref()
                .map(|stages| {
                    stages
                        .iter()
                        .zip(0..)
                        .map(|(stage, number)| stage.variation(rate, chance.child(number), progress))
                        .collect()
                })
                .transpose()
        };
        let estimates = Estimates {
            growth: it.counts.as_ref().map(growth::Growth::new),
            survival: varied(&it.survival, Rate::Survival)?,
            fecundity: varied(&it.fecundity, Rate::Fecundity)?,
            survival_by_age: it.ages.as_ref().map(|sexes| sexes.iter().map(ages::Sex::curve).collect()),
            correlation: it.sites.as_ref().map(|sites| sites.decay(progress)).transpose()?,
            matched: it.target.as_ref().map(|target| target.tune(progress)).transpose()?,
        };
        Ok(Box::new(answer::EstimateAnswer { fieldwork: it.clone(), estimates }))
    }

    fn assumptions(&self) -> Vec<Section> {
        let statements = self
            .0
            .sources
            .iter()
            .map(records::Source::described)
            .chain(self.0.target.as_ref().map(matching::Target::described));
        vec![Section::new("The records", statements.collect())]
    }

    fn memory(&self) -> f64 {
        3e7 + self.0.sources.iter().map(|it| 300.0 * it.rows as f64).sum::<f64>()
            + self.0.target.as_ref().map_or(0.0, |it| it.memory)
    }
}
