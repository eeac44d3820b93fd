//! The keys of a `[landscape]` table, and of a `landscape` scenario.

use super::MOST_PATCHES;
use crate::scenario::keys::Form::{File, List, Number, Table, Text, Whole, Word};
use crate::scenario::keys::{
    AMOUNT, ANY, FORMAT, Form, Key, LARGEST, MODEL, POSITIVE, Range, SEED, SHARE, SHEET, TITLE, key, one_or_list,
};

const MAPS: &[&str] = &["raster", "polygons"];
const POLYGONS: &[&str] = &["polygons"];
const INVENTED: &[&str] = &["grid", "clustered"];
const CLUSTERED: &[&str] = &["clustered"];

pub(super) const PATCH: &[Key] = &[
    key("name", Text, "The patch's name."),
    key("x", Number(ANY), "Position east, in km.").default("0"),
    key("y", Number(ANY), "Position north, in km.").default("0"),
    key("area", AMOUNT, "Area in hectares.").default("0"),
    key("carrying_capacity", AMOUNT, "Animals that the patch supports.").optional(),
    key("initial", AMOUNT, "Animals at the start.").otherwise("its carrying capacity"),
];

const UNITS: Form = Word(&["metres", "kilometres", "feet", "degrees", "meters", "kilometers"]);
const COORDINATES: Key = key("coordinates", UNITS, "The map's unit. Degrees are longitude and latitude on WGS84.");
const LAYER: Key = key("layer", Text, "Which shapefile, if a zip file holds several.").otherwise("the only one");
const PER_SIDE: Key =
    key("patches_per_side", Whole(1, MOST_PATCHES.isqrt() as i64), "Patches along each side of the square.");

pub(crate) const LANDSCAPE: &[Key] = &[
    key("kind", Word(&["patches", "csv", "grid", "raster", "polygons", "clustered"]), "How the patches are given."),
    key("patches", List(&Table(PATCH)), "The patches.").only_for(&["patches"]),
    key(
        "file",
        File,
        "A table (CSV, TSV or XLSX) with the keys of a patch as its columns; longitude and latitude may stand in for \
         x and y.",
    )
    .only_for(&["csv"]),
    SHEET.only_for(&["csv"]),
    key("file", File, "An ESRI ASCII grid or a GeoTIFF.").only_for(&["raster"]),
    key("file", File, "GeoJSON, a shapefile's .shp, or a zipped shapefile.").only_for(POLYGONS),
    LAYER.only_for(POLYGONS),
    COORDINATES.otherwise("what the file or its .prj says").only_for(MAPS),
    key("threshold", Number(POSITIVE), "Ground is habitat where its value is at least this.")
        .otherwise("any value above 0")
        .only_for(MAPS),
    key("animals_per_hectare", Number(POSITIVE), "Density at carrying capacity.").only_for(MAPS),
    key("capacity_from", Word(&["area", "suitability"]), "With \"suitability\", each hectare counts times its value.")
        .default("\"area\"")
        .only_for(MAPS),
    key("min_carrying_capacity", AMOUNT, "A patch that supports fewer animals is dropped.").default("0").only_for(MAPS),
    key("min_area", AMOUNT, "So is one of fewer hectares.").default("0").only_for(MAPS),
    key("initial_share", AMOUNT, "Animals at the start, as a share of the capacity.").default("1").only_for(MAPS),
    key(
        "neighbourhood_cells",
        Number(Range::from_to(1.0, LARGEST)),
        "Cells whose centres are at most this many cells apart share a patch: 1 for sides, 1.5 for corners too, more \
         across gaps.",
    )
    .default("1")
    .only_for(&["raster"]),
    key("merge_distance", AMOUNT, "Features at most this many km apart share a patch.").default("0").only_for(POLYGONS),
    key("name_property", Text, "The attribute that holds a feature's name.")
        .otherwise("p1, p2, ...")
        .only_for(POLYGONS),
    key("suitability_property", Text, "The attribute that holds its value.")
        .otherwise("every value is 1")
        .only_for(POLYGONS),
    PER_SIDE.only_for(&["grid"]),
    key("patch_count", Whole(1, MOST_PATCHES as i64), "How many patches.")
        .or_else(&["patches_per_side"])
        .only_for(CLUSTERED),
    Key { about: "The square root of that.", ..PER_SIDE }.optional().only_for(CLUSTERED),
    key("side_length", Number(POSITIVE), "The side of the square, in km.").only_for(INVENTED),
    key("total_carrying_capacity", Number(POSITIVE), "Animals supported, shared equally by the patches.")
        .only_for(INVENTED),
    key("animals_per_hectare", Number(POSITIVE), "Density at carrying capacity, which gives the patches an area.")
        .otherwise("patches are points")
        .only_for(INVENTED),
    key("clusters", one_or_list!(Whole(1, 1000)), "How many clusters, or [low, high] to draw a number.")
        .default("[4, 10]")
        .only_for(CLUSTERED),
    key("gap", one_or_list!(Number(POSITIVE)), "Km between the edges of neighbours, or [low, high].")
        .default("[0.25, 2]")
        .only_for(CLUSTERED),
    key("seed", Whole(0, i64::MAX), "Fixes the map while the simulation's seed changes.")
        .otherwise("the simulation's seed")
        .only_for(CLUSTERED),
];

/// Patches chosen by a map, in place of their names.
pub(crate) const CHOICE: &[Key] = &[
    key("within", File, "Polygons in which their centres lie.").otherwise("anywhere"),
    key("min_area", AMOUNT, "Their least area, in hectares.").default("0"),
    COORDINATES.otherwise("what the file says, or else the landscape's"),
    LAYER,
];

pub(super) const KEYS: &[Key] = &[
    FORMAT,
    MODEL,
    TITLE,
    key("landscape", Table(LANDSCAPE), "The habitat. The same table works in a viability scenario."),
    key("connectivity", Table(CONNECTIVITY), "How far the animals travel.").optional(),
    key("simulation", Table(SIMULATION), "For clustered landscapes, which are drawn by chance.").default("{}"),
];

const CONNECTIVITY: &[Key] = &[
    key("max_distance", Number(POSITIVE), "The longest journey in km, from a patch's centre to another's edge."),
    key("rate", Number(SHARE), "The share moving to a patch is rate * exp(-(travel distance / distance_scale)^shape).")
        .optional(),
    key("distance_scale", Number(POSITIVE), "In km.").unlimited(),
    key("shape", Number(POSITIVE), "The shape in that formula.").default("1"),
    key(
        "target_emigration",
        Number(SHARE),
        "The share that should leave the average patch; the rate that gives it is reported.",
    )
    .optional(),
    key("bands", List(&Number(POSITIVE)), "Rising upper limits of distance classes, in km.").optional(),
];

const SIMULATION: &[Key] = &[key("replicates", Whole(1, 1_000_000), "Maps drawn.").default("1"), SEED];
