//! Studies: their rows, their designs, their refusals, and what survives an interruption.

use crate::support::*;
use serde_json::{Value, json};
use std::process::Stdio;
use std::time::Duration;

pub const HERD: &str = "survival = 0.7\nfecundity = 0.33\ninitial = 12\ncarrying_capacity = 40\n\
    density = { kind = 'ceiling' }\nenvironment = { fecundity_cv = 0.3 }\n\
    catastrophe = [{ name = 'fire', probability = 0.1, mortality = 0.5 }]";
const VARY: &str = "[[vary]]\nname = 'survival'\nkey = 'species.x.survival'\nrange = [0.6, 0.8]\n\
    [[vary]]\nname = 'founders'\nkey = 'species.x.initial'\nrange = [4, 30]\nwhole = true\n";
const RISK: &str = "[[response]]\nname = 'risk'\nfield = 'species.x.extinction_risk'\nbetter = 'lower'\n";

fn study(keys: &str, tables: &str) -> Folder {
    Folder::with("herd.toml", one_species(30, 200, HERD))
        .and("s.toml", format!("format = 1\nmodel = 'study'\nscenario = 'herd.toml'\n{keys}\n{tables}{RISK}"))
}

fn runs(folder: &Folder, place: &str) -> String {
    std::fs::read_to_string(folder.path(place).join("runs.csv")).unwrap()
}

fn column(result: &Value, name: &str) -> Vec<Value> {
    let place = result["columns"].as_array().unwrap().iter().position(|it| it == name).unwrap();
    result["rows"].as_array().unwrap().iter().map(|row| row[place].clone()).collect()
}

#[test]
fn a_row_is_its_scenario_run_alone() {
    let folder = study("design = { points = 6 }\nsimulation = { repeats = 2 }", VARY);
    let result = &folder.json("s.toml", &[])["result"];
    let [seeds, survivals, founders, risks] = ["seed", "survival", "founders", "risk"].map(|it| column(result, it));
    for row in 0..12 {
        let seed = seeds[row].as_str().map_or(seeds[row].to_string(), str::to_owned);
        let settings = [
            format!("simulation.seed={seed}"),
            format!("species.x.survival={}", survivals[row]),
            format!("species.x.initial={}", founders[row]),
        ];
        let alone = folder.json("herd.toml", &settings.each_ref().map(String::as_str));
        assert_eq!(alone["result"]["species"]["x"]["extinction_risk"], risks[row]);
        let written = run(&folder.printed(&["run", "s.toml", "--row", &(row + 1).to_string()]), &[]);
        assert_eq!(written["result"], alone["result"]);
    }
}

#[test]
fn threads_shards_and_a_torn_journal_give_the_same_table() {
    let folder = study("design = { points = 23 }", VARY);
    folder.printed(&["run", "s.toml", "--threads", "1"]);
    folder.printed(&["run", "s.toml", "--threads", "5", "--set", "output.folder=five"]);
    assert_eq!(runs(&folder, "s"), runs(&folder, "five"));

    for shard in ["1/3", "2/3", "3/3"] {
        let printed = folder.printed(&["run", "s.toml", "--json", "--shard", shard, "--out", &shard[..1]]);
        let result = &serde_json::from_str::<Value>(&printed).unwrap()["result"];
        assert_eq!((&result["complete"], &result["summary"]), (&json!(false), &Value::Null));
    }
    for (from, cut) in [("2", 0), ("3", 9)] {
        let name = format!("shard-{from}-of-3.journal");
        let journal = std::fs::read(folder.path(from).join(&name)).unwrap();
        std::fs::write(folder.path("1").join(name), &journal[..journal.len() - cut]).unwrap();
    }
    folder.printed(&["run", "s.toml", "--out", "1"]);
    assert_eq!(runs(&folder, "s"), runs(&folder, "1"));
    let redone = std::fs::read_to_string(folder.path("1/shard-1-of-1.journal")).unwrap();
    assert_eq!(redone.lines().count(), 2, "only the torn run is done again");
}

#[test]
fn a_study_killed_twenty_times_ends_as_one_left_alone() {
    let folder = study("design = { points = 600 }\nsimulation = { replicates = 3000 }", VARY);
    let start = std::time::Instant::now();
    folder.printed(&["run", "s.toml", "--threads", "2", "--set", "output.folder=alone"]);
    let (whole, mut draws, mut killed) = (start.elapsed(), Draws(8), 0);
    for _ in 0..20 {
        let mut child = folder.command(&["run", "s.toml", "--threads", "2"]).stdout(Stdio::null()).spawn().unwrap();
        std::thread::sleep(whole.mul_f64(0.05 * draws.uniform()));
        child.kill().unwrap();
        killed += usize::from(!child.wait().unwrap().success());
    }
    assert!(killed >= 10, "only {killed} were killed while running");
    folder.printed(&["run", "s.toml"]);
    assert_eq!(runs(&folder, "s"), runs(&folder, "alone"));
}

#[test]
fn two_processes_on_one_shard_leave_it_sound() {
    let folder = study("design = { points = 200 }\nsimulation = { replicates = 3000 }", VARY);
    let start = || folder.command(&["run", "s.toml"]).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let ends = [start(), start()].map(|child| child.wait_with_output().unwrap());
    assert!(ends.iter().any(|end| end.status.success()));
    for end in ends.iter().filter(|end| !end.status.success()) {
        assert!(String::from_utf8_lossy(&end.stderr).contains("another rewild is running this shard"));
    }
    folder.printed(&["run", "s.toml", "--set", "output.folder=alone"]);
    assert_eq!(runs(&folder, "s"), runs(&folder, "alone"));
}

/// A limit on the size of files stands in for the disk: a write past it is cut short and then fails.
#[cfg(unix)]
#[test]
fn a_full_disk_loses_no_finished_run() {
    let folder = study("design = { points = 300 }", VARY);
    let limited = std::process::Command::new("sh")
        .args(["-c", "trap '' XFSZ; ulimit -f 8; exec \"$0\" run s.toml", env!("CARGO_BIN_EXE_rewild")])
        .env("TMPDIR", folder.path(""))
        .current_dir(folder.path(""))
        .output()
        .unwrap();
    let message = String::from_utf8_lossy(&limited.stderr);
    assert!(limited.status.code() == Some(1) && message.contains("The runs in it are safe"), "{message}");
    let rescued = message.split("The last runs are in ").nth(1).unwrap().split(';').next().unwrap();
    std::fs::rename(rescued, folder.path("s/rescued.journal")).unwrap();
    let runs_in = |name: &str| -> Vec<usize> {
        let position = |line: &str| Some(serde_json::from_str::<(usize, Value)>(line.split_once(' ')?.1).ok()?.0);
        std::fs::read_to_string(folder.path(name)).unwrap().lines().filter_map(position).collect()
    };
    // A run that was cut off just before its line's end is whole in both files.
    let (kept, rescued) = (runs_in("s/shard-1-of-1.journal"), runs_in("s/rescued.journal"));
    assert!(kept.len() > 10 && !rescued.is_empty());
    folder.printed(&["run", "s.toml"]);
    let mut resumed = runs_in("s/shard-1-of-1.journal").split_off(kept.len());
    resumed.sort_unstable();
    let missing: Vec<usize> = (0..300).filter(|run| !kept.contains(run) && !rescued.contains(run)).collect();
    assert_eq!(resumed, missing, "no run is done twice");
    folder.printed(&["run", "s.toml", "--set", "output.folder=alone"]);
    assert_eq!(runs(&folder, "s"), runs(&folder, "alone"));
}

#[cfg(unix)]
#[test]
fn ctrl_c_keeps_the_finished_runs() {
    let folder = study("design = { points = 20000 }\nsimulation = { replicates = 3000 }", VARY);
    let child = folder.command(&["run", "s.toml"]).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let journal = || std::fs::read_to_string(folder.path("s/shard-1-of-1.journal")).unwrap_or_default();
    while journal().lines().count() < 5 {
        std::thread::sleep(Duration::from_millis(20));
    }
    assert_eq!(interrupt(child).status.code(), Some(130));
    assert!(journal().ends_with("]\n"));
}

#[test]
fn identical_alternatives_differ_by_nothing_and_a_release_by_something() {
    let alternatives = "[[alternative]]\nname = 'a'\n[[alternative]]\nname = 'b'\n[[alternative]]\nname = 'release'\n\
        add.'species.x.action' = [{ kind = 'release', number = 3, last_year = 20 }]\n";
    let document = study("", alternatives).json("s.toml", &[]);
    let comparison = &document["result"]["comparison"]["risk"];
    let [_, same, release] = &comparison["alternatives"].as_array().unwrap()[..] else { panic!() };
    assert_eq!((number(&same["difference"]), number(&same["difference_se"])), (0.0, 0.0));
    assert!(number(&release["difference_interval"][1]) < 0.0 && comparison["best"] == "release");
    let headline = document["headline"].as_str().unwrap();
    assert!(headline.contains("% for a: a difference of -") && headline.contains(" percentage points ("), "{headline}");
}

#[test]
fn releasing_predators_leaves_the_prey_as_they_were() {
    let folder = Folder::with("ferret.toml", text_of("examples/ferret.toml"));
    let [few, many] = [5, 80].map(|number| {
        let release = format!("species.ferret.action.release.number={number}");
        folder.json("ferret.toml", &["simulation.replicates=20", &release])["result"]["species"].take()
    });
    assert!(few["prairie_dog"] == many["prairie_dog"] && few["ferret"] != many["ferret"]);
}

#[test]
fn a_latin_hypercube_has_a_point_in_every_stratum() {
    let document = study("design = { points = 40 }\nsimulation = { replicates = 2 }", VARY).json("s.toml", &[]);
    let stratum = |value: &Value| ((number(value) - 0.6) / 0.2 * 40.0) as usize;
    let mut strata: Vec<usize> = column(&document["result"], "survival").iter().map(stratum).collect();
    strata.sort_unstable();
    assert_eq!(strata, (0..40).collect::<Vec<_>>());
}

/// Without chance the final number is founders times growth, whose indices are known.
#[test]
fn sobol_indices_are_those_of_theory() {
    let tables = "[[vary]]\nname = 'a'\nkey = 'species.x.initial'\nrange = [0, 100]\n\
        [[vary]]\nname = 'b'\nkey = 'species.x.fecundity'\nrange = [0, 1]\n\
        [[response]]\nname = 'end'\nfield = 'species.x.mean_final_abundance'\n";
    let keys = "design = { kind = 'sobol', points = 1024 }\nset = { 'simulation.demographic_noise' = false }";
    let folder = study(keys, tables).and("herd.toml", one_species(1, 1, "survival = 0\nfecundity = 1\ninitial = 1"));
    let indices = &folder.json("s.toml", &[])["result"]["sobol"]["end"];
    for variable in 0..2 {
        assert_near(&indices[variable]["first_order"], 3.0 / 7.0, 0.02);
        assert_near(&indices[variable]["total"], 4.0 / 7.0, 0.02);
    }
    assert_eq!((&indices[2]["variable"], number(&indices[2]["total"])), (&json!("chance"), 0.0));
}

#[test]
fn faults_are_refused_before_any_run() {
    let huge: String = ["survival", "fecundity", "initial", "carrying_capacity"]
        .map(|key| format!("[[vary]]\nname = '{key}'\nkey = 'species.x.{key}'\nrange = [0.1, 0.9]\nsteps = 1000\n"))
        .concat();
    for (keys, tables, words) in [
        ("", VARY.replace("x.survival", "x.survivle"), ["survivle", "`survival`"]),
        ("design = { kind = 'grid' }", VARY.replace("0.8]", "1.05]"), ["survival = 1.05", "point 21"]),
        ("", huge, ["1,000,000,000,000", "10,000,000"]),
        ("", "[[response]]\nname = 'r'\nfield = 'species.x.extinction_rsk'\n".into(), ["rsk", "`extinction_risk`"]),
    ] {
        let folder = study(keys, &tables);
        folder.assert_ends(&["run", "s.toml"], 2, &words);
        assert!(!folder.path("s").exists());
    }
}

#[test]
fn a_changed_input_is_not_mixed_with_finished_runs() {
    let base = one_species(9, 20, &HERD.replace("fecundity = 0.33", "fecundity = 'births.csv'"));
    let folder = study("design = { points = 4 }", VARY).and("herd.toml", base).and("births.csv", "fecundity\n0.3\n");
    folder.printed(&["run", "s.toml", "--shard", "1/2"]);
    let journal = std::fs::read(folder.path("s/shard-1-of-2.journal")).unwrap();
    let folder = folder.and("births.csv", "fecundity\n0.4\n");
    folder.assert_ends(&["run", "s.toml"], 2, &["shard-1-of-2.journal", "another fingerprint"]);
    assert_eq!(std::fs::read(folder.path("s/shard-1-of-2.journal")).unwrap(), journal);
}

#[test]
fn curves_keep_each_alternative_and_each_swing_apart() {
    let curves = |keys: &str, by: &str| {
        let tables =
            format!("{VARY}[[alternative]]\nname = 'a'\n[[curves]]\ny = 'species.x.by_year.mean'\nby = '{by}'\n");
        let folder = study(keys, &tables);
        folder.printed(&["run", "s.toml"]);
        std::fs::read_to_string(folder.path("s/curves.csv")).unwrap()
    };
    // Year 0 has the founders: the scenario's own 12, whatever the other runs were given.
    assert!(curves("design = { kind = 'one_at_a_time' }", "survival").contains(",a,survival,0.7,0,12\n"));
    assert_eq!(curves("design = { points = 3 }", "alternative").matches(",a,alternative,a,").count(), 31);
}
