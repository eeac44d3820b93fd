//! A plan as a timetable, and what it really leads to. Every reported value and number comes from here.

use super::scenario::{Effort, Problem};
use crate::Error;
use crate::numerics::ode::{Integrator, Stalled};
use crate::words::amount;
use serde::Serialize;

#[derive(Clone, Debug, Default)]
pub(super) struct Timetable {
    /// By how much the opening cull lowers the logarithm of the predators.
    pub cull: f64,
    /// Each holds until the next, and the last for ever.
    pub spells: Vec<Spell>,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub(super) struct Spell {
    pub from_year: f64,
    #[serde(flatten)]
    pub effort: Effort,
}

pub(super) struct Replay {
    pub value: f64,
    /// In years 0, 1, 2, ...
    pub numbers: Vec<[f64; 2]>,
}

impl Timetable {
    pub fn constant(effort: Effort) -> Timetable {
        Timetable { cull: 0.0, spells: vec![Spell { from_year: 0.0, effort }] }
    }

    pub fn add(&mut self, from_year: f64, effort: Effort) {
        if self.spells.last().is_none_or(|last| last.effort != effort) {
            self.spells.push(Spell { from_year, effort });
        }
    }

    pub fn replay(&self, problem: &Problem, years: usize) -> Result<Replay, Error> {
        self.integrate(problem, years).map_err(|Stalled(year)| {
            Error::Failed(format!(
                "the solution did not converge: the numbers change too fast to be followed past year {}. The growth \
                 rates, the attack rate and the discount rate may differ too much in size",
                amount(year)
            ))
        })
    }

    fn integrate(&self, problem: &Problem, years: usize) -> Result<Replay, Stalled> {
        let rate = problem.discount_rate;
        let end = (32.0 / rate).max(years as f64);
        let [prey, predators] = problem.initial.map(libm::log);
        // The third is the value so far, times the discount rate.
        let mut state = [prey, predators - self.cull, -rate * problem.removal_cost * self.cull];
        let mut numbers = vec![[problem.initial[0], problem.initial[1] * libm::exp(-self.cull)]];
        let ends = self.spells[1..].iter().map(|next| next.from_year).chain([end]);
        for (&Spell { from_year, effort }, until) in self.spells.iter().zip(ends) {
            let (cost, rest) = (problem.yearly_cost(effort), problem.resting_under(effort).numbers());
            let slope = |year: f64, state: &[f64; 3]| {
                let numbers = [state[0], state[1]].map(libm::exp);
                let growth = problem.rates(numbers, effort.exposed()).growth;
                [
                    growth[0],
                    growth[1] - effort.removal_rate,
                    rate * libm::exp(-rate * year) * (problem.yearly_benefit(numbers) - cost),
                ]
            };
            let mut path = Integrator::new(from_year, state, 1e-10, 4.0 * (until - from_year).min(1.0 / rate));
            while path.time < until {
                path.step(until, &slope)?;
                let due = numbers.len()..=(path.time as usize).min(years);
                if !due.is_empty() {
                    let piece = path.piece(&slope);
                    numbers.extend(due.map(|year| [0, 1].map(|it| libm::exp(piece.at(year as f64, it)))));
                }
                state = path.state;
                // At rest there is nothing to integrate, and fast species would keep the steps short.
                let is_at_rest = |it: usize| {
                    (libm::exp(state[it]) - rest[it]).abs()
                        <= 1e-9 * rest[it] + if rest[it] == 0.0 { 1e-12 } else { 0.0 }
                };
                if numbers.len() > years && path.time < until && is_at_rest(0) && is_at_rest(1) {
                    let (left, last) = (until - path.time, slope(path.time, &state));
                    let drift = |it: usize| if rest[it] == 0.0 { last[it] * left } else { 0.0 };
                    state = [
                        state[0] + drift(0),
                        state[1] + drift(1),
                        state[2] - last[2] * libm::expm1(-rate * left) / rate,
                    ];
                    break;
                }
            }
        }
        Ok(Replay { value: state[2] / rate, numbers })
    }
}
