//! The keys of a `plan`.

use crate::scenario::keys::Form::{File, List, Number, Table, Text, Whole};
use crate::scenario::keys::{AMOUNT, ANY, FORMAT, Key, MODEL, SEED, TITLE, key};
use crate::study::keys::{BETTER, KEY, LABELS, NAME, OPERATION, RANGE, SCALE, VALUES, VARY, WHOLE, WITH};

pub(super) const KEYS: &[Key] = &[
    FORMAT,
    MODEL,
    TITLE,
    key("scenario", File, "A viability scenario or RAMAS model."),
    key(
        "set",
        crate::scenario::keys::Form::Paths,
        "Changes made to it first, such as actions and their costs for a RAMAS model.",
    )
    .optional(),
    key("budget", AMOUNT, "The most that the mean discounted cost may be.").or_else(&["target"]),
    key("target", Number(ANY), "Instead: find the cheapest plan whose objective is at least this good.").optional(),
    key("objective", Table(OBJECTIVE), "What the plan is for."),
    key("choice", List(&Table(CHOICE)), "What the manager decides."),
    Key { about: "What nobody knows. Each replicate draws its own values.", ..VARY },
    key("search", Table(SEARCH), "How hard to look.").default("{}"),
    key("simulation", Table(SIMULATION), "How the plans reported are valued.").default("{}"),
];

const OBJECTIVE: &[Key] =
    &[key("field", Text, "The path of a risk or mean in the result that has an `_se` beside it."), BETTER];

const CHOICE: &[Key] = &[
    NAME,
    KEY,
    Key { excludes: &["range"], ..VALUES },
    LABELS,
    RANGE,
    SCALE,
    WHOLE,
    OPERATION,
    WITH,
    key("include", Text, "Instead: the path of an action, to be done or not.")
        .optional()
        .or_else(&["key", "values", "range", "with"]),
];

const SEARCH: &[Key] = &[key("effort", Whole(100, 200_000_000), "Replicates spent on the search, in all.")
    .otherwise("2,000,000, or fewer for a large scenario")];

const SIMULATION: &[Key] = &[
    key("replicates", Whole(2, 1_000_000), "Fresh replicates for each plan that is reported.").default("10000"),
    SEED,
];
