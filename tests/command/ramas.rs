//! A synthetic model file, changed line by line. Real files are compared with RAMAS's own results in `.ci/run`.

use crate::support::*;
use serde_json::Value;

/// The toad model with some lines replaced.
pub fn toad(changes: &[(usize, &str)]) -> Folder {
    let mut lines: Vec<String> = text_of("tests/fixtures/toad.mp").lines().map(str::to_owned).collect();
    changes.iter().for_each(|(line, text)| lines[line - 1] = (*text).to_owned());
    Folder::with("toad.mp", lines.join("\r\n")).and("north.kch", text_of("tests/fixtures/north.kch"))
}

fn species(folder: &Folder) -> Value {
    folder.json("toad.mp", &[])["result"]["species"]["toad"].take()
}

#[test]
fn a_deterministic_step_matches_the_arithmetic() {
    // North: 40 young and 36 adults, under its ceiling of 80; 4 and 1 move south.
    // South: growth 1.3 / 1.18 against the matrix's 1.0728 gives 21 young, and 4 + 14 adults; 1 moves to the quarry.
    let result = species(&toad(&[(7, "0"), (8, "1")]));
    let patches: Vec<f64> = (0..3).map(|patch| number(&result["patches"][patch]["mean_final_abundance"])).collect();
    assert_eq!(patches, [71.0, 43.0, 1.0]);
}

#[test]
fn active_actions_happen_and_ignored_ones_do_not() {
    let result = species(&toad(&[]));
    assert_eq!((result["actions"].as_array().unwrap().len(), &result["actions"][0]["mean_animals"]), (1, &30.0.into()));
    assert_estimates(&result["catastrophes"]["drought"], "mean_strikes", 0.2 * 3.0 * 12.0);
}

#[test]
fn a_conditional_harvest_counts_the_animals_of_the_moment() {
    let harvest = |limit: u32| format!("1 0 1 1 1 1 1 0 1 0 0.25 2 2 2 0 {limit} 0 0 0 0 1 0");
    for (limit, taken) in [(35, 9.0), (36, 0.0)] {
        assert_eq!(species(&toad(&[(7, "0"), (93, &harvest(limit))]))["actions"][1]["mean_animals"], taken);
    }
}

#[test]
fn a_file_cut_off_at_any_line_is_refused() {
    let whole = text_of("tests/fixtures/toad.mp");
    for kept in 1..whole.lines().count() {
        let cut: String = whole.split_inclusive('\n').take(kept).collect();
        toad(&[]).and("toad.mp", cut).assert_ends(
            &["run", "toad.mp"],
            2,
            &[&format!("toad.mp, line {kept}:"), "cut off"],
        );
    }
}

#[test]
fn what_cannot_be_run_is_refused_by_name_and_line() {
    type Changes<'a> = &'a [(usize, &'a str)];
    let cases: [(Changes, &[&str]); 6] = [
        (&[(13, "Correlated")], &["line 13", "correlated"]),
        (&[(27, "Lognormal,PoolVar")], &["line 27", "PoolVar"]),
        (&[(33, "No"), (34, "UD"), (35, "C:\\models\\Toad.dll")], &["line 34", "Toad.dll"]),
        (&[(63, "0.4 1.2")], &["line 63", "survival", "1.2"]),
        (&[(63, "0.4")], &["line 63", "expected 2 numbers"]),
        (&[(92, "1 1 3 3 2 4 2 0 0 15 0 1 2 0 0 0 0 0 0 0 0 0")], &["line 92", "several stages"]),
    ];
    for (changes, words) in cases {
        toad(changes).assert_ends(&["run", "toad.mp"], 2, words);
    }
    Folder::with("toad.mp", text_of("tests/fixtures/toad.mp")).assert_ends(
        &["run", "toad.mp"],
        2,
        &["line 45", "NORTH.KCH"],
    );
}

#[test]
fn guesses_are_said() {
    assert_warns(&toad(&[]).json("toad.mp", &[]), "Line 14 rests on an inferred rule");
    assert_warns(
        &toad(&[
            (56, "1.500,10.00000,1.00000"),
            (47, "Quarry,0.1,0,0,EX,1,0,0,0,,0,1,0,TRUE,1,1,1,0,1,0,1,0,0,0,1,1,1,"),
        ])
        .json("toad.mp", &[]),
        "contradict",
    );
}

#[test]
fn decimal_commas_are_decimals() {
    assert_eq!(
        species(&toad(&[(63, "0,400 0,700")]).and("north.kch", "80\r\n70\r\n60,5\r\n\r\n")),
        species(&toad(&[]))
    );
}

#[test]
fn stored_results_are_compared() {
    // One adult that never dies or breeds: the total is 1 in every replicate.
    let still = [
        (8, "2"),
        (14, ""),
        (62, "0 0"),
        (63, "0 1"),
        (66, "0 0"),
        (67, "0 0"),
        (78, "0 1"),
        (79, "0 0"),
        (92, "0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0"),
    ];
    for (mean, verdict) in [(1, "agrees within sampling error"), (2, "does NOT agree")] {
        let results = format!(
            "Simulation results 1/1/2020\n30 replications\n Mean StDev Min Max\nPop. ALL\n1 0 1 1\n{mean} 0 1 1\n\
             Pop. 1\nMin.  Max.  Ter.\n{}-End of file-",
            "1 1 1\n".repeat(30)
        );
        let printed = toad(&[&still[..], &[(97, &results), (33, "No")]].concat()).printed(&["run", "toad.mp"]);
        assert!(printed.contains(verdict) && printed.contains("RAMAS"), "{printed}");
    }
}
