//! `rewild new` and `rewild import`: a scenario to start from.

use super::terminal;
use crate::Error;
use crate::catalogue::examples;
use crate::report::folder::write_new;
use std::path::Path;

pub(super) fn new(name: Option<&str>, folder: &Path) -> Result<(), Error> {
    let Some(name) = name else {
        let lines = examples().map(|(model, example)| format!("  {:<19}{model:<18}{}\n", example.name, example.about));
        return terminal::print(&format!(
            "Examples:\n{}\nTo write one out, ready to edit: rewild new NAME [FOLDER]\n",
            lines.collect::<String>()
        ));
    };
    say_written(&crate::catalogue::write_example(name, folder)?)
}

pub(super) fn import(file: &Path, folder: &Path) -> Result<(), Error> {
    let (text, warnings) = crate::open::import(file)?;
    let name = format!("{}.toml", file.file_stem().unwrap_or_default().to_string_lossy());
    write_new(folder, &name, &text)?;
    say_written(&folder.join(name))?;
    terminal::warn(&warnings);
    Ok(())
}

fn say_written(path: &Path) -> Result<(), Error> {
    terminal::print(&format!(
        "Wrote {}. Edit it in any text editor; `rewild run` runs it.\n",
        path.strip_prefix(".").unwrap_or(path).display()
    ))
}
