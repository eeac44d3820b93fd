//! The plans that the search has looked at, their replicates, and the effort spent.

use super::Planning;
use super::goal::Estimate;
use super::space::Levels;
use crate::numerics::random::Stream;
use crate::numerics::statistics::Mean;
use crate::{Error, Progress};
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::ops::Range;

/// In a race, the smooth guess at a plan counts as much as this many replicates.
const WEIGHT_OF_A_GUESS: f64 = 400.0;

#[derive(Default)]
pub(super) struct Entry {
    pub levels: Levels,
    /// Where it can be known without simulating.
    pub fixed_cost: Option<f64>,
    /// For the shared replicates 0, 1, 2, ...: times the sign.
    pub values: Vec<f64>,
    /// Empty if the cost is fixed.
    costs: Vec<f64>,
    /// Of its value and cost, from plans near it.
    pub guess: Option<[f64; 2]>,
    /// Its mean value and cost on replicates outside the shared ones.
    pub glimpse: Option<[f64; 2]>,
}

pub(super) struct Ledger<'a> {
    pub planning: &'a Planning,
    pub progress: &'a Progress,
    pub entries: Vec<Entry>,
    /// `None` for levels that make no sound scenario.
    known: BTreeMap<Levels, Option<usize>>,
    /// Why the first of those is unsound.
    pub fault: Option<Error>,
    pub spent: usize,
    /// The variance of one replicate's value, over all plans: a floor under small samples.
    pub variance: f64,
}

impl<'a> Ledger<'a> {
    pub fn new(planning: &'a Planning, progress: &'a Progress) -> Ledger<'a> {
        Ledger { planning, progress, entries: Vec::new(), known: BTreeMap::new(), fault: None, spent: 0, variance: 0.0 }
    }

    pub fn left(&self) -> usize {
        self.planning.effort.saturating_sub(self.spent)
    }

    pub fn unsound(&self) -> usize {
        self.known.values().filter(|it| it.is_none()).count()
    }

    /// Checks and prices those that are new, and returns their numbers.
    pub fn enter(&mut self, mut plans: Vec<Levels>) -> Result<Range<usize>, Error> {
        let (planning, first) = (self.planning, self.entries.len());
        plans.retain(|levels| !self.known.contains_key(levels) && self.known.insert(levels.clone(), None).is_none());
        // What is unknown may move the costs.
        let is_certain = planning
            .unknowns
            .iter()
            .flat_map(|it| it.paths())
            .all(|path| !path.text.contains("action") && path.text.starts_with("species"));
        let price = |levels: &Levels| {
            self.progress
                .check()
                .map(|()| planning.trial(planning.version(&planning.space.settings(levels))).map(|it| it.fixed_cost()))
        };
        let prices: Vec<_> = plans.par_iter().map(price).collect::<Result<_, Error>>()?;
        for (levels, price) in plans.into_iter().zip(prices) {
            match price {
                Ok(cost) => {
                    self.known.insert(levels.clone(), Some(self.entries.len()));
                    self.entries.push(Entry { levels, fixed_cost: cost.filter(|_| is_certain), ..Entry::default() });
                }
                Err(fault) => self.fault = self.fault.take().or(Some(fault)),
            }
        }
        Ok(first..self.entries.len())
    }

    /// Each replicate's value and cost. The search has a seed of its own, so the replicates reported are fresh.
    pub fn simulate(&mut self, orders: &[(usize, Range<usize>)]) -> Result<Vec<Vec<[f64; 2]>>, Error> {
        let (planning, seed) = (self.planning, Stream::from_seed(self.planning.seed).named("search").bits() >> 1);
        let one = |(plan, replicates): &(usize, Range<usize>)| {
            let settings = planning.space.settings(&self.entries[*plan].levels);
            let futures =
                planning.simulate(planning.version(&settings), (seed, replicates.clone()), self.progress, |it| {
                    [planning.sign * it.value, it.cost]
                })?;
            self.progress.advance(replicates.len()).map(|()| futures)
        };
        let found = orders.par_iter().map(one).collect::<Result<_, Error>>()?;
        self.spent += orders.iter().map(|(_, replicates)| replicates.len()).sum::<usize>();
        Ok(found)
    }

    /// The most shared replicates that all these plans can be brought up to, for this effort.
    pub fn affordable(&self, plans: &[usize], effort: usize) -> usize {
        let mut have: Vec<usize> = plans.iter().map(|it| self.entries[*it].values.len()).collect();
        have.sort_unstable();
        let levels =
            have.iter().zip(1..).scan(effort, |total, (own, count)| Some((*total += own, (*total / count, *own)).1));
        levels.take_while(|(level, own)| level >= own).last().map_or(0, |it| it.0)
    }

    pub fn bring_up_to(&mut self, plans: &[usize], replicates: usize) -> Result<(), Error> {
        let orders: Vec<_> = plans
            .iter()
            .map(|it| (*it, self.entries[*it].values.len()..replicates))
            .filter(|it| !it.1.is_empty())
            .collect();
        // In parts, so that an interrupted search has something to show.
        for part in orders.chunks(256) {
            for ((plan, _), futures) in part.iter().zip(self.simulate(part)?) {
                let entry = &mut self.entries[*plan];
                entry.values.extend(futures.iter().map(|it| it[0]));
                entry.costs.extend(futures.iter().map(|it| it[1]).filter(|_| entry.fixed_cost.is_none()));
            }
        }
        Ok(())
    }

    /// From at most the first so many shared replicates, so that plans are compared on the same ones.
    pub fn estimate(&self, plan: usize, replicates: usize) -> Option<Estimate> {
        let entry = &self.entries[plan];
        let count = replicates.min(entry.values.len());
        let (value, cost, count) = (
            Mean::of(&entry.values[..count])?,
            entry.costs.get(..count).and_then(Mean::of).unwrap_or_default(),
            count as f64,
        );
        // A few replicates that happen to agree are no certainty.
        let variance =
            (count * value.standard_deviation * value.standard_deviation + 2.0 * self.variance) / (count + 2.0);
        Some(Estimate {
            plan,
            value: value.value,
            value_se: (variance / count).sqrt(),
            cost: entry.fixed_cost.unwrap_or(cost.value),
            cost_se: cost.standard_error,
        })
    }

    /// The same for several, each drawn towards its guess. The guesses say only how the plans differ.
    pub fn estimates(&self, plans: &[usize], replicates: usize) -> Vec<Estimate> {
        let mut estimates: Vec<Estimate> =
            plans.par_iter().with_min_len(64).filter_map(|plan| self.estimate(*plan, replicates)).collect();
        let gaps: Vec<f64> =
            estimates.iter().filter_map(|it| Some(it.value - self.entries[it.plan].guess?[0])).collect();
        let (shift, share) =
            (Mean::of(&gaps).unwrap_or_default(), WEIGHT_OF_A_GUESS / (WEIGHT_OF_A_GUESS + replicates as f64));
        // Guesses that the replicates belie are dropped.
        let share = if estimates.iter().any(|it| shift.standard_deviation > 2.0 * it.value_se) { 0.0 } else { share };
        for it in &mut estimates {
            self.entries[it.plan]
                .guess
                .into_iter()
                .for_each(|[guess, _]| it.value += share * (guess + shift.value - it.value));
        }
        estimates
    }

    /// By how much one is worse than the other, on the replicates that both have.
    pub fn difference(&self, plan: usize, other: usize) -> (Mean, usize) {
        let gaps: Vec<f64> =
            self.entries[plan].values.iter().zip(&self.entries[other].values).map(|(a, b)| a - b).collect();
        (Mean::of(&gaps).unwrap_or_default(), gaps.len())
    }

    /// Value and cost, for each plan that was simulated at all.
    pub fn tried(&self) -> Vec<Estimate> {
        let glimpse = |plan: usize| {
            self.entries[plan].glimpse.map(|[value, cost]| Estimate {
                plan,
                value,
                value_se: self.variance.sqrt(),
                cost,
                cost_se: 0.0,
            })
        };
        (0..self.entries.len()).filter_map(|plan| self.estimate(plan, usize::MAX).or_else(|| glimpse(plan))).collect()
    }
}
