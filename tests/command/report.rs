//! The files of `--out`.

use crate::support::*;
use calamine::{Data, Reader};
use std::collections::BTreeMap;

pub const AWKWARD_NAMES: &str = r#"
format = 1
model = "viability"
title = "</title><script>alert(1)</script>"
simulation = { years = 6, replicates = 20 }
output = { patch_means = true, replicate_totals = true, observed_spread = [{ distance = 3, years = 2 }] }
[landscape]
kind = "patches"
patches = [{ name = "=1+1" }, { name = "a/b", x = 1 }, { name = "..", y = 2 }, { name = "Ñandú 鸮", x = 3 }, { name = "<script>alert(1)</script>", x = 4, y = 1 }]
[[species]]
name = "Ñandú-鸮"
stages = ["</text><script>alert(1)</script>", "=1+1", "a very long name for a stage, as some people like to write them"]
survival = [0.6, 0.7, 0.8]
fecundity = [0, 0.4, 0.6]
initial = 30
catastrophe = [{ name = "pox", introductions = [{ year = 1 }], mortality = 0.1, spread_probability = 0.6, spread_distance_scale = 2 }]
action = [{ kind = "release", name = "@SUM(A1)", number = 1 }]
"#;

/// Every file under `out`, by its path there.
fn files(folder: &Folder) -> BTreeMap<String, Vec<u8>> {
    let inside = |place: &'static str| {
        let entries = std::fs::read_dir(folder.path(&format!("out/{place}")))
            .unwrap()
            .map(Result::unwrap)
            .filter(|entry| entry.path().is_file());
        entries
            .map(move |entry| (format!("{place}{}", entry.file_name().display()), std::fs::read(entry.path()).unwrap()))
    };
    ["", "tables/", "figures/"].into_iter().flat_map(inside).collect()
}

fn text(files: &BTreeMap<String, Vec<u8>>, name: &str) -> String {
    String::from_utf8(files[name].clone()).unwrap()
}

const WRITE: [&str; 4] = ["run", "s.toml", "--out", "out"];

#[test]
fn a_report_has_its_parts_in_order_and_the_same_bytes_each_time() {
    let folder = Folder::with("s.toml", AWKWARD_NAMES);
    folder.printed(&WRITE);
    let first = files(&folder);
    assert_eq!(text(&first, "result.json"), folder.printed(&["run", "s.toml", "--json"]));
    let page = text(&first, "report.html");
    let parts = [
        "class=\"answer\"",
        "<h2>Warnings",
        "<h2>Figures",
        "<h2>Tables",
        "<h2>Assumptions",
        "<h2>Methods",
        "<h2>To repeat",
    ];
    assert!(parts.map(|part| page.find(part).unwrap()).is_sorted());
    folder.printed(&[&WRITE[..], &["--threads", "3"]].concat());
    assert!(files(&folder) == first);
}

#[test]
fn the_scenario_in_a_report_repeats_the_run() {
    for scenario in
        [AWKWARD_NAMES.to_owned(), text_of("tests/fixtures/everything.toml"), text_of("examples/plague.toml")]
    {
        let folder = Folder::with("s.toml", scenario);
        let first = folder.printed(&[&WRITE[..], &["--json", "--replicates", "9", "--seed", "4"]].concat());
        let page = text(&files(&folder), "report.html");
        let shown = page.split_once("<pre>").unwrap().1.split_once("</pre>").unwrap().0;
        let again = shown.replace("&quot;", "\"").replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&");
        assert_eq!(
            folder.and("again.toml", again).json("again.toml", &[]),
            serde_json::from_str::<serde_json::Value>(&first).unwrap()
        );
    }
}

#[test]
fn names_stay_text_and_never_name_a_file() {
    let folder = Folder::with("s.toml", AWKWARD_NAMES);
    folder.printed(&WRITE);
    let files = files(&folder);
    for (name, content) in &files {
        assert!(name.is_ascii() && !name.contains(['<', '=', ' ']), "{name}");
        assert!(
            !(name.ends_with(".svg") || name.ends_with(".html"))
                || !String::from_utf8_lossy(content).contains("<script>alert"),
            "{name}"
        );
    }
    assert!(
        text(&files, "tables/patches.csv").starts_with('\u{feff}')
            && text(&files, "tables/patches.csv").contains(",'=1+1,")
    );
    assert!(text(&files, "tables/actions.csv").contains(",'@SUM(A1),"));
    let mut book: calamine::Xlsx<_> = calamine::open_workbook(folder.path("out/tables.xlsx")).unwrap();
    assert_eq!(book.sheet_names().len(), files.keys().filter(|name| name.ends_with(".csv")).count());
    let patches = book.worksheet_range("patches").unwrap();
    assert_eq!(
        (&patches[(1, 1)], &patches[(4, 1)], &patches[(4, 2)]),
        (&Data::String("=1+1".into()), &Data::String("Ñandú 鸮".into()), &Data::Float(3.0))
    );
    assert!(book.worksheet_formula("patches").unwrap().is_empty());
}

#[test]
fn the_requested_tables_add_up_to_the_result() {
    let folder = Folder::with("s.toml", AWKWARD_NAMES);
    folder.printed(&WRITE);
    let (files, document) = (files(&folder), folder.json("s.toml", &[]));
    for (table, rows, divisor) in [("tables/replicate_totals.csv", 20, 20.0), ("tables/patch_means.csv", 5, 1.0)] {
        let content = text(&files, table);
        let in_year_four: Vec<f64> = content
            .lines()
            .filter_map(|line| line.rsplit_once(',').filter(|it| it.0.ends_with(",4"))?.1.parse().ok())
            .collect();
        assert_eq!(in_year_four.len(), rows);
        assert_near(
            &document["result"]["species"]["Ñandú-鸮"]["by_year"]["mean"][4],
            in_year_four.iter().sum::<f64>() / divisor,
            1e-9,
        );
    }
}

#[test]
fn a_front_that_moves_one_patch_a_year_has_that_speed() {
    let row: Vec<String> = (0..9).map(|patch| format!("{{ name = 'p{patch}', x = {} }}", 3 * patch)).collect();
    let front = "{ name = 'c', introductions = [{ year = 2, patch = 'p0' }], probability = 0.2, first_year = 2, \
                 spread_probability = 1, spread_max_distance = 3 }";
    let keys = format!(
        "survival = 1\nfecundity = 0\ninitial = 1\ncatastrophe = [{front}]\n[landscape]\nkind = 'patches'\n\
         patches = [{}]",
        row.join(", ")
    );
    let folder = Folder::with("s.toml", one_species(12, 5, &keys));
    folder.printed(&WRITE);
    let speeds = text(&files(&folder), "tables/spread.csv");
    assert_near(
        &speeds.lines().find_map(|line| line.split_once(",no,9,")).unwrap().1.parse::<f64>().unwrap().into(),
        3.0,
        1e-9,
    );
    assert!(speeds.contains(",yes,9,"));
}

#[test]
fn only_rewilds_own_files_are_replaced_or_removed() {
    let folder = Folder::with("s.toml", AWKWARD_NAMES);
    folder.printed(&WRITE);
    let folder = folder
        .and("out/tables/notes.csv", "mine")
        .and("out/tables/patch_means.csv", "edited")
        .and("s.toml", text_of("examples/pigeon.toml"));
    folder.printed(&WRITE);
    let kept = files(&folder);
    assert_eq!([text(&kept, "tables/notes.csv"), text(&kept, "tables/patch_means.csv")], ["mine", "edited"]);
    assert!(!kept.contains_key("tables/replicate_totals.csv"));

    let output = folder.and("s.toml", AWKWARD_NAMES);
    let refusal = output.rewild(&WRITE);
    assert!(refusal.status.code() == Some(2) && String::from_utf8_lossy(&refusal.stderr).contains("patch_means.csv"));
    assert!(files(&output) == kept);
    output.and("out/report.html", "mine").assert_ends(&WRITE, 2, &["report.html", "not replaced"]);
    Folder::with("s.toml", AWKWARD_NAMES).and("out", "a file").assert_ends(&WRITE, 2, &["a folder is needed"]);
}

/// A limit on the size of files fails a write halfway, as a full disk does.
#[cfg(unix)]
#[test]
fn a_full_disk_leaves_the_earlier_report_whole() {
    let folder = Folder::with("s.toml", AWKWARD_NAMES);
    folder.printed(&WRITE);
    let earlier = files(&folder);
    let script = "trap '' XFSZ; ulimit -f 20; exec \"$0\" run s.toml --out out --seed 2";
    let output = std::process::Command::new("sh")
        .args(["-c", script, env!("CARGO_BIN_EXE_rewild")])
        .current_dir(folder.path(""))
        .output()
        .unwrap();
    assert!(
        output.status.code() == Some(1) && String::from_utf8_lossy(&output.stderr).contains("out could not be written")
    );
    assert!(files(&folder) == earlier);
    assert_eq!(std::fs::read_dir(folder.path("out")).unwrap().count(), 6);
}

#[test]
fn a_report_of_1681_patches_is_under_five_megabytes() {
    let folder = Folder::with("s.toml", text_of("examples/ferret.toml"));
    folder.printed(
        &[
            &WRITE[..],
            &["--replicates", "2", "--set", "landscape.patches_per_side=41", "--set", "simulation.years=100"],
        ]
        .concat(),
    );
    assert!(files(&folder).values().map(Vec::len).sum::<usize>() < 5_000_000);
}
