//! Columns of a table, and the complete rows of those that an analysis uses.

use crate::error::nearest_name;
use crate::input::sheet::as_key;
use crate::words::{listed, shortened};
use std::collections::BTreeSet;

#[derive(Clone, Debug)]
pub(crate) enum Datum {
    Missing,
    Number(f64),
    Word(String),
}

/// A table whose columns are made only when asked for.
pub(crate) struct Data<'a> {
    pub names: Vec<String>,
    pub rows: usize,
    /// By row and column.
    pub cell: &'a dyn Fn(usize, usize) -> Datum,
}

/// What is wrong with a question for this table, and the path of the key to blame.
#[derive(Debug)]
pub(crate) struct Fault {
    pub key: &'static str,
    pub message: String,
}

#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub name: String,
    /// Numbers, or the positions of levels.
    pub values: Vec<f64>,
    /// Sorted as bytes; `None` for numbers.
    pub levels: Option<Vec<String>>,
    /// Each row's position among `distinct`.
    pub ranks: Vec<u32>,
    pub distinct: Vec<f64>,
}

pub(super) fn fault<T>(key: &'static str, message: String) -> Result<T, Fault> {
    Err(Fault { key, message })
}

/// Where a column is: by its exact name, or else in any case and spacing.
pub(crate) fn position(names: &[String], name: &str, key: &'static str) -> Result<usize, Fault> {
    let found =
        |matches: &dyn Fn(&String) -> bool| (0..names.len()).filter(|it| matches(&names[*it])).collect::<Vec<_>>();
    match Some(found(&|it| it == name))
        .filter(|it| !it.is_empty())
        .unwrap_or_else(|| found(&|it| as_key(it) == as_key(name)))[..]
    {
        [only] => Ok(only),
        [] => {
            let all = || {
                format!(
                    "the columns are {}",
                    listed(names.iter().filter(|it| !it.is_empty()).map(|it| shortened(it, 40)), "and")
                )
            };
            let hint = nearest_name(name, names.iter().map(String::as_str))
                .map_or_else(all, |near| format!("the nearest is `{near}`"));
            fault(key, format!("there is no column `{}`; {hint}", shortened(name, 60)))
        }
        _ => fault(key, format!("two columns are called `{name}`")),
    }
}

impl Column {
    pub fn new(data: &Data, column: usize, rows: &[usize], is_categorical: bool) -> Column {
        let cells: Vec<Datum> = rows.iter().map(|row| (data.cell)(*row, column)).collect();
        let numbers = cells.iter().map(|it| if let Datum::Number(number) = it { Some(number + 0.0) } else { None });
        let (values, levels) = match numbers.collect::<Option<Vec<f64>>>().filter(|_| !is_categorical) {
            Some(numbers) => (numbers, None),
            None => {
                let words = cells.into_iter().map(|cell| match cell {
                    Datum::Word(word) => word,
                    Datum::Number(number) => crate::words::exact(number),
                    Datum::Missing => String::new(),
                });
                let words: Vec<String> = words.collect();
                let levels: Vec<String> = words.iter().collect::<BTreeSet<_>>().into_iter().cloned().collect();
                (words.iter().map(|word| levels.partition_point(|level| level < word) as f64).collect(), Some(levels))
            }
        };
        let mut distinct: Vec<f64> = values.clone();
        distinct.sort_unstable_by(f64::total_cmp);
        distinct.dedup();
        let ranks = values.iter().map(|value| distinct.partition_point(|it| it < value) as u32).collect();
        Column { name: data.names[column].clone(), values, levels, ranks, distinct }
    }

    /// How many numbers stand for one of its values: 1, or one for each level.
    pub fn width(&self) -> usize {
        self.levels.as_ref().map_or(1, Vec::len)
    }

    /// Says which cell spoils a column that is otherwise numbers.
    pub fn stray_word(&self) -> String {
        let words: Vec<&String> =
            self.levels.iter().flatten().filter(|it| it.parse::<f64>().map_or(true, |it| !it.is_finite())).collect();
        match words.first() {
            Some(word) if 2 * words.len() < self.width() => {
                format!(" (it would be numbers but for \"{}\")", shortened(word, 30))
            }
            _ => String::new(),
        }
    }
}
