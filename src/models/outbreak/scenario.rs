//! The keys of an `outbreak` scenario, and the checked scenario that they give.

use crate::scenario::keys::Form::{List, Number, Table, Whole, Word};
use crate::scenario::keys::{
    FORMAT, Key, MODEL, NOT_NEGATIVE, REPLICATES, Range, SEED, SHARE, TITLE, key, one_or_list,
};
use crate::scenario::{Checked, Field, all};
use crate::words::count;

const MOST_DAYS: i64 = 100_000;
const MOST_ANIMALS: i64 = 100_000_000;
const MOST_GROUPS: usize = 4_000_000;
/// Each replicate's count of the living is kept for every day, for the quantiles.
const MOST_CENSUSES: usize = 250_000_000;
const ANY_DAY: i64 = 1_000_000_000;

pub(super) const KEYS: &[Key] = &[
    FORMAT,
    MODEL,
    TITLE,
    key("simulation", Table(SIMULATION), "How long and how often to simulate.").default("{}"),
    key("population", Table(POPULATION), "The animals on day 0."),
    key("groups", Table(GROUPS), "A grid of territories, whose edges do not wrap.").default("{}"),
    key("transmission", Table(TRANSMISSION), "The routes of infection.").default("{}"),
    key("disease", Table(DISEASE), "The course of the disease. A period is a number of days, or [shortest, longest]."),
    key("epizootic", Table(EPIZOOTIC), "What counts as an epizootic.").default("{}"),
    key("action", List(&Table(ACTION)), "Management.").optional(),
];

const SIMULATION: &[Key] = &[key("days", Whole(1, MOST_DAYS), "Days simulated.").default("365"), REPLICATES, SEED];

const POPULATION: &[Key] = &[
    key("size", Whole(1, MOST_ANIMALS), "Animals, the first cases included."),
    key("initial_exposed", Whole(0, MOST_ANIMALS), "Animals just infected on day 0.").default("1"),
    key("initial_infectious", Whole(0, MOST_ANIMALS), "Animals just turned infectious on day 0.").default("0"),
    key("initial_immune", Whole(0, MOST_ANIMALS), "Animals just turned immune on day 0.").default("0"),
];

const GROUPS: &[Key] = &[
    key("rows", Whole(1, MOST_GROUPS as i64), "Rows of territories.").default("1"),
    key("columns", Whole(1, MOST_GROUPS as i64), "Columns of territories.").default("1"),
    key(
        "assignment",
        Word(&["random", "even"]),
        "Whether each animal picks a territory, or they are dealt out in turn.",
    )
    .default("\"random\""),
];

const TRANSMISSION: &[Key] = &[
    key("within_group", Number(SHARE), "Daily chance that an infectious animal infects a given member of its group.")
        .default("0"),
    key("neighbouring_group", Number(SHARE), "The same for a given animal in the 8 territories around.").default("0"),
    key("random_contacts_per_day", Number(NOT_NEGATIVE), "Animals anywhere that an infectious one meets each day.")
        .default("0"),
    key("per_random_contact", Number(SHARE), "Chance that such a meeting infects.").default("0"),
    key("outside", Number(SHARE), "Daily chance that a reservoir infects a given animal.").default("0"),
];

const DISEASE: &[Key] = &[
    key("incubation_days", one_or_list!(Whole(0, ANY_DAY)), "The period from infection until an animal is infectious."),
    key("infectious_days", one_or_list!(Whole(1, ANY_DAY)), "The period for which it is infectious."),
    key("mortality", Number(SHARE), "Chance of death at the end of that period."),
    key("immunity_after_recovery", Number(SHARE), "Chance that a survivor is immune, not susceptible again.")
        .default("1"),
    key("immunity_days", one_or_list!(Whole(1, ANY_DAY)), "The period of immunity, however gained.").unlimited(),
];

const EPIZOOTIC: &[Key] = &[
    key("kind", Word(&["deaths", "infected"]), "What is counted: the dead, or the animals ever infected.")
        .default("\"deaths\""),
    key("share", Number(Range::above(0.0, 1.0)), "The share of the population that they must reach.").default("0.5"),
];

const VACCINATE: &[&str] = &["vaccinate"];
const REDUCE: &[&str] = &["reduce_transmission"];
const ACTION: &[Key] = &[
    key("kind", Word(&["vaccinate", "reduce_transmission"]), "What is done."),
    key("day", Whole(0, ANY_DAY), "The day at whose end animals are vaccinated.").default("0").only_for(VACCINATE),
    key("coverage", Number(SHARE), "Share of the susceptible animals reached.").only_for(VACCINATE),
    key("efficacy", Number(SHARE), "Share of those that become immune.").default("1").only_for(VACCINATE),
    key("first_day", Whole(0, ANY_DAY), "The first day of reduced transmission.").default("1").only_for(REDUCE),
    key("last_day", Whole(0, ANY_DAY), "Its last day.").otherwise("the last day simulated").only_for(REDUCE),
    key("multiplier", Number(SHARE), "Scales every chance of transmission.").only_for(REDUCE),
];

/// A number of days, drawn uniformly.
#[derive(Clone, Copy, Debug)]
pub(super) struct Period {
    pub shortest: usize,
    pub longest: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Transmission {
    pub within_group: f64,
    pub neighbouring_group: f64,
    pub random_contacts_per_day: f64,
    pub per_random_contact: f64,
    pub outside: f64,
}

#[derive(Clone, Debug)]
pub(super) enum Action {
    Vaccinate { day: usize, share_protected: f64 },
    ReduceTransmission { first_day: usize, last_day: usize, multiplier: f64 },
}

#[derive(Clone, Debug)]
pub(crate) struct Outbreak {
    pub(super) days: usize,
    pub(super) replicates: usize,
    pub(super) seed: u64,
    pub(super) size: usize,
    /// Exposed, infectious and immune on day 0.
    pub(super) initial: [usize; 3],
    pub(super) rows: usize,
    pub(super) columns: usize,
    pub(super) evenly_assigned: bool,
    pub(super) transmission: Transmission,
    pub(super) incubation: Period,
    pub(super) infectious: Period,
    pub(super) immunity: Option<Period>,
    pub(super) mortality: f64,
    pub(super) immunity_after_recovery: f64,
    pub(super) epizootic_by_deaths: bool,
    pub(super) epizootic_share: f64,
    pub(super) actions: Vec<Action>,
}

pub(super) fn read(root: &Field) -> Checked<Outbreak> {
    let [simulation, population, groups, routes, disease, epizootic] =
        ["simulation", "population", "groups", "transmission", "disease", "epizootic"].map(|key| root.at(key));
    let period =
        |field: &Field| field.ends().map(|(low, high)| Period { shortest: low as usize, longest: high as usize });
    let (incubation, infectious) = (period(&disease.at("incubation_days")), period(&disease.at("infectious_days")));
    let (immunity, starting) = (disease.optional("immunity_days", period), starting_numbers(&population));
    let (days, replicates) = (simulation.at("days").whole()?, simulation.at("replicates").whole()?);
    let actions = all(root.items_of("action")?.iter().map(|table| action(table, days)));
    let (rows, columns) = (groups.at("rows").whole()?, groups.at("columns").whole()?);
    groups.at("rows").require(rows.saturating_mul(columns) <= MOST_GROUPS, || {
        format!("rows times columns may be at most {}", count(MOST_GROUPS))
    })?;
    simulation.at("replicates").require(replicates.saturating_mul(days + 1) <= MOST_CENSUSES, || {
        format!("replicates times days may be at most {}", count(MOST_CENSUSES))
    })?;
    let (size, initial) = starting?;
    Ok(Outbreak {
        days,
        replicates,
        seed: simulation.at("seed").seed()?,
        size,
        initial,
        rows,
        columns,
        evenly_assigned: groups.at("assignment").text()? == "even",
        transmission: Transmission {
            within_group: routes.at("within_group").number()?,
            neighbouring_group: routes.at("neighbouring_group").number()?,
            random_contacts_per_day: routes.at("random_contacts_per_day").number()?,
            per_random_contact: routes.at("per_random_contact").number()?,
            outside: routes.at("outside").number()?,
        },
        incubation: incubation?,
        infectious: infectious?,
        immunity: immunity?,
        mortality: disease.at("mortality").number()?,
        immunity_after_recovery: disease.at("immunity_after_recovery").number()?,
        epizootic_by_deaths: epizootic.at("kind").text()? == "deaths",
        epizootic_share: epizootic.at("share").number()?,
        actions: actions?,
    })
}

fn starting_numbers(population: &Field) -> Checked<(usize, [usize; 3])> {
    let whole = |key| population.at(key).whole();
    let (size, initial) =
        (whole("size")?, [whole("initial_exposed")?, whole("initial_infectious")?, whole("initial_immune")?]);
    let cases: usize = initial.iter().sum();
    population.at("size").require(cases <= size, || {
        format!(
            "initial_exposed (1 unless given), initial_infectious and initial_immune add up to {cases}, more than \
             these {size} animals"
        )
    })?;
    Ok((size, initial))
}

fn action(table: &Field, days: usize) -> Checked<Action> {
    let start = table.at(if table.at("kind").text()? == "vaccinate" { "day" } else { "first_day" }).whole()?;
    if start > days {
        table.warn(format!("An action never happens: its day {start} is after the last day, {days}."));
    }
    if table.has("day") {
        let share_protected = table.at("coverage").number()? * table.at("efficacy").number()?;
        return Ok(Action::Vaccinate { day: start, share_protected });
    }
    let first_day = start;
    let last_day = table.whole_or_derived("last_day", days.max(first_day))?;
    if last_day < first_day {
        return Err(table
            .at("last_day")
            .refuse(format!("expected first_day ({first_day}) or later, found {last_day}")));
    }
    Ok(Action::ReduceTransmission { first_day, last_day, multiplier: table.at("multiplier").number()? })
}
