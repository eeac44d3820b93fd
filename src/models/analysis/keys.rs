//! The keys of an `analysis` scenario.

use crate::scenario::keys::Form::{Either, File, List, Number, Table, Text, Whole, Word};
use crate::scenario::keys::{
    AMOUNT, ANY, FORMAT, Form, Key, LARGEST, MODEL, POSITIVE, Range, SEED, SHEET, TITLE, key, one_or_list,
};

const MANY: i64 = LARGEST as i64;
pub(crate) const COLUMNS: Form = one_or_list!(Text);
const PART: Form = Number(Range { includes_high: false, ..Range::above(0.0, 1.0) });

pub(super) const KEYS: &[Key] = &[
    FORMAT,
    MODEL,
    TITLE,
    key("data", Table(DATA), "The table."),
    TREE,
    FOREST,
    REGRESSION,
    key("oscillation", Table(&OSCILLATION), "Whether series of counts cycle, and where their troughs are.").optional(),
    key("simulation", Table(&[SEED]), "For the forest, which is grown by chance.").default("{}"),
];

const DATA: &[Key] = &[
    key("file", File, "A table with a header row: CSV, TSV or XLSX."),
    SHEET,
    key("response", Text, "The column to explain.").otherwise("required by a tree, forest or regression"),
    key("predictors", COLUMNS, "The columns that may explain it.").otherwise("all others"),
    key("categorical", COLUMNS, "Columns of numbers to treat as labels.").optional(),
];

const MIN_SPLIT: Key = key("min_split", Whole(2, MANY), "The fewest rows in which a split is tried.").default("20");
const MIN_LEAF: Key = key("min_leaf", Whole(1, MANY), "The fewest rows on each side of it.").default("7");
const MAX_DEPTH: Key = key("max_depth", Whole(1, MANY), "The most splits on the way to a leaf.").unlimited();

pub(crate) const TREE: Key = key(
    "tree",
    Table(&[
        key("significance", PART, "A split needs an adjusted p below this.").default("0.05"),
        MIN_SPLIT,
        MIN_LEAF,
        MAX_DEPTH,
    ]),
    "Rules that a manager can read: a conditional inference tree.",
)
.optional();

pub(crate) const FOREST: Key = key(
    "forest",
    Table(&[
        key("trees", Whole(2, 100_000), "How many.").default("500"),
        key("predictors_per_split", Whole(1, MANY), "Drawn afresh at each node.").otherwise("5, or all if fewer"),
        key("sample_share", PART, "The share of the rows that each tree gets.").default("0.632"),
        key("folds", Whole(2, MANY), "Folds of cross-validation.").optional(),
        key("group", Text, "A column whose equal values stay in one fold.").optional(),
        MIN_SPLIT,
        MIN_LEAF,
        MAX_DEPTH,
    ]),
    "Ranks the predictors, by many such trees.",
)
.optional();

pub(crate) const REGRESSION: Key = key(
    "regression",
    Table(&[
        key("kind", Word(&["linear", "logistic"]), "The form.").otherwise("logistic for labels, linear for numbers"),
        key(
            "trials",
            Either(&[Whole(1, MANY), Text]),
            "For a logistic regression of proportions: the trials behind each, or their column.",
        )
        .otherwise("1"),
        key("models", List(&List(&Text)), "Lists of terms, each a column, log(column) or a product a:b.")
            .otherwise("none, each predictor alone, and all together"),
    ]),
    "Models compared by AIC.",
)
.optional();

/// A study replaces the first two by a species.
pub(crate) const OSCILLATION: [Key; 12] = [
    key("time", Text, "The column of times, rising in equal steps.").otherwise("the first"),
    key("series", COLUMNS, "The columns of counts.").otherwise("all others"),
    key("from_time", Number(ANY), "Earlier rows are ignored.").otherwise("all count"),
    key("offset", AMOUNT, "Added before taking logarithms, for counts with zeros.").default("0"),
    key("min_period", Number(POSITIVE), "The shortest period sought; more than 2 steps.").otherwise("3 steps"),
    key("max_period", Number(POSITIVE), "The longest.").otherwise("the series' length"),
    key("period_limit", Number(POSITIVE), "A cycle must be shorter than this.").default("50"),
    key("min_ratio", Number(Range::from_to(1.0, LARGEST)), "Its peak must be this many times its trough.")
        .default("1.5"),
    key(
        "required_share",
        Number(Range::above(0.0, 1.0)),
        "The share of the series that must cycle for a strong verdict.",
    )
    .default("0.75"),
    key("window", Whole(2, MANY), "Steps on each side of a valley.").default("5"),
    key("significance", PART, "The most that p may be for a fall or a rise.").default("0.05"),
    key("min_change", AMOUNT, "The least animals lost or gained in one.").otherwise("5% of the series' first value"),
];
