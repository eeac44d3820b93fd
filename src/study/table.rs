//! The table of runs.

use super::Study;
use crate::Error;
use crate::models::analysis::data::Datum;
use crate::report::folder::File;
use crate::report::{self, Cell, Table};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::path::PathBuf;
use std::sync::Arc;

pub(super) const FIXED_COLUMNS: [&str; 4] = ["point", "repeat", "alternative", "seed"];

/// What a run left behind. It is also a line of the journal.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub(super) struct Row {
    pub values: Vec<Value>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub curves: Vec<Vec<[f64; 2]>>,
}

pub(super) struct Runs {
    pub study: Arc<Study>,
    /// `None` for those not yet done.
    pub rows: Vec<Option<Row>>,
    pub folder: Option<PathBuf>,
    /// The version of rewild that made the rows, if it is not this one.
    pub other_version: Option<String>,
}

/// Yes and no count as 1 and 0.
pub(super) fn as_number(value: &Value) -> Option<f64> {
    value.as_f64().or(value.as_bool().map(f64::from))
}

impl Study {
    pub(super) fn columns(&self) -> Vec<String> {
        let named = self.variables.iter().map(|it| &it.name[..]).chain(self.responses.iter().map(|it| &it.name[..]));
        FIXED_COLUMNS.into_iter().chain(named).chain(["error"]).map(str::to_owned).collect()
    }
}

impl Runs {
    pub fn empty(study: Arc<Study>) -> Runs {
        Runs { rows: vec![None; study.runs()], study, folder: None, other_version: None }
    }

    pub fn is_complete(&self) -> bool {
        self.rows.iter().all(Option::is_some)
    }

    pub fn varied(&self, position: usize, variable: usize) -> Value {
        let (run, it) = (self.study.run_at(position), &self.study.variables[variable]);
        let setting = self.study.design.settings(run.point)[variable];
        if setting.is_nan() { it.shown_in(&self.study.alternatives[run.alternative].1) } else { it.shown(setting) }
    }

    pub fn response(&self, position: usize, response: usize) -> &Value {
        self.rows[position].as_ref().and_then(|row| row.values.get(response)).unwrap_or(&Value::Null)
    }

    pub fn is_words(&self, response: usize) -> bool {
        (0..self.rows.len()).any(|position| self.response(position, response).is_string())
    }

    /// The mean of a point's repeats; `None` if any is missing.
    pub fn point_mean(&self, point: usize, alternative: usize, response: usize) -> Option<f64> {
        let each = (0..self.study.repeats).map(|repeat| {
            as_number(self.response(self.study.position(super::Run { point, repeat, alternative }), response))
        });
        Some(each.sum::<Option<f64>>()? / self.study.repeats as f64)
    }

    pub fn cell(&self, position: usize, column: usize) -> Value {
        let (study, run) = (&self.study, self.study.run_at(position));
        match column.checked_sub(FIXED_COLUMNS.len()) {
            None if column < 2 => json!([run.point, run.repeat][column] + 1),
            None if column == 2 => json!(Some(&study.alternatives[run.alternative].0).filter(|name| !name.is_empty())),
            None => json!(study.seed_of(run)),
            Some(variable) if variable < study.variables.len() => self.varied(position, variable),
            Some(later) if later - study.variables.len() < study.responses.len() => {
                self.response(position, later - study.variables.len()).clone()
            }
            Some(_) => json!(self.rows[position].as_ref().and_then(|row| row.error.as_ref())),
        }
    }

    pub fn datum(&self, position: usize, column: usize) -> Datum {
        match self.cell(position, column) {
            Value::Null => Datum::Missing,
            Value::String(word) => Datum::Word(word),
            other => other.as_f64().map_or_else(|| Datum::Word(other.to_string()), Datum::Number),
        }
    }

    fn table_of(&self, title: &str, columns: usize, positions: impl Iterator<Item = usize>) -> Table {
        let mut table = Table::new("runs", title, self.study.columns().into_iter().take(columns));
        for position in positions {
            // A spreadsheet would round a seed that it took for a number.
            let cell = |column: usize| match self.cell(position, column) {
                seed if column == 3 && !seed.is_null() => Cell::Text(seed.to_string()),
                value => (&value).into(),
            };
            table.push((0..columns).map(cell));
        }
        table
    }

    pub fn table(&self) -> Table {
        self.table_of("The runs", self.study.columns().len(), 0..self.rows.len())
    }

    pub fn design_table(&self, positions: impl Iterator<Item = usize>) -> Table {
        self.table_of("The first runs", FIXED_COLUMNS.len() + self.study.variables.len(), positions)
    }

    /// What a finished study writes beside its journals.
    pub fn files(&self) -> Result<Vec<File>, Error> {
        let tables = [Some(self.table()), (!self.study.curves.is_empty()).then(|| super::maps::curve_table(self))];
        tables.into_iter().flatten().map(|table| Ok((format!("{}.csv", table.name), report::csv(&table)?))).collect()
    }
}
