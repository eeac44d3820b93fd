//! What a `release-timing` report shows, and its scenario in words.

mod figures;
mod inputs;

use super::answer::{TimingAnswer, year};
use super::programme::CostParts;
use super::scenario::{ReleaseTiming, Requirement};
use crate::Error;
use crate::models::ecology::{Feeding, Growth};
use crate::report::{Cell, Report, Section, Table};
use crate::words::{amount, listed, percent};

const MELSTROM: &str =
    "Melstrom, Salau and Shanafelt. The optimal timing of reintroducing captive populations into the wild.";

pub(super) fn report(answer: &TimingAnswer) -> Result<Report, Error> {
    let scenario = &answer.scenario;
    let methods = format!(
        "We chose the year of a single release from captivity with the bioeconomic predator-prey model of Melstrom et \
         al., as extended in rewild {}. The prey grew logistically and the predator had a Holling type {} functional \
         response; the model is deterministic. We minimised the cost over {} years, discounted continuously at {} a \
         year{}. Every release year from {} to {} was scanned at intervals of 0.1 year or less, and each local \
         minimum and discontinuity was refined. The equations were integrated by an adaptive Runge-Kutta method of \
         order 8 with a tolerance of 1e-10.",
        env!("CARGO_PKG_VERSION"),
        inputs::holling_type(scenario.site.feeding),
        amount(scenario.plan.horizon),
        percent(scenario.costs.discount_rate),
        if scenario.plan.requirement == Requirement::Nothing {
            String::new()
        } else {
            format!(", among releases whose population {}", scenario.demand())
        },
        year(scenario.plan.earliest),
        year(scenario.plan.latest),
    );
    let figures = figures::figures(answer)?.into_iter().chain(inputs::figures(scenario)).collect();
    Ok(Report::new(figures, tables(answer), methods, &[MELSTROM]))
}

fn tables(answer: &TimingAnswer) -> Vec<Table> {
    let outcome = &answer.outcome;
    let mut parts = Table::new("costs", "The parts of the cost", ["release_year"].into_iter().chain(CostParts::NAMES))
        .noted("Discounted to year 0.");
    let columns = [
        "release_year",
        "cost_slope",
        "running_costs",
        "release_cost",
        "animal_growth",
        "prey_spared",
        "shadow_cost_animal",
        "shadow_cost_prey",
    ];
    let mut margins = Table::new("margins", "What a year's delay costs", columns).noted(
        "The slope is in year 0's money, and the next four, which make it up, in the release year's. A shadow cost is \
         what one more animal or prey adds to all later cost.",
    );
    for (_, release) in answer.releases() {
        parts.push([release.trial.year].into_iter().chain(release.trial.costs.each()).map(Cell::Number));
        if let Some(it) = release.margin {
            let terms = [
                it.cost_slope,
                it.running_costs,
                it.release_cost,
                it.animal_growth,
                it.prey_spared,
                it.shadow_cost_animal,
                it.shadow_cost_prey,
            ];
            margins.push([release.trial.year].into_iter().chain(terms).map(Cell::Number));
        }
    }
    let mut minima =
        Table::new("local_minima", "Local minima of the cost", ["release_year", "position", "cost", "allowed"]);
    for it in &outcome.local_minima {
        minima.push([
            it.release_year.into(),
            Cell::Text(format!("{:?}", it.position).to_lowercase()),
            it.cost.into(),
            it.allowed.into(),
        ]);
    }
    let mut equilibria = Table::new("equilibria", "Equilibria", ["kind", "prey", "wild", "stability"]);
    for it in &outcome.equilibria {
        equilibria.push([
            Cell::Text(it.kind.replace('_', " ")),
            it.prey.into(),
            it.wild.into(),
            Cell::Text(it.stability.replace('_', " ")),
        ]);
    }
    let (mut curve, it) =
        (Table::new("cost_curve", "Cost by release year", ["release_year", "cost", "allowed"]), &outcome.cost_curve);
    (0..it.cost.len())
        .for_each(|row| curve.push([it.release_year[row].into(), it.cost[row].into(), it.allowed[row].into()]));
    let (mut numbers, it) = (
        Table::new("trajectory", "Numbers by year, for the release chosen", ["year", "captive", "wild", "prey"]),
        &outcome.trajectory,
    );
    (0..it.year.len())
        .for_each(|row| numbers.push([&it.year, &it.captive, &it.wild, &it.prey].map(|series| series[row].into())));
    let mut map =
        Table::new("coexistence_map", "The fate of each start", ["prey", "animals", "fate", "years_to_settle"]);
    if let Some(it) = &outcome.coexistence_map {
        for (row, column) in (0..it.prey.len()).flat_map(|row| (0..it.animals.len()).map(move |column| (row, column))) {
            map.push([
                it.prey[row].into(),
                it.animals[column].into(),
                it.fate[row][column].in_words().into(),
                it.years_to_settle[row][column].into(),
            ]);
        }
    }
    [answer.release_table(), parts, margins, minima, equilibria, curve, numbers, map]
        .into_iter()
        .filter(|table| table.rows().len() > 0)
        .collect()
}

pub(super) fn assumptions(scenario: &ReleaseTiming) -> Vec<Section> {
    let ReleaseTiming { site, costs, plan, .. } = scenario;
    let growth = match scenario.captive_growth {
        Growth::Linear(added) => format!("by {} a year", amount(added)),
        Growth::Exponential(rate) => format!("at a continuous rate of {} a year", amount(rate)),
        Growth::Logistic { rate, capacity } => {
            format!("at a continuous rate of {} a year when few, up to {}", amount(rate), amount(capacity))
        }
    };
    let fitted =
        scenario.calibration.as_ref().map_or(String::new(), |it| format!(", as fitted to {} counts", it.points));
    let eating = match site.feeding {
        Feeding::Proportional { attack_rate } => format!("{} of the prey a year", percent(attack_rate)),
        Feeding::Saturating { most, half_at } | Feeding::Sigmoid { most, half_at } => {
            format!("up to {} prey a year, and half that where there are {}", amount(most), amount(half_at))
        }
    };
    let animals = vec![
        format!("{} animals are in captivity in year 0, growing {growth}{fitted}.", amount(scenario.captive_initial)),
        format!("All go out together, once, and {} survive the release.", percent(scenario.release_survival)),
        format!(
            "There are {} prey in year 0, growing at a continuous rate of {} a year when few, up to {}.",
            amount(scenario.prey_initial),
            amount(site.prey_growth_rate),
            amount(site.prey_capacity)
        ),
        format!("A wild animal eats {eating} (Holling type {}).", inputs::holling_type(site.feeding)),
        format!(
            "Each prey eaten gives {} young, and animals die at a continuous rate of {} a year.",
            amount(site.births_per_prey),
            amount(site.death_rate)
        ),
        format!("A species is lost when it falls to {}. Nothing is left to chance.", amount(site.extinction_threshold)),
    ];
    let (crowding, damage) = (
        format!("a year times the captives to the power {}", amount(costs.crowding_exponent)),
        format!("a year for damage by unlimited prey, half of it done by {}", amount(costs.prey_damage_half_at)),
    );
    let prices = [
        (costs.captive_facility, "a year for the pens"),
        (costs.captive_per_animal, "a captive a year"),
        (costs.captive_crowding, &crowding),
        (costs.release_per_animal, "an animal released"),
        (costs.site, "a year for the site"),
        (costs.wild_per_animal, "a wild animal a year"),
        (costs.prey_damage, &damage),
        (costs.final_per_animal, "an animal alive at the horizon"),
        (costs.final_per_prey, "a prey alive at the horizon"),
    ];
    let mut money = vec![format!(
        "Costs run for {} years and are discounted continuously at {} a year. A negative cost is a benefit.",
        amount(plan.horizon),
        percent(costs.discount_rate)
    )];
    money.extend(
        prices.into_iter().filter(|(cost, _)| *cost != 0.0).map(|(cost, unit)| format!("{} {unit}.", amount(cost))),
    );
    let demand = (plan.requirement != Requirement::Nothing)
        .then(|| format!("only one whose population {} is allowed", scenario.demand()));
    let rules =
        [Some(format!("Releases from year {} to {} are considered", year(plan.earliest), year(plan.latest))), demand];
    let mut choice = vec![
        listed(rules.into_iter().flatten(), "and") + ".",
        format!("A release is followed for {} years to judge its fate.", amount(scenario.outlook_years)),
    ];
    choice.extend(scenario.target.as_ref().map(|it| {
        format!("The target is {} wild animals, held for {} years.", amount(it.animals), amount(it.hold_years))
    }));
    [("Animals and prey", animals), ("Money", money), ("The choice", choice)]
        .map(|(heading, statements)| Section { heading: heading.to_owned(), statements })
        .into()
}
