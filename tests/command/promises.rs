//! What a release has made public keeps working, and what users stored keeps opening.
//!
//! `tests/fixtures/format-1` was written by the first release and is never rewritten. Later releases may add names,
//! so each check is that the old ones are still there.

use crate::support::*;
use serde_json::Value;
use std::path::Path;

const STORED: &str = "tests/fixtures/format-1";

fn copy(from: &Path, to: &Path) {
    std::fs::create_dir_all(to).unwrap();
    for entry in std::fs::read_dir(from).unwrap().map(Result::unwrap) {
        let target = to.join(entry.file_name());
        if entry.path().is_dir() {
            copy(&entry.path(), &target);
        } else {
            std::fs::copy(entry.path(), target).unwrap();
        }
    }
}

pub fn stored() -> Folder {
    let folder = Folder::empty();
    copy(&project(STORED), &folder.path(""));
    folder
}

pub fn models() -> Vec<String> {
    let schema: Value = serde_json::from_str(&Folder::empty().printed(&["schema"])).unwrap();
    serde_json::from_value(schema["properties"]["model"]["enum"].clone()).unwrap()
}

#[track_caller]
fn assert_fields_kept(old: &Value, new: &Value, path: &str) {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => old.iter().for_each(|(name, old)| {
            let path = format!("{path}.{name}");
            assert_fields_kept(old, new.get(name).unwrap_or_else(|| panic!("{path} is gone")), &path);
        }),
        (Value::Array(old), Value::Array(new)) => {
            old.iter().zip(new).take(1).for_each(|(old, new)| assert_fields_kept(old, new, path))
        }
        _ => assert!(
            old.is_null() || std::mem::discriminant(old) == std::mem::discriminant(new),
            "{path} changed its kind"
        ),
    }
}

#[test]
fn each_models_stored_scenario_opens_and_gives_every_stored_field() {
    let folder = stored();
    for model in models() {
        let old = serde_json::from_str(&text_of(&format!("{STORED}/{model}.json"))).unwrap();
        assert_fields_kept(&old, &folder.json(&format!("{model}.toml"), &[]), &model);
    }
}

#[test]
fn each_models_stored_study_opens_whole_without_running_again() {
    let folder = stored();
    for model in models().into_iter().filter(|model| model != "study") {
        let [table, journal] = ["runs.csv", "shard-1-of-1.journal"].map(|name| format!("studies/{model}/{name}"));
        std::fs::remove_file(folder.path(&table)).unwrap();
        folder.printed(&["run", &format!("studies/{model}.toml")]);
        for file in [table, journal] {
            assert_eq!(
                std::fs::read_to_string(folder.path(&file)).unwrap(),
                text_of(&format!("{STORED}/{file}")),
                "{file}"
            );
        }
    }
}

#[test]
fn a_finished_study_of_another_version_opens_but_an_unfinished_one_is_not_added_to() {
    let journal =
        text_of(&format!("{STORED}/studies/viability/shard-1-of-1.journal")).replace("\"0.1.0\"", "\"0.0.1\"");
    let folder = stored().and("studies/viability/shard-1-of-1.journal", &journal);
    assert_warns(&folder.json("studies/viability.toml", &[]), "rewild 0.0.1");
    let folder = folder.and("studies/viability/shard-1-of-1.journal", &journal[..journal.len() - 9]);
    folder.assert_ends(&["run", "studies/viability.toml"], 2, &["rewild 0.0.1", "never mixed"]);
}

#[test]
fn a_later_format_asks_for_an_upgrade() {
    assert_refused("format = 2\nmodel = 'genetics'", &["upgrade"]);
    let journal = "{\"format\":2,\"version\":\"9.0.0\"}\n";
    stored().and("studies/plan/later.journal", journal).assert_ends(&["run", "studies/plan.toml"], 2, &["upgrade"]);
}

/// Each line of the list is a command and its flags, or a model and its keys.
#[test]
fn every_promised_flag_and_key_is_there() {
    for line in text_of(&format!("{STORED}/names.txt")).lines() {
        let (subject, names) = line.split_once(':').unwrap();
        let printed = match subject.strip_prefix("model ") {
            Some(model) => Folder::empty().printed(&["schema", model]),
            None => Folder::empty().printed(&[subject, "--help"]),
        };
        for name in names.split_whitespace() {
            assert!(
                printed.split(|it: char| !it.is_alphanumeric() && !"-_".contains(it)).any(|word| word == name),
                "{subject}: {name}"
            );
        }
    }
}

#[test]
fn the_promised_rust_names_keep_their_shapes() {
    use rewild::{Error, Outcome, Problem, Progress, Scenario};
    type Opening<Source> = fn(Source, &[&str]) -> Result<Scenario, Error>;
    let (open, parse): (Opening<std::path::PathBuf>, Opening<&str>) = (Scenario::open, Scenario::parse);
    let (scenario, progress) = (open(project("examples/pigeon.toml"), &[]).unwrap(), Progress::new());
    let outcome: Outcome = scenario.run_with(&progress).unwrap();
    let (headline, warnings, result): (String, &[String], Value) =
        (outcome.headline(), outcome.warnings(), outcome.result());
    assert!(outcome.to_string().starts_with(&headline) && warnings.is_empty() && result.is_object());
    assert_eq!(
        (scenario.model(), progress.share_done(), scenario.run().unwrap().to_json()),
        ("viability", 1.0, outcome.to_json())
    );
    outcome.write_report(Folder::empty().path("report")).unwrap();
    progress.cancel();
    assert_eq!(scenario.run_with(&progress).err(), Some(Error::Interrupted));
    let Err(Error::Refused(problems)) = parse("format = 1\nmodel = 'plam'", &[]) else { panic!() };
    let Problem { file, line, key, message, suggestion, .. } = problems[0].clone();
    assert_eq!((file, line, key.as_deref(), suggestion.as_deref()), (None, Some(2), Some("model"), Some("plan")));
    assert_eq!(Error::Failed(message.clone()).to_string(), message + ".");
    assert_eq!(rewild::run_command(["rewild", "nonsense"].map(Into::into)), 2);
}
