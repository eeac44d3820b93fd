//! `rewild new` and `rewild import`: a scenario to start from.

use super::terminal;
use crate::error::nearest_name;
use crate::models::MODELS;
use crate::report::folder::write_new;
use crate::words::listed;
use crate::{Error, Problem};
use std::path::Path;

pub(super) fn new(name: Option<&str>, folder: &Path) -> Result<(), Error> {
    let examples = || MODELS.iter().flat_map(|model| model.examples.iter().map(move |example| (model.name, example)));
    let Some(name) = name else {
        let lines = examples().map(|(model, example)| format!("  {:<19}{model:<18}{}\n", example.name, example.about));
        return terminal::print(&format!(
            "Examples:\n{}\nTo write one out, ready to edit: rewild new NAME [FOLDER]\n",
            lines.collect::<String>()
        ));
    };
    // A model's name gives its first example.
    let Some((_, example)) =
        examples().find(|(model, it)| [it.name, *model].iter().any(|known| known.eq_ignore_ascii_case(name)))
    else {
        let names = || examples().map(|(_, example)| example.name);
        let problem = Problem::new(format!("there is no example \"{name}\"; expected {}", listed(names(), "or")));
        return Err(Problem { suggestion: nearest_name(name, names()), ..problem }.into());
    };
    example.files.iter().try_for_each(|(name, content)| write_new(folder, name, content))?;
    hand_over(folder, &format!("{}.toml", example.name), example.text)
}

pub(super) fn import(file: &Path, folder: &Path) -> Result<(), Error> {
    let (text, warnings) = crate::open::import(file)?;
    hand_over(folder, &format!("{}.toml", file.file_stem().unwrap_or_default().to_string_lossy()), &text)?;
    terminal::warn(&warnings);
    Ok(())
}

fn hand_over(folder: &Path, name: &str, text: &str) -> Result<(), Error> {
    write_new(folder, name, text)?;
    let path = folder.join(name);
    terminal::print(&format!(
        "Wrote {}. Edit it in any text editor; `rewild run` runs it.\n",
        path.strip_prefix(".").unwrap_or(&path).display()
    ))
}
