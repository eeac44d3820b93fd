//! From keys and a table to a checked `analysis`.

use super::answer::AnalysisJob;
use super::data::{Data, Datum, Fault, position};
use super::oscillation::{self, MOST_POINTS};
use super::question::{Question, texts};
use crate::input::sheet::{as_key, is_number};
use crate::input::table::Table;
use crate::scenario::{Checked, Field, all};
use crate::words::{count, exact, shortened};

const MOST_ROWS: usize = 2_000_000;
/// Series times the square of their length: about ten minutes.
const MOST_SEARCH: f64 = 4e10;

pub(super) struct Counts {
    pub settings: oscillation::Settings,
    pub time_name: String,
    pub times: Vec<f64>,
    pub series: Vec<(String, Vec<Option<f64>>)>,
}

impl Fault {
    /// Blames its key under `root`, or the nearest table that is there.
    pub fn refuse(self, root: &Field) -> crate::scenario::Refused {
        self.key.split('.').fold(root.clone(), |field, key| field.get(key).unwrap_or(field)).refuse(self.message)
    }
}

pub(super) fn read(root: &Field) -> Checked<AnalysisJob> {
    let (data, explains) = (root.at("data"), ["tree", "forest", "regression"].iter().any(|part| root.has(part)));
    root.require(explains || root.has("oscillation"), || {
        "add at least one of [tree], [forest], [regression] and [oscillation], even empty".to_owned()
    })?;
    let question = explains.then(|| Question::read(&data, root)).transpose()?;
    let (file, sheet) = (data.at("file"), data.optional("sheet", Field::text)?);
    let (path, known) = (file.file()?, question.as_ref().map(|it| as_key(&it.response)));
    // The response marks the header; if it is misspelt, the key is blamed below.
    let table = known.ok_or(()).and_then(|response| Table::read(&path, sheet, &[&response], MOST_ROWS).map_err(drop));
    let table =
        table.or_else(|()| Table::read(&path, sheet, &[], MOST_ROWS)).map_err(|problem| file.refuse_file(problem))?;
    let name = file.text()?;
    table.notes.iter().for_each(|note| file.warn(format!("{name}: {note}.")));
    let prepared = question.map(|question| {
        let names = table.names().to_vec();
        let mut cells =
            question.columns_used(&names).into_iter().flat_map(|column| (0..table.len()).map(move |row| (row, column)));
        if let Some(doubt) = cells
            .find_map(|(row, column)| table.number(row, column).err().filter(|_| is_number(table.text(row, column))))
        {
            return Err(file.refuse_file(doubt));
        }
        for column in question.columns_used(&names) {
            slip_in(&table, column)
                .into_iter()
                .for_each(|slip| file.warn(format!("{name}, column `{}`: {slip}.", names[column])));
        }
        let cell = |row, column| match table.number(row, column) {
            Ok(number) => number.map_or(Datum::Missing, Datum::Number),
            Err(_) => Datum::Word(table.text(row, column).to_owned()),
        };
        question.prepare(&Data { names, rows: table.len(), cell: &cell }).map_err(|fault| fault.refuse(root))
    });
    let counts = root.optional("oscillation", |keys| counts(root, keys, &table));
    Ok(AnalysisJob { prepared: prepared.transpose()?, counts: counts?, seed: root.at("simulation").at("seed").seed()? })
}

/// A likely slip of typing that changes a column's levels, or turns its numbers into levels.
fn slip_in(table: &Table, column: usize) -> Option<String> {
    let words: Vec<usize> = (0..table.len()).filter(|row| table.number(*row, column).is_err()).collect();
    let quoted = |row: usize| format!("\"{}\" (line {})", shortened(table.text(row, column), 40), table.line(row));
    let numbers = (0..table.len()).filter(|row| is_number(table.text(*row, column))).count();
    if let Some(row) = words.first().filter(|_| 4 * words.len() < numbers) {
        return Some(format!("{} is no number, so all its values count as labels", quoted(*row)));
    }
    let mut seen = std::collections::BTreeMap::new();
    words.into_iter().find_map(|row| {
        let first = *seen.entry(as_key(table.text(row, column))).or_insert(row);
        (table.text(first, column) != table.text(row, column))
            .then(|| format!("{} and {} count as different levels", quoted(first), quoted(row)))
    })
}

fn counts(root: &Field, keys: &Field, table: &Table) -> Checked<Counts> {
    let (file, names) = (root.at("data").at("file"), table.names());
    let find = |name: &str, key| position(names, name, key).map_err(|fault| fault.refuse(root));
    let named = || (0..names.len()).filter(|it| !names[*it].is_empty());
    let time = keys.optional("time", |it| find(it.text()?, "oscillation.time"))?.or(named().next()).unwrap_or(0);
    let chosen =
        keys.optional("series", |list| all(texts(list)?.iter().map(|name| find(name, "oscillation.series"))))?;
    let chosen = chosen.unwrap_or_else(|| named().filter(|it| *it != time).collect());
    keys.require(!chosen.is_empty() && table.len() > 1, || {
        "the table needs a column of times, a column of counts, and at least two rows".to_owned()
    })?;
    keys.require(
        table.len() <= MOST_POINTS && chosen.len() as f64 * (table.len() * table.len()) as f64 <= MOST_SEARCH,
        || format!("the limit is {} rows, and 4e10 for the series times the square of the rows", count(MOST_POINTS)),
    )?;
    let refuse = |row: usize, column: usize, message: String| file.refuse_file(table.problem(row, column, message));
    let column = |column: usize| {
        let value = |row| match table.number(row, column).map_err(|problem| file.refuse_file(problem))? {
            Some(value) if value.abs() > 1e100 || value < 0.0 && column != time => {
                Err(refuse(row, column, format!("expected a count, found {}", exact(value))))
            }
            value => Ok(value),
        };
        (0..table.len()).map(value).collect::<Checked<Vec<_>>>()
    };
    let times = column(time)?
        .into_iter()
        .zip(0..)
        .map(|(value, row)| value.ok_or_else(|| refuse(row, time, "the time is missing".to_owned())));
    let times: Vec<f64> = times.collect::<Checked<_>>()?;
    let step = times[1] - times[0];
    if let Some(row) =
        (1..times.len()).find(|row| step <= 1e-100 || (times[*row] - times[row - 1] - step).abs() > 1e-3 * step)
    {
        return Err(refuse(
            row,
            time,
            format!("times must rise in equal steps, but {} follows {}", exact(times[row]), exact(times[row - 1])),
        ));
    }
    let series = all(chosen.into_iter().map(|it| Ok((names[it].clone(), column(it)?))))?;
    Ok(Counts { settings: oscillation::Settings::read(keys, step)?, time_name: names[time].clone(), times, series })
}
