//! How much survival and fecundity vary between years, once the chance of small numbers is taken out (Akçakaya).

use super::records::{Records, Source, pooled};
use crate::numerics::random::Stream;
use crate::numerics::statistics::quantiles;
use crate::scenario::keys::ANY;
use crate::scenario::{Checked, Field};
use crate::words::{exact, listed};
use crate::{Error, Progress};
use rayon::prelude::*;
use serde::Serialize;

pub(super) const BOOTSTRAPS: usize = 2000;
const MOST_STAGES: usize = 20_000;
const ENOUGH_YEARS: usize = 5;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rate {
    Survival,
    Fecundity,
}

pub(super) struct Stage {
    pub name: String,
    /// The year, the animals followed, and their survivors or young.
    pub years: Vec<[f64; 3]>,
}

#[derive(Serialize)]
pub(super) struct Variation {
    pub stage: String,
    pub years: usize,
    pub mean: f64,
    pub total_variance: f64,
    pub demographic_variance: f64,
    pub environmental_variance: f64,
    pub cv: f64,
    pub mean_interval: [f64; 2],
    pub cv_interval: [f64; 2],
}

impl Rate {
    pub fn name(self) -> &'static str {
        if self == Rate::Survival { "survival" } else { "fecundity" }
    }

    /// The variance of one animal's fate.
    pub fn chance_variance(self, value: f64) -> f64 {
        if self == Rate::Survival { value * (1.0 - value) } else { value }
    }
}

pub(super) fn read(part: &Field, rate: Rate, sources: &mut Vec<Source>) -> Checked<Vec<Stage>> {
    let columns = if rate == Rate::Survival { ["year", "at_risk", "survived"] } else { ["year", "mothers", "young"] };
    let (records, mut stages, mut is_pooled) =
        (Records::read(part, &columns, Some("stage"), sources)?, Vec::new(), false);
    let row = |&row: &usize| {
        let [animals, outcome] = if rate == Rate::Survival {
            records.fates(row)?
        } else {
            [records.animals(row, "mothers")?, records.animals(row, "young")?]
        };
        if animals == 0.0 && outcome > 0.0 {
            records.warn(&format!(
                "line {} has {} young but no mothers, and is skipped.",
                records.line(row),
                exact(outcome)
            ));
        }
        Ok([records.number(row, "year", ANY)?, animals, outcome])
    };
    for (name, rows) in records.groups("stage", MOST_STAGES)? {
        let rows: Vec<[f64; 3]> =
            rows.iter().map(row).filter(|it| !matches!(it, Ok([_, 0.0, _]))).collect::<Checked<_>>()?;
        let (count, years) = (rows.len(), pooled(rows));
        is_pooled |= years.len() < count;
        if years.is_empty() {
            records.warn(&format!("the stage \"{name}\" has no animals in any year, and is left out."))
        } else {
            stages.push(Stage { name, years })
        }
    }
    if is_pooled {
        records.warn(
            "some years are repeated, and their rows are added up. If they are different stages, name that column \
             with columns = { stage = \"its heading\" }.",
        );
    }
    records.file.require(!stages.is_empty(), || format!("`{}` is 0 in every row", columns[1]))?;
    Ok(stages)
}

fn added(sums: [f64; 4], terms: &[f64; 4]) -> [f64; 4] {
    std::array::from_fn(|it| sums[it] + terms[it])
}

impl Stage {
    pub fn variation(&self, rate: Rate, chance: Stream, progress: &Progress) -> Result<Variation, Error> {
        let [animals, outcomes] = [1, 2].map(|part| self.years.iter().map(|it| it[part]).sum::<f64>());
        let mean = outcomes / animals;
        // Each year's terms of the four sums, measured from the mean so that small variances keep their digits.
        let terms = self.years.iter().map(|&[_, animals, outcome]| {
            let gap = outcome / animals - mean;
            [animals, animals * gap, animals * gap * gap, rate.chance_variance(outcome / animals)]
        });
        let terms: Vec<[f64; 4]> = terms.collect();
        let parts = |[animals, gap, square, chance]: [f64; 4], shift: f64| {
            let (mean, total, demographic) = (
                (mean + shift * gap / animals).max(0.0),
                (square / animals - gap * gap / animals / animals).max(0.0),
                chance / animals,
            );
            let environmental = (total - demographic).max(0.0);
            [mean, total, demographic, environmental, if mean > 0.0 { environmental.sqrt() / mean } else { 0.0 }]
        };
        let redrawn = |draw: usize| {
            let chance = chance.child(draw as u64);
            progress.check().map(|()| {
                parts((0..terms.len()).map(|it| &terms[chance.nth(it).below(terms.len())]).fold([0.0; 4], added), 1.0)
            })
        };
        let draws: Vec<[f64; 5]> = (0..BOOTSTRAPS)
            .into_par_iter()
            .with_min_len(1 + 20_000 / terms.len())
            .map(redrawn)
            .collect::<Result<_, Error>>()?;
        let interval =
            |part: usize| quantiles(draws.iter().map(|it| it[part]).collect(), [0.025, 0.975]).unwrap_or_default();
        let [mean, total_variance, demographic_variance, environmental_variance, cv] =
            parts(terms.iter().fold([0.0; 4], added), 0.0);
        Ok(Variation {
            stage: self.name.clone(),
            years: terms.len(),
            mean,
            total_variance,
            demographic_variance,
            environmental_variance,
            cv,
            mean_interval: interval(0),
            cv_interval: interval(4),
        })
    }
}

pub(super) fn warnings(rate: Rate, stages: &[Variation]) -> impl Iterator<Item = String> {
    let those = |test: fn(&Variation) -> bool| {
        Some(listed(stages.iter().filter(|it| test(it)).map(|it| format!("\"{}\"", it.stage)), "and"))
            .filter(|it| !it.is_empty())
    };
    let short = those(|it| it.years < ENOUGH_YEARS).map(|stages| {
        format!(
            "The {} of {stages} rests on fewer than {ENOUGH_YEARS} years, too few to show how it varies.",
            rate.name()
        )
    });
    let cut = those(|it| it.mean > 0.0 && it.total_variance <= it.demographic_variance).map(|stages| {
        format!(
            "The {} of {stages} varied no more than chance alone would make it, so its variance between years is cut \
             at 0. Real variation may be hidden.",
            rate.name()
        )
    });
    short.into_iter().chain(cut)
}
