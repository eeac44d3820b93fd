//! Side files (`.KCH`, `.PCH` and the like): one value for each time step.

use crate::Problem;
use crate::input::number::{Reading, decimal_mark};
use crate::words::shortened;
use std::path::{Path, PathBuf};

/// Windows ignores letter case, and the name may come with another machine's folders.
fn find(model: &Path, name: &str) -> Option<PathBuf> {
    crate::input::text::find_ignoring_case(&model.with_file_name(name.rsplit(['\\', '/']).next()?))
}

/// The file that `line` of the model names, and its series. Only the first `needed` lines have to be sound.
pub(crate) fn read_series(
    model: &Path,
    line: usize,
    name: &str,
    needed: usize,
) -> Result<(PathBuf, Vec<f64>), Problem> {
    let missing = || {
        Problem::in_file(model, format!("the side file {name} is missing; put it in the same folder as the model"))
            .at_line(line)
    };
    let path = find(model, name).ok_or_else(missing)?;
    let text = crate::input::text::read(&path)?;
    let rows: Vec<&str> =
        text.trim_end().lines().map(|row| row.trim().trim_end_matches([',', ';']).trim_matches('"')).collect();
    let has_commas = rows.iter().any(|row| row.contains(','));
    let mark = decimal_mark(rows.iter().filter_map(|row| Reading::of(row))).or((!has_commas).then_some('.'));
    let mut values = Vec::new();
    for (row, text) in rows.iter().enumerate() {
        match value(text, mark) {
            Ok(value) => values.push(value),
            Err(_) if row >= needed.max(1) => break,
            Err(cause) => {
                return Err(Problem::in_file(&path, format!("\"{}\" {cause}", shortened(text, 40))).at_line(row + 1));
            }
        }
    }
    if values.is_empty() {
        Err(Problem::in_file(&path, "the file is empty; expected one number on each line"))
    } else {
        Ok((path, values))
    }
}

fn value(text: &str, mark: Option<char>) -> Result<f64, String> {
    let mut fields = text.split([' ', '\t']).filter(|field| !field.is_empty());
    let first = fields.next().ok_or("is an empty line; line t must hold the value for step t")?;
    if !fields.all(|field| field == first) {
        return Err("is not one number; what RAMAS makes of several on a line is not known".to_owned());
    }
    let value = Reading::of(first).ok_or("is not a number")?.value(mark)?;
    if value < 0.0 { Err("is negative; expected 0 or more".to_owned()) } else { Ok(value) }
}
