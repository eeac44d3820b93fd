//! What a `viability` report shows.

pub(super) mod assumptions;
mod biology;
mod maps;
mod numbers;
mod spread;
mod tables;

use super::answer::ViabilityAnswer;
use super::outcome::SpeciesOutcome;
use super::scenario::{DensityKind, Species};
use crate::models::landscape::geojson;
use crate::report::Report;
use crate::report::folder::File;
use crate::words::{capitalised, counted, listed};
use crate::{Error, Progress};

/// One species, with what its figures need.
#[derive(Clone, Copy)]
struct Subject<'a> {
    /// Its place in the file, from 0.
    number: usize,
    species: &'a Species,
    outcome: &'a SpeciesOutcome,
}

impl Subject<'_> {
    fn name(self) -> String {
        capitalised(&self.species.name)
    }

    /// The name of a figure's file.
    fn file(self, word: &str) -> String {
        format!("{word}-{}", self.number + 1)
    }

    fn outlook_for_gis(self) -> Option<File> {
        let landscape = &self.species.landscape;
        let fields = |patch: usize| {
            let mut fields = serde_json::json!(self.outcome.patches[patch]);
            fields["area"] = landscape.patches[patch].area.into();
            fields
        };
        let name = format!("maps/{}.geojson", self.file("patches"));
        landscape.is_mapped().then(|| (name, geojson(landscape, fields).into_bytes()))
    }
}

pub(super) fn report(answer: &ViabilityAnswer, progress: &Progress) -> Result<Report, Error> {
    let subjects: Vec<Subject> = answer
        .each_species()
        .enumerate()
        .map(|(number, (species, outcome))| Subject { number, species, outcome })
        .collect();
    let (mut figures, mut tables) = (numbers::figures(answer, &subjects), tables::tables(answer, &subjects));
    let mut speeds = spread::table();
    for &subject in subjects.iter().filter(|subject| subject.species.landscape.len() > 1) {
        let map = maps::Map::new(&subject.species.landscape);
        figures.push(map.occupancy(subject));
        if let Some(replay) = maps::Replay::new(answer, subject, progress)? {
            figures.extend(map.snapshots(answer, subject, &replay));
            figures.push(map.animation(subject, &replay));
            figures.extend(spread::figures(answer, subject, &replay, &mut speeds, progress)?);
        }
    }
    figures.extend(subjects.iter().flat_map(|subject| biology::figures(*subject)));
    tables.push(speeds);
    tables.retain(|table| table.rows().len() > 0);
    let files = subjects.iter().filter_map(|subject| subject.outlook_for_gis()).collect();
    Ok(Report { files, ..Report::new(figures, tables, methods(answer), &REFERENCES) })
}

const REFERENCES: [&str; 3] = [
    "Akçakaya, H. R. and Root, W. (2013). RAMAS Metapop: viability analysis for stage-structured metapopulations, \
     version 6.0. Applied Biomathematics, Setauket, New York.",
    "Caswell, H. (2001). Matrix population models: construction, analysis, and interpretation, 2nd edition. Sinauer, \
     Sunderland, Massachusetts.",
    crate::models::outbreak::SHOEMAKER,
];

fn methods(answer: &ViabilityAnswer) -> String {
    let scenario = &answer.simulator.scenario;
    let any = |test: &dyn Fn(&Species) -> bool| scenario.species.iter().any(test);
    let has_kind = |kind: DensityKind| any(&|species| species.density.kind.contains(&kind));
    let processes = [
        (any(&|species| species.life.varies()), "environmental variation in vital rates"),
        (has_kind(DensityKind::Ceiling), "a ceiling at carrying capacity"),
        (has_kind(DensityKind::Ricker), "Ricker density dependence"),
        (has_kind(DensityKind::BevertonHolt), "Beverton-Holt density dependence"),
        (any(&|species| species.density.allee_abundance.iter().any(|it| *it > 0.0)), "an Allee effect"),
        (any(&|species| species.life.mating.is_some()), "mate limitation"),
        (any(&|species| species.dispersal.is_some()), "dispersal between patches"),
        (any(&|species| !species.catastrophes.is_empty()), "catastrophes"),
        (any(&|species| species.prey().is_some()), "a predator's carrying capacity set by its prey"),
        (any(&|species| !species.actions.is_empty()), "management actions"),
    ];
    let processes: Vec<&str> = processes.into_iter().filter(|(is_used, _)| *is_used).map(|(_, words)| words).collect();
    let burn_in = if scenario.burn_in_years > 0 {
        format!(" after a burn-in of {}", counted(scenario.burn_in_years, "year"))
    } else {
        String::new()
    };
    format!(
        "We projected {} with a stage-structured matrix model (Caswell 2001) in rewild {}, which follows the order of \
         events of RAMAS Metapop (Akçakaya and Root 2013) and generalises the model of Shoemaker et al. We ran {} of \
         {}{burn_in} (seed {}). {} {}Risks are shares of replicates, with Wilson's 95% intervals; these reflect the \
         number of replicates, not uncertainty in the parameters. Genetic effects were not modelled.",
        listed(scenario.species.iter().map(|species| species.name.replace('_', " ")), "and") + " numbers",
        env!("CARGO_PKG_VERSION"),
        counted(scenario.replicates, "replicate"),
        counted(scenario.years, "year"),
        scenario.seed,
        match scenario.demographic_noise {
            true => "Survival was drawn from multinomial distributions and births from Poisson distributions.",
            false => "Demographic stochasticity was left out.",
        },
        if processes.is_empty() { String::new() } else { format!("The model included {}. ", listed(processes, "and")) },
    )
}
