//! The stocks at which an optimal path can rest.

use super::scenario::StockControl;
use crate::numerics::roots::{minimum, threshold};
use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Kind {
    Saddle,
    Spiral,
    Node,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub(super) struct SteadyState {
    pub stock: f64,
    pub harvest_rate: f64,
    pub shadow_price: f64,
    pub kind: Kind,
    pub optimal: bool,
    /// For a saddle: the change of price with stock along the paths that lead to it.
    #[serde(skip)]
    pub approach: f64,
}

impl StockControl {
    /// How fast the shadow price moves if the stock is held still. It is 0 at a steady state.
    fn imbalance(&self, stock: f64) -> f64 {
        self.motion(stock, self.price_for(self.growth(stock).value))[1]
    }

    /// The imbalance with no animals, beside its terms. Above 0, a path to extinction exists.
    pub fn pull_of_extinction(&self) -> f64 {
        let terms = (self.discount_rate + self.growth(0.0).slope.abs()) * self.first_animal_value;
        // Round inputs can make it 0 exactly, and rounding must not then pick a side.
        Some(self.imbalance(0.0) / terms).filter(|pull| pull.abs() > 1e-11).unwrap_or(0.0)
    }

    /// By rising stock. None is marked optimal yet.
    pub fn steady_states(&self) -> Vec<SteadyState> {
        let mut scan: Vec<(f64, f64)> = self.scanned().into_iter().map(|it| (it, self.imbalance(it))).collect();
        // Two roots between neighbouring points show as a turn towards 0.
        let turns: Vec<(f64, f64)> = scan
            .windows(3)
            .filter(|three| three[1].1.abs() < three[0].1.abs().min(three[2].1.abs()))
            .map(|three| {
                let (ends, side) = ([three[0].0, three[2].0], three[1].1.signum());
                let stock = minimum(ends, 1e-9 * ends[1], |stock| side * self.imbalance(stock));
                (stock, self.imbalance(stock))
            })
            .collect();
        scan.extend(turns);
        scan.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut states: Vec<SteadyState> = scan
            .windows(2)
            .filter(|pair| (pair[0].1 > 0.0) != (pair[1].1 > 0.0))
            .map(|pair| threshold(pair[0].0, pair[1].0, |stock| (self.imbalance(stock) > 0.0) == (pair[1].1 > 0.0)).1)
            .map(|stock| self.resting_at(stock, false))
            .collect();
        if self.imbalance(self.capacity) <= 0.0 {
            let is_beyond_limit = |stock: f64| self.growth(stock).value < -self.maximum_release_rate;
            let is_short = |stock: f64| self.imbalance(stock) <= 0.0 && !is_beyond_limit(stock);
            let (stock, past) = threshold(self.capacity, f64::MAX, |stock| !is_short(stock));
            states.push(self.resting_at(stock, is_beyond_limit(past)));
        }
        states
    }

    /// Even steps up to the capacity, and ever closer ones at both ends, where the curves can be sharp.
    fn scanned(&self) -> Vec<f64> {
        let is_balanced = self.pull_of_extinction() == 0.0;
        let nearest = if is_balanced { 1e-7 } else { 1e-9 } * self.capacity.min(self.benefit_scale);
        let spreading = |from: f64| std::iter::successors(Some(from), |it| Some(it * 1.2));
        let mut stocks: Vec<f64> = (usize::from(is_balanced)..=400)
            .map(|step| self.capacity * (step as f64 / 400.0))
            .chain(spreading(nearest).take_while(|stock| *stock < 0.02 * self.capacity))
            .chain(spreading(1e-4).take_while(|gap| *gap < 0.02).map(|gap| self.capacity * (1.0 - gap)))
            .collect();
        stocks.sort_by(f64::total_cmp);
        stocks
    }

    fn resting_at(&self, stock: f64, is_at_limit: bool) -> SteadyState {
        let (growth, welfare) = (self.growth(stock), self.welfare(stock));
        let price_on_price = self.discount_rate - growth.slope;
        let (harvest_rate, shadow_price, price_on_stock) = if is_at_limit {
            (-self.maximum_release_rate, welfare.slope / price_on_price, 0.0)
        } else {
            (growth.value, self.price_for(growth.value), self.most_profitable_rate / self.first_animal_value)
        };
        let stock_on_price = -growth.bend * shadow_price - welfare.bend;
        let determinant = growth.slope * price_on_price - price_on_stock * stock_on_price;
        let half = self.discount_rate / 2.0;
        let kind = match () {
            () if determinant < 0.0 => Kind::Saddle,
            () if determinant > half * half => Kind::Spiral,
            () => Kind::Node,
        };
        let stable_rate = determinant / (half + (half * half - determinant).max(0.0).sqrt());
        // Either row of the Jacobian gives the eigenvector; the one with less cancellation is used.
        let (first, second) = (stable_rate - growth.slope, stable_rate - price_on_price);
        let approach = if second.abs() > first.abs() { stock_on_price / second } else { first / price_on_stock };
        SteadyState { stock, harvest_rate, shadow_price, kind, optimal: false, approach }
    }

    /// Where one more animal does as much harm as good; `None` without damage.
    pub fn nuisance_stock(&self) -> Option<f64> {
        let is_nuisance = |stock: f64| self.welfare(stock).slope <= 0.0;
        (self.damage_at_capacity + self.damage_per_animal > 0.0)
            .then(|| if is_nuisance(0.0) { 0.0 } else { threshold(0.0, f64::MAX, is_nuisance).1 })
    }
}
