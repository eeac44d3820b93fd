//! From keys to a checked scenario: the checks that span several keys.

use super::census::{Calibration, calibrate};
use super::scenario::{Costs, Plan, ReleaseTiming, Requirement, Site, Target};
use crate::models::ecology::{Feeding, Growth};
use crate::scenario::{Checked, Field, all};
use crate::words::{amount, exact};

const MOST_CAPTIVES: f64 = 1e9;
const MOST_COMPARED: usize = 1000;
const MOST_MAPPED: usize = 250_000;

/// A number that another key bounds; `absent` is its default, if that too comes from other keys.
fn bounded(table: &Field, key: &str, absent: Option<f64>, holds: impl Fn(f64) -> bool, expected: &str) -> Checked<f64> {
    if let Some(default) = absent.filter(|_| !table.has(key)) {
        table.derive(key, default);
        return Ok(default);
    }
    let value = table.at(key).number()?;
    table.at(key).require(holds(value), || format!("expected {expected}, found {}", exact(value))).map(|()| value)
}

fn above_threshold(table: &Field, key: &str, absent: Option<f64>, threshold: f64) -> Checked<f64> {
    bounded(
        table,
        key,
        absent,
        |value| value > threshold,
        &format!("more than wild.extinction_threshold ({threshold})"),
    )
}

fn year(table: &Field, key: &str, earliest: f64, horizon: f64) -> Checked<f64> {
    bounded(
        table,
        key,
        Some(horizon),
        |year| (earliest..=horizon).contains(&year),
        &format!("a year from {earliest} to plan.horizon ({horizon})"),
    )
}

pub(super) fn read(root: &Field) -> Checked<ReleaseTiming> {
    let [prey, wild, outlook] = ["prey", "wild", "outlook"].map(|key| root.at(key));
    let (horizon, threshold) = (root.at("plan").at("horizon").number(), wild.at("extinction_threshold").number());
    let (captive, plan, map) =
        (captive(&root.at("captive"), horizon), plan(root), root.optional("coexistence_map", coexistence_map));
    let (horizon, threshold) = (horizon?, threshold?);
    let target = root.optional("target", |table| {
        let (animals, deadline) =
            (above_threshold(table, "animals", None, threshold), year(table, "deadline", 0.0, horizon));
        Ok(Target {
            animals: animals?,
            hold_years: table.at("hold_years").number()?,
            deadline: deadline?,
            total_animals: table.optional("total_animals", Field::number)?,
        })
    });
    let outlook_years = bounded(
        &outlook,
        "years",
        Some(horizon.max(300.0)),
        |years| years >= horizon,
        &format!("at least plan.horizon ({horizon})"),
    );
    let least_step = horizon / 10_000.0;
    let output_step = bounded(
        &root.at("output"),
        "step",
        None,
        |step| step >= least_step,
        &format!("at least plan.horizon / 10,000 ({least_step})"),
    );
    let prey_capacity = above_threshold(&prey, "carrying_capacity", None, threshold)?;
    let prey_initial = above_threshold(&prey, "initial", Some(prey_capacity), threshold)?;
    let (captive_initial, captive_growth, calibration) = captive?;
    Ok(ReleaseTiming {
        captive_initial,
        captive_growth,
        calibration,
        prey_initial,
        release_survival: wild.at("release_survival").number()?,
        site: Site {
            prey_growth_rate: prey.at("growth_rate").number()?,
            prey_capacity,
            feeding: feeding(&root.at("feeding"))?,
            births_per_prey: wild.at("births_per_prey").number()?,
            death_rate: wild.at("death_rate").number()?,
            extinction_threshold: threshold,
        },
        costs: costs(&root.at("costs"), prey_capacity)?,
        plan: plan?,
        target: target?,
        outlook_years: outlook_years?,
        settling_band: outlook.at("settling_band").number()?,
        coexistence_map: map?,
        output_step: output_step?,
    })
}

fn captive(table: &Field, horizon: Checked<f64>) -> Checked<(f64, Growth, Option<Calibration>)> {
    let (growth, kind) = (table.at("growth"), table.at("growth").at("kind").text()?);
    for key in ["sheet", "census_from", "census_to", "fit"] {
        growth.optional(key, |field| field.require(growth.has("census"), || "this key needs a `census`".to_owned()))?;
    }
    let calibration = growth.optional("census", |_| calibrate(&growth, kind == "linear"))?;
    let counted = calibration.as_ref().map(|it| it.last_count).filter(|count| *count > 0.0);
    let initial = bounded(table, "initial", counted, |_| true, "")?;
    let given = |key: &str| calibration.as_ref().map_or_else(|| growth.at(key).number(), |it| Ok(it.growth_used));
    let curve = match kind {
        "linear" => Growth::Linear(given("animals_per_year")?),
        "logistic" => Growth::Logistic { rate: given("rate")?, capacity: growth.at("capacity").number()? },
        _ => Growth::Exponential(given("rate")?),
    };
    if let Growth::Exponential(rate) = curve {
        growth.at(if calibration.is_some() { "census" } else { "rate" }).require(
            curve.after(initial, horizon?) <= MOST_CAPTIVES,
            || {
                format!(
                    "at a rate of {} there would be over 1e9 captives by the horizon; use kind = \"logistic\", or a \
                     shorter plan.horizon",
                    amount(rate)
                )
            },
        )?;
    }
    Ok((initial, curve, calibration))
}

fn feeding(table: &Field) -> Checked<Feeding> {
    let (kind, attack_rate) = (table.at("kind").text()?, || table.at("attack_rate").number());
    if kind == "holling_1" {
        return Ok(Feeding::Proportional { attack_rate: attack_rate()? });
    }
    let most = 1.0 / table.at("handling_time").number()?;
    let half_at =
        table.optional("half_saturation", Field::number)?.map_or_else(|| attack_rate().map(|rate| most / rate), Ok)?;
    Ok(if kind == "holling_2" { Feeding::Saturating { most, half_at } } else { Feeding::Sigmoid { most, half_at } })
}

fn costs(table: &Field, prey_capacity: f64) -> Checked<Costs> {
    let number = |key| table.at(key).number();
    Ok(Costs {
        discount_rate: number("discount_rate")?,
        captive_facility: number("captive_facility")?,
        captive_per_animal: number("captive_per_animal")?,
        captive_crowding: number("captive_crowding")?,
        crowding_exponent: number("captive_crowding_exponent")?,
        release_per_animal: number("release_per_animal")?,
        site: number("site")?,
        wild_per_animal: number("wild_per_animal")?,
        prey_damage: number("prey_damage")?,
        prey_damage_half_at: bounded(table, "prey_damage_half_at", Some(0.75 * prey_capacity), |_| true, "")?,
        final_per_animal: number("final_per_animal")?,
        final_per_prey: number("final_per_prey")?,
    })
}

fn plan(root: &Field) -> Checked<Plan> {
    let table = root.at("plan");
    let (horizon, compared) = (table.at("horizon").number()?, table.at("compare").items()?);
    table
        .at("compare")
        .require(compared.len() <= MOST_COMPARED, || format!("expected at most {MOST_COMPARED} years"))?;
    let compare = all(compared.iter().map(|item| {
        let year = item.number()?;
        item.require(year <= horizon, || format!("expected a year from 0 to plan.horizon ({horizon}), found {year}"))
            .map(|()| year)
    }));
    let requirement = match table.at("require").text()? {
        "nothing" => Requirement::Nothing,
        "persistence" => Requirement::Persistence,
        _ => table
            .at("require")
            .require(root.has("target"), || "\"target\" needs a [target] table".to_owned())
            .map(|()| Requirement::Target)?,
    };
    let earliest = year(&table, "earliest_release", 0.0, horizon)?;
    let latest = year(&table, "latest_release", earliest, horizon)?;
    Ok(Plan {
        horizon,
        earliest,
        latest,
        requirement,
        compare: compare?,
        cost_tolerance: table.at("cost_tolerance").number()?,
    })
}

fn coexistence_map(table: &Field) -> Checked<(Vec<f64>, Vec<f64>)> {
    let (prey, animals) = (table.at("prey").numbers()?, table.at("animals").numbers()?);
    let pairs = prey.len().saturating_mul(animals.len());
    table.require((1..=MOST_MAPPED).contains(&pairs), || {
        format!("`prey` and `animals` must make 1 to {MOST_MAPPED} pairs, not {pairs}")
    })?;
    Ok((prey, animals))
}
