//! `new`, `check`, `import`, `schema` and `completions`.

use crate::ramas::toad;
use crate::support::*;

#[test]
fn every_example_is_listed_and_runs_once_written_out() {
    let (folder, listing) = (Folder::empty(), Folder::empty().printed(&["new"]));
    let names: Vec<&str> = listing.lines().filter_map(|line| line.strip_prefix("  ")?.split(' ').next()).collect();
    for name in &names {
        folder.printed(&["new", name, name]);
        let file = format!("{name}/{name}.toml");
        // Those that take long are only checked, which starts them.
        if ["ferret-landscapes", "basin-study", "ferret-rates", "ferret-options", "ferret-plan"].contains(name) {
            folder.printed(&["check", &file]);
        } else {
            assert!(folder.json(&file, &[])["result"].is_object());
        }
    }
    for file in std::fs::read_dir(project("examples")).unwrap().map(Result::unwrap).filter(|it| it.path().is_file()) {
        assert!(
            names.iter().any(|name| folder.path(name).join(file.file_name()).exists()),
            "{file:?} is in no example"
        );
    }
    folder.printed(&["new", "pigeon", "work"]);
    let edited = folder.and("work/pigeon.toml", "edited");
    edited.assert_ends(&["new", "pigeon", "work"], 2, &["pigeon.toml", "already exists"]);
    edited.assert_ends(&["new", "feret"], 2, &["Did you mean `ferret`?"]);
}

#[test]
fn check_explains_a_sound_scenario_and_sizes_a_long_run_without_finishing_it() {
    let folder = Folder::with("s.toml", text_of("examples/ferret.toml"));
    let printed = folder.printed(&["check", "s.toml", "--replicates", "2000000", "--threads", "1"]);
    for words in [
        "49 patches",
        "one animal for every 766 prey",
        "In years 1 to 4: release 38",
        "on this computer",
        "GB of memory",
    ] {
        assert!(printed.contains(words), "no {words:?} in {printed}");
    }
    folder.assert_ends(
        &["check", "s.toml", "--set", "landscape.side_length=0", "--set", "species.ferret.initial=-1"],
        2,
        &["side_length", "initial"],
    );
}

#[test]
fn an_imported_model_gives_the_same_result_without_its_side_files() {
    let folder = toad(&[]);
    folder.printed(&["import", "toad.mp", "--out", "new"]);
    let text = std::fs::read_to_string(folder.path("new/toad.toml")).unwrap();
    assert!(
        text.contains("# Actions that the model ignores are left out: line 93.")
            && text.contains("# Yearly survival by stage")
    );
    assert_eq!(
        folder.json("new/toad.toml", &[])["result"]["species"],
        folder.json("toad.mp", &[])["result"]["species"]
    );
}

#[test]
fn a_model_that_needs_a_dll_can_be_imported_for_reading() {
    let folder = toad(&[(33, "No"), (34, "UD"), (35, "Toad.dll")]);
    folder.printed(&["import", "toad.mp"]);
    assert!(std::fs::read_to_string(folder.path("toad.toml")).unwrap().contains("Toad.dll"));
    folder.assert_ends(&["run", "toad.toml"], 2, &["density.kind", "user_defined"]);
}

#[test]
fn the_schema_has_the_ranges_and_defaults_of_the_checks() {
    let schema: serde_json::Value = serde_json::from_str(&Folder::empty().printed(&["schema", "outbreak"])).unwrap();
    let disease = &schema["properties"]["disease"];
    assert_eq!(disease["required"], serde_json::json!(["incubation_days", "infectious_days", "mortality"]));
    assert_eq!(
        (&disease["properties"]["mortality"]["maximum"], &disease["additionalProperties"]),
        (&1.0.into(), &false.into())
    );
    assert_eq!(schema["properties"]["simulation"]["properties"]["days"]["default"], 365);
    assert!(Folder::empty().printed(&["completions", "bash"]).contains("--replicates"));
}

#[test]
fn unset_leaves_out_a_key_or_an_item() {
    let plain = "survival = 0.7\nfecundity = 0.3\ninitial = 12";
    let more = "carrying_capacity = 15\ncatastrophe = [{ name = 'fire', probability = 0.1, mortality = 0.5 }]";
    let folder = Folder::with("s.toml", one_species(10, 50, &format!("{plain}\n{more}")));
    let unset = ["--unset", "species.x.carrying_capacity", "--unset", "species.x.catastrophe.fire"];
    let printed = folder.printed(&[&["run", "s.toml", "--json"], &unset[..]].concat());
    let document: serde_json::Value = serde_json::from_str(&printed).unwrap();
    assert_eq!(document["result"], run(&one_species(10, 50, plain), &[])["result"]);
    folder.assert_ends(&["run", "s.toml", "--unset", "species.x.capacity"], 2, &["--unset", "nothing there to remove"]);
    folder.assert_ends(&["run", "s.toml", "--unset", "species.x.initial=3"], 2, &["a key alone"]);
}
