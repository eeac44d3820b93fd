//! Trees, forests, regressions and cycles, on tables whose answers are known.

use crate::support::*;
use serde_json::{Value, json};

fn analysed(table: &str, keys: &str) -> Folder {
    Folder::with("t.csv", table)
        .and("s.toml", format!("format = 1\nmodel = 'analysis'\n[data]\nfile = 't.csv'\n{keys}"))
}

/// `y` steps up where `a` passes 0.5, and less where `kind` is "wet"; `noise` does nothing.
fn steps() -> String {
    let mut draws = Draws(3);
    let row = |_| {
        let (a, is_wet, noise) = (draws.uniform(), draws.chance(0.5), draws.uniform());
        let y = 10.0 * f64::from(a > 0.5) + 3.0 * f64::from(is_wet) + draws.uniform();
        format!("{a},{},{noise},{y}\n", if is_wet { "wet" } else { "dry" })
    };
    "a,kind,noise,y\n".to_owned() + &(0..300).map(row).collect::<String>()
}

#[test]
fn a_tree_and_a_forest_find_what_was_planted_on_any_number_of_threads() {
    let folder = analysed(&steps(), "response = 'y'\n[tree]\nsignificance = 0.001\n[forest]\nfolds = 4");
    let [one, three] = ["1", "3"].map(|threads| folder.printed(&["run", "s.toml", "--json", "--threads", threads]));
    assert_eq!(one, three);
    let result = &serde_json::from_str::<Value>(&one).unwrap()["result"];
    let nodes = &result["tree"]["nodes"];
    assert_eq!((&nodes[0]["variable"], &nodes[1]["variable"]), (&json!("a"), &json!("kind")));
    assert_near(&nodes[0]["threshold"], 0.5, 0.01);
    assert_eq!(result["forest"]["ranking"], json!(["a", "kind", "noise"]));
    // Shuffling a step of 10 misplaces half the rows by 10.
    assert_near(&result["forest"]["importance"][0]["importance"], 50.0, 3.0);
    assert!(number(&result["forest"]["cross_validation"]["r_squared"]) > 0.97);
}

#[test]
fn regressions_give_the_textbook_answers() {
    let line = analysed("x,y\n1,1\n2,3\n3,2\n4,5\n5,4\n", "response = 'y'\n[regression]").json("s.toml", &[]);
    let model = &line["result"]["regression"]["models"][1];
    assert_near(&model["coefficients"][1]["estimate"], 0.8, 1e-12);
    assert_near(&model["coefficients"][1]["standard_error"], 0.12f64.sqrt(), 1e-12);
    assert_near(&model["r_squared"], 0.64, 1e-12);

    let keys = "response = 'risk'\n[regression]\nkind = 'logistic'\ntrials = 10";
    let odds = analysed("dusted,risk\nno,0.7\nno,0.9\nyes,0.1\nyes,0.3\n", keys).json("s.toml", &[]);
    assert_near(&odds["result"]["regression"]["models"][1]["coefficients"][1]["estimate"], -libm::log(16.0), 1e-8);
    let apart = analysed("side,risk\n1,1\n2,1\n3,0\n4,0\n", keys).json("s.toml", &[]);
    assert_eq!(apart["result"]["regression"]["models"][1]["separated"], true);
}

#[test]
fn a_cycle_has_its_period_and_its_ratio() {
    let wave = |year: i32| 1000.0 * libm::exp(libm::sin(f64::from(year) * std::f64::consts::TAU / 17.0));
    let table: String = (0..80).map(|year| format!("{year},{}\n", wave(year))).collect();
    let document = analysed(&format!("year,voles\n{table}"), "[oscillation]").json("s.toml", &[]);
    let series = &document["result"]["oscillation"]["series"][0];
    assert_near(&series["sine"]["period"], 17.0, 1e-4);
    assert_near(&series["sine"]["peak_to_trough_ratio"], libm::exp(2.0), 1e-4);
    assert_near(&series["valley_interval"], 17.0, 1e-9);
}

#[test]
fn a_missing_column_and_a_constant_response_are_refused() {
    analysed(&steps(), "response = 'yy'\n[tree]").assert_ends(&["run", "s.toml"], 2, &["data.response", "yy"]);
    analysed("x,y\n1,2\n2,2\n3,2\n", "response = 'y'\n[tree]").assert_ends(&["run", "s.toml"], 2, &["data.response"]);
}

#[test]
fn slips_of_typing_are_pointed_out() {
    let table = "kind,x,y\noak,1,1\nOak,2,3\nash,2,2\nash,1,5\noak,1,4\nash,two,4\n";
    let document = analysed(table, "response = 'y'\n[tree]").json("s.toml", &[]);
    assert_warns(&document, "(line 3) count as different levels");
    assert_warns(&document, "(line 7) is no number");
}

#[test]
fn a_forest_with_too_few_rows_says_so() {
    let few = steps().lines().take(31).collect::<Vec<_>>().join("\n");
    assert_warns(&analysed(&few, "response = 'y'\n[forest]").json("s.toml", &[]), "the forest has only 30 rows");
    assert_eq!(analysed(&steps(), "response = 'y'\n[forest]").json("s.toml", &[])["warnings"], json!([]));
}
