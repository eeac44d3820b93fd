//! The keys of a `release-timing` scenario.

use crate::scenario::keys::Form::{File, List, Number, Table, Word};
use crate::scenario::keys::{AMOUNT, ANY, FORMAT, Form, Key, MODEL, Range, SHARE, SHEET, SOME, TITLE, key};

const PART: Form = Number(Range::above(0.0, 1.0));

pub(super) const KEYS: &[Key] = &[
    FORMAT,
    MODEL,
    TITLE,
    key("captive", Table(CAPTIVE), "The animals in captivity."),
    key("prey", Table(PREY), "Their prey at the release site."),
    key("wild", Table(WILD), "The animals once released."),
    key("feeding", Table(FEEDING), "How much one animal eats at each number of prey."),
    key("costs", Table(COSTS), "Money, in any one currency.").default("{}"),
    key("plan", Table(PLAN), "Which release years are considered.").default("{}"),
    key("target", Table(TARGET), "A recovery target.").optional(),
    key("outlook", Table(OUTLOOK), "How a release is followed, past the horizon.").default("{}"),
    key("coexistence_map", Table(MAP), "Starting numbers whose fates are mapped.").optional(),
    key("output", Table(OUTPUT), "The lists in the result.").default("{}"),
];

const CAPTIVE: &[Key] = &[
    key("initial", SOME, "Animals in year 0.").otherwise("the latest count of the census"),
    key("growth", Table(GROWTH), "How they multiply."),
];

const FITTED: &[&str] = &["linear", "exponential"];
const GROWTH: &[Key] = &[
    key("kind", Word(&["linear", "exponential", "logistic"]), "The form of growth."),
    key("animals_per_year", AMOUNT, "Animals added a year.").or_else(&["census"]).only_for(&["linear"]),
    key("rate", Number(ANY), "The continuous rate a year.").or_else(&["census"]).only_for(&["exponential"]),
    key("rate", AMOUNT, "The continuous rate a year, when they are few.").only_for(&["logistic"]),
    key("capacity", SOME, "Room in the pens.").only_for(&["logistic"]),
    key("census", File, "A table with the columns year and count, to which the growth is fitted.")
        .optional()
        .only_for(FITTED),
    SHEET.only_for(FITTED),
    key("census_from", Number(ANY), "The first calendar year of it to use.").otherwise("all").only_for(FITTED),
    key("census_to", Number(ANY), "The last.").otherwise("all").only_for(FITTED),
    key(
        "fit",
        Word(&["log_counts", "slope_over_mean"]),
        "The slope of the counts' logarithms, or ln(1 + their slope / their mean).",
    )
    .otherwise("\"log_counts\"")
    .only_for(&["exponential"]),
];

const PREY: &[Key] = &[
    key("initial", SOME, "Prey in year 0.").otherwise("the carrying capacity"),
    key("growth_rate", SOME, "The continuous rate a year, when they are few."),
    key("carrying_capacity", SOME, "Prey that the site holds without predators."),
];

const WILD: &[Key] = &[
    key("death_rate", SOME, "A continuous rate a year, not a probability."),
    key("births_per_prey", SOME, "Young gained for each prey eaten."),
    key("release_survival", PART, "The share that survives the release.").default("1"),
    key("extinction_threshold", AMOUNT, "Either species is lost when it falls to this number; 0 for never.")
        .default("0.1"),
];

const LEVELLING: &[&str] = &["holling_2", "holling_3"];
const ATTACK_RATE: Key = key("attack_rate", SOME, "The share of the prey that one hungry animal takes in a year.");
const FEEDING: &[Key] = &[
    key("kind", Word(&["holling_1", "holling_2", "holling_3"]), "Without a limit, levelling off, or S-shaped."),
    ATTACK_RATE.only_for(&["holling_1"]),
    ATTACK_RATE.or_else(&["half_saturation"]).only_for(LEVELLING),
    key("handling_time", SOME, "Years for each prey: one over the most that an animal eats in a year.")
        .only_for(LEVELLING),
    key("half_saturation", SOME, "Prey at which it eats half that: 1 / (attack_rate * handling_time).")
        .optional()
        .only_for(LEVELLING),
];

const COSTS: &[Key] = &[
    key("discount_rate", Number(SHARE), "Continuous, a year.").default("0.05"),
    key("captive_facility", AMOUNT, "A year, until the release.").default("0"),
    key("captive_per_animal", AMOUNT, "For each captive, a year.").default("0"),
    key("captive_crowding", AMOUNT, "A year, times the captives to the power below.").default("0"),
    key("captive_crowding_exponent", Number(Range::above(1.0, 5.0)), "That power.").default("2"),
    key("release_per_animal", AMOUNT, "Once, for each animal released.").default("0"),
    key("site", AMOUNT, "A year, until the horizon.").default("0"),
    key("wild_per_animal", Number(ANY), "For each wild animal, a year; negative is a benefit.").default("0"),
    key("prey_damage", Number(ANY), "A year, with unlimited prey; negative is a benefit.").default("0"),
    key("prey_damage_half_at", SOME, "Prey that do half that damage.").otherwise("three quarters of their capacity"),
    key("final_per_animal", Number(ANY), "Once, for each wild animal alive at the horizon.").default("0"),
    key("final_per_prey", Number(ANY), "Once, for each prey alive then.").default("0"),
];

const PLAN: &[Key] = &[
    key("horizon", Number(Range::above(0.0, 1000.0)), "Years that are costed.").default("100"),
    key("earliest_release", AMOUNT, "The first year considered.").default("0"),
    key("latest_release", AMOUNT, "The last; equal to the first to fix the year.").otherwise("the horizon"),
    key(
        "require",
        Word(&["nothing", "persistence", "target"]),
        "What a release must achieve for its year to be allowed.",
    )
    .default("\"persistence\""),
    key("compare", List(&AMOUNT), "Release years to report in full.").default("[]"),
    key("cost_tolerance", PART, "The extra cost that still counts as near the best, as a share.").default("0.01"),
];

const TARGET: &[Key] = &[
    key("animals", SOME, "Wild animals wanted at this site."),
    key("hold_years", AMOUNT, "Years for which they must be held without a break.").default("0"),
    key("deadline", AMOUNT, "The year by which require = \"target\" needs that.").otherwise("the horizon"),
    key("total_animals", SOME, "Animals wanted over all sites.").optional(),
];

const OUTLOOK: &[Key] = &[
    key("years", Number(Range::above(0.0, 5000.0)), "Years followed after a release; at least the horizon.")
        .otherwise("300, or the horizon if longer"),
    key(
        "settling_band",
        Number(Range { includes_high: false, ..Range::from_to(1e-4, 1.0) }),
        "Numbers have settled when they stay within this share of the equilibrium.",
    )
    .default("0.05"),
];

const MAP: &[Key] = &[
    key("prey", List(&SOME), "Numbers of prey."),
    key("animals", List(&SOME), "Numbers of wild animals, after the release's losses."),
];

const OUTPUT: &[Key] =
    &[key("step", SOME, "Years between the points of the cost curve and the trajectory.").default("1")];
