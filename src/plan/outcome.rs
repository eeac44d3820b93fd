//! The result fields of a `plan`: what the search chose, valued on replicates that played no part in it.

use super::goal::{Estimate, Goal};
use super::ledger::Ledger;
use super::search::{RUNGS, Search};
use super::{Planning, Version};
use crate::numerics::fingerprint::Fingerprint;
use crate::numerics::statistics::{Mean, share_interval, share_standard_error, student_95};
use crate::{Error, Progress};
use serde::Serialize;
use std::collections::BTreeMap;

const MOST_NEAR_BEST: usize = 10;
/// The best, its rivals, the frontier and the plan for more money.
pub(super) const MOST_VALUED: usize = MOST_NEAR_BEST + RUNGS + 3;

#[derive(Clone, Serialize)]
pub(super) struct Plan {
    #[serde(skip_serializing_if = "serde_json::Map::is_empty")]
    pub choices: serde_json::Map<String, serde_json::Value>,
    pub objective: f64,
    pub objective_se: f64,
    pub objective_interval: [f64; 2],
    pub mean_cost: f64,
    pub mean_cost_se: f64,
    #[serde(skip)]
    pub settings: Vec<f64>,
}

#[derive(Default, Serialize)]
pub(super) struct Outcome {
    pub best: Option<Plan>,
    /// If no plan qualifies, the one that comes closest.
    pub nearest: Option<Plan>,
    pub no_action: Option<Plan>,
    pub as_written: Option<Plan>,
    pub frontier: Vec<Plan>,
    pub near_best: Vec<Plan>,
    pub plans_tried: usize,
    pub replicates_spent: usize,
    pub exhaustive: bool,
    /// If not, it was interrupted, and the figures are the search's own.
    pub finished: bool,
    #[serde(skip)]
    pub further: Option<(f64, Plan)>,
    /// Cost and objective, as the search saw them.
    #[serde(skip)]
    pub tried: Vec<[f64; 2]>,
    /// Qualifying plans under which the risk never came about.
    #[serde(skip)]
    pub riskless: usize,
    #[serde(skip)]
    pub idle_choices: Vec<String>,
    /// How many combinations make no sound scenario, and why the first does not.
    #[serde(skip)]
    pub unsound: Option<(usize, Error)>,
}

impl Plan {
    /// `futures` are each replicate's objective and cost.
    fn new(planning: &Planning, settings: &[f64], futures: &[[f64; 2]]) -> Plan {
        let ([value, cost], count) = (
            [0, 1].map(|part| Mean::of(&futures.iter().map(|it| it[part]).collect::<Vec<_>>()).unwrap_or_default()),
            futures.len(),
        );
        let (objective, objective_se, objective_interval) = if planning.measure.is_risk() {
            let risk = futures.iter().filter(|it| it[0] > 0.0).count() as f64 / count as f64;
            (risk, share_standard_error(risk, count), share_interval(risk, count).into())
        } else {
            (
                value.value,
                value.standard_error,
                [-1.0, 1.0].map(|side| value.value + side * student_95(count.max(2) - 1) * value.standard_error),
            )
        };
        let choices = planning
            .space
            .choices
            .iter()
            .zip(settings)
            .map(|(choice, setting)| (choice.name.clone(), choice.shown(*setting)))
            .collect();
        Plan {
            choices,
            objective,
            objective_se,
            objective_interval,
            mean_cost: cost.value,
            mean_cost_se: cost.standard_error,
            settings: settings.to_vec(),
        }
    }

    pub fn estimate(&self, sign: f64) -> Estimate {
        Estimate {
            plan: 0,
            value: sign * self.objective,
            value_se: self.objective_se,
            cost: self.mean_cost,
            cost_se: self.mean_cost_se,
        }
    }
}

impl Outcome {
    pub fn new(planning: &Planning, progress: &Progress) -> Result<Outcome, Error> {
        progress.begin(planning.effort + planning.fresh_replicates());
        let mut search = Search::new(Ledger::new(planning, progress));
        match search.run().and_then(|()| Outcome::valued(&search)) {
            Err(Error::Interrupted) => Outcome::so_far(&search).ok_or(Error::Interrupted),
            other => other,
        }
    }

    fn of_search(search: &Search) -> Outcome {
        let (ledger, tried) = (&search.ledger, search.ledger.tried());
        let is_riskless = |it: &&Estimate| {
            it.value == 0.0 && ledger.entries[it.plan].values.len() >= 20 && ledger.planning.goal.is_met_by(it)
        };
        Outcome {
            plans_tried: tried.len(),
            replicates_spent: ledger.spent,
            exhaustive: search.is_exhaustive,
            riskless: tried.iter().filter(is_riskless).count() * usize::from(ledger.planning.measure.is_risk()),
            tried: tried.iter().map(|it| [it.cost, ledger.planning.sign * it.value]).collect(),
            unsound: ledger.fault.clone().map(|fault| (ledger.unsound(), fault)),
            ..Outcome::default()
        }
    }

    fn so_far(search: &Search) -> Option<Outcome> {
        let (ledger, planning) = (&search.ledger, search.ledger.planning);
        let tried = Some(ledger.tried()).filter(|tried| !tried.is_empty())?;
        let leader =
            search.chosen.or(search.main.leader.or_else(|| planning.goal.leader(&tried, 0.0)).map(|it| it.plan));
        let best = tried.iter().find(|it| Some(it.plan) == leader).map(|it| {
            let objective = planning.sign * it.value;
            let interval = [-2.0, 2.0].map(|side| {
                (objective + side * it.value_se).clamp(0.0, if planning.measure.is_risk() { 1.0 } else { f64::MAX })
            });
            let plan = Plan::new(planning, &planning.space.settings(&ledger.entries[it.plan].levels), &[[0.0; 2]]);
            Plan {
                objective,
                objective_se: it.value_se,
                objective_interval: interval,
                mean_cost: it.cost,
                mean_cost_se: it.cost_se,
                ..plan
            }
        });
        Some(Outcome { best, ..Outcome::of_search(search) })
    }

    fn valued(search: &Search) -> Result<Outcome, Error> {
        let (ledger, planning, progress) = (&search.ledger, search.ledger.planning, search.ledger.progress);
        let value = |version: Version| {
            let futures = planning
                .simulate(version, (planning.seed, 0..planning.replicates), progress, |it| [it.value, it.cost])?;
            progress.advance(planning.replicates).map(|()| (Plan::new(planning, version.settings, &futures), futures))
        };
        let qualifies = |plan: &usize| {
            Some(*plan) != search.chosen
                && ledger.estimate(*plan, usize::MAX).is_some_and(|it| planning.goal.is_met_by(&it))
        };
        let rivals: Vec<usize> = search
            .main
            .standings
            .iter()
            .copied()
            .filter(qualifies)
            .take(MOST_NEAR_BEST * usize::from(search.chosen.is_some()))
            .collect();
        let on_frontier: Vec<usize> = search
            .chosen
            .into_iter()
            .chain(search.frontier.iter().copied())
            .chain(search.further.map(|it| it.1))
            .collect();
        let (mut plans, mut best_futures, mut near_best) = (BTreeMap::new(), None::<Vec<[f64; 2]>>, Vec::new());
        for &number in search.chosen.iter().chain(&rivals).chain(&on_frontier) {
            if let std::collections::btree_map::Entry::Vacant(slot) = plans.entry(number) {
                let (plan, futures) =
                    value(planning.version(&planning.space.settings(&ledger.entries[number].levels)))?;
                let best = best_futures.get_or_insert_with(|| futures.clone());
                let gap = Mean::of(&futures.iter().zip(best).map(|(own, best)| own[0] - best[0]).collect::<Vec<_>>())
                    .unwrap_or_default();
                near_best.extend(
                    (rivals.contains(&number) && gap.value.abs() <= 2.0 * gap.standard_error).then(|| plan.clone()),
                );
                slot.insert(plan);
            }
        }
        let mut frontier: Vec<Plan> = on_frontier.iter().map(|number| plans[number].clone()).collect();
        frontier.sort_by(|a, b| {
            a.mean_cost
                .total_cmp(&b.mean_cost)
                .then((planning.sign * a.objective).total_cmp(&(planning.sign * b.objective)))
        });
        frontier.dedup_by(|dearer, cheaper| planning.sign * dearer.objective >= planning.sign * cheaper.objective);
        let nearest = if let Goal::Budget(_) = planning.goal { frontier.first() } else { frontier.last() };
        Ok(Outcome {
            best: search.chosen.map(|number| plans[&number].clone()),
            nearest: nearest.filter(|_| search.chosen.is_none()).cloned(),
            no_action: Some(value(Version { base: &planning.idle, settings: &[] })?.0),
            as_written: Some(value(planning.version(&[]))?.0),
            further: search.further.map(|(more, number)| (more, plans[&number].clone())),
            idle_choices: idle_choices(planning, progress)?,
            frontier,
            near_best,
            finished: true,
            ..Outcome::of_search(search)
        })
    }
}

/// The choices whose ends and middle give the very same futures, whether the others are halfway up or at their top.
fn idle_choices(planning: &Planning, progress: &Progress) -> Result<Vec<String>, Error> {
    let (space, mut idle) = (&planning.space, Vec::new());
    let replicates = (planning.effort / (100 * space.choices.len())).clamp(4, 200);
    for (number, choice) in space.choices.iter().enumerate() {
        let futures = |others: f64, level: u32| {
            let mut levels = space.all_at(others);
            levels[number] = level;
            let print = |it: &crate::models::viability::trial::Future| {
                it.totals()
                    .chain([it.value, it.cost])
                    .fold(Fingerprint::default(), |sum, it| sum.with(it.to_le_bytes()))
            };
            planning
                .simulate(planning.version(&space.settings(&levels)), (planning.seed, 0..replicates), progress, print)
                .ok()
        };
        let is_idle = |others: f64| {
            futures(others, 0).is_some_and(|lowest| {
                [space.top(number), space.top(number) / 2]
                    .iter()
                    .all(|it| futures(others, *it).as_ref() == Some(&lowest))
            })
        };
        idle.extend([0.5, 1.0].into_iter().all(is_idle).then(|| choice.name.clone()));
    }
    progress.check().map(|()| idle)
}
