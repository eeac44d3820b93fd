//! Where numbers come to rest: under constant effort, and under the best.

use super::scenario::{Effort, Problem};
use serde::Serialize;

#[derive(Clone, Copy, Debug, Serialize)]
pub(super) struct SteadyState {
    pub prey: f64,
    pub predators: f64,
    #[serde(flatten)]
    pub effort: Effort,
}

/// The change in each steady population for a unit more of one tool.
#[derive(Clone, Copy, Debug, Serialize)]
pub(super) struct Effect {
    pub prey: f64,
    pub predators: f64,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub(super) struct Effects {
    pub removal_rate: Effect,
    pub exclosure_share: Effect,
}

#[derive(Clone, Copy, PartialEq)]
enum Use {
    None,
    Some,
    Most,
}

impl SteadyState {
    pub fn numbers(&self) -> [f64; 2] {
        [self.prey, self.predators]
    }
}

impl Problem {
    pub fn resting_under(&self, effort: Effort) -> SteadyState {
        let ([rate, predator_rate], [capacity, support]) = (self.growth_rate, self.capacity);
        let (attack, crowding) = (self.attack_rate * effort.exposed(), predator_rate / support);
        let (surplus, gain) = (predator_rate - effort.removal_rate, self.conversion_efficiency * attack);
        let prey =
            (capacity * (rate * crowding - attack * surplus) / (capacity * gain * attack + rate * crowding)).max(0.0);
        match (surplus + gain * prey) / crowding {
            predators if predators > 0.0 => SteadyState { prey, predators, effort },
            _ => SteadyState { prey: capacity, predators: 0.0, effort },
        }
    }

    pub fn effects(&self, state: &SteadyState) -> Effects {
        let rates = self.rates(state.numbers(), state.effort.exposed());
        let effect = |push: [f64; 2]| match state.numbers() {
            [_, 0.0] => Effect { prey: 0.0, predators: 0.0 },
            [0.0, predators] => Effect { prey: 0.0, predators: predators * push[1] / rates.crowding[1] + 0.0 },
            [prey, predators] => {
                let relative = rates.solve(0.0, 1.0, push);
                Effect { prey: prey * relative[0], predators: predators * relative[1] }
            }
        };
        let protection = [rates.loss, -rates.gain].map(|rate| rate / state.effort.exposed());
        Effects { removal_rate: effect([0.0, -1.0]), exclosure_share: effect(protection) }
    }

    /// How far apart two states are, in relative terms. Prey that are as good as gone are near to none.
    pub fn distance(&self, a: &SteadyState, b: &SteadyState) -> f64 {
        let floor = 0.01 * self.capacity[0].min(1.0);
        let ratios =
            [(a.prey + floor) / (b.prey + floor), a.predators / b.predators, a.effort.exposed() / b.effort.exposed()];
        let removal = (a.effort.removal_rate - b.effort.removal_rate).abs() / self.growth_rate[1];
        ratios.into_iter().map(|ratio| libm::log(ratio).abs()).fold(removal, f64::max)
    }

    /// Of the states that meet the first-order conditions, the nearest that can be reached from this one.
    pub fn best_rest_near(&self, near: &SteadyState) -> Option<SteadyState> {
        let uses = [Use::None, Use::Some, Use::Most];
        let states =
            uses.into_iter().flat_map(|removal| uses.map(|protection| self.best_rest([removal, protection], near)));
        states.flatten().min_by(|a, b| self.distance(a, near).total_cmp(&self.distance(b, near)))
    }

    /// The gain from a little more of each tool, over its cost.
    fn incentives(&self, state: &SteadyState) -> [f64; 2] {
        let rates = self.rates(state.numbers(), state.effort.exposed());
        let worth = rates.solve_back(self.discount_rate, 1.0, self.marginal_benefit(state.numbers()));
        [-worth[1] / self.removal_cost - 1.0, rates.harm(worth) * state.effort.exposed() / self.exclosure_cost - 1.0]
    }

    fn best_rest(&self, uses: [Use; 2], near: &SteadyState) -> Option<SteadyState> {
        // The unknowns are logarithms of the predators and the exposed share: few predators would be lost in the rate.
        let state = |[predators, exposed]: [f64; 2]| {
            let exclosure_share = [0.0, -libm::expm1(exposed), self.most.exclosure_share][uses[1] as usize];
            let effort = |removal_rate| Effort { removal_rate, exclosure_share };
            if uses[0] != Use::Some {
                return self.resting_under(effort(if uses[0] == Use::Most { self.most.removal_rate } else { 0.0 }));
            }
            let (predators, exposed) = (libm::exp(predators), 1.0 - exclosure_share);
            let prey = self.capacity[0] * (1.0 - self.attack_rate * exposed * predators / self.growth_rate[0]);
            SteadyState { prey, predators, effort: effort(self.rates([prey, predators], exposed).growth[1]) }
        };
        let mut unknowns = [near.predators, near.effort.exposed()].map(libm::log);
        let errors = |unknowns: [f64; 2]| {
            let incentives = self.incentives(&state(unknowns));
            [0, 1].map(|it| if uses[it] == Use::Some { incentives[it] } else { unknowns[it] })
        };
        (0..50).find(|_| {
            let now = errors(unknowns);
            let [[a, c], [b, d]] = [[1e-7, 0.0], [0.0, 1e-7]].map(|nudge| {
                let then = errors([unknowns[0] + nudge[0], unknowns[1] + nudge[1]]);
                [0, 1].map(|it| (then[it] - now[it]) / 1e-7)
            });
            let change = [b * now[1] - d * now[0], c * now[0] - a * now[1]].map(|it| it / (a * d - b * c));
            unknowns =
                [0, 1].map(|it| if uses[it] == Use::Some { unknowns[it] + change[it].clamp(-0.3, 0.3) } else { 0.0 });
            change.iter().all(|change| change.abs() < 1e-10)
        })?;
        let (found, most) = (state(unknowns), [self.most.removal_rate, self.most.exclosure_share]);
        let (incentives, efforts) =
            (self.incentives(&found), [found.effort.removal_rate, found.effort.exclosure_share]);
        let holds = |it: usize| match uses[it] {
            Use::None => incentives[it] <= 0.0 || most[it] == 0.0,
            Use::Some => 0.0 < efforts[it] && efforts[it] < most[it],
            Use::Most => incentives[it] >= 0.0 && most[it] > 0.0,
        };
        (holds(0) && holds(1) && found.prey >= 0.0 && found.predators > 0.0).then_some(found)
    }
}
