//! One seed, one answer; and what a run does when it is cut short.

use crate::support::*;

/// An instruction set that the machine lacks falls back to the best that it has.
#[test]
fn threads_and_instruction_sets_change_no_byte() {
    let wide =
        ["--set", "landscape.patches_per_side=19", "--set", "landscape.side_length=19", "--set", "simulation.years=12"];
    for (file, replicates, settings) in [
        ("tests/fixtures/everything.toml", "1001", &[][..]),
        ("tests/fixtures/toad.mp", "1001", &[]),
        ("examples/plague.toml", "1001", &[]),
        ("examples/ferret.toml", "9", &wide),
    ] {
        let path = project(file);
        let run = |threads: &str, instructions: &str| {
            let arguments = ["run", path.to_str().unwrap(), "--json", "--replicates", replicates, "--threads", threads];
            let output = Folder::empty()
                .command(&arguments)
                .args(settings)
                .env("REWILD_INSTRUCTIONS", instructions)
                .output()
                .unwrap();
            assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
            output.stdout
        };
        let first = run("1", "avx512");
        for (threads, instructions) in [("2", "avx512"), ("7", "avx512"), ("2", "avx2"), ("2", "portable")] {
            assert!(first == run(threads, instructions), "{file} on {threads} threads with {instructions}");
        }
    }
}

#[test]
fn another_seed_gives_other_futures() {
    let scenario = text_of("examples/pigeon.toml");
    assert_ne!(run(&scenario, &[])["result"], run(&scenario, &["simulation.seed=2"])["result"]);
}

#[test]
fn plans_meet_the_same_years() {
    let scenario = text_of("tests/fixtures/everything.toml");
    let species = |settings: &[&str]| {
        run(&scenario, &[&["simulation.replicates=50"], settings].concat())["result"]["species"].take()
    };
    let (few, many) = (species(&[]), species(&["species.stoat.action.release.number=30"]));
    assert_eq!(few["hare"], many["hare"]);
    assert_ne!(few["stoat"], many["stoat"]);
    // With weather as the only chance, twice the animals give exactly twice the totals.
    let keys = "survival = 0.5\nfecundity = 0.5\nenvironment = { fecundity_cv = 0.5 }\n\
                catastrophe = [{ name = 'c', probability = 0.2, mortality = 0.5 }]";
    let median = |initial: &str| {
        numbers(
            &run(&one_species(20, 9, keys), &["simulation.demographic_noise=false", initial])["result"]["species"]["x"]
                ["by_year"]["median"],
        )
    };
    assert_eq!(
        median("species.x.initial=10").iter().map(|total| 2.0 * total).collect::<Vec<_>>(),
        median("species.x.initial=20")
    );
}

#[test]
fn the_provenance_holds_the_defaults_and_the_overrides() {
    let document = run(
        &text_of("examples/pigeon.toml"),
        &["species.pigeon.survival[-1]=0.85", "species[0].action=[{kind='release', number=1}]"],
    );
    let scenario = &document["provenance"]["scenario"];
    assert_eq!((&document["provenance"]["seed"], &scenario["simulation"]["replicates"]), (&1.into(), &1000.into()));
    assert_eq!(numbers(&scenario["species"][0]["survival"]), [0.45, 0.85]);
    assert_eq!(scenario["species"][0]["action"][0]["last_year"], 50);
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_a_run_cleanly() {
    use std::process::{Command, Stdio};
    let folder = Folder::with("s.toml", text_of("examples/ferret.toml"));
    let child = folder
        .command(&["run", "s.toml", "--replicates", "1000000"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    std::thread::sleep(std::time::Duration::from_secs(2));
    assert!(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stdout.len()), (Some(130), 0));
    assert!(String::from_utf8_lossy(&output.stderr).starts_with("interrupted"));
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let folder = Folder::with("s.toml", text_of("examples/pigeon.toml"));
    let output = folder.command(&["run", "s.toml", "--json"]).stdout(writer).output().unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(0), 0));
}
