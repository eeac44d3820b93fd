//! The studies that `rewild new` writes, each with the scenario that it runs.

use crate::models::Example;

macro_rules! study {
    ($name:literal, $about:literal, $($file:literal),+) => {
        Example {
            name: $name,
            about: $about,
            text: include_str!(concat!("../../examples/", $name, ".toml")),
            files: &[$(($file, include_str!(concat!("../../examples/", $file)))),+],
        }
    };
}

pub(super) const EXAMPLES: &[Example] = &[
    study!("ferret-options", "Do nothing more, dust for plague, or release more ferrets?", "ferret.toml"),
    study!("ferret-rates", "Which of the ferrets' own rates matter", "ferret.toml"),
    study!("ferret-cycles", "Three landscapes whose prey do and do not cycle", "ferret.toml"),
    study!("ferret-landscapes", "The ferret paper's 500 landscapes (minutes)", "ferret.toml"),
    study!(
        "basin-study",
        "Ferrets in a core basin or in a whole region (a minute)",
        "basin.toml",
        "basin.csv",
        "basin.geojson"
    ),
    study!("breeding-costs", "The cost of each release year, as each cost changes", "breeding.toml"),
    study!("oryx-growth", "When to capture and release, at several growth rates", "oryx.toml"),
    study!("wolf-regimes", "Where wolves are kept few, let be, or not brought back", "wolf.toml"),
    study!("plover-strategies", "Which tool wins, by the merlins' value and the cages' cost", "plover.toml"),
];
