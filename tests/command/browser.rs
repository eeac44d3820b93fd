//! Reports in headless Chromium: `chromium` on the path, or the program that `CHROMIUM` names.

use crate::report::AWKWARD_NAMES;
use crate::support::*;
use serde_json::Value;
use std::process::Command;

/// Opens the scenario's report at a desktop's and a phone's width, and returns what `probe.js` found at each.
fn inspect(scenario: &str, settings: &[&str]) -> Vec<Value> {
    let examples = std::fs::read_dir(project("examples")).unwrap().map(Result::unwrap).filter(|it| it.path().is_file());
    let folder = examples.fold(Folder::with("s.toml", scenario), |folder, file| {
        folder.and(file.file_name().to_str().unwrap(), std::fs::read(file.path()).unwrap())
    });
    let settings = settings.iter().flat_map(|setting| ["--set", setting]);
    folder.printed(&["run", "s.toml", "--out", "out"].into_iter().chain(settings).collect::<Vec<_>>());
    let page = std::fs::read_to_string(folder.path("out/report.html")).unwrap();
    assert!(!page.contains("NaN") && !page.contains("inf "));
    let probed =
        page.replacen("<title>", &format!("<script>{}</script><title>", text_of("tests/fixtures/probe.js")), 1);
    let frames =
        [1280, 390].map(|width| format!("<iframe src='probed.html' width='{width}' height='800'></iframe>")).concat();
    let listener =
        "<pre></pre><script>onmessage = (event) => document.querySelector('pre').append(event.data + '\\n')</script>";
    let folder =
        folder.and("probed.html", probed).and("frames.html", format!("<meta charset='utf-8'>{listener}{frames}"));

    let mut browser = Command::new(std::env::var_os("CHROMIUM").unwrap_or_else(|| "chromium".into()));
    browser.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
    ]);
    browser.args(["--disable-component-update", "--disable-sync", "--virtual-time-budget=5000", "--dump-dom"]);
    // Chromium will not start as root with its sandbox on.
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::uid(&folder.path("s.toml").metadata().unwrap()) == 0 {
        browser.arg("--no-sandbox");
    }
    let output = browser
        .arg(format!("--user-data-dir={}", folder.path("profile").display()))
        .arg(folder.path("frames.html"))
        .output()
        .unwrap();
    let document = String::from_utf8(output.stdout).unwrap();
    let findings = document.split_once("<pre>").unwrap().1.split_once("</pre>").unwrap().0;
    let findings: Vec<Value> = findings.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(findings.len(), 2);
    for found in &findings {
        assert_eq!(found["faults"], serde_json::json!([]), "at {} pixels", found["width"]);
        assert!(number(&found["figures"]) >= 1.0);
    }
    findings
}

#[test]
#[ignore = "needs Chromium"]
fn the_animation_steps_plays_and_pauses() {
    for found in inspect(&text_of("examples/ferret.toml"), &["simulation.replicates=50"]) {
        let animation = &found["animation"];
        assert!(animation["stepped"].as_str().unwrap().starts_with("Year 3:"), "{animation}");
        assert_eq!((&animation["mapChanged"], &animation["cursorMoved"]), (&true.into(), &true.into()));
        assert!(number(&animation["played"]) > 3.0 && animation["played"] == animation["paused"], "{animation}");
    }
}

#[test]
#[ignore = "needs Chromium"]
fn awkward_names_and_other_models_draw_cleanly() {
    inspect(AWKWARD_NAMES, &[]);
    inspect(&text_of("tests/fixtures/everything.toml"), &["simulation.replicates=30", "output.log_scale=true"]);
    inspect(&text_of("examples/plague.toml"), &[]);
    inspect(&text_of("examples/wolf.toml"), &[]);
    inspect(&text_of("examples/colonies.toml"), &[]);
    inspect(
        &text_of("examples/colonies.toml"),
        &["landscape={kind='clustered', patch_count=200, side_length=90, total_carrying_capacity=1e6, \
           animals_per_hectare=50}"],
    );
    inspect(&text_of("examples/plover.toml"), &["predator.existence_value=793696", "prey.name=<b>nests & eggs"]);
    inspect(&text_of("examples/oryx.toml"), &["costs.per_capture=4000"]);
    inspect(&text_of("examples/breeding.toml"), &[]);
    inspect(&text_of("examples/breeding.toml"), &["feeding.kind=holling_2", "costs.prey_damage=-750000"]);
}

#[test]
#[ignore = "needs Chromium"]
fn studies_analyses_and_plans_draw_cleanly() {
    for example in ["nests", "ibex", "robin-plan", "wolf-regimes", "oryx-growth", "breeding-costs"] {
        inspect(&text_of(&format!("examples/{example}.toml")), &[]);
    }
    inspect(&text_of("examples/ferret-options.toml"), &["simulation={replicates=5, repeats=2}"]);
    inspect(&text_of("examples/ferret-rates.toml"), &["simulation.replicates=2", "design.points=8"]);
}

#[test]
#[ignore = "needs Chromium"]
fn degenerate_results_still_draw() {
    inspect(
        AWKWARD_NAMES,
        &["simulation.replicates=1", "simulation.years=1", "species[0].initial=0", "species[0].action=[]"],
    );
    inspect(&one_species(3, 5, "survival = 0\nfecundity = 0\ninitial = 9"), &["output.log_scale=true"]);
    inspect(
        &text_of("examples/oryx.toml"),
        &["wild.capacity=1", "captive.capacity=1", "start.wild=0", "objective.horizon=1"],
    );
    inspect(&one_species(90, 5, "survival = 0.9\nfecundity = 0.5\ninitial = 9"), &[]);
    inspect(
        &text_of("examples/plague.toml"),
        &["simulation.days=1", "simulation.replicates=1", "population.initial_exposed=0"],
    );
}
