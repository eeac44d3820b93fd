//! A table of results.

use crate::words;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cell {
    Empty,
    Text(String),
    /// A year, a position or a count: shown as it is.
    Whole(i64),
    Number(f64),
    /// From 0 to 1 in files; a percentage for the eye.
    Share(f64),
}

impl Cell {
    /// Rounded for reading.
    pub fn shown(&self) -> String {
        match self {
            Cell::Empty => "-".to_owned(),
            Cell::Text(text) => text.clone(),
            Cell::Whole(whole) => whole.to_string(),
            Cell::Number(number) => words::significant(*number, 4),
            Cell::Share(share) => words::percent(*share),
        }
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Cell {
        Cell::Text(text.to_owned())
    }
}

impl From<&String> for Cell {
    fn from(text: &String) -> Cell {
        Cell::Text(text.clone())
    }
}

impl From<bool> for Cell {
    fn from(flag: bool) -> Cell {
        Cell::from(if flag { "yes" } else { "no" })
    }
}

impl From<&serde_json::Value> for Cell {
    fn from(value: &serde_json::Value) -> Cell {
        match value {
            serde_json::Value::Null => Cell::Empty,
            serde_json::Value::String(text) => text.into(),
            _ => value
                .as_i64()
                .map(Cell::Whole)
                .or(value.as_f64().map(Cell::Number))
                .unwrap_or_else(|| Cell::Text(value.to_string())),
        }
    }
}

impl From<usize> for Cell {
    fn from(whole: usize) -> Cell {
        Cell::Whole(whole as i64)
    }
}

impl From<f64> for Cell {
    fn from(number: f64) -> Cell {
        Cell::Number(number)
    }
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Cell {
        value.map_or(Cell::Empty, Into::into)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Table {
    /// Names its file and sheet. It is fixed in the code, so that no user's text decides where a file goes.
    pub name: &'static str,
    pub title: String,
    /// What its columns mean, where their names do not say.
    pub note: String,
    /// As keys (`mean_cost`), for R; pages and terminals show them as words.
    pub columns: Vec<String>,
    /// Meant to be printed whole and looked up by its first column and its headings.
    pub is_look_up: bool,
    cells: Vec<Cell>,
}

impl Table {
    pub fn new<S: Into<String>>(
        name: &'static str,
        title: impl Into<String>,
        columns: impl IntoIterator<Item = S>,
    ) -> Table {
        Table {
            name,
            title: title.into(),
            note: String::new(),
            columns: columns.into_iter().map(Into::into).collect(),
            is_look_up: false,
            cells: Vec::new(),
        }
    }

    pub fn for_looking_up(self) -> Table {
        Table { is_look_up: true, ..self }
    }

    pub fn noted(self, note: impl Into<String>) -> Table {
        Table { note: note.into(), ..self }
    }

    pub fn push(&mut self, row: impl IntoIterator<Item = Cell>) {
        let before = self.cells.len();
        self.cells.extend(row);
        assert_eq!(self.cells.len() - before, self.columns.len(), "a row of `{}`", self.name);
    }

    pub fn rows(&self) -> std::slice::Chunks<'_, Cell> {
        self.cells.chunks(self.columns.len())
    }

    /// A column's name as words.
    pub fn heading(&self, column: usize) -> String {
        let abbreviated = |word| match word {
            "cv" => "CV",
            "aic" => "AIC",
            "aicc" => "AICc",
            "se" => "SE",
            other => other,
        };
        words::capitalised(&self.columns[column].split('_').map(abbreviated).collect::<Vec<_>>().join("_"))
    }

    /// Text is set to the left, numbers to the right.
    pub fn is_text(&self, column: usize) -> bool {
        self.rows().take(100).any(|row| matches!(row[column], Cell::Text(_)))
    }
}
