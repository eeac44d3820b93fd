//! The manual shows only what the command really does. `REWILD_UPDATE_DOCS=1` rewrites its generated files.

use crate::support::*;

fn assert_current(path: &str, generated: &str) {
    if std::env::var_os("REWILD_UPDATE_DOCS").is_some() {
        std::fs::write(project(path), generated).unwrap();
    }
    assert!(text_of(path) == generated, "{path} is out of date; run the tests with REWILD_UPDATE_DOCS=1");
}

#[test]
fn the_reference_of_keys_is_that_of_the_checks() {
    let schema: serde_json::Value = serde_json::from_str(&Folder::empty().printed(&["schema"])).unwrap();
    for model in schema["properties"]["model"]["enum"].as_array().unwrap().iter().map(|model| model.as_str().unwrap()) {
        assert_current(&format!("docs/keys/{model}.md"), &Folder::empty().printed(&["schema", model, "--markdown"]));
    }
}

fn blocks<'a>(page: &'a str, language: &'a str) -> impl Iterator<Item = &'a str> {
    page.split("```").skip(1).step_by(2).filter_map(move |block| block.strip_prefix(language)?.strip_prefix('\n'))
}

/// In a `console` block, each `$ rewild` line is run, and must print the lines below it.
#[test]
fn the_commands_shown_print_what_is_shown_and_draw_the_figures_shown() {
    let tutorial_files: Vec<_> = std::fs::read_dir(project("examples/tutorial")).unwrap().map(Result::unwrap).collect();
    let folder = tutorial_files.iter().fold(Folder::empty(), |folder, file| {
        folder.and(file.file_name().to_str().unwrap(), std::fs::read(file.path()).unwrap())
    });
    let pages =
        std::fs::read_dir(project("docs")).unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_file());
    for page in pages.chain([project("README.md")]).map(|path| std::fs::read_to_string(path).unwrap()) {
        for session in blocks(&page, "console").flat_map(|block| block.split("$ rewild ").skip(1)) {
            let (command, shown) = session.split_once('\n').unwrap();
            let printed = folder.printed(&command.split(' ').collect::<Vec<_>>());
            assert!(shown.lines().all(|line| printed.contains(line)), "rewild {command} now prints:\n{printed}");
        }
    }
    let study = Folder::with("pigeon.toml", text_of("examples/pigeon.toml"))
        .and("s.toml", blocks(&text_of("docs/study.md"), "toml").collect::<String>());
    assert_eq!(study.json("s.toml", &["design.points=3"])["result"]["comparison"]["risk"]["best"], "release");
    for block in blocks(&text_of("docs/tutorial.md"), "toml") {
        assert!(
            tutorial_files.iter().any(|file| std::fs::read_to_string(file.path()).unwrap().contains(block)),
            "{block}"
        );
    }
    for (shown, drawn) in [
        ("ferret-abundance", "ferret-report/figures/abundance-1"),
        ("wallaby-risk", "wallaby-report/figures/risk-1"),
        ("robin-frontier", "robin-report/figures/frontier"),
    ] {
        assert_current(
            &format!("docs/figures/{shown}.svg"),
            &std::fs::read_to_string(folder.path(&format!("{drawn}.svg"))).unwrap(),
        );
    }
}
