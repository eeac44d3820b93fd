//! The best of all branches at each stock.
//!
//! Paths cannot cross, so one that passes another's destination beats it from every start. Of the destinations left,
//! neighbours overlap only between themselves, and there their values cross once.

use super::branch::{Branch, Point, Tracer};
use super::scenario::StockControl;
use super::steady::{Kind, SteadyState};
use crate::numerics::ode::Stalled;
use crate::numerics::roots::root;
use crate::words::amount;
use crate::{Error, Progress};

/// A saddle or extinction, with the paths into it.
pub(super) struct Destination {
    pub stock: f64,
    /// Extinction has none.
    pub below: Option<Branch>,
    pub above: Branch,
}

impl Destination {
    fn lowest(&self) -> f64 {
        self.below.as_ref().map_or(0.0, Branch::reach)
    }

    pub fn branch(&self, stock: f64) -> &Branch {
        self.below.as_ref().filter(|_| stock < self.stock).unwrap_or(&self.above)
    }

    pub fn at(&self, stock: f64) -> Point {
        self.branch(stock).at_stock(stock)
    }

    fn passes(&self, other: &Destination) -> bool {
        self.stock != other.stock && (self.lowest()..=self.above.reach()).contains(&other.stock)
    }
}

/// The starts from which one destination is best.
pub(super) struct Basin {
    pub from: f64,
    pub to: f64,
    pub destination: Destination,
}

pub(super) struct Policy {
    pub steady_states: Vec<SteadyState>,
    /// They cover the range, by rising stock.
    pub basins: Vec<Basin>,
    /// Those that are best from no start.
    pub beaten: Vec<Destination>,
}

impl Policy {
    pub fn new(scenario: &StockControl, progress: &Progress) -> Result<Policy, Error> {
        let mut steady_states = scenario.steady_states();
        let top = 2.0 * steady_states.iter().map(|it| it.stock).fold(scenario.capacity, f64::max);
        let destinations = destinations(scenario, &steady_states, top).map_err(|Stalled(years)| {
            Error::Failed(format!(
                "the solution did not converge: a path could be followed for only {} years. The growth rate, the \
                 discount rate and the sums of money may differ too much in size",
                amount(years)
            ))
        })?;
        progress.check()?;
        let is_beaten: Vec<bool> =
            destinations.iter().map(|it| destinations.iter().any(|other| other.passes(it))).collect();
        let (mut basins, mut beaten): (Vec<Basin>, _) = (Vec::new(), Vec::new());
        for (destination, is_beaten) in destinations.into_iter().zip(is_beaten) {
            if is_beaten {
                beaten.push(destination);
                continue;
            }
            let from = basins.last_mut().map_or(0.0, |lower| {
                lower.to = crossing(scenario, &lower.destination, &destination);
                lower.to
            });
            steady_states.iter_mut().for_each(|state| state.optimal |= state.stock == destination.stock);
            basins.push(Basin { from, to: top, destination });
        }
        let is_covered = |it: &Basin| {
            it.destination.lowest() <= it.from + 1e-5 * top && it.destination.above.reach() >= it.to - 1e-5 * top
        };
        if basins.is_empty() || !basins.iter().all(is_covered) {
            return Err(Error::Failed(
                "the solution did not converge: the paths found do not cover every stock".to_owned(),
            ));
        }
        Ok(Policy { steady_states, basins, beaten })
    }

    pub fn destination(&self, stock: f64) -> &Destination {
        &self.basins[self.basins.partition_point(|basin| basin.from <= stock).max(1) - 1].destination
    }

    /// The least stock at which one more animal is worth nothing.
    pub fn zero_price_stock(&self, nuisance_stock: Option<f64>) -> Option<f64> {
        self.basins.iter().find_map(|Basin { from, to, destination }| {
            let traced = destination.below.iter().chain([&destination.above]).flat_map(|it| &it.points);
            // A dip below 0 within one step must straddle the nuisance stock.
            let mut known: Vec<(f64, f64)> = [*from, *to]
                .into_iter()
                .chain(nuisance_stock)
                .map(|stock| (stock, destination.at(stock).price))
                .chain(traced.map(|point| (point.stock, point.price)))
                .filter(|(stock, _)| (from..=to).contains(&stock))
                .collect();
            known.sort_by(|a, b| a.0.total_cmp(&b.0));
            let first = known.iter().position(|(_, price)| *price <= 0.0)?;
            let ends = [known[first.max(1) - 1].0, known[first].0];
            Some(root(ends, 1e-12 * ends[1], |stock| destination.at(stock).price))
        })
    }
}

fn destinations(scenario: &StockControl, states: &[SteadyState], top: f64) -> Result<Vec<Destination>, Stalled> {
    let (tracer, mut found) = (Tracer::new(scenario, states, top), Vec::new());
    if scenario.pull_of_extinction() >= 0.0 {
        found.push(Destination { stock: 0.0, below: None, above: tracer.path_to_extinction()? });
    }
    for saddle in states.iter().filter(|it| it.kind == Kind::Saddle) {
        let (below, above) = (tracer.path_into(saddle, -1.0)?, tracer.path_into(saddle, 1.0)?);
        found.push(Destination { stock: saddle.stock, below: Some(below), above });
    }
    Ok(found)
}

/// The stock from which two neighbouring destinations are worth the same.
fn crossing(scenario: &StockControl, lower: &Destination, upper: &Destination) -> f64 {
    let (from, to) = (upper.lowest(), lower.above.reach());
    if from >= to {
        return from.midpoint(to);
    }
    let value = |destination: &Destination, stock| scenario.value(stock, destination.at(stock).price);
    root([from, to], 1e-12 * to, |stock| value(upper, stock) - value(lower, stock))
}
