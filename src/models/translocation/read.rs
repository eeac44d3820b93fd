//! From keys to a checked scenario: the checks that span several keys.

use super::keys::MOST_YOUNG;
use super::scenario::{
    Capture, Catastrophe, Costs, GOOD_YEAR, Goal, Litter, Objective, Population, Release, Rules, Translocation,
};
use crate::scenario::{Checked, Field, all};
use crate::words::{amount, significant};

/// What rounding may add to a derived rate.
const SLACK: f64 = 1e-9;

pub(super) fn read(root: &Field) -> Checked<Translocation> {
    let [wild_table, captive_table] = ["wild", "captive"].map(|key| root.at(key));
    let (wild, captive) = (population(&wild_table, "wild"), population(&captive_table, "captive"));
    let [wild_room, captive_room] = [&wild_table, &captive_table].map(|table| table.at("capacity").whole());
    let start = root.optional("start", |start| {
        let wild = at_most(&start.at("wild"), wild_room, "wild.capacity");
        let captive = at_most(&start.at("captive"), captive_room, "captive.capacity");
        Ok((wild?, captive?))
    });
    let (release, objective) = (release(&root.at("release")), objective(&root.at("objective"), wild_room));
    let rules = rules(
        &root.at("compare"),
        captive_room,
        objective.as_ref().is_ok_and(|it| it.goal == Goal::SpeciesPersistence),
    );
    let (wild, costs, capture) = (wild?, root.at("costs"), root.at("capture"));
    if !capture.has("base_mortality") {
        capture.derive("base_mortality", wild.mortality);
    }
    let scenario = Translocation {
        capture: Capture {
            extra_mortality: capture.at("extra_mortality").number()?,
            base_mortality: capture.number_or("base_mortality", wild.mortality)?,
            disturbance_mortality: capture.at("disturbance_mortality").number()?,
            beyond_capacity: capture.at("beyond_capacity").flag()?,
            most: most_per_year(&capture)?,
        },
        wild,
        captive: captive?,
        start: start?,
        release: release?,
        objective: objective?,
        costs: Costs {
            per_capture: costs.at("per_capture").number()?,
            per_release: costs.at("per_release").number()?,
            per_operation: costs.at("per_operation").number()?,
            per_captive_year: costs.at("per_captive_year").number()?,
            facility_per_year: costs.at("facility_per_year").number()?,
            yearly_budget: costs.number_or("yearly_budget", f64::INFINITY)?,
            discount_rate: costs.at("discount_rate").number()?,
        },
        rules: rules?,
    };
    match super::size::Size::of(&scenario).too_large() {
        Some(needs) => Err(wild_table.at("capacity").refuse(needs)),
        None => Ok(scenario),
    }
}

fn at_most(field: &Field, most: Checked<usize>, limit: &str) -> Checked<usize> {
    let (value, most) = (field.whole()?, most?);
    field.require(value <= most, || format!("expected at most {limit} ({most}), found {value}")).map(|()| value)
}

fn most_per_year(table: &Field) -> Checked<usize> {
    Ok(table.optional("most_per_year", Field::whole)?.unwrap_or(usize::MAX))
}

fn litter_chances(field: &Field) -> Checked<Vec<f64>> {
    let chances = field.numbers()?;
    let sum: f64 = chances.iter().sum();
    field.require(chances.len() <= MOST_YOUNG + 1, || format!("expected chances for at most {MOST_YOUNG} young"))?;
    field.require((sum - 1.0).abs() <= 1e-6, || {
        format!("expected chances that add up to 1, not {}", significant(sum, 8))
    })?;
    Ok(chances.iter().map(|chance| chance / sum).collect())
}

/// Mortality, recruitment and growth rate, from the two that are given.
fn rates(table: &Field, name: &str, recruitment: Option<f64>, daughters: f64) -> Checked<[f64; 3]> {
    let mortality = table.optional("mortality", Field::number)?;
    let growth = |mortality: f64, recruitment: f64| (1.0 - mortality) * (1.0 + daughters * recruitment);
    let Some(field) = table.get("growth_rate") else {
        let missing =
            || table.refuse("give two of `mortality`, `recruitment` and `growth_rate`, or `growth_rate` alone");
        let (mortality, recruitment) = mortality.zip(recruitment).ok_or_else(missing)?;
        return Ok([mortality, recruitment, growth(mortality, recruitment)]);
    };
    let wanted = field.number()?;
    let within = |value: f64, most: f64, rate: &str, reach: String| {
        let complaint = || {
            format!(
                "no {rate} gives this growth_rate with the other rates; expected {reach}, found {}",
                significant(wanted, 10)
            )
        };
        field.require((-SLACK..=most + SLACK).contains(&value), complaint).map(|()| value.clamp(0.0, most))
    };
    match (mortality, recruitment) {
        (Some(mortality), Some(recruitment)) => Err(field.refuse(format!(
            "give only two of the three rates; mortality and recruitment already make growth_rate {}",
            significant(growth(mortality, recruitment), 6)
        ))),
        (Some(mortality), None) => {
            let reach = format!(
                "{} to {}",
                significant(growth(mortality, 0.0), 6),
                significant(growth(mortality, MOST_YOUNG as f64), 6)
            );
            Ok([
                mortality,
                within((wanted / (1.0 - mortality) - 1.0) / daughters, MOST_YOUNG as f64, "recruitment", reach)?,
                wanted,
            ])
        }
        (None, given) => {
            let recruitment = given.unwrap_or(1.0);
            let assumed =
                if given.is_none() { " at the recruitment of 1 that is assumed when none is given" } else { "" };
            let reach = format!("at most {}{assumed}", significant(growth(0.0, recruitment), 6));
            let mortality = within(1.0 - wanted / growth(0.0, recruitment), 1.0, "mortality", reach)?;
            if given.is_none() {
                table.warn(format!(
                    "{name}.growth_rate stands alone, so a recruitment of 1 and a mortality of {} are assumed. Give \
                     one of the two: at the same growth rate, faster turnover means more risk.",
                    amount(mortality)
                ));
            }
            Ok([mortality, recruitment, wanted])
        }
    }
}

fn population(table: &Field, name: &str) -> Checked<Population> {
    let listed = table.items_of("catastrophes")?;
    listed.get(3).map_or(Ok(()), |extra| Err(extra.refuse("a population may have at most 3 catastrophes")))?;
    let catastrophes = all(listed.iter().map(|item| {
        Ok(Catastrophe {
            name: item.optional("name", Field::text)?.unwrap_or("a catastrophe").to_owned(),
            probability: item.at("probability").number()?,
            mortality: item.at("mortality").number()?,
            recruitment_loss: item.at("recruitment_loss").number()?,
        })
    }));
    let (chances, female_fraction) =
        (table.optional("litter_probabilities", litter_chances)?, table.at("female_fraction").number()?);
    let mean_litter =
        chances.as_ref().map(|chances| chances.iter().zip(0..).map(|(chance, young)| chance * f64::from(young)).sum());
    let [mortality, recruitment, growth_rate] =
        rates(table, name, mean_litter.or(table.optional("recruitment", Field::number)?), female_fraction)?;
    let mortality_sd = spread(table, "mortality_sd", mortality.min(1.0 - mortality), "mortality within 0 and 1");
    let (litter, recruitment_sd) = match chances {
        Some(chances) => (Litter::Chances(chances), 0.0),
        None => {
            let least = ((recruitment - SLACK).ceil() as usize).max(1);
            let largest = table.whole_or_derived("largest_litter", least)?;
            if largest < least {
                return Err(table.at("largest_litter").refuse(format!(
                    "expected at least {least} for a recruitment of {}, found {largest}",
                    amount(recruitment)
                )));
            }
            let room = recruitment.min(largest as f64 / female_fraction - recruitment);
            (
                Litter::AtMost(largest),
                spread(table, "recruitment_sd", room, "recruitment above 0, and daughters within largest_litter")?,
            )
        }
    };
    let capacity = table.at("capacity").whole()?;
    Ok(Population {
        capacity,
        mortality,
        recruitment,
        growth_rate,
        female_fraction,
        litter,
        mortality_sd: mortality_sd?,
        recruitment_sd,
        catastrophes: catastrophes?,
    })
}

/// A standard deviation whose good and bad years stay within `room` of the mean.
fn spread(table: &Field, key: &str, room: f64, bounds: &str) -> Checked<f64> {
    let (field, sd) = (table.at(key), table.at(key).number()?);
    let complaint = || {
        format!(
            "expected at most {}, so that the best and worst years keep {bounds}; found {sd}",
            significant(room.max(0.0) / GOOD_YEAR, 4)
        )
    };
    field.require(sd == 0.0 || sd * GOOD_YEAR <= room + SLACK, complaint).map(|()| sd)
}

fn release(table: &Field) -> Checked<Release> {
    let extra_mortality = table.at("extra_mortality").number()?;
    let alone = table.optional("extra_mortality_alone", |field| {
        let alone = field.number()?;
        field
            .require(alone >= extra_mortality, || {
                format!("expected extra_mortality ({extra_mortality}) or more, found {alone}")
            })
            .map(|()| alone)
    })?;
    Ok(Release {
        extra_mortality,
        extra_mortality_alone: alone.unwrap_or(extra_mortality),
        decline_per_animal: table.number_or("decline_per_animal", 0.0)?,
        most: most_per_year(table)?,
    })
}

fn objective(table: &Field, wild_room: Checked<usize>) -> Checked<Objective> {
    let goal = match table.at("kind").text()? {
        "wild_persistence" => Goal::WildPersistence,
        "species_persistence" => Goal::SpeciesPersistence,
        "wild_abundance" => Goal::WildAbundance,
        _ => Goal::WildAtLeast(at_most(&table.at("target"), wild_room, "wild.capacity")?),
    };
    let every_year = table.at("counted").text()? == "every_year";
    let years_after =
        table.whole_or_derived("years_after", if goal == Goal::WildPersistence && !every_year { 32 } else { 0 })?;
    if every_year && years_after > 0 {
        return Err(table
            .at("years_after")
            .refuse(format!("expected 0 when counted = \"every_year\", found {years_after}")));
    }
    Ok(Objective {
        goal,
        horizon: table.at("horizon").whole()?,
        every_year,
        years_after,
        worth: table.optional("worth", Field::number)?,
    })
}

fn rules(table: &Field, captive_room: Checked<usize>, keeps_captives: bool) -> Checked<Rules> {
    let room = captive_room?;
    let [yearly_release, keep_captive] =
        [("yearly_release", room.div_ceil(10)), ("keep_captive", (85 * room).div_ceil(100))].map(|(key, usual)| {
            table.optional(key, |field| at_most(field, captive_room, "captive.capacity"))?;
            table.whole_or_derived(key, usual)
        });
    let final_release = table.optional("final_release", Field::flag)?.unwrap_or_else(|| {
        table.derive("final_release", !keeps_captives);
        !keeps_captives
    });
    Ok(Rules {
        yearly_release: yearly_release?,
        capture_below: table.at("capture_below").whole()?,
        keep_captive: keep_captive?,
        final_release,
    })
}
