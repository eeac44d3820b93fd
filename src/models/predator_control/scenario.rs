//! A checked `predator-control` scenario, and its equations.

use serde::Serialize;

#[derive(Clone, Debug)]
pub(super) struct PredatorControl {
    pub problem: Problem,
    /// In the plural.
    pub prey_name: String,
    pub predator_name: String,
    /// The prey's existence value, which `problem` counts as 1.
    pub money: f64,
    pub current_plan: Option<Effort>,
    pub years: usize,
}

/// What the solver needs. Pairs are the prey and then the predators.
#[derive(Clone, Copy, Debug)]
pub(super) struct Problem {
    pub initial: [f64; 2],
    pub growth_rate: [f64; 2],
    pub capacity: [f64; 2],
    pub existence_value: [f64; 2],
    pub attack_rate: f64,
    pub conversion_efficiency: f64,
    pub removal_cost: f64,
    pub exclosure_cost: f64,
    /// A tool that is not available has a limit of 0.
    pub most: Effort,
    pub discount_rate: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub(super) struct Effort {
    pub removal_rate: f64,
    pub exclosure_share: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Strategy {
    None,
    Removal,
    Exclosures,
    Both,
}

impl Effort {
    pub fn strategy(self) -> Strategy {
        match (self.removal_rate > 0.0, self.exclosure_share > 0.0) {
            (false, false) => Strategy::None,
            (true, false) => Strategy::Removal,
            (false, true) => Strategy::Exclosures,
            (true, true) => Strategy::Both,
        }
    }

    pub fn exposed(self) -> f64 {
        1.0 - self.exclosure_share
    }
}

/// The terms of the two growth rates, each a year and for each animal.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rates {
    pub crowding: [f64; 2],
    /// Of prey, to predators.
    pub loss: f64,
    /// Of predators, from prey.
    pub gain: f64,
    /// Before any removal.
    pub growth: [f64; 2],
}

impl Rates {
    /// Solves `(scale + weight * J) x = right`, where J is minus the growth rates' Jacobian in the logarithms.
    pub fn solve(&self, scale: f64, weight: f64, right: [f64; 2]) -> [f64; 2] {
        let [prey, predators] = self.crowding.map(|crowding| scale + weight * crowding);
        let (loss, gain) = (weight * self.loss, weight * self.gain);
        let inverse = 1.0 / (prey * predators + loss * gain);
        [(predators * right[0] - loss * right[1]) * inverse, (prey * right[1] + gain * right[0]) * inverse]
    }

    /// The same with J transposed, as shadow prices need.
    pub fn solve_back(&self, scale: f64, weight: f64, right: [f64; 2]) -> [f64; 2] {
        Rates { loss: -self.gain, gain: -self.loss, ..*self }.solve(scale, weight, right)
    }

    /// What predation costs a year, when these are the worths of a relative gain in each species.
    pub fn harm(&self, worth: [f64; 2]) -> f64 {
        worth[0] * self.loss - worth[1] * self.gain
    }
}

impl Problem {
    #[inline(always)]
    pub fn rates(&self, numbers: [f64; 2], exposed: f64) -> Rates {
        let crowding = [0, 1].map(|it| self.growth_rate[it] / self.capacity[it] * numbers[it]);
        let attack = self.attack_rate * exposed;
        let (loss, gain) = (attack * numbers[1], self.conversion_efficiency * attack * numbers[0]);
        let growth = [self.growth_rate[0] - crowding[0] - loss, self.growth_rate[1] - crowding[1] + gain];
        Rates { crowding, loss, gain, growth }
    }

    pub fn yearly_benefit(&self, numbers: [f64; 2]) -> f64 {
        self.existence_value[0] * libm::log1p(numbers[0]) + self.existence_value[1] * libm::log1p(numbers[1])
    }

    /// The slopes of the yearly benefit in the logarithms of the numbers.
    pub fn marginal_benefit(&self, numbers: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|it| self.existence_value[it] * numbers[it] / (1.0 + numbers[it]))
    }

    pub fn yearly_cost(&self, effort: Effort) -> f64 {
        self.removal_cost * effort.removal_rate + self.exclosure_cost * effort.exclosure_share / effort.exposed()
    }

    /// With only the tools of this strategy; `None` unless all of them are available.
    pub fn limited_to(&self, strategy: Strategy) -> Option<Problem> {
        let most = match strategy {
            Strategy::None => Effort::default(),
            Strategy::Removal => Effort { exclosure_share: 0.0, ..self.most },
            Strategy::Exclosures => Effort { removal_rate: 0.0, ..self.most },
            Strategy::Both => self.most,
        };
        (most.strategy() == strategy).then_some(Problem { most, ..*self })
    }
}
