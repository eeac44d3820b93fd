//! A checked `stock-control` scenario, and its curves.

/// Animals added a year, as a function of the stock.
#[derive(Clone, Copy, Debug)]
pub(super) enum Crowding {
    Logistic { shape: f64 },
    Allee { threshold: f64 },
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Benefit {
    Saturating { maximum: f64 },
    Logarithmic { weight: f64 },
}

#[derive(Clone, Debug)]
pub(super) struct StockControl {
    pub capacity: f64,
    pub growth_rate: f64,
    pub crowding: Crowding,
    pub benefit: Benefit,
    pub benefit_scale: f64,
    pub damage_at_capacity: f64,
    pub damage_exponent: f64,
    pub damage_per_animal: f64,
    pub first_animal_value: f64,
    pub most_profitable_rate: f64,
    /// Infinite without a limit.
    pub maximum_release_rate: f64,
    pub discount_rate: f64,
    pub starting_stocks: Vec<f64>,
}

/// A curve at one stock.
#[derive(Clone, Copy, Debug)]
pub(super) struct Curve {
    pub value: f64,
    pub slope: f64,
    pub bend: f64,
}

/// `size * share^exponent`, for a stock that is this share of `capacity`.
fn power(size: f64, share: f64, exponent: f64, capacity: f64) -> Curve {
    // The usual exponent is worth a short cut, and no size means no overflow.
    let lower = if exponent == 2.0 || size == 0.0 { share } else { libm::pow(share, exponent - 1.0) };
    let slope = size * exponent * lower / capacity;
    let bend = slope * (exponent - 1.0) / (share * capacity).max(f64::MIN_POSITIVE);
    Curve { value: size * lower * share, slope, bend }
}

impl StockControl {
    /// The paper's F.
    pub fn growth(&self, stock: f64) -> Curve {
        let (rate, share) = (self.growth_rate, stock / self.capacity);
        match self.crowding {
            Crowding::Logistic { shape } => {
                let lost = power(rate * self.capacity, share, shape + 1.0, self.capacity);
                Curve { value: rate * stock - lost.value, slope: rate - lost.slope, bend: -lost.bend }
            }
            Crowding::Allee { threshold } => {
                let least = threshold / self.capacity;
                Curve {
                    value: rate * stock * (1.0 - share) * (share - least),
                    slope: rate * (share * (2.0 * (1.0 + least) - 3.0 * share) - least),
                    bend: rate * (2.0 * (1.0 + least) - 6.0 * share) / self.capacity,
                }
            }
        }
    }

    /// The yearly benefit less the yearly damage: the paper's V - D.
    pub fn welfare(&self, stock: f64) -> Curve {
        let scale = self.benefit_scale;
        let (value, slope, reach) = match self.benefit {
            Benefit::Saturating { maximum } => {
                (-maximum * libm::expm1(-stock / scale), maximum * libm::exp(-stock / scale) / scale, scale)
            }
            Benefit::Logarithmic { weight } => {
                (weight * libm::log1p(stock / scale), weight / (scale + stock), scale + stock)
            }
        };
        let damage = power(self.damage_at_capacity, stock / self.capacity, self.damage_exponent, self.capacity);
        Curve {
            value: value - damage.value - self.damage_per_animal * stock,
            slope: slope - damage.slope - self.damage_per_animal,
            bend: -slope / reach - damage.bend,
        }
    }

    /// The best number to take a year when one more animal is worth `price`.
    pub fn harvest_at(&self, price: f64) -> f64 {
        (self.most_profitable_rate * (1.0 - price / self.first_animal_value)).max(-self.maximum_release_rate)
    }

    /// The profit on the last animal taken: the paper's N'.
    pub fn price_for(&self, harvest: f64) -> f64 {
        self.first_animal_value * (1.0 - harvest / self.most_profitable_rate)
    }

    /// How the stock and its shadow price move along an optimal path.
    pub fn motion(&self, stock: f64, price: f64) -> [f64; 2] {
        let growth = self.growth(stock);
        [growth.value - self.harvest_at(price), (self.discount_rate - growth.slope) * price - self.welfare(stock).slope]
    }

    /// The worth of the whole future of an optimal path through this point: its Hamiltonian over the discount rate.
    pub fn value(&self, stock: f64, price: f64) -> f64 {
        let harvest = self.harvest_at(price);
        let profit = harvest * self.price_for(harvest / 2.0);
        (self.welfare(stock).value + profit + price * (self.growth(stock).value - harvest)) / self.discount_rate
    }

    /// Animals lost a year at the worst point below the Allee threshold.
    pub fn fastest_decline(&self) -> f64 {
        let Crowding::Allee { threshold } = self.crowding else { return 0.0 };
        let least = threshold / self.capacity;
        -self.growth(threshold / (1.0 + least + (1.0 - least + least * least).sqrt())).value
    }
}
