//! Values by patch, by stage and by year, checked against the names that they must match.

use crate::input::sheet::as_key;
use crate::models::landscape::Landscape;
use crate::models::viability::scenario::{Series, Timeline};
use crate::numerics::matrix::Matrix;
use crate::scenario::{Checked, Field, all};
use crate::words::{counted, listed};
use std::collections::BTreeMap;

/// The patches or the stages of a species.
#[derive(Clone, Copy)]
pub(super) struct Axis<'a> {
    pub names: &'a [String],
    pub noun: &'static str,
    landscape: Option<&'a Landscape>,
}

impl<'a> Axis<'a> {
    pub fn new(names: &'a [String], noun: &'static str) -> Axis<'a> {
        Axis { names, noun, landscape: None }
    }

    pub fn patches(landscape: &'a Landscape) -> Axis<'a> {
        Axis { names: &landscape.names, noun: "patch", landscape: Some(landscape) }
    }

    pub fn len(self) -> usize {
        self.names.len()
    }

    fn described(self) -> String {
        let names = if self.len() <= 16 { format!(" ({})", listed(self.names, "and")) } else { String::new() };
        counted(self.len(), self.noun) + &names
    }

    fn require_length(self, field: &Field, found: usize, what: &str) -> Checked<()> {
        field.require(found == self.len(), || {
            format!(
                "expected one {what} for each {}: the species has {}, but there are {found} here",
                self.noun,
                self.described()
            )
        })
    }

    /// One value for all, or a list with one for each.
    pub fn each<T: Clone>(self, field: &Field, read: impl Fn(&Field) -> Checked<T>) -> Checked<Vec<T>> {
        if !field.is_list() {
            return Ok(vec![read(field)?; self.len()]);
        }
        let items = field.items()?;
        self.require_length(field, items.len(), "value")?;
        let order = self.order(field, false)?;
        if !order.is_sorted() {
            field.reorder(&order, None);
        }
        all(order.into_iter().map(|it| read(&items[it])))
    }

    /// Where each name's value is in a file, by the labels of its rows or of its columns.
    fn order(self, field: &Field, of_columns: bool) -> Checked<Vec<usize>> {
        let Some((file, labels)) = field
            .labelling()
            .map(|it| (&it.file, if of_columns { &it.columns } else { &it.rows }))
            .filter(|it| !it.1.is_empty())
        else {
            return Ok((0..self.len()).collect());
        };
        let [exactly, loosely] = [str::to_owned, as_key].map(|form| {
            let places: BTreeMap<String, usize> = labels.iter().map(|label| form(label)).zip(0..).collect();
            self.names
                .iter()
                .map(|name| places.get(&form(name)).copied().filter(|_| places.len() == labels.len()))
                .collect::<Vec<_>>()
        });
        if let Some(order) = [&exactly, &loosely].into_iter().find_map(|places| places.iter().copied().collect()) {
            return Ok(order);
        }
        // Numbers that count up, and R's V1, V2, ..., name nothing.
        let number =
            |label: &String| label.trim_start_matches(['V', 'X']).trim_matches(['[', ']', ',']).parse::<u32>().ok();
        let counts_up = labels.iter().map(number).is_sorted_by(|a, b| a.is_some() && a < b);
        let is_known = |label: &&String| self.names.iter().take(1000).any(|name| as_key(name) == as_key(label));
        if !counts_up && self.len() > 1 {
            let mismatch = format!(
                "the labels in {file} ({}) are not those of the species' {}",
                listed(labels, "and"),
                self.described()
            );
            field.require(!labels.iter().take(1000).any(|label| is_known(&label)), || mismatch.clone())?;
            field.warn(format!(
                "{}{}, so its values are taken in their order.",
                mismatch[..1].to_uppercase(),
                &mismatch[1..]
            ));
        }
        Ok((0..self.len()).collect())
    }

    /// A row for each of these, with a value for each of `columns`.
    pub fn by(self, columns: Axis, field: &Field, read: impl Fn(&Field) -> Checked<f64>) -> Checked<Vec<Vec<f64>>> {
        let rows = field.items()?;
        self.require_length(field, rows.len(), "row")?;
        let rows = all(rows.iter().map(|row| {
            let entries = row.items()?;
            columns.require_length(row, entries.len(), "column").and_then(|()| all(entries.iter().map(&read)))
        }))?;
        let (mut down, mut across) = (self.order(field, false)?, columns.order(field, true)?);
        // A square table that is labelled on one side has the same order on the other.
        if let Some(labels) = field.labelling().filter(|_| self.noun == columns.noun) {
            match (labels.rows.is_empty(), labels.columns.is_empty()) {
                (true, false) => down.clone_from(&across),
                (false, true) => across.clone_from(&down),
                _ => {}
            }
        }
        if !(down.is_sorted() && across.is_sorted()) {
            field.reorder(&down, Some(&across));
        }
        Ok(down.iter().map(|row| across.iter().map(|column| rows[*row][*column]).collect()).collect())
    }

    pub fn numbers(self, field: &Field) -> Checked<Vec<f64>> {
        self.each(field, |item| item.number())
    }

    pub fn numbers_or(self, table: &Field, key: &str, absent: f64) -> Checked<Vec<f64>> {
        Ok(table.optional(key, |field| self.numbers(field))?.unwrap_or_else(|| vec![absent; self.len()]))
    }

    pub fn matrix(self, field: &Field) -> Checked<Matrix> {
        let rows = self.by(self, field, |entry| entry.number())?;
        Ok(Matrix::from_fn(self.len(), |row, column| rows[row][column]))
    }

    /// A matrix, or one value for each of its columns.
    pub fn matrix_or_columns(self, field: &Field) -> Checked<Matrix> {
        if field.is_matrix() {
            return self.matrix(field);
        }
        let columns = self.numbers(field)?;
        Ok(Matrix::from_fn(self.len(), |_, column| columns[column]))
    }

    pub fn timeline(self, field: &Field) -> Checked<Timeline> {
        Ok(Timeline(if field.is_list() { self.each(field, series)? } else { vec![series(field)?] }))
    }

    /// A multiplier that is 1 unless given.
    pub fn relative(self, table: &Field, key: &str) -> Checked<Timeline> {
        Ok(table.optional(key, |field| self.timeline(field))?.unwrap_or_else(|| Timeline::steady(1.0)))
    }

    pub fn position(self, field: &Field) -> Checked<usize> {
        field.position_among(self.names, self.noun)
    }

    /// The positions of the things that a key names, in the species' own order; all of them without the key.
    pub fn chosen(self, table: &Field, key: &str) -> Checked<Vec<usize>> {
        let Some(field) = table.get(key) else { return Ok((0..self.len()).collect()) };
        if let Some(landscape) = self.landscape.filter(|_| field.is_table()) {
            return landscape.chosen_by(&field);
        }
        let mut positions = all(field.items()?.iter().map(|item| self.position(item)))?;
        field.require(!positions.is_empty(), || {
            format!("expected at least one {}; leave the key out for all", self.noun)
        })?;
        positions.sort_unstable();
        match positions.windows(2).find(|pair| pair[0] == pair[1]) {
            Some(pair) => Err(field.refuse(format!("\"{}\" is listed twice", self.names[pair[0]]))),
            None => Ok(positions),
        }
    }
}

fn series(field: &Field) -> Checked<Series> {
    if !field.is_table() {
        return field.number().map(Series::Steady);
    }
    let since_strike = field.has("by_years_since_strike");
    let list = field.at(if since_strike { "by_years_since_strike" } else { "by_year" });
    let values = list.numbers()?;
    list.require(!values.is_empty(), || "expected at least one value".to_owned())?;
    Ok(if since_strike { Series::ByYearsSinceStrike(values) } else { Series::ByYear(values) })
}

/// `[low, high]` with room between them.
pub(super) fn span(field: &Field) -> Checked<(f64, f64)> {
    let (low, high) = field.ends()?;
    field.require(low < high, || "the first number must be below the second".to_owned()).map(|()| (low, high))
}
