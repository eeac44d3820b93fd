//! The cells of a CSV or TSV file, or of a workbook's sheet, before anything is made of them.

use super::archive::{Archive, is_zip};
use super::number::{Reading, decimal_mark};
use super::text;
use crate::Problem;
use crate::words::{count, listed, shortened};
use calamine::{DataRef, Reader, SheetVisible, Xlsx};
use std::path::{Path, PathBuf};
use unicode_normalization::UnicodeNormalization;

const MOST_CELLS: usize = 30_000_000;

#[derive(Clone)]
pub(super) struct Row {
    /// Or the sheet's row, from 1.
    pub line: usize,
    pub cells: csv::StringRecord,
}

/// One way to read a file: with one separator, or one of a workbook's sheets.
pub(super) struct Sheet<'a> {
    pub name: Option<String>,
    pub separator: Option<u8>,
    /// Those that are not empty.
    pub rows: Box<dyn Iterator<Item = Row> + 'a>,
}

pub(super) enum Source {
    Text { text: String, is_guessed: bool },
    Workbook(Vec<(String, Vec<Row>)>),
}

/// Where a table came from, for messages.
#[derive(Clone, Debug)]
pub(super) struct Whereabouts {
    pub path: PathBuf,
    pub sheet: Option<String>,
}

/// A heading as a key: "Carrying capacity " is `carrying_capacity`.
pub(crate) fn as_key(heading: &str) -> String {
    let words = heading.split(|letter: char| letter.is_whitespace() || "_-.".contains(letter));
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_").to_lowercase().nfc().collect()
}

pub(crate) fn is_missing(cell: &str) -> bool {
    ["", "na", "n/a", "#n/a", "null"].iter().any(|missing| cell.eq_ignore_ascii_case(missing))
}

pub(crate) fn is_number(cell: &str) -> bool {
    Reading::of(cell).is_some()
}

pub(super) fn is_total(cell: &str) -> bool {
    ["total", "totals", "sum", "grand_total"].contains(&as_key(cell.trim_end_matches(':')).as_str())
}

/// The decimal mark of these rows, if it is known.
pub(super) fn mark_of(rows: &[Row], separator: Option<u8>) -> Option<char> {
    let cells = || rows.iter().flat_map(|row| &row.cells);
    // Unless semicolons part the cells, a point is a decimal point; "1,250" remains in doubt.
    let has_comma = || cells().any(|cell| cell.contains(',') && is_number(cell));
    if separator != Some(b';')
        && !has_comma()
        && !cells().any(|cell| cell.bytes().filter(|it| *it == b'.').count() > 1 && is_number(cell))
    {
        return Some('.');
    }
    decimal_mark(cells().filter_map(Reading::of))
}

/// `None` for an empty cell, or one that says so.
pub(super) fn number(cell: &str, decimal_mark: Option<char>) -> Result<Option<f64>, String> {
    if let (Some('.'), Ok(plain)) = (decimal_mark, cell.parse::<f64>())
        && plain.is_finite()
    {
        return Ok(Some(plain));
    }
    if is_missing(cell) {
        return Ok(None);
    }
    let value = Reading::of(cell).ok_or_else(|| "is not a number".to_owned()).and_then(|it| it.value(decimal_mark));
    value.map(Some).map_err(|cause| format!("\"{}\" {cause}", shortened(cell, 40)))
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).unwrap_or("")
    }

    /// The columns that hold anything.
    pub fn filled(&self) -> impl Iterator<Item = usize> {
        (0..self.cells.len()).filter(|column| !self.cell(*column).is_empty())
    }
}

impl Whereabouts {
    pub fn problem(&self, message: String) -> Problem {
        Problem {
            key: self.sheet.as_ref().map(|name| format!("sheet \"{name}\"")),
            ..Problem::in_file(&self.path, message)
        }
    }

    /// It names the cell as a spreadsheet would, and its heading if it has one.
    pub fn at_cell(&self, line: usize, column: usize, heading: &str, message: String) -> Problem {
        let letters = std::iter::successors(Some(column), |rest| (rest / 26).checked_sub(1))
            .map(|it| char::from(b'A' + (it % 26) as u8));
        let cell = format!("cell {}{line}", letters.collect::<Vec<_>>().into_iter().rev().collect::<String>());
        let heading = (!heading.is_empty()).then(|| format!("column `{}`", shortened(heading, 60)));
        let problem = self.problem(message).at_line(line);
        Problem {
            key: Some(problem.key.iter().cloned().chain([cell]).chain(heading).collect::<Vec<_>>().join(", ")),
            ..problem
        }
    }
}

impl Source {
    /// With `sheet`, a workbook's other sheets are left out.
    pub fn open(path: &Path, sheet: Option<&str>) -> Result<Source, Problem> {
        let bytes = text::read_bytes(path)?;
        if is_zip(&bytes) {
            return workbook(path, sheet).map(Source::Workbook);
        }
        text::require_plain(path, &bytes)?;
        if sheet.is_some() {
            return Err(Problem::in_file(path, "this is not a workbook, so it has no `sheet`"));
        }
        Ok(Source::Text { text: text::decode(&bytes).replace('\u{a0}', " "), is_guessed: text::is_guessed(&bytes) })
    }

    pub fn notes(&self) -> Vec<String> {
        let note = "it is not UTF-8, so it was read as Western European (Windows-1252); if names look wrong, save it \
                    as CSV UTF-8";
        Vec::from_iter(matches!(self, Source::Text { is_guessed: true, .. }).then(|| note.to_owned()))
    }

    /// Every way to read it. Spaces come first and commas last; `None` keeps lines whole.
    pub fn sheets(&self) -> Vec<Sheet<'_>> {
        match self {
            Source::Text { text, .. } => [None, Some(b' '), Some(b'|'), Some(b'\t'), Some(b';'), Some(b',')]
                .map(|separator| Sheet { name: None, separator, rows: Box::new(split(text, separator)) })
                .into(),
            Source::Workbook(sheets) => sheets
                .iter()
                .map(|(name, rows)| Sheet {
                    name: Some(name.clone()),
                    separator: None,
                    rows: Box::new(rows.iter().cloned()),
                })
                .collect(),
        }
    }
}

fn split(text: &str, separator: Option<u8>) -> impl Iterator<Item = Row> {
    let mut builder = csv::ReaderBuilder::new();
    let reader =
        builder.delimiter(separator.unwrap_or(0)).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let row = move |mut cells: csv::StringRecord| {
        let (byte, line) = cells.position().map_or((0, 1), |start| (start.byte() as usize, start.line() as usize));
        // The reader's position is from before the empty lines that it skipped.
        let skipped = text.as_bytes()[byte..].iter().take_while(|byte| **byte == b'\n').count();
        cells.trim();
        if separator == Some(b' ') {
            cells = cells.iter().filter(|cell| !cell.is_empty()).collect();
        }
        Row { line: line + skipped, cells }
    };
    reader
        .into_records()
        .flatten()
        .map(row)
        .filter(|row| row.filled().next().is_some() && !row.cell(0).starts_with("```"))
}

fn workbook(path: &Path, wanted: Option<&str>) -> Result<Vec<(String, Vec<Row>)>, Problem> {
    let unreadable = |cause: calamine::XlsxError| {
        Problem::in_file(path, format!("this is not a sound .xlsx workbook ({cause}); save it as one, or as CSV"))
    };
    let mut book = Xlsx::new(Archive::open(path)?.vetted()?).map_err(unreadable)?;
    let all: Vec<_> =
        book.sheets_metadata().iter().filter(|it| it.typ == calamine::SheetType::WorkSheet).cloned().collect();
    let chosen = all
        .iter()
        .filter(|it| wanted.map_or(it.visible == SheetVisible::Visible, |name| as_key(name) == as_key(&it.name)));
    let (mut sheets, mut cells) = (Vec::new(), 0);
    for sheet in chosen {
        // Cell by cell, since one stray cell far away would make a whole range enormous.
        let (mut reader, mut rows) = (book.worksheet_cells_reader(&sheet.name).map_err(unreadable)?, Vec::<Row>::new());
        while let Some(cell) = reader.next_cell().map_err(unreadable)? {
            let (text, (row, column)) = (as_text(cell.get_value()), cell.get_position());
            if text.is_empty() {
                continue;
            }
            let mut last = rows
                .pop_if(|last| last.line == row as usize + 1)
                .unwrap_or_else(|| Row { line: row as usize + 1, cells: csv::StringRecord::new() });
            let gap = (column as usize).saturating_sub(last.cells.len());
            cells += gap + 1;
            if cells > MOST_CELLS {
                return Err(Problem::in_file(
                    path,
                    format!("the workbook has more than the limit of {} cells", count(MOST_CELLS)),
                ));
            }
            last.cells.extend(std::iter::repeat_n("", gap).chain([&text[..]]));
            rows.push(last);
        }
        sheets.extend((!rows.is_empty()).then(|| (sheet.name.clone(), rows)));
    }
    if sheets.is_empty() {
        let (which, names) = (
            wanted.map_or(String::new(), |name| format!(" called \"{name}\"")),
            all.iter().map(|it| format!("\"{}\"", it.name)),
        );
        return Err(Problem::in_file(
            path,
            format!("no sheet{which} holds anything; the sheets are {}", listed(names, "and")),
        ));
    }
    Ok(sheets)
}

fn as_text(value: &DataRef) -> String {
    match value {
        DataRef::Int(whole) => whole.to_string(),
        // A fourth decimal keeps 1.125 from being taken for thousands.
        DataRef::Float(number) if number.to_string().split_once('.').is_some_and(|it| it.1.len() == 3) => {
            format!("{number}0")
        }
        DataRef::Float(number) => number.to_string(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            text.replace('\u{a0}', " ").trim().to_owned()
        }
        DataRef::SharedString(text) => text.replace('\u{a0}', " ").trim().to_owned(),
        DataRef::Bool(flag) => flag.to_string(),
        DataRef::DateTime(date) => {
            let (year, month, day, ..) = date.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02}")
        }
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}
