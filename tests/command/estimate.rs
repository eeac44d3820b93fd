//! Estimates: from records that `viability` made, back to its parameters, and on to a scenario that runs.

use crate::support::*;
use libm::{exp, log, log1p};
use serde_json::{Value, json};

fn estimate(part: &str, table: &str) -> Folder {
    Folder::with("t.csv", table).and("s.toml", format!("format = 1\nmodel = 'estimate'\n[{part}]\nfile = 't.csv'\n"))
}

/// The totals of every year of every replicate, as `replicate, year, animals`.
fn simulated(scenario: &str, settings: &[&str]) -> Vec<[f64; 3]> {
    let (folder, settings) = (Folder::with("s.toml", scenario), settings.iter().flat_map(|it| ["--set", it]));
    folder.printed(
        &["run", "s.toml", "--out", "o", "--set", "output.replicate_totals=true"]
            .into_iter()
            .chain(settings)
            .collect::<Vec<_>>(),
    );
    let table = std::fs::read_to_string(folder.path("o/tables/replicate_totals.csv")).unwrap();
    table
        .lines()
        .skip(1)
        .map(|line| [1, 2, 3].map(|column| line.split(',').nth(column).unwrap().parse().unwrap()))
        .collect()
}

fn counts(rows: &[[f64; 3]]) -> String {
    rows.iter().fold("year,count\n".to_owned(), |table, [_, year, count]| table + &format!("{year},{count}\n"))
}

/// Estimates from one future, and returns the estimates and the scenario that was written from them.
fn round_trip(scenario: &str, settings: &[&str]) -> (Value, String) {
    let folder = estimate("growth", &counts(&simulated(scenario, settings)));
    let mut document: Value =
        serde_json::from_str(&folder.printed(&["run", "s.toml", "--json", "--out", "o"])).unwrap();
    assert!(
        folder.json("o/study.toml", &["design.points=4", "simulation.replicates=5", "analysis=[]"])["result"]["complete"]
            == true
    );
    (document["result"]["growth"].take(), std::fs::read_to_string(folder.path("o/scenario.toml")).unwrap())
}

#[test]
fn crowded_counts_give_their_parameters_back_and_so_does_the_scenario_written_from_them() {
    let (years, variance) = (20_000, log1p(0.09));
    for (kind, capacity) in [
        ("ricker", 500.0 * (1.0 - variance / 2.0 / log(2.0))),
        ("beverton_holt", 500.0 * (2.0 * exp(-variance / 2.0) - 1.0)),
    ] {
        let keys = format!(
            "survival = 0\nfecundity = 2\ncarrying_capacity = 500\nenvironment = {{ fecundity_cv = 0.3 }}\n\
             density = {{ kind = '{kind}', max_growth_rate = 2 }}"
        );
        let (first, written) = round_trip(&one_species(years, 1, &keys), &["simulation.demographic_noise=false"]);
        let (second, _) =
            round_trip(&written, &["simulation.years=20000", "simulation.replicates=1", "simulation.seed=2"]);
        for (field, truth) in [
            ("max_growth_rate", 2.0 * exp(-variance / 2.0)),
            ("carrying_capacity", capacity),
            ("residual_variance", variance),
        ] {
            // The whole width of a 95% interval is about four standard errors.
            let interval = numbers(&first[kind][format!("{field}_interval")]);
            assert!(interval[1] - interval[0] < 0.1 * truth);
            assert_near(&first[kind][field], truth, interval[1] - interval[0]);
            assert_near(&second[kind][field], number(&first[kind][field]), interval[1] - interval[0]);
        }
        assert_eq!((&first["best"], &second["best"]), (&json!(kind), &json!(kind)));
    }
}

#[test]
fn the_scenario_written_from_a_trend_has_that_trend_and_variance() {
    let folder = estimate("growth", "year,count\n2000,900\n2002,500\n2003,640\n2006,300\n2007,330\n");
    let growth = &serde_json::from_str::<Value>(&folder.printed(&["run", "s.toml", "--json", "--out", "o"])).unwrap()["result"]
        ["growth"];
    assert_near(&growth["mean_log_growth"], log(330.0 / 900.0) / 7.0, 1e-12);
    let written = std::fs::read_to_string(folder.path("o/scenario.toml")).unwrap();
    let rows = simulated(&written, &["simulation.years=1", "simulation.replicates=40000"]);
    let steps: Vec<f64> = rows.iter().filter(|it| it[1] == 1.0).map(|it| log(it[2] / 330.0)).collect();
    let mean = steps.iter().sum::<f64>() / 40_000.0;
    let variance = steps.iter().map(|it| (it - mean) * (it - mean)).sum::<f64>() / 40_000.0;
    assert_near(&growth["mean_log_growth"], mean, 4.0 * (variance / 40_000.0).sqrt());
    assert_near(&growth["variance"], variance, 4.0 * variance * (2.0f64 / 40_000.0).sqrt());
}

#[test]
fn the_chance_of_small_numbers_is_taken_out_of_both_rates() {
    for (rate, other, header) in
        [("survival", "fecundity", "year,at_risk,survived"), ("fecundity", "survival", "year,mothers,young")]
    {
        let keys = format!("{rate} = 0.5\n{other} = 0\ninitial = 60\nenvironment = {{ {rate}_cv = 0.15 }}");
        let years = simulated(&one_species(1, 5000, &keys), &[]).into_iter().filter(|it| it[1] == 1.0);
        let table =
            years.fold(header.to_owned(), |table, [year, _, animals]| table + &format!("\n{year},60,{animals}"));
        let found = &estimate(rate, &table).json("s.toml", &[])["result"][rate][0];
        for (field, truth) in [("mean", 0.5), ("cv", 0.15)] {
            let interval = numbers(&found[format!("{field}_interval")]);
            assert!(interval[1] - interval[0] < 0.02);
            assert_near(&found[field], truth, interval[1] - interval[0]);
        }
        assert!(number(&found["total_variance"]).sqrt() > 0.5 * 0.19);
    }
}

#[test]
fn exact_records_give_their_curves() {
    let survival = |age: f64| 1.0 / (1.0 + exp(0.5 - 0.9 * age + 0.1 * age * age));
    let table = (0..9).fold("Age,At risk,Survived".to_owned(), |table, age| {
        table + &format!("\n{age},1000,{}", 1000.0 * survival(age.into()))
    });
    let curve = &estimate("survival_by_age", &table).json("s.toml", &[])["result"]["survival_by_age"][0];
    (0..9).for_each(|age| assert_near(&curve["fitted"][age], survival(age as f64), 1e-8));

    // Three sites 10 km apart, each a shared wave and a wave of its own, so that all pairs correlate by a half.
    let wave = |turns: usize, year: usize| libm::sin(std::f64::consts::TAU * (turns * year) as f64 / 12.0);
    let rows = [(0.0, 0.0), (10_000.0, 0.0), (5000.0, 7.5e7f64.sqrt())].into_iter().enumerate();
    let rows = rows.flat_map(|(site, (x, y))| {
        (0..12).map(move |year| format!("s{site},{x},{y},{year},{}\n", wave(1, year) + wave(site + 2, year)))
    });
    let document = estimate("correlation", &format!("site,x (m),y (m),year,value\n{}", rows.collect::<String>()))
        .json("s.toml", &[]);
    assert_near(&document["result"]["correlation"]["correlation_distance"], 10.0 / log(2.0), 1e-5);
}

#[test]
fn a_match_finds_the_variation_that_made_a_series() {
    let herd =
        one_species(400, 300, "survival = 0\nfecundity = 1\ninitial = 1e4\nenvironment = { fecundity_cv = 0.1 }");
    let table = counts(&simulated(&herd, &["simulation.replicates=1", "simulation.seed=77"]));
    let keys =
        "match]\nscenario = 'herd.toml'\nspecies = 'x'\nkey = 'species.x.environment.fecundity_cv'\nrange = [0.01, 0.2";
    let folder = estimate(keys, &table).and("herd.toml", herd);
    let found = &serde_json::from_str::<Value>(&folder.printed(&["run", "s.toml", "--json", "--out", "o"])).unwrap()["result"]
        ["match"];
    // The standard error of a standard deviation from 400 years.
    assert_near(&found["value"], 0.1, 4.0 * 0.1 / 800f64.sqrt());
    assert!(number(&found["low"]) < number(&found["value"]) && number(&found["value"]) < number(&found["high"]));
    assert_near(
        &folder.json("o/matched.toml", &[])["provenance"]["scenario"]["species"][0]["environment"]["fecundity_cv"],
        number(&found["value"]),
        1e-6,
    );
    let narrow = folder.json("s.toml", &["match.range=[0.01, 0.02]"]);
    assert!(narrow["result"]["match"]["value"].is_null());
    assert_warns(&narrow, "Widen the range");
}

#[test]
fn awkward_records_get_a_warning() {
    let together: String = (0..18).map(|it| format!("s{},4,4,{},{}\n", it % 3, it / 3, it * it % 7)).collect();
    for (part, table, words) in [
        ("growth", (0..9).fold("year,count".to_owned(), |table, year| table + &format!("\n{year},50")), "no variation"),
        ("growth", "year,count\n1,5\n2,\n3,7\n4,6\n5,9\n".into(), "line 3"),
        ("survival", "year,at_risk,survived\n1,5,5\n2,4,4\n".into(), "fewer than 5 years"),
        ("survival", "year,at_risk,survived\n1,1,1\n1,1,0\n2,1,1\n".into(), "added up"),
        ("survival_by_age", "age,at_risk,survived\n1,5,5\n2,4,0\n".into(), "its degree is 1"),
        ("correlation", format!("site,x,y,year,value\n{together}"), "all at one place"),
    ] {
        let folder = estimate(part, &table);
        assert_warns(&folder.json("s.toml", &[]), words);
        folder.printed(&["run", "s.toml", "--out", "o"]);
        assert!(!std::fs::read_to_string(folder.path("o/report.html")).unwrap().contains("NaN"), "{part}");
    }
}

#[test]
fn impossible_records_are_refused_by_their_row() {
    for (part, table, words) in [
        ("growth", "year,count\n1,5\n2,6\n3,7\n", ["too few years", "found 3"]),
        ("growth", "year,count\n1,5\n2,6\n3,7\n2,8\n", ["line 5", "also at line 3"]),
        ("growth", "year,count\n1,5\n2,0\n3,7\n4,8\n", ["line 3", "a count of 0"]),
        ("growth", "year,N\n1,5\n", ["no column `count`", "columns = { count ="]),
        ("survival", "year,at_risk,survived\n1,5,4\n2,5,6\n", ["line 3", "more than the 5 at risk"]),
        (
            "correlation",
            "site,x,y,year,value\na,0,0,1,1\nb,0,1,1,1\nc,1,1,1,1\na,2,0,2,1\n",
            ["line 5", "somewhere else"],
        ),
    ] {
        estimate(part, table).assert_ends(&["run", "s.toml"], 2, &words);
    }
}

#[test]
fn a_report_written_over_another_keeps_its_scenarios_and_what_the_run_read() {
    let folder = estimate("growth", "year,count\n1,90\n2,70\n3,60\n4,62\n5,40\n");
    folder.printed(&["run", "s.toml", "--out", "o"]);
    assert_warns(&folder.json("o/scenario.toml", &[]), "Read the quasi-extinction risk");
    folder.printed(&["run", "o/scenario.toml", "--out", "o"]);
    assert!(folder.path("o/study.toml").exists() && !folder.path("o/tables/trend.csv").exists());
    let folder = folder.and(
        "a.toml",
        "format = 1\nmodel = 'analysis'\n\
         data = { file = 'o/tables/by_year.csv', response = 'mean', predictors = 'year' }\ntree = {}",
    );
    folder.printed(&["run", "a.toml", "--out", "o"]);
    assert!(folder.path("o/scenario.toml").exists() && folder.path("o/tables/by_year.csv").exists());
}
