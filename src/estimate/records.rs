//! A table of field records, with the columns that a part needs.

use crate::input::sheet::{as_key, is_missing};
use crate::input::table::Table;
use crate::scenario::keys::{ANY, LARGEST, NOT_NEGATIVE, Range};
use crate::scenario::{Checked, Field, Refused, all};
use crate::words::{count, counted, exact, listed, shortened};
use std::collections::BTreeMap;
use unicode_normalization::UnicodeNormalization;

const MOST_ROWS: usize = 2_000_000;
const FEWEST_COUNTS: usize = 4;
const KILOMETRES: &[(&str, f64)] = &[("km", 1.0), ("m", 0.001)];

pub(super) struct Source {
    pub part: String,
    pub file: String,
    pub rows: usize,
    headings: Vec<String>,
}

pub(super) struct Records<'a> {
    table: Table,
    pub file: Field<'a>,
    /// By our name for it: its place in the table, and the factor of its unit.
    columns: Vec<(&'static str, usize, f64)>,
    /// Those without an empty cell.
    pub rows: Vec<usize>,
}

impl Source {
    pub fn described(&self) -> String {
        format!(
            "[{}] uses {} of {}, with the columns {}.",
            self.part,
            counted(self.rows, "row"),
            self.file,
            listed(&self.headings, "and")
        )
    }
}

impl<'a> Records<'a> {
    /// `grouping` is a column that may be absent.
    pub fn read(
        part: &Field<'a>,
        required: &[&'static str],
        grouping: Option<&'static str>,
        sources: &mut Vec<Source>,
    ) -> Checked<Records<'a>> {
        let (file, sheet) = (part.at("file"), part.optional("sheet", Field::text)?);
        let renamed = |name: &str| part.get("columns").and_then(|columns| columns.get(name));
        let heading = |name: &str| Ok(as_key(renamed(name).map_or(Ok(name), |it| it.text())?));
        let (headings, path, file_name) = (all(required.iter().map(|name| heading(name)))?, file.file()?, file.text()?);
        let read = |known: &[String]| {
            Table::read(&path, sheet, &known.iter().map(String::as_str).collect::<Vec<_>>(), MOST_ROWS)
        };
        // A heading with a unit, or one that is missing, is sought below, where the message can say what to do.
        let table = read(&headings).or_else(|problem| match problem.message.starts_with("expected a header") {
            true => headings.chunks(1).chain([&[][..]]).find_map(|known| read(known).ok()).ok_or(problem),
            false => Err(problem),
        });
        let table = table.map_err(|problem| file.refuse_file(problem))?;
        table.notes.iter().for_each(|note| file.warn(format!("{file_name}: {note}.")));
        let columns = all(required.iter().copied().chain(grouping).map(|name| {
            let units = if ["x", "y"].contains(&name) { KILOMETRES } else { &[] };
            match table.column(&heading(name)?, units).map_err(|problem| file.refuse_file(problem))? {
                None if Some(name) != grouping || renamed(name).is_some() => {
                    let found = listed(
                        table.names().iter().filter(|it| !it.is_empty()).map(|it| format!("\"{}\"", shortened(it, 40))),
                        "and",
                    );
                    Err(renamed(name).unwrap_or(file.clone()).refuse(format!(
                        "{file_name} has no column `{}`, only {found}. To use one of them, write columns = {{ {name} \
                         = \"its heading\" }}",
                        heading(name)?
                    )))
                }
                column => Ok(column.map(|(column, factor)| (name, column, factor))),
            }
        }))?;
        let columns: Vec<_> = columns.into_iter().flatten().collect();
        let (rows, skipped): (Vec<usize>, Vec<usize>) =
            (0..table.len()).partition(|row| columns.iter().all(|it| !is_missing(table.text(*row, it.1))));
        if !skipped.is_empty() {
            let lines = listed(skipped.iter().take(50).map(|row| table.line(*row).to_string()), "and");
            file.warn(format!(
                "{file_name}: skipped {} with an empty cell, at line {lines}.",
                counted(skipped.len(), "row")
            ));
        }
        file.require(!rows.is_empty(), || format!("{file_name} has no complete row"))?;

        sources.push(Source {
            part: part.path().to_owned(),
            file: file_name.to_owned(),
            rows: rows.len(),
            headings: columns.iter().map(|it| table.names()[it.1].clone()).collect(),
        });
        Ok(Records { table, file, columns, rows })
    }

    fn column(&self, name: &str) -> Option<(usize, f64)> {
        self.columns.iter().find(|it| it.0 == name).map(|it| (it.1, it.2))
    }

    pub fn line(&self, row: usize) -> usize {
        self.table.line(row)
    }

    pub fn refuse(&self, row: usize, name: &str, message: String) -> Refused {
        self.file.refuse_file(self.table.problem(row, self.column(name).map_or(0, |it| it.0), message))
    }

    pub fn warn(&self, message: &str) {
        self.file.warn(format!("{}: {message}", self.file.node().as_text().unwrap_or_default()));
    }

    pub fn number(&self, row: usize, name: &str, range: Range) -> Checked<f64> {
        let (column, factor) = self.column(name).unwrap_or_default();
        let value =
            self.table.number(row, column).map_err(|problem| self.file.refuse_file(problem))?.unwrap_or_default();
        if range.contains(value) {
            Ok(value * factor + 0.0)
        } else {
            Err(self.refuse(row, name, format!("expected {}, found {}", range.described(), exact(value))))
        }
    }

    /// A number of animals, and how many of them survived.
    pub fn fates(&self, row: usize) -> Checked<[f64; 2]> {
        let (at_risk, survived) = (self.animals(row, "at_risk")?, self.animals(row, "survived")?);
        if survived > at_risk {
            return Err(self.refuse(
                row,
                "survived",
                format!("{} survived, which is more than the {} at risk", exact(survived), exact(at_risk)),
            ));
        }
        Ok([at_risk, survived])
    }

    pub fn animals(&self, row: usize, name: &str) -> Checked<f64> {
        let animals = self.number(row, name, NOT_NEGATIVE)?;
        if 0.0 < animals && animals < 1.0 / LARGEST {
            Err(self.refuse(row, name, format!("{} is too small to be a number of animals", exact(animals))))
        } else {
            Ok(animals)
        }
    }

    /// The rows of each name in a column, by first appearance; one group, "all", if the column is absent.
    /// Names that differ only in letter case, or in how an accent is stored, are one.
    pub fn groups(&self, name: &str, most: usize) -> Checked<Vec<(String, Vec<usize>)>> {
        let Some((column, _)) = self.column(name) else { return Ok(vec![("all".to_owned(), self.rows.clone())]) };
        let (mut groups, mut places) = (Vec::<(String, Vec<usize>)>::new(), BTreeMap::new());
        for &row in &self.rows {
            let (text, next) = (self.table.text(row, column), groups.len());
            let place = *places.entry(text.to_lowercase().nfkc().collect::<String>()).or_insert(next);
            if place == most {
                return Err(self.refuse(
                    row,
                    name,
                    format!("this column has more than the limit of {} different names", count(most)),
                ));
            } else if place == next {
                groups.push((text.to_owned(), Vec::new()));
            }
            groups[place].1.push(row);
        }
        Ok(groups)
    }

    /// Each row with its year, in order of time. No year may come twice.
    pub fn by_year(&self, rows: &[usize]) -> Checked<Vec<(f64, usize)>> {
        let mut years: Vec<_> =
            rows.iter().map(|row| Ok((self.number(*row, "year", ANY)?, *row))).collect::<Checked<_>>()?;
        years.sort_by(|a, b| a.0.total_cmp(&b.0));
        match years.windows(2).find(|pair| pair[1].0 - pair[0].0 < 1e-6) {
            Some(&[(year, first), (_, again)]) => Err(self.refuse(
                again,
                "year",
                format!("the year {} is repeated; it is also at line {}", exact(year), self.line(first)),
            )),
            _ => Ok(years),
        }
    }
}

/// A year and its count, in order of time.
pub(super) struct Counts(pub Vec<[f64; 2]>);

impl Counts {
    /// `complaint` says what is wrong with a year, if anything.
    pub fn read(part: &Field, sources: &mut Vec<Source>, complaint: impl Fn(f64) -> Option<String>) -> Checked<Counts> {
        let records = Records::read(part, &["year", "count"], None, sources)?;
        let each = records.by_year(&records.rows)?.into_iter().map(|(year, row)| {
            match (records.animals(row, "count")?, complaint(year)) {
                (_, Some(complaint)) => Err(records.refuse(row, "year", complaint)),
                (0.0, _) => Err(records.refuse(
                    row,
                    "count",
                    "a count of 0 gives no growth rate; leave the cell empty if nobody counted, or end the series \
                     before it"
                        .to_owned(),
                )),
                (count, _) => Ok([year, count]),
            }
        });
        let counts: Vec<_> = each.collect::<Checked<_>>()?;
        records.file.require(counts.len() >= FEWEST_COUNTS, || {
            format!("too few years: expected at least {FEWEST_COUNTS} counts, found {}", counts.len())
        })?;
        Ok(Counts(counts))
    }

    /// The pairs that are one year apart.
    pub fn yearly_steps(&self) -> impl Iterator<Item = &[[f64; 2]]> {
        self.0.windows(2).filter(|pair| (pair[1][0] - pair[0][0] - 1.0).abs() < 1e-6)
    }

    pub fn last(&self) -> [f64; 2] {
        self.0[self.0.len() - 1]
    }
}

/// Adds up the rows that share their first number, and puts them in its order.
pub(super) fn pooled(mut rows: Vec<[f64; 3]>) -> Vec<[f64; 3]> {
    rows.sort_by(|a, b| a[0].total_cmp(&b[0]));
    rows.chunk_by(|a, b| a[0] == b[0])
        .map(|same| [same[0][0], same.iter().map(|it| it[1]).sum(), same.iter().map(|it| it[2]).sum()])
        .filter(|it| it[1] > 0.0)
        .collect()
}
