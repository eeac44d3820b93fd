//! A `stock-control` outcome in words.

use super::outcome::Outcome;
use super::policy::{Basin, Policy};
use super::report;
use super::scenario::StockControl;
use crate::models::Answer;
use crate::models::ecology::FEW;
use crate::report::{Report, Table};
use crate::words::{amount, listed};
use crate::{Error, Progress};

/// A count is seldom better than this share.
const COUNTING_ERROR: f64 = 0.05;

pub(super) struct StockAnswer {
    pub scenario: StockControl,
    pub policy: Policy,
    pub outcome: Outcome,
}

impl StockControl {
    pub fn is_in_shares(&self) -> bool {
        self.capacity == 1.0
    }

    pub fn animals(&self, number: f64) -> String {
        format!("{} {}", amount(number), if self.is_in_shares() { "of the capacity" } else { "animals" })
    }
}

impl StockAnswer {
    fn course(&self, basin: &Basin) -> String {
        let (scenario, stock) = (&self.scenario, basin.destination.stock);
        let starts = match (basin.from > 0.0, self.outcome.thresholds.iter().any(|it| it.stock == basin.to)) {
            (false, false) => "From any number".to_owned(),
            (false, true) => format!("Below {}", scenario.animals(basin.to)),
            (true, false) => format!("Above {}", scenario.animals(basin.from)),
            (true, true) => format!("From {} to {}", amount(basin.from), scenario.animals(basin.to)),
        };
        if stock == 0.0 {
            return format!("{starts}, the best course ends with none left.");
        }
        let rate = scenario.advice(&basin.destination, stock).harvest_rate;
        let upkeep = match scenario.action(rate) {
            "release" => format!("by releasing {} a year", amount(-rate)),
            "harvest" => format!("by harvesting {} a year", amount(rate)),
            "control" => format!("by taking {} a year, which is costly control", amount(rate)),
            _ => "with no management".to_owned(),
        };
        format!("{starts}, steer to {} and hold it there {upkeep}.", amount(stock))
    }
}

impl Answer for StockAnswer {
    fn result(&self) -> serde_json::Value {
        serde_json::json!(self.outcome)
    }

    fn headline(&self) -> Vec<String> {
        let (scenario, outcome) = (&self.scenario, &self.outcome);
        let first = scenario.advice(self.policy.destination(0.0), 0.0);
        let verdict = if outcome.reintroduce {
            let (value, released) = (amount(first.value), scenario.animals(-first.harvest_rate));
            format!("Reintroduce: it is worth {value}, discounted. Begin by releasing {released} a year.")
        } else {
            "Do not reintroduce: it would cost more than it brings.".to_owned()
        };
        let control = outcome.zero_shadow_price_stock.map_or("Costly control is never needed.".to_owned(), |stock| {
            format!("Costly control begins at {}.", scenario.animals(stock))
        });
        [verdict]
            .into_iter()
            .chain(self.policy.basins.iter().map(|basin| self.course(basin)))
            .chain([control])
            .collect()
    }

    fn warnings(&self) -> Vec<String> {
        let (scenario, outcome, mut warnings) = (&self.scenario, &self.outcome, Vec::new());
        let starts = || outcome.starts.iter();
        for threshold in outcome.thresholds.iter().map(|it| it.stock) {
            let near: Vec<String> = starts()
                .filter(|it| (it.stock / threshold - 1.0).abs() < COUNTING_ERROR)
                .map(|it| amount(it.stock))
                .collect();
            warnings.extend((!near.is_empty()).then(|| {
                format!(
                    "A start of {} is within 5% of the threshold at {}: a small error in the count would change the \
                     long-run aim.",
                    listed(near, "or"),
                    amount(threshold)
                )
            }));
        }
        if starts().any(|it| it.stock > 0.0 && it.long_run_stock == 0.0) {
            warnings.push(
                "From some starts the best course ends in extinction. It counts only the benefit given here, and no \
                 legal or moral duty."
                    .to_owned(),
            );
        }
        let kept = || outcome.steady_states.iter().filter(|it| it.optimal);
        let mut rates = starts().map(|it| it.harvest_rate).chain(kept().map(|it| it.harvest_rate));
        if rates.any(|rate| rate == -scenario.maximum_release_rate) {
            warnings.push("Releases are at harvest.maximum_release_rate for a time; more would pay.".to_owned());
        }
        warnings.extend(kept().filter(|it| it.stock > scenario.capacity).map(|it| {
            format!("The aim of {} is above the carrying capacity, so releases never end.", scenario.animals(it.stock))
        }));
        warnings.extend(kept().filter(|it| it.stock < FEW && !scenario.is_in_shares()).map(|it| {
            format!(
                "The aim is only {}, where chance, which this model leaves out, would matter.",
                scenario.animals(it.stock)
            )
        }));
        warnings
    }

    fn summary(&self) -> Vec<Table> {
        vec![report::starts(&self.outcome.starts[..self.outcome.starts.len().min(20)])]
    }

    fn report(&self, _: &Progress) -> Result<Report, Error> {
        Ok(report::report(self))
    }
}
