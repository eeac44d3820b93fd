//! The keys of a `study`.

use crate::models::analysis::keys::{COLUMNS, FOREST, OSCILLATION, REGRESSION, TREE};
use crate::scenario::keys::Form::{Any, File, Flag, List, Number, Paths, Table, Text, Whole, Word};
use crate::scenario::keys::{ANY, FORMAT, Form, Key, MODEL, POSITIVE, REPLICATES, SEED, TITLE, key, one_or_list};

pub(super) const MOST_RUNS: usize = 10_000_000;
pub(crate) const PATHS: Form = one_or_list!(Text);
pub(crate) const BETTER: Key = key("better", Word(&["lower", "higher"]), "Which way is better.");

pub(super) const KEYS: &[Key] = &[
    FORMAT,
    MODEL,
    TITLE,
    key("scenario", File, "The scenario to run, of any other model, or a RAMAS file."),
    key("set", Paths, "Changes made in every run.").optional(),
    key("design", Table(DESIGN), "Which combinations of values are tried.").default("{}"),
    key("simulation", Table(SIMULATION), "For a model with chance.").default("{}"),
    key(
        "output",
        Table(&[key("folder", File, "Where the journal and runs.csv go; --out overrides it.")
            .otherwise("beside the study, with its name")]),
        "What is written.",
    )
    .default("{}"),
    VARY,
    key("response", List(&Table(RESPONSE)), "What is recorded from each run."),
    key("alternative", List(&Table(ALTERNATIVE)), "Plans to compare; the first is the baseline.").optional(),
    key("analysis", List(&Table(ANALYSIS)), "Statistics on the table of runs.").optional(),
    key("curves", List(&Table(CURVES)), "Whole curves from each run.").optional(),
    key("heat_map", List(&Table(HEAT_MAP)), "A response over two of the things varied.").optional(),
];

const DESIGN: &[Key] = &[
    key("kind", Word(&["grid", "random", "latin_hypercube", "sobol", "one_at_a_time"]), "The design.")
        .otherwise("a grid if every `vary` has values or steps, else a Latin hypercube"),
    key("points", Whole(1, MOST_RUNS as i64), "Points drawn. For \"sobol\", the base rows: a power of 2 up to 65,536.")
        .otherwise("200; 256 for \"sobol\""),
    key("distinct", Flag, "For \"random\": whether a point that repeats an earlier one is drawn again.")
        .default("true"),
];

const SIMULATION: &[Key] = &[
    Key { about: "Futures in each run.", ..REPLICATES }.otherwise("the scenario's"),
    key("repeats", Whole(1, MOST_RUNS as i64), "Runs of each point, with different seeds.")
        .otherwise("1; 10 with alternatives"),
    SEED,
    key("same_seed", Flag, "Whether all points share their seeds, which smooths curves and maps.")
        .otherwise("true for a grid and one at a time"),
];

pub(crate) const NAME: Key = key("name", Text, "Its name in results.");
pub(crate) const KEY: Key =
    key("key", PATHS, "The path of the key that gets the value, or several.").otherwise("only `with` is set");
pub(crate) const VALUES: Key =
    key("values", List(&Any), "Numbers, words, lists or tables.").optional().or_else(&["range", "distribution"]);
pub(crate) const LABELS: Key =
    key("labels", List(&Text), "A word for each of the values; lists and tables need them.").optional();
pub(crate) const RANGE: Key = key("range", List(&Number(ANY)), "[low, high].").optional();
pub(crate) const SCALE: Key =
    key("scale", Word(&["linear", "log"]), "On which the range is even.").default("\"linear\"");
pub(crate) const WHOLE: Key = key("whole", Flag, "Whether only whole numbers are taken.").default("false");
pub(crate) const OPERATION: Key = key(
    "operation",
    Word(&["set", "multiply", "add"]),
    "What the value does to each number that the scenario has there.",
)
.default("\"set\"");
pub(crate) const WITH: Key =
    key("with", Paths, "Other keys that move in step: for each, a list as long as `values`.").optional();

pub(crate) const VARY: Key = key(
    "vary",
    List(&Table(&[
        NAME,
        KEY,
        VALUES,
        LABELS,
        RANGE,
        SCALE,
        WHOLE,
        key("distribution", Table(DISTRIBUTION), "How likely each value is; a `range` beside it cuts it off.")
            .optional(),
        key(
            "steps",
            Whole(1, MOST_RUNS as i64),
            "Values taken from a range or distribution, in a grid or one at a time.",
        )
        .otherwise("5"),
        OPERATION,
        WITH,
    ])),
    "What is uncertain.",
)
.optional();

const BY_MOMENTS: &[&str] = &["normal", "lognormal", "beta"];
const DISTRIBUTION: &[Key] = &[
    key("kind", Word(&["normal", "lognormal", "beta", "triangular"]), "Its shape."),
    key("mean", Number(ANY), "Of the value itself.").only_for(BY_MOMENTS),
    key("standard_deviation", Number(POSITIVE), "Of the value itself.").only_for(BY_MOMENTS),
    key("low", Number(ANY), "The least value.").only_for(&["triangular"]),
    key("mode", Number(ANY), "The likeliest.").only_for(&["triangular"]),
    key("high", Number(ANY), "The greatest.").only_for(&["triangular"]),
];

const CYCLES: [Key; OSCILLATION.len() - 1] = {
    let (mut keys, mut position) =
        ([key("species", Text, "Whose yearly totals are tested, replicate by replicate."); OSCILLATION.len() - 1], 1);
    while position < keys.len() {
        keys[position] = OSCILLATION[position + 1];
        position += 1;
    }
    keys
};

const RESPONSE: &[Key] = &[
    NAME,
    key("field", Text, "The path of one number, yes-or-no or word in a run's result."),
    key("oscillation", Table(&CYCLES), "Makes `field` a path into a test for cycles, such as \"strong\".").optional(),
    BETTER.otherwise("alternatives are not ranked"),
];

const ALTERNATIVE: &[Key] = &[
    NAME,
    key("remove", PATHS, "What is taken out of the scenario first.").optional(),
    key("set", Paths, "What is then changed.").optional(),
    key("add", Paths, "Items that are then added to lists.").optional(),
];

const ANALYSIS: &[Key] = &[
    key("response", Text, "The response to explain."),
    key("predictors", COLUMNS, "Names of `vary`, of other responses, or \"alternative\".")
        .otherwise("every `vary`, and the alternative"),
    key("categorical", COLUMNS, "Those whose numbers are only labels.").optional(),
    TREE,
    FOREST,
    REGRESSION,
];

const CURVES: &[Key] = &[
    key("x", Text, "The path of a list in a run's result.").otherwise("0, 1, 2, ..."),
    key("x_label", Text, "What to call it in the figure.").otherwise("its name"),
    key("y", Text, "The path of another, as long."),
    key("by", Text, "The `vary` that tells curves apart; they are averaged over the others.")
        .default("\"alternative\""),
    key("kind", Word(&["lines", "surface"]), "A line for each of its values, or `y` as colour.").default("\"lines\""),
    key("mark", Text, "A response, in the unit of `x`, to draw on top.").optional(),
];

const HEAT_MAP: &[Key] = &[
    key("x", Text, "The `vary` across."),
    key("y", Text, "The `vary` up."),
    key("response", Text, "What is shown: its mean, or its commonest word."),
    key("bins", Whole(1, 200), "Classes on an axis that has more than 20 values.").default("10"),
    key("contours", List(&Number(ANY)), "Levels to draw as lines.").optional(),
];
