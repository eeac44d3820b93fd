//! The tables and methods of a `stock-control` report, and its scenario in words.

use super::answer::StockAnswer;
use super::outcome::Advice;
use super::scenario::{Benefit, Crowding, StockControl};
use crate::report::{Cell, Report, Section, Table};
use crate::words::{amount, percent};

const RONDEAU: &str =
    "Rondeau. The dynamics of reintroducing, supplementing and controlling endangered predator populations.";

pub(super) fn report(answer: &StockAnswer) -> Report {
    let methods = format!(
        "We found the release and harvest policy that maximises net benefit over an infinite horizon, discounted \
         continuously at {} a year, with the deterministic model of Rondeau as extended in rewild {}. We located \
         every steady state of the necessary conditions, traced the stable paths of each saddle and any path to \
         extinction backwards in time (adaptive Runge-Kutta of order 8, tolerance 1e-11), and took the path of \
         greatest value at each stock, so the optimum is global.",
        percent(answer.scenario.discount_rate),
        env!("CARGO_PKG_VERSION"),
    );
    let outcome = &answer.outcome;
    let mut states =
        Table::new("steady_states", "Steady states", ["stock", "harvest_rate", "shadow_price", "kind", "optimal"])
            .noted("Only a saddle can be an aim; it is optimal if it is the best aim from some start.");
    for it in &outcome.steady_states {
        let kind = Cell::Text(format!("{:?}", it.kind).to_lowercase());
        states.push([it.stock.into(), it.harvest_rate.into(), it.shadow_price.into(), kind, it.optimal.into()]);
    }
    let columns =
        ["stock", "value", "long_run_stock_below", "long_run_stock_above", "harvest_rate_below", "harvest_rate_above"];
    let mut thresholds = Table::new("thresholds", "Thresholds between long-run outcomes", columns);
    for it in &outcome.thresholds {
        let long_run = [it.stock, it.value, it.long_run_stock_below, it.long_run_stock_above];
        thresholds.push(long_run.into_iter().chain([it.harvest_rate_below, it.harvest_rate_above]).map(Cell::Number));
    }
    let stocks = (0..=100).map(|step| answer.scenario.capacity * f64::from(step) / 50.0);
    let everywhere: Vec<Advice> = stocks.map(|it| answer.scenario.advice(answer.policy.destination(it), it)).collect();
    let policy = advice("policy", "The best action at every stock", &everywhere);
    let tables = [starts(&outcome.starts), states, thresholds, policy].into_iter().filter(|it| it.rows().len() > 0);
    Report::new(super::figures::figures(answer), tables.collect(), methods, &[RONDEAU])
}

pub(super) fn starts(rows: &[Advice]) -> Table {
    advice("starts", "What to do from each start", rows)
}

fn advice(name: &'static str, title: &str, rows: &[Advice]) -> Table {
    let mut table =
        Table::new(name, title, ["stock", "action", "harvest_rate", "long_run_stock", "value", "shadow_price"])
            .noted("A negative harvest is a release. The shadow price is the worth of one more animal.");
    for it in rows {
        let numbers = [it.harvest_rate, it.long_run_stock, it.value, it.shadow_price].map(Cell::Number);
        table.push([it.stock.into(), it.action.into()].into_iter().chain(numbers));
    }
    table
}

pub(super) fn assumptions(scenario: &StockControl) -> Vec<Section> {
    let (rate, capacity, scale) =
        (amount(scenario.growth_rate), amount(scenario.capacity), amount(scenario.benefit_scale));
    let growth = match scenario.crowding {
        Crowding::Logistic { shape } => format!(
            "When rare it grows at a continuous rate of {rate} a year. Growth is logistic, with a shape of {}, and \
             stops at {capacity}.",
            amount(shape)
        ),
        Crowding::Allee { threshold } => {
            format!(
                "It declines below {} and grows from there to {capacity}; its growth rate is {rate} a year.",
                amount(threshold)
            )
        }
    };
    let releases = match scenario.maximum_release_rate {
        f64::INFINITY => "Any number can be released.".to_owned(),
        most => format!("At most {} can be released a year.", scenario.animals(most)),
    };
    let benefit = match scenario.benefit {
        Benefit::Saturating { maximum } => {
            format!("The benefit is at most {} a year, and 63% of that at a stock of {scale}.", amount(maximum))
        }
        Benefit::Logarithmic { weight } => {
            format!("The benefit is {} times ln(1 + stock / {scale}) a year.", amount(weight))
        }
    };
    let money = vec![
        benefit,
        format!(
            "Damage is {} a year at the capacity and rises as the stock to the power {}, plus {} a year for each \
             animal.",
            amount(scenario.damage_at_capacity),
            amount(scenario.damage_exponent),
            amount(scenario.damage_per_animal)
        ),
        format!(
            "The first animal taken earns {}, and the first released costs the same. Profit is greatest at {} a year.",
            amount(scenario.first_animal_value),
            scenario.animals(scenario.most_profitable_rate)
        ),
        format!("The future has no end, and is discounted continuously at {} a year.", percent(scenario.discount_rate)),
    ];
    vec![Section::new("The population", vec![growth, releases]), Section::new("Money", money)]
}
