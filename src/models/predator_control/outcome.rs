//! The result fields of `predator-control`.

use super::path::Path;
use super::phases::{Phase, phases};
use super::replay::{Spell, Timetable};
use super::scenario::{Effort, PredatorControl, Strategy};
use super::search::{APART, CLOSE, Search, Solution};
use super::steady::{Effects, SteadyState};
use crate::{Error, Progress};
use rayon::prelude::*;
use serde::Serialize;

#[derive(Serialize)]
pub(super) struct Outcome {
    pub best: Plan,
    pub no_management: Plan,
    pub removal_only: Option<Plan>,
    pub exclosures_only: Option<Plan>,
    pub current_plan: Option<Plan>,
    pub both_species_gain: bool,
    pub effects: Effects,
}

#[derive(Clone, Serialize)]
pub(super) struct Plan {
    pub strategy: Strategy,
    pub net_benefit: f64,
    pub gain: f64,
    pub initial_cull: f64,
    pub steady_state: SteadyState,
    pub converged: bool,
    pub settles: bool,
    pub rival: Option<Rival>,
    pub phases: Vec<Phase>,
    pub path: Path,
    /// Exactly the plan that was valued.
    pub timetable: Vec<Spell>,
}

#[derive(Clone, Serialize)]
pub(super) struct Rival {
    pub gain: f64,
    pub steady_state: SteadyState,
}

impl Plan {
    /// `idle` is the net benefit of no management, unless this is that.
    fn new(scenario: &PredatorControl, solution: Solution, idle: Option<f64>) -> Result<Plan, Error> {
        let Solution { timetable, steady_state, .. } = solution;
        let replay = timetable.replay(&scenario.problem, scenario.years)?;
        let net_benefit = scenario.money * replay.value;
        let gain_of = |value: f64| idle.map_or(0.0, |idle| scenario.money * value - idle);
        let (gain, rival) = (
            gain_of(replay.value),
            solution.rival.map(|(value, steady_state)| Rival { gain: gain_of(value), steady_state }),
        );
        Ok(Plan {
            strategy: steady_state.effort.strategy(),
            net_benefit,
            gain,
            initial_cull: scenario.problem.initial[1] - replay.numbers[0][1],
            steady_state,
            converged: solution.has_converged,
            settles: solution.has_settled,
            rival: rival.filter(|rival| rival.gain >= (1.0 - CLOSE) * gain),
            phases: phases(&timetable),
            path: Path::new(scenario, &timetable, &replay.numbers, &solution.stretches),
            timetable: timetable.spells,
        })
    }

    fn constant(scenario: &PredatorControl, effort: Effort, idle: Option<f64>) -> Result<Plan, Error> {
        let solution = Solution {
            stretches: Vec::new(),
            timetable: Timetable::constant(effort),
            steady_state: scenario.problem.resting_under(effort),
            has_converged: true,
            has_settled: true,
            rival: None,
        };
        Plan::new(scenario, solution, idle)
    }
}

impl Outcome {
    pub fn new(scenario: &PredatorControl, progress: &Progress) -> Result<Outcome, Error> {
        let no_management = Plan::constant(scenario, Effort::default(), None)?;
        let idle = Some(no_management.net_benefit);
        progress.begin(3);
        let best_with = |tools: Strategy| {
            let plan = scenario.problem.limited_to(tools).map(|problem| {
                Plan::new(scenario, Search { problem: &problem, progress }.solve(scenario.years as f64)?, idle)
            });
            progress.advance(1).and(plan.transpose())
        };
        let plans: Vec<Option<Plan>> = [Strategy::Both, Strategy::Removal, Strategy::Exclosures]
            .into_par_iter()
            .map(best_with)
            .collect::<Result<_, _>>()?;
        // A plan with one tool is open to both; within the accuracy promised, the one with the right prices is kept.
        let is_clearly_better = |a: &Plan, b: &Plan| a.gain > b.gain + 1e-5 * b.gain.abs() + 1e-7 * b.net_benefit.abs();
        let best =
            plans.iter().flatten().reduce(|best, other| if is_clearly_better(other, best) { other } else { best });
        let mut best = best.unwrap_or(&no_management).clone();
        let is_rival = |other: &&Plan| {
            other.gain > (1.0 - CLOSE) * best.gain
                && scenario.problem.distance(&other.steady_state, &best.steady_state) > APART
        };
        let simpler =
            plans.iter().flatten().find(is_rival).map(|it| Rival { gain: it.gain, steady_state: it.steady_state });
        best.rival = best.rival.or(simpler);
        let (managed, left) = (best.steady_state.numbers(), no_management.steady_state.numbers());
        Ok(Outcome {
            both_species_gain: (0..2).all(|it| managed[it] > left[it] * (1.0 + 1e-6)),
            effects: scenario.problem.effects(&best.steady_state),
            current_plan: scenario.current_plan.map(|effort| Plan::constant(scenario, effort, idle)).transpose()?,
            removal_only: plans[1].clone(),
            exclosures_only: plans[2].clone(),
            best,
            no_management,
        })
    }

    /// Those that exist, each with its name.
    pub fn options(&self) -> Vec<(&'static str, &Plan)> {
        let all = [
            ("Best", Some(&self.best)),
            ("Removal only", self.removal_only.as_ref()),
            ("Exclosures only", self.exclosures_only.as_ref()),
            ("Current plan", self.current_plan.as_ref()),
            ("No management", Some(&self.no_management)),
        ];
        all.into_iter().filter_map(|(name, plan)| Some((name, plan?))).collect()
    }
}
