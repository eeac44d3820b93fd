//! The keys of a `viability` scenario.

use crate::models::landscape;
use crate::scenario::keys::Form::{Either, File, Flag, List, Name, Number, Table, Text, Whole, Word};
use crate::scenario::keys::{
    ANY, FORMAT, Form, Key, LARGEST, MODEL, NOT_NEGATIVE, POSITIVE, REPLICATES, Range, SEED, SHARE, TITLE, key,
    one_or_list,
};

pub(super) const MOST_YEARS: i64 = 100_000;
const YEAR: Form = Whole(1, 1_000_000_000);
const ANIMALS: Form = Whole(0, LARGEST as i64);
const NAMES: Form = one_or_list!(Text);
const PATCHES: Form = Either(&[Text, List(&Text), Table(landscape::keys::CHOICE)]);
const AMOUNTS: Form = one_or_list!(Number(NOT_NEGATIVE));
const SHARES: Form = one_or_list!(Number(SHARE));
const CORRELATIONS: Form = List(&List(&Number(Range::from_to(-1.0, 1.0))));

/// One number, one for each stage, or a matrix.
macro_rules! by_stage {
    ($range:expr $(, $other:expr)?) => {
        Either(&[Number($range), List(&Number($range)), List(&List(&Number($range))) $(, $other)?])
    };
}

/// A number or a series, for all patches or in a list with one for each.
macro_rules! timeline {
    ($range:expr, $series:expr) => {
        Either(&[Number($range), List(&Either(&[Number($range), Table($series)])), Table($series)])
    };
}

const BY_YEAR: &str = "The values for years 1, 2, ...; the last one holds from then on.";
const SINCE_STRIKE: &str =
    "The values 1, 2, ... years after the patch was last struck; the last one holds from then on.";
const YEARLY: Form = timeline!(NOT_NEGATIVE, &[key("by_year", List(&Number(NOT_NEGATIVE)), BY_YEAR)]);
const STRIKE_CHANCE: &[Key] = &[
    key("by_year", List(&Number(SHARE)), BY_YEAR).or_else(&["by_years_since_strike"]),
    key("by_years_since_strike", List(&Number(SHARE)), SINCE_STRIKE).optional(),
];
const STRIKE_SIZE: &[Key] = &[
    key("by_year", List(&Number(NOT_NEGATIVE)), BY_YEAR).or_else(&["by_years_since_strike"]),
    key("by_years_since_strike", List(&Number(NOT_NEGATIVE)), SINCE_STRIKE).optional(),
];

pub(super) const KEYS: &[Key] = &[
    FORMAT,
    MODEL,
    TITLE,
    key("simulation", Table(SIMULATION), "How long and how often to simulate."),
    key("landscape", Table(landscape::keys::LANDSCAPE), "The habitat patches.").otherwise("one patch, \"all\""),
    key("species", List(&Table(SPECIES)), "One table for each species; prey come before their predators."),
    key("output", Table(OUTPUT), "What the report shows.").default("{}"),
];

const OBSERVED: &[Key] = &[
    key("distance", Number(NOT_NEGATIVE), "How far it spread, in km."),
    key("years", Number(NOT_NEGATIVE), "How long that took."),
];

const OUTPUT: &[Key] = &[
    key("log_scale", Flag, "Whether figures show numbers of animals on a log scale.").default("false"),
    key("replicate", Whole(1, 100_000_000), "The future that the maps replay.")
        .otherwise("one with a middling number of strikes"),
    key("map_years", one_or_list!(Whole(0, MOST_YEARS)), "The years of that future to map.")
        .otherwise("those round its worst year"),
    key(
        "observed_spread",
        List(&Table(OBSERVED)),
        "Field observations to mark in the figure of a catastrophe's spread.",
    )
    .optional(),
    key("replicate_totals", Flag, "Whether to add a table of each replicate's total in each year.").default("false"),
    key("patch_means", Flag, "Whether to add a table of each patch's mean in each year.").default("false"),
];

const SIMULATION: &[Key] = &[
    key("years", Whole(1, MOST_YEARS), "Years simulated after year 0."),
    REPLICATES,
    SEED,
    key(
        "burn_in_years",
        Whole(0, MOST_YEARS),
        "Unreported years before year 0, without catastrophes, actions or trends.",
    )
    .default("0"),
    key(
        "demographic_noise",
        Flag,
        "Whether each birth and death is left to chance. If not, animals come in fractions.",
    )
    .default("true"),
    key("discount_rate", Number(NOT_NEGATIVE), "A cost in year t counts (1 + rate)^-t.").default("0"),
];

const SURVIVAL: Key = key(
    "survival",
    by_stage!(SHARE),
    "Yearly survival by stage: survivors move to the next stage of their sex, or stay in its last. Or a matrix, from \
     the column's stage to the row's.",
);
const FECUNDITY: Key = key(
    "fecundity",
    by_stage!(NOT_NEGATIVE),
    "Young per animal that are alive at the next census, by the parent's stage; they enter the first stage of each \
     sex. Or a matrix, from the parent's column to the young's row.",
);
const SURVIVAL_SD: Key = key(
    "survival_sd",
    VARIATION,
    "Survival's standard deviation between years, which density dependence does not rescale.",
)
.optional();
const FECUNDITY_SD: Key = key("fecundity_sd", VARIATION, "The same for fecundity.").optional();

const SPECIES: &[Key] = &[
    key("name", Name, "The species' name in results and paths."),
    key("spatial", Flag, "If false, one population that ignores the landscape.").default("true"),
    key("stages", List(&Text), "The names of the age or stage classes.").default("[\"all\"]"),
    key("sexes", List(&Word(&["female", "male"])), "The sex of each stage.").otherwise("sexes are not told apart"),
    SURVIVAL,
    FECUNDITY,
    key("female_share_at_birth", Number(SHARE), "Splits a fecundity given by stage when there are male stages.")
        .default("0.5"),
    key("females_per_male", Number(POSITIVE), "The most females that one male can serve; 1 is monogamy.")
        .unlimited()
        .or_else(&["males_per_female"]),
    key(
        "males_per_female",
        Number(POSITIVE),
        "Polyandry: the most males that one female can serve. Males may then have a fecundity.",
    )
    .unlimited(),
    key("breeding_males", NAMES, "The male stages that can mate.")
        .otherwise("all male stages")
        .or_else(&["breeding_share"]),
    key(
        "breeding_share",
        SHARES,
        "The share of each stage that counts as a possible mate. Males may then have a fecundity.",
    )
    .otherwise("fertile females and breeding males"),
    key("carrying_capacity", YEARLY, "Animals that each patch supports.")
        .otherwise("the landscape's")
        .or_else(&["prey"]),
    key("carrying_capacity_change", one_or_list!(Number(ANY)), "Animals added to each patch's capacity every year.")
        .default("0")
        .or_else(&["prey"]),
    key("initial", AMOUNTS, "Animals in each patch at the start, spread over the stable stage distribution.")
        .otherwise("the landscape's, else the carrying capacity")
        .or_else(&["initial_by_stage"]),
    key(
        "initial_by_stage",
        Either(&[List(&Number(NOT_NEGATIVE)), List(&List(&Number(NOT_NEGATIVE)))]),
        "Animals in each stage at the start: one list for all patches, or a row for each.",
    )
    .optional(),
    key("relative_survival", YEARLY, "Patch quality: multiplies survival in each patch.").default("1"),
    key("relative_fecundity", YEARLY, "Patch quality: multiplies fecundity in each patch.").default("1"),
    key(
        "quasi_extinction_threshold",
        Number(NOT_NEGATIVE),
        "The species is quasi-extinct when its total is below this.",
    )
    .default("1"),
    key("quasi_extinct_at_threshold", Flag, "Whether a total equal to the threshold counts too.").otherwise("false"),
    key("assess_from_year", Whole(0, MOST_YEARS), "The first census that counts for risks and minima.").default("1"),
    key("counted_stages", NAMES, "The stages that count in totals.").otherwise("all"),
    key("counted_patches", PATCHES, "The patches that count in totals.").otherwise("all"),
    key("occupied_above", AMOUNTS, "A patch counts as occupied when it has more animals than this.").otherwise("0"),
    key(
        "rounding",
        Word(&["random", "nearest"]),
        "\"nearest\" rounds each stage under a ceiling, a harvest of a share and, without demographic noise, every \
         step.",
    )
    .otherwise("\"random\""),
    key("density", Table(DENSITY), "How crowding limits growth.").otherwise("no limit"),
    key("environment", Table(ENVIRONMENT), "Good and bad years.").default("{}"),
    key("dispersal", Table(DISPERSAL), "Movement between patches.").optional(),
    key("prey", Table(PREY), "Makes the carrying capacity follow another species, which is not depleted.").optional(),
    key("local_rates", List(&Table(LOCAL_RATES)), "Vital rates of their own for some patches.").optional(),
    key("catastrophe", List(&Table(CATASTROPHE)), "Diseases and disasters.").optional(),
    key("action", List(&Table(ACTION)), "Management, carried out in the order of the file.").optional(),
];

const LOCAL_RATES: &[Key] = &[
    key("patches", PATCHES, "The patches that have these rates."),
    SURVIVAL.otherwise("the species'"),
    FECUNDITY.otherwise("the species'"),
    SURVIVAL_SD.otherwise("the species'"),
    FECUNDITY_SD.otherwise("the species'"),
];

const DENSITY: &[Key] = &[
    key(
        "kind",
        one_or_list!(Word(&["none", "ceiling", "ricker", "beverton_holt"])),
        "The form, for all patches or for each. Ricker is scramble, Beverton-Holt contest.",
    ),
    key(
        "max_growth_rate",
        one_or_list!(Number(Range::above(0.0, 1e6))),
        "The yearly growth factor of a sparse population, per patch; above 1 unless acts_on is \"patch_rates\".",
    )
    .otherwise("required by ricker and beverton_holt"),
    key("affects", Word(&["all", "fecundity", "survival"]), "The rates that respond to crowding.").default("\"all\""),
    key("allee_abundance", AMOUNTS, "The abundance at which an Allee effect halves the growth factor, per patch.")
        .default("0"),
    key("stages", NAMES, "The stages that count as crowding, and that a ceiling removes.").otherwise("all"),
    key(
        "acts_on",
        Word(&["species_rates", "patch_rates"]),
        "\"patch_rates\" scales each patch's own rates, its quality and both sexes included, to the target growth; \
         survival is capped afterwards, and an Allee effect scales the rates.",
    )
    .otherwise("\"species_rates\": patch quality acts on top"),
];

const BY_SEX: &[Key] = &[
    key("female", Number(NOT_NEGATIVE), "For rates whose survivors or young are female.").default("0"),
    key("male", Number(NOT_NEGATIVE), "For those that are male.").default("0"),
];
const VARIATION: Form = by_stage!(NOT_NEGATIVE, Table(BY_SEX));

const ENVIRONMENT: &[Key] = &[
    key(
        "survival_cv",
        VARIATION,
        "Survival's coefficient of variation between years: by stage, as a matrix, or by sex.",
    )
    .default("0")
    .or_else(&["survival_sd"]),
    key("fecundity_cv", VARIATION, "The same for fecundity.").default("0").or_else(&["fecundity_sd"]),
    key("carrying_capacity_cv", AMOUNTS, "The same for carrying capacity, per patch.")
        .default("0")
        .or_else(&["carrying_capacity_sd"]),
    SURVIVAL_SD,
    FECUNDITY_SD,
    key(
        "carrying_capacity_sd",
        AMOUNTS,
        "The standard deviation of carrying capacity, in animals per patch; always normal.",
    )
    .optional(),
    key("relative_survival_variation", YEARLY, "Multiplies survival's standard deviation in each patch.")
        .otherwise("1"),
    key("relative_fecundity_variation", YEARLY, "Multiplies fecundity's standard deviation in each patch.")
        .otherwise("1"),
    key("distribution", Word(&["lognormal", "normal"]), "How vital rates vary. A normal draw is cut off at 0.")
        .otherwise("\"lognormal\""),
    key("vary_mortality", Flag, "Whether a survival above 0.5 varies through its mortality, which keeps it below 1.")
        .otherwise("false"),
    key(
        "linked",
        Either(&[Flag, Word(&["vital_rates"])]),
        "Whether survival, fecundity and capacity have their good years together; \"vital_rates\" links only the \
         first two.",
    )
    .default("true"),
    key(
        "correlation_distance",
        Number(POSITIVE),
        "In km. Two patches' years correlate by correlation * exp(-(distance / this)^shape).",
    )
    .unlimited(),
    key(
        "correlation",
        Either(&[Number(SHARE), CORRELATIONS]),
        "The correlation between patches that are close together, or the whole matrix.",
    )
    .otherwise("1 with a correlation_distance, else 0"),
    key("correlation_shape", Number(Range::above(0.0, 2.0)), "The shape in that formula.").default("1"),
];

const DISTANCE: &[&str] = &["distance"];
const DISPERSAL: &[Key] = &[
    key("kind", Word(&["distance", "matrix"]), "How the yearly shares that move are given."),
    key("rate", Number(SHARE), "The share moving to a patch is rate * exp(-(travel distance / distance_scale)^shape).")
        .only_for(DISTANCE),
    key("distance_scale", Number(POSITIVE), "In km. Travel is from the source's centre to the target's edge.")
        .only_for(DISTANCE),
    key("shape", Number(POSITIVE), "The shape in that formula.").default("1").only_for(DISTANCE),
    key("max_distance", Number(POSITIVE), "The longest journey, in km.").unlimited().only_for(DISTANCE),
    key(
        "rates",
        List(&List(&Number(SHARE))),
        "The share moving from the column's patch to the row's; the diagonal is ignored.",
    )
    .only_for(&["matrix"]),
    key("stage_weights", SHARES, "Each stage's relative tendency to leave.").default("1"),
    key("survival", Number(SHARE), "The chance of surviving the journey.").default("1"),
    key("rate_cv", Number(NOT_NEGATIVE), "Each route's coefficient of variation between years (normal, cut off at 0).")
        .otherwise("0"),
    key(
        "crowding_slope",
        one_or_list!(Number(ANY)),
        "Added to the share leaving a patch for each animal above its capacity, and taken off for each below.",
    )
    .otherwise("0"),
    key("full_arrival_capacity", AMOUNTS, "Moves to a patch shrink in proportion while its capacity is below this.")
        .otherwise("0"),
    key("relative_rate", YEARLY, "Multiplies the shares leaving each patch.").otherwise("1"),
];

const PREY: &[Key] = &[
    key("species", Text, "A species listed earlier."),
    key("prey_per_predator", Number(POSITIVE), "Prey that support one predator at a steady number."),
    key("max_carrying_capacity", AMOUNTS, "The limit that territories set, per patch.").unlimited(),
    key("patches", PATCHES, "For a predator that is not spatial: the prey's patches within its reach.")
        .otherwise("all"),
];

const INTRODUCTION: &[Key] = &[
    key("year", YEAR, "The year in which it arises for certain."),
    key("patch", PATCHES, "Where. Each replicate draws one patch from a list.").otherwise("any patch"),
];

const CATASTROPHE: &[Key] = &[
    key("name", Name, "The catastrophe's name in results and paths."),
    key("kind", Word(&["local", "regional"]), "Whether each patch draws for itself, or one draw serves all.")
        .default("\"local\""),
    key(
        "probability",
        timeline!(SHARE, STRIKE_CHANCE),
        "The yearly chance that it arises by itself; if local, in each patch.",
    )
    .default("0")
    .or_else(&["return_interval"]),
    key(
        "return_interval",
        Number(Range::from_to(1.0, LARGEST)),
        "It arises somewhere once in this many years, on average.",
    )
    .optional(),
    key("first_year", YEAR, "Nothing is struck before this year.").default("1"),
    key("last_year", YEAR, "Nothing is struck after this year.").otherwise("the last year simulated"),
    key("introductions", List(&Table(INTRODUCTION)), "When and where it is brought in.").optional(),
    key(
        "abundance_range",
        List(&Number(NOT_NEGATIVE)),
        "[low, high]: the chance is scaled from 0 at low numbers to 1 at high.",
    )
    .optional(),
    key("mortality", SHARES, "The share of each stage killed.").default("0").or_else(&["outbreak"]),
    key("outbreak", File, "An outbreak scenario, whose survival in an epizootic gives the mortality.").optional(),
    key("survival_multiplier", by_stage!(NOT_NEGATIVE), "Multiplies survival in a struck patch that year.")
        .default("1"),
    key("fecundity_multiplier", by_stage!(NOT_NEGATIVE), "Multiplies fecundity in a struck patch that year.")
        .default("1"),
    key("carrying_capacity_multiplier", Number(NOT_NEGATIVE), "Multiplies a struck patch's capacity that year.")
        .default("1"),
    key(
        "infection_per_disperser",
        Either(&[Number(SHARE), Word(&["outbreak"])]),
        "The chance that one arrival from a struck patch starts it next year.",
    )
    .default("0"),
    key(
        "spread_probability",
        Number(SHARE),
        "A struck patch starts it in another next year with chance this * exp(-travel distance / scale).",
    )
    .default("0"),
    key("spread_distance_scale", Number(POSITIVE), "The scale in that formula, in km.").unlimited(),
    key("spread_max_distance", Number(POSITIVE), "The furthest that it spreads in a year, in km.").unlimited(),
    key("abundance_multiplier", AMOUNTS, "Multiplies each stage's numbers, rounded; above 1 for a boom.")
        .otherwise("1"),
    key("dispersal_multiplier", Number(NOT_NEGATIVE), "Multiplies the shares leaving a struck patch that year.")
        .otherwise("1"),
    key("local_multiplier", timeline!(NOT_NEGATIVE, STRIKE_SIZE), "A further multiplier for each patch.").optional(),
    key(
        "local_multiplier_affects",
        List(&Word(&["abundance", "vital_rates", "carrying_capacity", "dispersal"])),
        "What it multiplies. Capacity is changed for good, and below 1 its trend starts again; a capacity given by \
         year only starts again.",
    )
    .otherwise("required with local_multiplier"),
    key("restarts_patch_quality", Flag, "Whether a strike starts the series of relative survival and fecundity again.")
        .otherwise("false"),
    key(
        "years_since_strike",
        one_or_list!(Whole(0, 1_000_000_000)),
        "Years since each patch was last struck, in year 0.",
    )
    .otherwise("0"),
    key("strikes_empty_patches", Flag, "Whether a patch without animals can be struck.").otherwise("false"),
    key(
        "coincides_with",
        Text,
        "An earlier catastrophe of the same kind, in whose years this one comes as far as their chances allow.",
    )
    .optional()
    .or_else(&["alternates_with"]),
    key("alternates_with", Text, "One whose years it avoids as far as their chances allow.").optional(),
];

const RAMP: &[Key] = &[
    key("abundance", List(&Number(NOT_NEGATIVE)), "[low, high]: the counts between which the number or share changes."),
    key("to", Number(NOT_NEGATIVE), "The number or share at the high count and above."),
];

const MOVING: &[&str] = &["release", "harvest", "translocate"];
const TAKING: &[&str] = &["harvest", "translocate"];
const TRANSLOCATE: &[&str] = &["translocate"];
const TREATMENT: &[&str] = &["treatment"];
const ACTION: &[Key] = &[
    key(
        "kind",
        Word(&["release", "harvest", "translocate", "treatment", "habitat"]),
        "What is done. A harvest also serves for culls and captures.",
    ),
    key("name", Text, "Its name in results and paths.").otherwise("the kind"),
    key("years", one_or_list!(YEAR), "The years in which it is done.").otherwise("a regular schedule"),
    key("first_year", YEAR, "The first year of a regular schedule.").default("1").or_else(&["years"]),
    key("last_year", YEAR, "Its last year.").otherwise("the last year simulated").or_else(&["years"]),
    key("every", YEAR, "Years from one time to the next.").default("1").or_else(&["years"]),
    key("patches", PATCHES, "Where.").otherwise("all").only_for(&["release", "harvest", "treatment", "habitat"]),
    key("from", Text, "The patch that gives animals.").only_for(TRANSLOCATE),
    key("to", Text, "The patch that gets them.").only_for(TRANSLOCATE),
    key("stages", NAMES, "Which animals.").otherwise("all").only_for(&[
        "release",
        "harvest",
        "translocate",
        "treatment",
    ]),
    key("number", ANIMALS, "Animals released in each patch, shared equally by the stages.").only_for(&["release"]),
    key("number", ANIMALS, "Animals taken from each patch, or all that there are.")
        .or_else(&["share"])
        .only_for(TAKING),
    key("share", Number(SHARE), "The chance that each animal is taken.").optional().only_for(TAKING),
    key("survival", Number(SHARE), "The chance that an animal joins the population.")
        .default("1")
        .only_for(&["release", "translocate"]),
    key("catastrophe", Text, "The catastrophe treated.").otherwise("all").only_for(TREATMENT),
    key("probability_multiplier", Number(SHARE), "Multiplies that year's chance of a strike.")
        .default("1")
        .only_for(TREATMENT),
    key("mortality_multiplier", Number(SHARE), "Multiplies its mortality in the stages treated.")
        .default("1")
        .only_for(TREATMENT),
    key("carrying_capacity_multiplier", Number(NOT_NEGATIVE), "Multiplies that year's capacity.")
        .only_for(&["habitat"]),
    key(
        "only_below",
        Number(NOT_NEGATIVE),
        "Act only in a patch whose count is below this; a translocation counts its target.",
    )
    .otherwise("always"),
    key(
        "only_above",
        Number(NOT_NEGATIVE),
        "Act only in a patch whose count is above this; a translocation counts its source.",
    )
    .otherwise("always"),
    key("cost_per_year", Number(NOT_NEGATIVE), "Paid in each year in which it is done anywhere.").default("0"),
    key("cost_per_patch", Number(NOT_NEGATIVE), "Paid for each patch, each time.").default("0"),
    key("cost_per_animal", Number(NOT_NEGATIVE), "Paid for each animal handled.").default("0"),
    key("after_dispersal", Flag, "Whether it comes after the year's dispersal.").otherwise("false").only_for(MOVING),
    key("ramp", Table(RAMP), "Makes the number or share follow the count.").optional().only_for(MOVING),
    key("count_stages", NAMES, "Count these stages as they are at that moment.")
        .otherwise("the count is the previous census"),
    key("count_all_patches", Flag, "Whether the count is of all patches together.").otherwise("false"),
    key("count_cv", Number(NOT_NEGATIVE), "The count's sampling error, as a coefficient of variation.").otherwise("0"),
];
