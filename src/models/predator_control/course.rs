//! A plan on a mesh of time steps, with the numbers that it leads to.
//!
//! Steps follow the trapezoidal rule in the logarithms, so they may be long. Unlike the midpoint rule or Runge-Kutta
//! steps, it sets a condition at each node alone, so the removal rate cannot chatter along a singular arc.

use super::mesh::Step;
use super::scenario::{Effort, Problem};

/// Predators' logarithm removed over a step; and minus the logarithm of the exposed share.
pub(super) type Controls = [f64; 2];

#[derive(Clone, Copy, Debug)]
pub(super) struct State {
    pub logs: [f64; 2],
    pub numbers: [f64; 2],
    pub yearly_benefit: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Move {
    pub controls: Controls,
    pub exposed: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Course {
    pub steps: Vec<Step>,
    pub moves: Vec<Move>,
    /// Before each step, and after the last.
    pub states: Vec<State>,
    /// At each state, the worth of a relative gain in each species, in that time's money. Improving fills it in.
    pub worths: Vec<[f64; 2]>,
    pub value: f64,
    pub has_converged: bool,
}

impl Problem {
    pub fn state(&self, logs: [f64; 2]) -> State {
        let numbers = logs.map(libm::exp);
        State { logs, numbers, yearly_benefit: self.yearly_benefit(numbers) }
    }

    /// The upper bounds of a step's controls.
    pub fn limits(&self, step: &Step) -> Controls {
        // A share that rounds to 1 would cost without bound.
        const MOST_PROTECTION: f64 = 30.0;
        let protection = (-libm::log1p(-self.most.exclosure_share)).min(MOST_PROTECTION);
        match self.most.removal_rate {
            f64::INFINITY => [f64::INFINITY, if step.length > 0.0 { protection } else { 0.0 }],
            _ if step.length == 0.0 => [0.0; 2],
            rate => [rate * step.length, protection],
        }
    }

    /// Newton's method from `guess`; `None` if it does not converge.
    fn after(&self, step: &Step, from: &State, taken: Move, guess: [f64; 2]) -> Option<State> {
        let growth = self.rates(from.numbers, taken.exposed).growth;
        let base = [from.logs[0] + step.early * growth[0], from.logs[1] + step.early * growth[1] - taken.controls[0]];
        let mut logs = guess;
        for _ in 0..60 {
            let numbers = logs.map(libm::exp);
            let rates = self.rates(numbers, taken.exposed);
            let change =
                rates.solve(1.0, step.late, [0, 1].map(|it| base[it] + step.late * rates.growth[it] - logs[it]));
            // From below, a full step would overshoot an exponential by far.
            logs = [0, 1].map(|it| logs[it] + if change[it] > 1.0 { 1.0 + libm::log(change[it]) } else { change[it] });
            if change.iter().all(|change| change.abs() < 1e-7) {
                let numbers = [0, 1].map(|it| numbers[it] * (1.0 + change[it]));
                return Some(State { logs, numbers, yearly_benefit: self.yearly_benefit(numbers) });
            }
        }
        None
    }
}

impl Course {
    /// Follows a rule that gives, for a step and the state before it, the controls and a guess at the next logarithms.
    pub fn follow(
        problem: &Problem,
        steps: Vec<Step>,
        start: State,
        rule: impl Fn(usize, &Step, &State) -> (Controls, [f64; 2]),
    ) -> Option<Course> {
        let (mut moves, mut states) = (Vec::with_capacity(steps.len()), Vec::with_capacity(steps.len() + 1));
        let (mut state, mut value, mut discount) = (start, 0.0, 1.0);
        states.push(start);
        for (number, step) in steps.iter().enumerate() {
            let (wanted, guess) = rule(number, step, &state);
            let controls = [0, 1].map(|it| wanted[it].min(step.limits[it]).max(0.0));
            let taken = Move { controls, exposed: if controls[1] > 0.0 { libm::exp(-controls[1]) } else { 1.0 } };
            let next = problem.after(step, &state, taken, guess)?;
            let cost =
                problem.removal_cost * controls[0] + step.length * problem.exclosure_cost * (1.0 / taken.exposed - 1.0);
            value +=
                discount * step.weight * (step.early * state.yearly_benefit + step.late * next.yearly_benefit - cost);
            (state, discount) = (next, discount * step.discount);
            moves.push(taken);
            states.push(next);
        }
        value.is_finite().then_some(Course { steps, moves, states, worths: Vec::new(), value, has_converged: false })
    }

    /// The effort during a step that has some length. A bound is kept exactly.
    pub fn effort(&self, problem: &Problem, number: usize) -> Effort {
        let (step, taken) = (&self.steps[number], self.moves[number]);
        let [all_removal, all_protection] = [0, 1].map(|it| taken.controls[it] >= step.limits[it]);
        Effort {
            removal_rate: if all_removal { problem.most.removal_rate } else { taken.controls[0] / step.length },
            exclosure_share: if all_protection && problem.most.exclosure_share < 1.0 {
                problem.most.exclosure_share
            } else {
                1.0 - taken.exposed
            },
        }
    }

    /// The step under way at this time, and the share of it that is done.
    pub fn step_at(&self, year: f64) -> (usize, f64) {
        let number = self.steps.partition_point(|step| step.from <= year).max(1) - 1;
        (number, ((year - self.steps[number].from) / self.steps[number].length).clamp(0.0, 1.0))
    }

    pub fn logs_at(&self, year: f64) -> [f64; 2] {
        let (number, share) = self.step_at(year);
        [0, 1].map(|it| self.states[number].logs[it] * (1.0 - share) + self.states[number + 1].logs[it] * share)
    }

    /// The same plan, from `shift` years on, as nearly as other steps allow.
    pub fn moved_to(&self, problem: &Problem, steps: Vec<Step>, start: State, shift: f64) -> Option<Course> {
        Course::follow(problem, steps, start, |_, step, state| {
            let (from, middle) = (shift + step.from, shift + step.from + step.length / 2.0);
            let (number, guess) = (self.step_at(middle).0, self.logs_at(from + step.length));
            if step.length == 0.0 {
                return ([self.moves[0].controls[0], 0.0], guess);
            }
            let (old, [removed, protection]) = (&self.steps[number], self.moves[number].controls);
            // Where removal is free to vary, it holds the predators to their old path.
            let removed = match removed {
                0.0 => 0.0,
                _ if removed >= old.limits[0] => f64::INFINITY,
                _ => removed / old.length * step.length + state.logs[1] - self.logs_at(from)[1],
            };
            ([removed, protection], guess)
        })
    }
}
