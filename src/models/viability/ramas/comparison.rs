//! Our results beside those that RAMAS stored. Both are samples, so they are compared in standard errors.

use crate::input::ramas::StoredResults;
use crate::models::viability::outcome::Outcome;
use crate::models::viability::scenario::Species;
use crate::numerics::statistics::Mean;
use crate::report::{Cell, Table};
use crate::words::{amount, counted};
use serde::Serialize;

/// Wide enough that a hundred yearly comparisons of like models all pass.
const AGREEMENT: f64 = 4.5;
/// With fewer replicates a standard error means little.
const FEWEST_REPLICATES: usize = 20;

#[derive(Debug, Serialize)]
struct Measure {
    measure: String,
    rewild: f64,
    ramas: f64,
    standard_errors_apart: Option<f64>,
    #[serde(skip)]
    is_share: bool,
}

#[derive(Debug, Serialize)]
pub(in crate::models::viability) struct Comparison {
    replicates: usize,
    /// `None` when either run has too few replicates to tell.
    agrees: Option<bool>,
    /// Over every year's mean and the measures below.
    most_standard_errors_apart: Option<f64>,
    measures: Vec<Measure>,
    /// RAMAS's mean total in years 1, 2, ...
    pub mean_by_year: Vec<f64>,
}

impl Comparison {
    pub fn new(stored: &StoredResults, species: &Species, outcome: &Outcome) -> Comparison {
        let (ours, years) = (&outcome.species.0[0].1, outcome.years);
        let (our_count, their_count) = (outcome.replicates as f64, stored.minima.len() as f64);
        let can_tell = outcome.replicates.min(stored.minima.len()) >= FEWEST_REPLICATES;
        let measure = |measure: String, (rewild, our_sd): (f64, f64), (ramas, their_sd): (f64, f64), is_share: bool| {
            // RAMAS stores about four digits, which matters where nothing varies.
            let rounding = 1e-4 * ramas + 1e-3;
            let error = (our_sd * our_sd / our_count + their_sd * their_sd / their_count + rounding * rounding).sqrt();
            Measure {
                measure,
                rewild,
                ramas,
                standard_errors_apart: can_tell.then(|| (rewild - ramas).abs() / error),
                is_share,
            }
        };
        let mean_in = |year: usize| {
            let ours = (ours.by_year.mean[year], ours.by_year.standard_deviation[year]);
            measure(format!("Mean abundance in year {year}"), ours, stored.totals[year - 1], false)
        };
        let risk = |name: &str, rewild: f64, totals: &[f64]| {
            let ramas =
                totals.iter().filter(|total| species.assessment.is_quasi_extinct(**total)).count() as f64 / their_count;
            let pooled = (rewild * our_count + ramas * their_count) / (our_count + their_count);
            let spread = (pooled * (1.0 - pooled)).sqrt();
            measure(name.to_owned(), (rewild, spread), (ramas, spread), true)
        };
        let [our_minimum, their_minimum] = [&ours.minima, &stored.minima]
            .map(|minima| Mean::of(minima).map_or((0.0, 0.0), |it| (it.value, it.standard_deviation)));
        let mut shown_years = vec![1, years.div_ceil(2), years];
        shown_years.dedup();
        let mut measures: Vec<Measure> = shown_years.into_iter().map(mean_in).collect();
        measures.extend([
            measure("Expected minimum abundance".to_owned(), our_minimum, their_minimum, false),
            risk("Interval extinction risk", ours.quasi_extinction_risk, &stored.minima),
            risk("Terminal extinction risk", ours.final_quasi_extinction_risk, &stored.finals),
        ]);
        let yearly = (1..=years).filter_map(|year| mean_in(year).standard_errors_apart);
        let most = yearly.chain(measures.iter().filter_map(|measure| measure.standard_errors_apart)).reduce(f64::max);
        Comparison {
            replicates: stored.minima.len(),
            agrees: most.map(|most| most <= AGREEMENT),
            most_standard_errors_apart: most,
            measures,
            mean_by_year: stored.totals.iter().map(|(mean, _)| *mean).collect(),
        }
    }

    pub fn verdict(&self) -> String {
        let stored = format!("the results that RAMAS stored in the file ({})", counted(self.replicates, "replicate"));
        match self.most_standard_errors_apart {
            Some(most) if most <= AGREEMENT => format!(
                "This agrees within sampling error with {stored}: the risks and every year's mean are within \
                 {most:.1} standard errors."
            ),
            Some(most) => format!(
                "This does NOT agree with {stored}: they are up to {} standard errors apart. The model may have been \
                 edited since RAMAS ran it; if not, trust RAMAS and see the warnings.",
                amount(most)
            ),
            None => format!(
                "This cannot be tested against {stored}: both runs need at least {FEWEST_REPLICATES} replicates."
            ),
        }
    }

    pub fn table(&self) -> Table {
        let mut table = Table::new(
            "ramas",
            "Beside RAMAS's stored results",
            ["measure", "this_run", "RAMAS", "standard_errors_apart"],
        );
        for it in &self.measures {
            let cell = if it.is_share { Cell::Share } else { Cell::Number };
            let apart = it.standard_errors_apart.map(|apart| (apart * 10.0).round() / 10.0);
            table.push([(&it.measure).into(), cell(it.rewild), cell(it.ramas), apart.into()]);
        }
        table
    }
}
