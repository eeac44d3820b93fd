//! Plans, on a population whose every plan can be valued exactly.

use crate::support::*;
use serde_json::{Value, json};

/// Nothing breeds, so the risk is the chance that every animal has died.
const FLOCK: &str = "survival = 0.8\nfecundity = 0\ninitial = 2\nassess_from_year = 10\naction = [\
    { kind = 'release', name = 'early', number = 1, years = [1], cost_per_animal = 10 },\
    { kind = 'release', name = 'late', number = 1, years = [5], cost_per_animal = 35 }]";
const CHOICES: &str = "[[choice]]\nname = 'early'\nkey = 'species.x.action.early.number'\nrange = [0, 12]\nwhole = true\n\
    [[choice]]\nname = 'late'\nkey = 'species.x.action.late.number'\nrange = [0, 6]\nwhole = true\n";

fn exact_risk(choices: &Value) -> f64 {
    let all_die = |years: f64, animals: f64| libm::pow(1.0 - libm::pow(0.8, years), animals);
    all_die(10.0, 2.0) * all_die(9.0, number(&choices["early"])) * all_die(5.0, number(&choices["late"]))
}

fn plan(keys: &str, tables: &str) -> Folder {
    let objective = "objective = { field = 'species.x.extinction_risk', better = 'lower' }";
    Folder::with("flock.toml", one_species(10, 100, FLOCK))
        .and("s.toml", format!("format = 1\nmodel = 'plan'\nscenario = 'flock.toml'\n{objective}\n{keys}\n{tables}"))
}

fn every_plan() -> impl Iterator<Item = (f64, f64)> {
    let valued =
        |(early, late)| (exact_risk(&json!({"early": early, "late": late})), f64::from(10 * early + 35 * late));
    (0..=12).flat_map(|early| (0..=6).map(move |late| (early, late))).map(valued)
}

#[test]
fn the_best_plan_is_the_best_and_runs_by_itself() {
    let folder = plan("budget = 155\nsearch = { effort = 400000 }", CHOICES);
    let printed = folder.printed(&["run", "s.toml", "--json", "--threads", "1", "--out", "out"]);
    assert_eq!(printed, folder.printed(&["run", "s.toml", "--json", "--threads", "3"]));
    let result = &serde_json::from_str::<Value>(&printed).unwrap()["result"];
    let (best, least) = (&result["best"], every_plan().filter(|it| it.1 <= 155.0).map(|it| it.0).fold(1.0, f64::min));
    assert!(exact_risk(&best["choices"]) < least + 0.005 && number(&best["mean_cost"]) <= 155.0, "{best}");
    assert_estimates(best, "objective", exact_risk(&best["choices"]));
    assert_estimates(&result["no_action"], "objective", exact_risk(&json!({"early": 0, "late": 0})));
    assert_eq!((&result["exhaustive"], &result["as_written"]["mean_cost"]), (&json!(true), &json!(45.0)));
    for pair in result["frontier"].as_array().unwrap().windows(2) {
        let [cost, risk] = ["mean_cost", "objective"].map(|field| number(&pair[1][field]) - number(&pair[0][field]));
        assert!(cost > 0.0 && risk < 0.0);
    }
    let alone = folder.json("out/best-plan.toml", &[]);
    assert_eq!(alone["result"]["species"]["x"]["extinction_risk"], best["objective"]);
}

#[test]
fn a_target_is_met_cheaply() {
    let best = &plan("target = 0.1\nsearch = { effort = 400000 }", CHOICES).json("s.toml", &[])["result"]["best"];
    let sure = every_plan().filter(|it| it.0 <= 0.09).map(|it| it.1).fold(f64::MAX, f64::min);
    assert!(exact_risk(&best["choices"]) <= 0.11 && number(&best["mean_cost"]) <= sure, "{best}");
}

/// The search is kept small and noisy, so that its own figures would flatter the winner.
#[test]
fn the_interval_of_the_best_plan_covers_its_exact_risk() {
    let folder = plan(
        "budget = 100\nsearch = { effort = 1000 }\nsimulation = { replicates = 400 }",
        &CHOICES.replace("12]", "8]"),
    );
    let covers = |seed: &usize| {
        let best = &folder.json("s.toml", &[&format!("simulation.seed={seed}")])["result"]["best"];
        let interval = numbers(&best["objective_interval"]);
        (interval[0]..=interval[1]).contains(&exact_risk(&best["choices"]))
    };
    // The standard error of the count is 3.8.
    let covered = (1..=300).filter(covers).count();
    println!("{covered} of 300 intervals cover the exact risk");
    assert!((273..=297).contains(&covered), "{covered} of 300");
}

#[test]
fn each_replicate_draws_its_own_unknowns() {
    let unknown = "[[vary]]\nname = 'founders'\nkey = 'species.x.initial'\nvalues = [0, 20]\n";
    let keys = "budget = 0\nsearch = { effort = 1000 }\nsimulation = { replicates = 3000 }";
    let document = plan(keys, &format!("{CHOICES}{unknown}")).json("s.toml", &[]);
    let truth = 0.5 + 0.5 * libm::pow(1.0 - libm::pow(0.8, 10.0), 20.0);
    assert_estimates(&document["result"]["best"], "objective", truth);
}

#[test]
fn a_budget_that_affords_nothing_is_an_answer() {
    let document =
        plan("budget = 5\nsearch = { effort = 9000 }", &CHOICES.replace("[0, 12]", "[2, 12]")).json("s.toml", &[]);
    assert!(document["result"]["best"].is_null());
    assert!(document["headline"].as_str().unwrap().contains("The cheapest costs 20, which is 15 more"), "{document}");
}

#[test]
fn idle_choices_free_actions_and_misspelt_paths_are_named() {
    let idle = format!("{CHOICES}[[choice]]\nname = 'rate'\nkey = 'species.x.occupied_above'\nvalues = [1, 2]\n");
    let keys = "budget = 99\nsearch = { effort = 9000 }\nset = { 'species.x.action.late.cost_per_animal' = 0 }";
    let document = plan(keys, &idle).json("s.toml", &[]);
    assert_warns(&document, "change nothing, neither the animals nor the cost: rate");
    assert_warns(&document, "cost nothing, so no budget limits them: \\\"late\\\"");
    plan("budget = 9", &CHOICES.replace("early.number", "early.nmber")).assert_ends(
        &["run", "s.toml"],
        2,
        &["`number`"],
    );
    let safe = plan("budget = 9999\nsearch = { effort = 20000 }", &CHOICES.replace("[0, 6]", "[0, 60]"));
    assert_warns(&safe.json("s.toml", &[]), "sharper objective");
}

#[cfg(unix)]
#[test]
fn ctrl_c_prints_the_best_so_far() {
    let folder = plan("budget = 155\nsearch = { effort = 200000000 }", CHOICES);
    let mut command =
        folder.command(&["run", "s.toml", "--json", "--threads", "1", "--set", "set.simulation.years=20"]);
    let child = command.stdout(std::process::Stdio::piped()).spawn().unwrap();
    std::thread::sleep(std::time::Duration::from_secs(4));
    let ended = interrupt(child);
    let document: Value = serde_json::from_slice(&ended.stdout).unwrap();
    assert_eq!((ended.status.code(), &document["result"]["finished"]), (Some(130), &json!(false)));
    assert!(document["headline"].as_str().unwrap().starts_with("Unfinished") && document["result"]["best"].is_object());
}
