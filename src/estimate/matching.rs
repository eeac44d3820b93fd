//! Tunes a key of a `viability` scenario until its futures vary from year to year as a series of counts did.

use super::records::{Counts, Source};
use crate::models::viability::trial::Trial;
use crate::numerics::roots::root;
use crate::numerics::statistics::{Mean, quantiles};
use crate::report::figure::spaced;
use crate::scenario::{Checked, Draft, Field, KeyPath};
use crate::study::base::{Base, at};
use crate::words::{amount, exact, listed};
use crate::{Error, Progress};
use serde::Serialize;

/// The range is first tried in this many steps.
const STEPS: u32 = 8;
const FEWEST_RATIOS: usize = 3;

pub(super) struct Target {
    pub base: Base,
    pub keys: Vec<KeyPath>,
    species: String,
    range: [f64; 2],
    /// The first year of each pair of successive counts.
    years: Vec<usize>,
    observed: f64,
    pub memory: f64,
}

#[derive(Serialize)]
pub(super) struct Match {
    pub observed: f64,
    pub value: Option<f64>,
    pub low: Option<f64>,
    pub high: Option<f64>,
    /// Each value tried, in order, with the statistic's three quartiles.
    #[serde(skip)]
    pub tried: Vec<(f64, [f64; 3])>,
    #[serde(skip)]
    pub warnings: Vec<String>,
}

fn variance(ratios: impl Iterator<Item = f64>) -> f64 {
    Mean::of(&ratios.collect::<Vec<_>>()).map_or(0.0, |it| it.standard_deviation * it.standard_deviation)
}

impl Target {
    pub fn read(part: &Field, simulation: &Field, sources: &mut Vec<Source>) -> Checked<Target> {
        let (file, seed, replicates) =
            (part.at("scenario"), simulation.at("seed").seed()?, simulation.optional("replicates", Field::seed)?);
        let base = Base::open(&file, |model| {
            (model != "viability").then_some("expected a viability scenario or a RAMAS model")
        })?;
        let base = base.changed(|draft| {
            draft.simulate_with("seed", seed).and(replicates.map_or(Ok(()), |it| draft.simulate_with("replicates", it)))
        });
        let (base, range) = (base.map_err(|problem| file.refuse_file(problem))?, part.at("range").numbers()?);
        part.at("range").require(range.len() == 2 && range[0] < range[1], || {
            "expected [low, high], with low below high".to_owned()
        })?;
        let keys = KeyPath::all(&part.at("key"))?;
        part.at("key").require(!keys.is_empty(), || "expected at least one path".to_owned())?;
        let mut target = Target {
            base,
            keys,
            species: String::new(),
            range: [range[0], range[1]],
            years: Vec::new(),
            observed: 0.0,
            memory: 0.0,
        };
        let mut horizon = usize::MAX;
        for value in [range[0], range[1], range[0] + 0.618_034 * (range[1] - range[0])] {
            let accepted = target
                .draft(value)
                .and_then(|draft| target.base.accept(&draft))
                .map_err(|error| part.at("range").refuse_file(at(&exact(value), error)))?;
            horizon = horizon.min(Trial::of(&*accepted.model).map_or(0, |it| it.years()));
            target.memory = accepted.model.memory();
        }
        let names: Vec<String> = target
            .base
            .filled
            .get("species")
            .iter()
            .flat_map(|it| it.items())
            .filter_map(|it| Some(it.name()?.to_owned()))
            .collect();
        target.species = names[part.at("species").position_among(&names, "species")?].clone();
        let is_simulated = |year: f64| year.fract() == 0.0 && (0.0..=horizon as f64).contains(&year);
        let counts = Counts::read(part, sources, |year| {
            (!is_simulated(year))
                .then(|| format!("expected a year of the scenario, from 0 to {horizon}, found {}", exact(year)))
        })?;
        target.years = counts.yearly_steps().map(|pair| pair[0][0] as usize).collect();
        target.observed = variance(counts.yearly_steps().map(|pair| pair[1][1] / pair[0][1]));
        part.at("file").require(target.years.len() >= FEWEST_RATIOS, || {
            format!(
                "too few years: expected at least {FEWEST_RATIOS} pairs of counts one year apart, found {}",
                target.years.len()
            )
        })?;
        Ok(target)
    }

    pub fn draft(&self, value: f64) -> Result<Draft, Error> {
        let mut draft = self.base.draft.clone();
        self.keys.iter().try_for_each(|key| draft.put(key, value.into()))?;
        Ok(draft)
    }

    pub fn key_names(&self) -> String {
        listed(self.keys.iter().map(|it| &it.text), "and")
    }

    pub fn described(&self) -> String {
        format!(
            "[match] tunes {} between {} and {}, with the same seed at every value.",
            self.key_names(),
            exact(self.range[0]),
            exact(self.range[1])
        )
    }

    /// Of the statistic, over the replicates that have animals in all those years; `None` if there is none.
    fn quartiles(&self, value: f64, progress: &Progress) -> Result<Option<[f64; 3]>, Error> {
        let answer = self
            .base
            .accept(&self.draft(value)?)
            .map_err(|error| at(&exact(value), error))?
            .model
            .solve(&progress.beside())?;
        let Some(totals) = answer.yearly_totals(&self.species) else { return Ok(None) };
        let alive = (0..totals[0].len())
            .filter(|it| self.years.iter().all(|year| totals[*year][*it].min(totals[year + 1][*it]) > 0.0));
        let statistics =
            alive.map(|it| variance(self.years.iter().map(|year| totals[year + 1][it] / totals[*year][it])));
        progress.advance(1).map(|()| quantiles(statistics.collect(), [0.25, 0.5, 0.75]))
    }

    pub fn tune(&self, progress: &Progress) -> Result<Match, Error> {
        progress.begin(3 * STEPS as usize);
        let (mut tried, mut warnings) = (Vec::new(), Vec::new());
        for value in spaced(self.range[0], self.range[1], STEPS).map(|it| it.min(self.range[1])) {
            tried.extend(self.quartiles(value, progress)?.map(|quartiles| (value, quartiles)));
        }
        if tried.len() <= STEPS as usize {
            warnings.push(
                "At some values every replicate died out within the years counted, so nothing could be matched there."
                    .to_owned(),
            );
        }
        let mut crossing = |quartile: usize, name: &str| {
            let gap = |(_, quartiles): &(f64, [f64; 3])| quartiles[quartile] - self.observed;
            let brackets: Vec<_> = tried
                .windows(2)
                .filter(|pair| {
                    gap(&pair[0]).signum() != gap(&pair[1]).signum() || gap(&pair[0]) == 0.0 && gap(&pair[1]) != 0.0
                })
                .collect();
            if brackets.len() > 1 && quartile == 1 {
                warnings.push("More than one value in the range matches; the lowest is given.".to_owned());
            }
            let (Some(pair), mut fault) = (brackets.first(), None) else {
                warnings.push(format!(
                    "The {name} of the simulations never equals the observed variance, {}, between {} and {}. Widen \
                     the range.",
                    amount(self.observed),
                    exact(self.range[0]),
                    exact(self.range[1])
                ));
                return Ok(None);
            };
            let value = root([pair[0].0, pair[1].0], 1e-5 * (self.range[1] - self.range[0]), |value| {
                match pair.iter().find(|it| it.0 == value) {
                    Some(known) => gap(known),
                    None => self
                        .quartiles(value, progress)
                        .unwrap_or_else(|error| fault.replace(error).and(None))
                        .map_or(0.0, |it| gap(&(value, it))),
                }
            });
            fault.map_or(Ok(Some(value)), Err)
        };
        let (value, low, high) =
            (crossing(1, "median")?, crossing(2, "upper quartile")?, crossing(0, "lower quartile")?);
        Ok(Match { observed: self.observed, value, low, high, tried, warnings })
    }
}
