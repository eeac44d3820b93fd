//! The keys of a `predator-control` scenario, and the checks that span them.

use super::scenario::{Effort, PredatorControl, Problem};
use crate::scenario::keys::Form::{Number, Table, Text, Whole};
use crate::scenario::keys::{AMOUNT, DISCOUNT_RATE, FORMAT, Key, MODEL, Range, SHARE, SOME, TITLE, key};
use crate::scenario::{Checked, Field};

pub(super) const KEYS: &[Key] = &[
    FORMAT,
    MODEL,
    TITLE,
    key("prey", Table(PREY), "The species to be saved."),
    key("predator", Table(PREDATOR), "The species that eats it."),
    key("predation", Table(PREDATION), "How the two meet."),
    key("removal", Table(REMOVAL), "Taking predators away.").otherwise("not available"),
    key("exclosures", Table(EXCLOSURES), "Putting prey out of reach, by cages or fences.").otherwise("not available"),
    key("current_plan", Table(CURRENT_PLAN), "A constant plan to compare.").optional(),
    key("economics", Table(&[DISCOUNT_RATE]), "How the future is weighed."),
    key("report", Table(REPORT), "What is reported.").default("{}"),
];

const EXISTENCE: &str = "The yearly benefit gained when 1 plus their number grows 2.72-fold.";
const PREY: &[Key] = &[
    key("name", Text, "What to call them, in the plural.").default("\"prey\""),
    key("initial", SOME, "Animals now."),
    key("carrying_capacity", SOME, "Animals that the site holds without predators."),
    key("growth_rate", SOME, "The continuous rate a year, when they are few and unhunted."),
    key("existence_value", SOME, EXISTENCE),
];

const PREDATOR: &[Key] = &[
    key("name", Text, "What to call them, in the plural.").default("\"predators\""),
    key("initial", SOME, "Animals now.").otherwise("the carrying capacity"),
    key("carrying_capacity", SOME, "Animals that other food supports."),
    key("growth_rate", SOME, "The continuous rate a year, when they are few and without this prey."),
    key("existence_value", AMOUNT, EXISTENCE).default("0"),
];

const PREDATION: &[Key] = &[
    key("attack_rate", SOME, "The share of the exposed prey that one predator takes in a year."),
    key("conversion_efficiency", AMOUNT, "Predators gained for each prey eaten.").default("0"),
];

const REMOVAL: &[Key] = &[
    key("cost", SOME, "The yearly cost of a removal rate of 1."),
    key("maximum_rate", SOME, "Continuous, a year. With a limit there is no instant cull.").unlimited(),
];

const EXCLOSURES: &[Key] = &[
    key("cost", SOME, "The yearly cost of protecting half the prey."),
    key("maximum_share", Number(Range::above(0.0, 1.0)), "The most that can be protected.").default("1"),
];

const CURRENT_PLAN: &[Key] = &[
    key("removal_rate", AMOUNT, "Continuous, a year.").default("0"),
    key("exclosure_share", Number(Range { includes_high: false, ..SHARE }), "The share protected.").default("0"),
];

const REPORT: &[Key] =
    &[key("years", Whole(1, 1000), "The length of the paths. The plan looks ahead for ever regardless.")
        .default("100")];

pub(super) fn read(root: &Field) -> Checked<PredatorControl> {
    let [prey, predator, predation] = ["prey", "predator", "predation"].map(|key| root.at(key));
    let tools = root.require(root.has("removal") || root.has("exclosures"), || {
        "there is no tool to choose; add a [removal] table, an [exclosures] table, or both".to_owned()
    });
    let most = Effort {
        removal_rate: root.optional("removal", |it| it.number_or("maximum_rate", f64::INFINITY))?.unwrap_or(0.0),
        exclosure_share: root.optional("exclosures", |it| it.at("maximum_share").number())?.unwrap_or(0.0),
    };
    let current_plan = root.optional("current_plan", |plan| {
        let within = |key: &str, tool: &str, limit: &str, most: f64| {
            let limit = if root.has(tool) { format!("{tool}.{limit}") } else { format!("there is no [{tool}] table") };
            plan.at(key).number_in(Range::from_to(0.0, most), &limit)
        };
        let removal_rate = within("removal_rate", "removal", "maximum_rate", most.removal_rate);
        let exclosure_share = within("exclosure_share", "exclosures", "maximum_share", most.exclosure_share)?;
        Ok(Effort { removal_rate: removal_rate?, exclosure_share })
    });
    let both = |key: &str| -> Checked<[f64; 2]> { Ok([prey.at(key).number()?, predator.at(key).number()?]) };
    let (capacity, values) = (both("carrying_capacity")?, both("existence_value")?);
    if !predator.has("initial") {
        predator.derive("initial", capacity[1]);
    }
    let cost = |tool: &str| Ok(root.optional(tool, |it| it.at("cost").number())?.map_or(1.0, |cost| cost / values[0]));
    let problem = Problem {
        initial: [prey.at("initial").number()?, predator.number_or("initial", capacity[1])?],
        growth_rate: both("growth_rate")?,
        capacity,
        existence_value: [1.0, values[1] / values[0]],
        attack_rate: predation.at("attack_rate").number()?,
        conversion_efficiency: predation.at("conversion_efficiency").number()?,
        removal_cost: cost("removal")?,
        exclosure_cost: cost("exclosures")?,
        most,
        discount_rate: root.at("economics").at("discount_rate").number()?,
    };
    tools?;
    Ok(PredatorControl {
        problem,
        prey_name: prey.at("name").text()?.to_owned(),
        predator_name: predator.at("name").text()?.to_owned(),
        money: values[0],
        current_plan: current_plan?,
        years: root.at("report").at("years").whole()?,
    })
}
