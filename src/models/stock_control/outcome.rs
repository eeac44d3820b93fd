//! The result fields of `stock-control`.

use super::policy::{Destination, Policy};
use super::scenario::StockControl;
use super::steady::SteadyState;
use serde::Serialize;

#[derive(Serialize)]
pub(super) struct Outcome {
    pub reintroduce: bool,
    pub reintroduction_value: f64,
    pub steady_states: Vec<SteadyState>,
    pub thresholds: Vec<Threshold>,
    pub zero_shadow_price_stock: Option<f64>,
    pub nuisance_stock: Option<f64>,
    pub starts: Vec<Advice>,
}

#[derive(Serialize)]
pub(super) struct Threshold {
    pub stock: f64,
    pub value: f64,
    pub long_run_stock_below: f64,
    pub long_run_stock_above: f64,
    pub harvest_rate_below: f64,
    pub harvest_rate_above: f64,
}

#[derive(Clone, Copy, Serialize)]
pub(super) struct Advice {
    pub stock: f64,
    pub value: f64,
    pub harvest_rate: f64,
    pub action: &'static str,
    pub shadow_price: f64,
    pub long_run_stock: f64,
}

impl StockControl {
    pub fn action(&self, harvest_rate: f64) -> &'static str {
        match () {
            () if harvest_rate < 0.0 => "release",
            () if harvest_rate == 0.0 => "none",
            () if harvest_rate <= self.most_profitable_rate => "harvest",
            () => "control",
        }
    }

    /// What to do at this stock, on the way to this destination.
    pub fn advice(&self, destination: &Destination, stock: f64) -> Advice {
        let shadow_price = destination.at(stock).price;
        let harvest_rate = self.harvest_at(shadow_price);
        let is_left_empty = stock == 0.0 && harvest_rate >= 0.0;
        Advice {
            stock,
            value: if is_left_empty { 0.0 } else { self.value(stock, shadow_price) },
            harvest_rate,
            action: self.action(harvest_rate),
            shadow_price,
            long_run_stock: if is_left_empty { 0.0 } else { destination.stock },
        }
    }
}

impl Outcome {
    pub fn new(scenario: &StockControl, policy: &Policy) -> Outcome {
        let advice = |stock: f64| scenario.advice(policy.destination(stock), stock);
        let thresholds = policy.basins.windows(2).map(|pair| {
            let [below, above] = [0, 1].map(|side| scenario.advice(&pair[side].destination, pair[1].from));
            Threshold {
                stock: above.stock,
                value: below.value.max(above.value),
                long_run_stock_below: below.long_run_stock,
                long_run_stock_above: above.long_run_stock,
                harvest_rate_below: below.harvest_rate,
                harvest_rate_above: above.harvest_rate,
            }
        });
        let (from_none, nuisance_stock) = (advice(0.0), scenario.nuisance_stock());
        Outcome {
            reintroduce: from_none.harvest_rate < 0.0,
            reintroduction_value: from_none.value,
            steady_states: policy.steady_states.clone(),
            thresholds: thresholds.collect(),
            zero_shadow_price_stock: policy.zero_price_stock(nuisance_stock),
            nuisance_stock,
            starts: scenario.starting_stocks.iter().map(|stock| advice(*stock)).collect(),
        }
    }
}
