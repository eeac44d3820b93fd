//! The keys of a `stock-control` scenario, and the checks that span them.

use super::scenario::{Benefit, Crowding, StockControl};
use crate::scenario::keys::Form::{List, Number, Table, Word};
use crate::scenario::keys::{AMOUNT, DISCOUNT_RATE, FORMAT, Key, MODEL, Range, SOME, TITLE, key};
use crate::scenario::{Checked, Field, Node, all};
use crate::words::{count, exact, significant};

const MOST_STARTS: usize = 100_000;
/// Higher powers of twice the capacity leave the range of numbers.
const STEEPEST: f64 = 100.0;

pub(super) const KEYS: &[Key] = &[
    FORMAT,
    MODEL,
    TITLE,
    key("population", Table(POPULATION), "How the animals multiply."),
    key("benefit", Table(BENEFIT), "What people gain each year from their being there."),
    key("damage", Table(DAMAGE), "The harm that they do each year."),
    key("harvest", Table(HARVEST), "What taking or releasing them earns or costs."),
    key("economics", Table(&[DISCOUNT_RATE]), "How the future is weighed."),
    key("report", Table(REPORT), "What is reported.").default("{}"),
];

const POPULATION: &[Key] = &[
    key("kind", Word(&["logistic", "allee"]), "With \"allee\", a small population declines.").default("\"logistic\""),
    key("carrying_capacity", SOME, "Animals; 1 to count in shares of capacity."),
    key("growth_rate", SOME, "The continuous rate a year."),
    key("shape", Number(Range::from_to(1.0, STEEPEST)), "Larger delays crowding.").default("1").only_for(&["logistic"]),
    key("allee_threshold", SOME, "Fewer animals than this decline. It is below the capacity.").only_for(&["allee"]),
];

const BENEFIT: &[Key] = &[
    key("kind", Word(&["saturating", "logarithmic"]), "Whether the benefit levels off.").default("\"saturating\""),
    key("maximum", SOME, "The yearly benefit of a very large population.").only_for(&["saturating"]),
    key("stock_scale", SOME, "Animals that give 63% of the maximum.").only_for(&["saturating"]),
    key("weight", SOME, "The yearly benefit gained when stock_scale plus the stock grows 2.72-fold.")
        .only_for(&["logarithmic"]),
    key("stock_scale", SOME, "Animals.").default("1").only_for(&["logarithmic"]),
];

const DAMAGE: &[Key] = &[
    key("kind", Word(&["power"]), "Damage rises as a power of the stock.").default("\"power\""),
    key("at_capacity", AMOUNT, "The yearly damage at the carrying capacity, besides per_animal."),
    key("exponent", Number(Range::above(1.0, STEEPEST)), "How steeply damage rises.").default("2"),
    key("per_animal", AMOUNT, "The yearly damage by each animal, from the first.").default("0"),
];

const HARVEST: &[Key] = &[
    key("kind", Word(&["quadratic"]), "Each further animal earns less.").default("\"quadratic\""),
    key("first_animal_value", SOME, "The profit on the first animal taken, and the cost of the first released."),
    key("most_profitable_rate", SOME, "Animals a year. Taking more than this is control, at a loss."),
    key("maximum_release_rate", SOME, "Animals a year.").unlimited(),
];

const REPORT: &[Key] = &[key("starting_stocks", List(&AMOUNT), "Populations to advise on, up to twice the capacity.")
    .otherwise("0 to the capacity, in tenths")];

pub(super) fn read(root: &Field) -> Checked<StockControl> {
    let [population, benefit, damage, harvest] = ["population", "benefit", "damage", "harvest"].map(|key| root.at(key));
    let capacity = population.at("carrying_capacity").number()?;
    let (crowding, starting_stocks) = (crowding(&population, capacity), starting_stocks(&root.at("report"), capacity));
    let scenario = StockControl {
        capacity,
        growth_rate: population.at("growth_rate").number()?,
        crowding: crowding?,
        benefit: match benefit.at("kind").text()? {
            "saturating" => Benefit::Saturating { maximum: benefit.at("maximum").number()? },
            _ => Benefit::Logarithmic { weight: benefit.at("weight").number()? },
        },
        benefit_scale: benefit.at("stock_scale").number()?,
        damage_at_capacity: damage.at("at_capacity").number()?,
        damage_exponent: damage.at("exponent").number()?,
        damage_per_animal: damage.at("per_animal").number()?,
        first_animal_value: harvest.at("first_animal_value").number()?,
        most_profitable_rate: harvest.at("most_profitable_rate").number()?,
        maximum_release_rate: harvest.number_or("maximum_release_rate", f64::INFINITY)?,
        discount_rate: root.at("economics").at("discount_rate").number()?,
        starting_stocks: starting_stocks?,
    };
    harvest.optional("maximum_release_rate", |limit| {
        limit.require(scenario.maximum_release_rate > scenario.fastest_decline(), || {
            format!(
                "expected a number above {}, the fastest yearly decline below the Allee threshold, found {}",
                significant(scenario.fastest_decline(), 6),
                exact(scenario.maximum_release_rate)
            )
        })
    })?;
    Ok(scenario)
}

fn crowding(population: &Field, capacity: f64) -> Checked<Crowding> {
    if population.at("kind").text()? == "logistic" {
        return Ok(Crowding::Logistic { shape: population.at("shape").number()? });
    }
    let range = Range { includes_high: false, ..Range::above(0.0, capacity) };
    Ok(Crowding::Allee { threshold: population.at("allee_threshold").number_in(range, "the carrying capacity")? })
}

fn starting_stocks(report: &Field, capacity: f64) -> Checked<Vec<f64>> {
    let Some(given) = report.get("starting_stocks") else {
        let tenths: Vec<f64> = (0..=10).map(|tenth| capacity * f64::from(tenth) / 10.0).collect();
        report.derive("starting_stocks", tenths.iter().copied().collect::<Node>());
        return Ok(tenths);
    };
    let stocks = given.items()?;
    given.require(stocks.len() <= MOST_STARTS, || format!("expected at most {} stocks", count(MOST_STARTS)))?;
    all(stocks.iter().map(|stock| stock.number_in(Range::from_to(0.0, 2.0 * capacity), "twice the carrying capacity")))
}
