//! The keys of an `estimate`.

use crate::scenario::keys::Form::{File, List, Name, Number, Table, Text, Whole};
use crate::scenario::keys::{ANY, FORMAT, Key, MODEL, REPLICATES, SEED, SHEET, TITLE, key};
use crate::study::keys::PATHS;

pub(super) const PARTS: [&str; 6] = ["growth", "survival", "fecundity", "survival_by_age", "correlation", "match"];

pub(super) const KEYS: &[Key] = &[
    FORMAT,
    MODEL,
    TITLE,
    key("species", Name, "The species' name in the scenarios that are written.").default("\"population\""),
    key(
        "growth",
        Table(&[FILE, SHEET, columns(COUNTS)]),
        "The trend, its variance and density dependence, from counts.",
    )
    .optional(),
    key("survival", Table(&[FILE, SHEET, columns(SURVIVAL)]), "Survival and its variation between years.").optional(),
    key("fecundity", Table(&[FILE, SHEET, columns(FECUNDITY)]), "Fecundity and its variation between years.")
        .optional(),
    key("survival_by_age", Table(BY_AGE), "A smooth curve of survival against age.").optional(),
    key("correlation", Table(&[FILE, SHEET, columns(SITES)]), "How far apart good and bad years are shared.")
        .optional(),
    key("match", Table(MATCH), "Tunes a key until simulations vary as a series of counts did.").optional(),
    key("simulation", Table(SIMULATION), "For the bootstrap and for [match].").default("{}"),
];

const FILE: Key = key("file", File, "A table with a header row: CSV, TSV or XLSX.");

const fn columns(names: &'static [Key]) -> Key {
    key("columns", Table(names), "The file's own headings, where they differ.").optional()
}

const fn column(name: &'static str, about: &'static str) -> Key {
    key(name, Text, about).otherwise("the column of this name")
}

const YEAR: Key = column("year", "The year.");
const AT_RISK: Key = column("at_risk", "Animals alive at the start of the year.");
const SURVIVED: Key = column("survived", "Those of them alive at its end.");
const STAGE: Key = column("stage", "The age or stage class, if there are several.");

const COUNTS: &[Key] = &[YEAR, column("count", "Animals counted.")];
const SURVIVAL: &[Key] = &[YEAR, AT_RISK, SURVIVED, STAGE];
const FECUNDITY: &[Key] =
    &[YEAR, column("mothers", "Females followed, breeding or not."), column("young", "Their young."), STAGE];
const SITES: &[Key] = &[
    column("site", "The site's name."),
    column("x", "Its position east, in km."),
    column("y", "Its position north, in km."),
    YEAR,
    column("value", "Rainfall, a growth rate, or any yearly measure."),
];

const BY_AGE: &[Key] = &[
    FILE,
    SHEET,
    columns(&[column("age", "In years."), AT_RISK, SURVIVED, column("sex", "The sex, if they are told apart.")]),
    key("degree", Whole(0, 4), "Of the polynomial in age: 0 is flat, and 2 can rise and fall.").default("2"),
];

const MATCH: &[Key] = &[
    key("scenario", File, "A viability scenario or RAMAS model. The file's years are this scenario's."),
    key("species", Text, "The species that was counted."),
    key("key", PATHS, "The path of the key to tune, or several that get the same value."),
    key("range", List(&Number(ANY)), "[low, high]: where to look."),
    FILE,
    SHEET,
    columns(COUNTS),
];

const SIMULATION: &[Key] =
    &[Key { about: "Futures at each value that [match] tries.", ..REPLICATES }.otherwise("the scenario's"), SEED];
