//! Curves of growth and feeding that continuous-time models share.

/// Below this many animals, chance would matter.
pub(super) const FEW: f64 = 10.0;

#[derive(Clone, Copy, Debug)]
pub(super) enum Growth {
    /// Animals a year.
    Linear(f64),
    Exponential(f64),
    Logistic {
        rate: f64,
        capacity: f64,
    },
}

impl Growth {
    /// Animals added a year at this number.
    pub fn per_year(self, animals: f64) -> f64 {
        match self {
            Growth::Linear(added) => added,
            Growth::Exponential(rate) => rate * animals,
            Growth::Logistic { rate, capacity } => rate * animals * (1.0 - animals / capacity),
        }
    }

    pub fn after(self, initial: f64, years: f64) -> f64 {
        match self {
            Growth::Linear(added) => initial + added * years,
            Growth::Exponential(rate) => initial * libm::exp(rate * years),
            Growth::Logistic { rate, capacity } => {
                initial / (libm::exp(-rate * years) - initial / capacity * libm::expm1(-rate * years))
            }
        }
    }
}

/// Holling's functional responses. Types 2 and 3 reach half their most at the same number of prey.
#[derive(Clone, Copy, Debug)]
pub(super) enum Feeding {
    Proportional { attack_rate: f64 },
    Saturating { most: f64, half_at: f64 },
    Sigmoid { most: f64, half_at: f64 },
}

impl Feeding {
    /// The share of the prey that one predator takes in a year. It stays exact where the prey are very few.
    #[inline(always)]
    pub fn share_taken(self, prey: f64) -> f64 {
        match self {
            Feeding::Proportional { attack_rate } => attack_rate,
            Feeding::Saturating { most, half_at } => most / (half_at + prey),
            Feeding::Sigmoid { most, half_at } => most * prey / (half_at * half_at + prey * prey),
        }
    }

    /// Prey that one predator eats in a year.
    pub fn eaten(self, prey: f64) -> f64 {
        prey * self.share_taken(prey)
    }

    /// The percent more that is eaten for one percent more prey.
    #[inline(always)]
    pub fn elasticity(self, prey: f64) -> f64 {
        match self {
            Feeding::Proportional { .. } => 1.0,
            Feeding::Saturating { half_at, .. } => half_at / (half_at + prey),
            Feeding::Sigmoid { half_at, .. } => 2.0 * half_at * half_at / (half_at * half_at + prey * prey),
        }
    }

    /// The prey at which a predator eats this many a year, if it ever can.
    pub fn prey_for(self, eaten: f64) -> Option<f64> {
        match self {
            Feeding::Proportional { attack_rate } => Some(eaten / attack_rate),
            Feeding::Saturating { most, half_at } => (most > eaten).then(|| half_at * eaten / (most - eaten)),
            Feeding::Sigmoid { most, half_at } => (most > eaten).then(|| half_at * (eaten / (most - eaten)).sqrt()),
        }
    }
}
