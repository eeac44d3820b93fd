//! A scenario's file or a RAMAS model, as a draft.

use super::viability;
use crate::input::ramas::{self, StoredResults};
use crate::input::text;
use crate::scenario::Draft;
use crate::{Error, Problem};
use std::path::Path;

pub(crate) struct Opened {
    pub draft: Draft,
    pub warnings: Vec<String>,
    /// For a RAMAS model: any results that it holds, or why they cannot be compared.
    pub ramas: Option<Option<Result<StoredResults, String>>>,
}

impl Opened {
    pub fn new(path: &Path) -> Result<Opened, Error> {
        let text = text::read(path)?;
        if ramas::is_ramas(&text) {
            let ramas = ramas::parse(path, &text)?;
            let (root, warnings, side_files) = viability::ramas::translate(path, &ramas, false)?;
            let draft = Draft::from_tree(Some(path), text, root);
            draft.note_files(side_files);
            return Ok(Opened { draft, warnings, ramas: Some(ramas.stored) });
        }
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("mp")) {
            return Err(not_ramas(path));
        }
        Ok(Opened { draft: Draft::from_toml(Some(path), text)?, warnings: Vec::new(), ramas: None })
    }
}

pub(crate) fn not_ramas(path: &Path) -> Error {
    Problem::in_file(path, "this is not a RAMAS Metapop file, whose first line begins \"Metapopulation input file\"")
        .at_line(1)
        .into()
}
