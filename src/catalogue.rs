//! Every model, and the commented scenarios that a user starts from.

use crate::error::nearest_name;
use crate::models::{self, Example, Model};
use crate::report::folder::write_new;
use crate::words::listed;
use crate::{Error, Problem};
use std::path::{Path, PathBuf};

pub(crate) static MODELS: &[Model] = &[
    models::viability::MODEL,
    models::outbreak::MODEL,
    models::landscape::MODEL,
    models::translocation::MODEL,
    models::release_timing::MODEL,
    models::stock_control::MODEL,
    models::predator_control::MODEL,
    crate::study::MODEL,
    models::analysis::MODEL,
    crate::estimate::MODEL,
    crate::plan::MODEL,
];

/// Each with its model's name.
pub(crate) fn examples() -> impl Iterator<Item = (&'static str, &'static Example)> {
    MODELS.iter().flat_map(|model| model.examples.iter().map(move |example| (model.name, example)))
}

/// Returns its scenario's file. A model's name gives its first example.
pub(crate) fn write_example(name: &str, folder: &Path) -> Result<PathBuf, Error> {
    let Some((_, example)) =
        examples().find(|(model, it)| [it.name, *model].iter().any(|known| known.eq_ignore_ascii_case(name)))
    else {
        let names = || examples().map(|(_, example)| example.name);
        let problem = Problem::new(format!("there is no example \"{name}\"; expected {}", listed(names(), "or")));
        return Err(Problem { suggestion: nearest_name(name, names()), ..problem }.into());
    };
    example.files.iter().try_for_each(|(name, content)| write_new(folder, name, content))?;
    let name = format!("{}.toml", example.name);
    write_new(folder, &name, example.text).map(|()| folder.join(name))
}
