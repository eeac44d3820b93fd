//! A `viability` scenario as a search sees it: any range of replicates, and a record of each.

use super::scenario::{Action, Effect, Species, Viability};
use super::simulator::{Detail, Simulator, SpeciesRecords};
use crate::numerics::cpu::Cpu;
use crate::words::{amount, counted, percent};
use crate::{Error, Progress};
use std::ops::Range;
use std::sync::Arc;

#[derive(Clone)]
pub(crate) struct Trial(pub(super) Arc<Viability>);

/// A field of the result that is the mean of something in each replicate.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Measure {
    pub species: usize,
    kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Extinction,
    QuasiExtinction,
    Minimum,
    Final,
    Strikes(usize),
    Cost,
}

/// One replicate.
pub(crate) struct Future<'a> {
    pub value: f64,
    pub cost: f64,
    records: &'a SpeciesRecords,
    place: usize,
}

/// When an action is done, and what it is.
pub(crate) struct Scheduled {
    pub name: String,
    pub years: Vec<usize>,
    pub is_free: bool,
    /// `None` if it does nothing.
    pub words: Option<String>,
}

impl Future<'_> {
    /// Of the species measured, year by year.
    pub fn totals(&self) -> impl Iterator<Item = f64> {
        self.records.totals.rows().map(|year| year[self.place])
    }
}

impl Measure {
    pub fn is_risk(self) -> bool {
        matches!(self.kind, Kind::Extinction | Kind::QuasiExtinction)
    }

    pub fn noun(self) -> &'static str {
        match self.kind {
            Kind::Extinction | Kind::QuasiExtinction => "risk",
            Kind::Minimum => "the expected minimum",
            Kind::Final => "the final number",
            Kind::Strikes(_) => "the number of strikes",
            Kind::Cost => "the cost",
        }
    }

    fn of(self, species: &Species, future: &Future) -> f64 {
        let least = || future.totals().skip(species.assessment.from_year).fold(f64::INFINITY, f64::min);
        match self.kind {
            Kind::Extinction => f64::from(least() == 0.0),
            Kind::QuasiExtinction => f64::from(species.assessment.is_quasi_extinct(least())),
            Kind::Minimum => least(),
            Kind::Final => future.totals().last().unwrap_or(0.0),
            Kind::Strikes(which) => future
                .records
                .patches_struck
                .get(which)
                .map_or(0.0, |it| it.rows().map(|year| year[future.place]).sum()),
            Kind::Cost => future.cost,
        }
    }
}

impl Trial {
    /// `None` for a job of another model.
    pub fn of(job: &dyn crate::models::Job) -> Option<Trial> {
        (job as &dyn std::any::Any).downcast_ref::<super::ViabilityJob>().map(|it| Trial(it.scenario.clone()))
    }

    /// Each with its path in the result.
    pub fn measures(&self) -> Vec<(String, Measure)> {
        let each = self.0.species.iter().enumerate().flat_map(|(number, species)| {
            let own = [
                ("quasi_extinction_risk", Kind::QuasiExtinction),
                ("extinction_risk", Kind::Extinction),
                ("expected_minimum_abundance", Kind::Minimum),
                ("mean_final_abundance", Kind::Final),
            ];
            let strikes = species
                .catastrophes
                .iter()
                .enumerate()
                .map(|(which, it)| (format!("catastrophes.{}.mean_strikes", it.name), Kind::Strikes(which)));
            let fields = own.into_iter().map(|(name, kind)| (name.to_owned(), kind)).chain(strikes);
            fields.map(move |(field, kind)| {
                (format!("species.{}.{field}", species.name), Measure { species: number, kind })
            })
        });
        each.chain([("mean_cost".to_owned(), Measure { species: 0, kind: Kind::Cost })]).collect()
    }

    pub fn species_name(&self, measure: Measure) -> &str {
        &self.0.species[measure.species].name
    }

    pub fn years(&self) -> usize {
        self.0.years
    }

    /// The work of one replicate, in units of about 30 nanoseconds.
    pub fn work(&self) -> f64 {
        let each_year = |species: &Species| {
            let routes = species.dispersal.iter().flat_map(|dispersal| &dispersal.routes).map(Vec::len).sum::<usize>();
            species.landscape.len() * (species.life.stages.len() + 2) + routes / 16
        };
        (self.0.years + self.0.burn_in_years) as f64 * self.0.species.iter().map(each_year).sum::<usize>() as f64
    }

    /// The work of reading and preparing it, in the same units.
    pub fn preparation(&self) -> f64 {
        let each = |species: &Species| {
            let (stages, patches) = (species.life.stages.len(), species.landscape.len());
            let is_regulated = species.density.kind.iter().any(|kind| kind.regulates());
            2000 + 4 * patches * patches.min(2000) + if is_regulated { 1500 * (10 + stages * stages) } else { 0 }
        };
        self.0.species.iter().map(each).sum::<usize>() as f64
    }

    pub fn species_count(&self) -> usize {
        self.0.species.len()
    }

    /// The discounted cost, if it is the same in every replicate.
    pub fn fixed_cost(&self) -> Option<f64> {
        let of = |action: &Action| {
            let (patches, prices) =
                (action.patches.len() as f64, [action.cost_per_year, action.cost_per_patch, action.cost_per_animal]);
            let animals = match &action.effect {
                _ if prices == [0.0; 3] => return Some(0.0),
                _ if action.condition.only_below.is_some() || action.condition.only_above.is_some() => return None,
                Effect::Release { amount, .. } if amount.ramp.is_none() => patches * amount.size,
                _ if prices[2] == 0.0 => 0.0,
                _ => return None,
            };
            let each = prices[0] + patches * prices[1] + animals * prices[2];
            Some(
                action
                    .years
                    .iter()
                    .map(|year| each * libm::pow(1.0 + self.0.discount_rate, -(*year as f64)))
                    .sum::<f64>(),
            )
        };
        Some(self.0.species.iter().flat_map(|species| &species.actions).map(of).sum::<Option<f64>>()? + 0.0)
    }

    /// Hands `take` each replicate, in order.
    pub fn run(
        &self,
        measure: Measure,
        replicates: Range<usize>,
        progress: &Progress,
        mut take: impl FnMut(&Future) + Send,
    ) -> Result<(), Error> {
        let simulator = Simulator::prepare(self.0.clone(), Cpu::best(), progress)?;
        simulator.run(replicates, Detail::Totals, progress, |batch| {
            for place in 0..batch[0].totals.row(0).len() {
                let cost =
                    batch.iter().flat_map(|it| it.action_cost.rows()).fold(0.0, |sum, action| sum + action[place]);
                let future = Future { value: 0.0, cost, records: &batch[measure.species], place };
                take(&Future { value: measure.of(&self.0.species[measure.species], &future), ..future });
            }
        })
    }

    pub fn schedule(&self) -> Vec<Scheduled> {
        let is_alone = self.0.species.len() == 1;
        let each =
            self.0.species.iter().flat_map(|species| species.actions.iter().map(move |action| (species, action)));
        let scheduled = |(species, action): (&Species, &Action)| Scheduled {
            name: if is_alone { action.name.clone() } else { format!("{}: {}", species.name, action.name) },
            years: action.years.clone(),
            is_free: action.cost_per_year + action.cost_per_patch + action.cost_per_animal == 0.0,
            words: in_words(action, species, is_alone, self.0.years),
        };
        each.map(scheduled).collect()
    }
}

/// "release 7 animals a year for 5 years".
fn in_words(action: &Action, species: &Species, is_alone: bool, horizon: usize) -> Option<String> {
    let (first, last, times) = (*action.years.first()?, *action.years.last()?, action.years.len());
    let name = species.name.replace('_', " ");
    let some = |it: &super::scenario::Amount| {
        let size = if it.is_share {
            format!("{} of the animals", percent(it.size))
        } else {
            counted(it.size as usize, "animal")
        };
        let whose = if is_alone { String::new() } else { format!(" ({name})") };
        (it.size > 0.0 || it.ramp.is_some()).then(|| {
            format!(
                "{size}{whose}{}",
                if first + times - 1 == last && 1 < times && times < horizon { " a year" } else { "" }
            )
        })
    };
    let whose = if is_alone { "the".to_owned() } else { format!("the {name}") };
    let what = match &action.effect {
        Effect::Release { amount, .. } => format!("release {}", some(amount)?),
        Effect::Harvest { amount } => format!("take {}", some(amount)?),
        Effect::Translocate { amount, to, .. } => format!("move {} to {}", some(amount)?, species.landscape.names[*to]),
        Effect::Treatment { probability_multiplier: 1.0, mortality_multiplier: 1.0, .. }
        | Effect::Habitat { multiplier: 1.0 } => return None,
        Effect::Treatment { .. } if action.name != "treatment" => format!("use {}", action.name.replace('_', " ")),
        Effect::Treatment { .. } => {
            if is_alone {
                "treat".to_owned()
            } else {
                format!("treat {whose} population")
            }
        }
        Effect::Habitat { multiplier: 2.0 } => format!("double {whose} habitat"),
        Effect::Habitat { multiplier: 3.0 } => format!("triple {whose} habitat"),
        Effect::Habitat { multiplier } => format!("multiply {whose} habitat by {}", amount(*multiplier)),
    };
    let is_moving = !matches!(action.effect, Effect::Treatment { .. } | Effect::Habitat { .. });
    let place = match action.patches.len() {
        _ if species.landscape.len() == 1 || matches!(action.effect, Effect::Translocate { .. }) => String::new(),
        1 => format!(" in {}", species.landscape.names[action.patches[0]]),
        patches => format!(" in {}{}", if is_moving { "each of " } else { "" }, counted(patches, "patch")),
    };
    let when = match (last - first).checked_div(times - 1) {
        None => format!(" in year {first}"),
        _ if times == horizon => {
            if matches!(action.effect, Effect::Habitat { .. }) { "" } else { " every year" }.to_owned()
        }
        Some(1) if last - first + 1 == times => {
            if first == 1 {
                format!(" for {times} years")
            } else {
                format!(" from year {first} to {last}")
            }
        }
        Some(every) if action.years.windows(2).all(|pair| pair[1] - pair[0] == every) => {
            format!(" every {every} years from year {first} to {last}")
        }
        Some(_) => format!(" in {times} of the years {first} to {last}"),
    };
    let conditions =
        [action.condition.only_below.map(|it| ("below", it)), action.condition.only_above.map(|it| ("above", it))];
    let conditions: String = conditions
        .into_iter()
        .flatten()
        .map(|(side, count)| format!(" when the count is {side} {}", amount(count)))
        .collect();
    Some(format!("{what}{place}{when}{conditions}"))
}
