//! Tables with a header row, as spreadsheets and R save them.

use super::sheet::{self, Row, Sheet, Source, Whereabouts, as_key, is_missing, is_number, is_total};
use crate::Problem;
use crate::words::{listed, shortened};
use std::path::Path;

/// How far down the header may be, under titles and notes.
const HEADER_WITHIN: usize = 50;

pub(crate) struct Table {
    place: Whereabouts,
    /// As keys, and as they were typed.
    header: Vec<String>,
    names: Vec<String>,
    header_line: usize,
    rows: Vec<Row>,
    decimal_mark: Option<char>,
    /// What was guessed or left out in reading it.
    pub notes: Vec<String>,
}

/// Whether the first row has no numbers, but has words above the second's.
fn is_row_of_units(rows: &[Row]) -> bool {
    let [first, second, ..] = rows else { return false };

    !first.cells.iter().any(is_number)
        && first.cells.iter().zip(&second.cells).any(|(above, below)| !is_missing(above) && is_number(below))
}

/// Where nothing is known of the header: the first row as wide as the body, unless it is a title above other words.
fn likely_header(rows: &[Row]) -> Option<usize> {
    let has_number = |row: &Row| row.cells.iter().any(is_number);
    let widths = |row: &Row| row.filled().count();
    let width = rows.iter().rev().take(rows.len() / 2 + 1).map(widths).max()?;
    let is_title = |it: usize| {
        has_number(&rows[it]) && rows.get(it + 1).is_some_and(|next| !has_number(next) && widths(next) >= width)
    };
    (0..rows.len()).find(|it| {
        widths(&rows[*it]) + usize::from(rows[*it].cell(0).is_empty()) >= width
            && !is_title(*it)
            && !rows[*it].cell(0).starts_with("sep=")
    })
}

impl Table {
    /// Reads the table whose header holds every `required` column. Rows past `most_rows` are refused.
    pub fn read(path: &Path, sheet: Option<&str>, required: &[&str], most_rows: usize) -> Result<Table, Problem> {
        Table::parse(path, &Source::open(path, sheet)?, required, most_rows)
    }

    fn parse(path: &Path, source: &Source, required: &[&str], most_rows: usize) -> Result<Table, Problem> {
        let is_header = |row: &Row| required.iter().all(|name| row.cells.iter().any(|cell| as_key(cell) == *name));
        // Spaces part the words of headings too, so they part cells only in a file that has nothing else.
        let by_spaces = |sheet: &Sheet| sheet.separator == Some(b' ');
        let mut found: Vec<(Row, Sheet)> = source
            .sheets()
            .into_iter()
            .zip(source.sheets())
            .filter_map(|(ahead, mut sheet)| {
                let first: Vec<Row> = ahead.rows.take(HEADER_WITHIN).collect();
                let place = if required.is_empty() { likely_header(&first) } else { first.iter().position(is_header) };
                Some((sheet.rows.nth(place?)?, sheet))
            })
            .collect();
        let is_parted = |header: &Row| header.cells.iter().any(|cell| cell.contains([',', ';', '\t', '|']));
        found.retain(|(header, sheet)| !by_spaces(sheet) || header.cells.len() > 1 && !is_parted(header));
        let names: Vec<String> =
            found.iter().flat_map(|(_, sheet)| &sheet.name).map(|name| format!("\"{name}\"")).collect();
        if names.len() > 1 {
            return Err(Problem::in_file(
                path,
                format!("several sheets could be meant; choose one with sheet = {}", listed(names, "or")),
            ));
        }
        let Some((header, sheet)) =
            found.into_iter().max_by_key(|(header, sheet)| (!by_spaces(sheet), header.cells.len()))
        else {
            let wanted = if required.is_empty() {
                "names".to_owned()
            } else {
                listed(required.iter().map(|name| format!("`{name}`")), "and")
            };
            // The widest of the first rows is likelier to be the header than a title is.
            let first_rows =
                source.sheets().into_iter().filter(|it| !by_spaces(it)).flat_map(|sheet| sheet.rows.take(10));
            let first = first_rows.min_by_key(|row| std::cmp::Reverse(row.filled().count()));
            let first =
                shortened(&first.map_or(String::new(), |row| row.cells.iter().collect::<Vec<_>>().join(",")), 80);
            return Err(Problem::in_file(path, format!("expected a header row with {wanted}, but found \"{first}\"")));
        };
        let place = Whereabouts { path: path.to_owned(), sheet: sheet.name };
        let below = sheet.rows.filter(|row| row.cells != header.cells);
        let mut rows: Vec<Row> = below.take(most_rows + 1).collect();
        let refusal = |row: &Row, message: String| Err(place.problem(message).at_line(row.line));
        if let Some(row) = rows.get(most_rows) {
            return refusal(
                row,
                format!("the table has more than the limit of {} rows", crate::words::count(most_rows)),
            );
        }
        // In a workbook a cell cannot have slipped sideways, so one beyond the header is a remark.
        let overflows = |row: &&Row| place.sheet.is_none() && row.filled().any(|column| column >= header.cells.len());
        if let Some(row) = rows.iter().find(overflows) {
            let (found, expected) = (row.cells.len(), header.cells.len());
            let hint = "a number or name that holds the separator needs quotes round it";
            return refusal(row, format!("this row has {found} cells but the header has {expected}; {hint}"));
        }
        let mut notes = source.notes();
        if let Some(total) = rows.pop_if(|row| row.cells.iter().any(is_total)) {
            notes.push(format!("its last row, line {}, is taken as a row of totals and left out", total.line));
        }
        let mut headings: Vec<String> = header.cells.iter().map(as_key).collect();
        if is_row_of_units(&rows) {
            for (heading, unit) in headings
                .iter_mut()
                .zip(&rows.remove(0).cells)
                .filter(|(heading, unit)| !as_key(unit).is_empty() && !required.contains(&heading.as_str()))
            {
                *heading += &format!("_({})", as_key(unit.trim_matches(['(', ')', '[', ']'])));
            }
        }
        let decimal_mark = sheet::mark_of(&rows, sheet.separator);
        Ok(Table {
            place,
            names: header.cells.iter().map(str::to_owned).collect(),
            header: headings,
            header_line: header.line,
            rows,
            decimal_mark,
            notes,
        })
    }

    pub fn header(&self) -> &[String] {
        &self.header
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// The column with this heading, and the factor that goes with the unit after it: one of `units`, or none.
    pub fn column(&self, name: &str, units: &[(&str, f64)]) -> Result<Option<(usize, f64)>, Problem> {
        let refusal = |message: String| self.place.problem(message).at_line(self.header_line);
        let mut found = None;
        for (column, heading) in self.header.iter().enumerate() {
            let Some(rest) = heading.strip_prefix(name) else { continue };
            let (unit, is_bracketed) =
                (rest.trim_matches(['_', '(', ')', '[', ']']), rest.trim_start_matches('_').starts_with(['(', '[']));
            let factor = match units.iter().find(|known| known.0 == unit) {
                Some((_, factor)) => *factor,
                None if rest.is_empty() || is_bracketed && units.is_empty() => 1.0,
                None if is_bracketed => {
                    return Err(refusal(format!(
                        "the unit of `{name}` is \"{unit}\"; expected {}",
                        listed(units.iter().map(|unit| unit.0), "or")
                    )));
                }
                None => continue,
            };
            if found.replace((column, factor)).is_some() {
                return Err(refusal(format!("two columns are called `{name}`")));
            }
        }
        Ok(found)
    }

    pub fn line(&self, row: usize) -> usize {
        self.rows[row].line
    }

    pub fn text(&self, row: usize, column: usize) -> &str {
        self.rows[row].cell(column)
    }

    /// `None` for an empty cell, or one that says so.
    pub fn number(&self, row: usize, column: usize) -> Result<Option<f64>, Problem> {
        sheet::number(self.text(row, column), self.decimal_mark).map_err(|message| self.problem(row, column, message))
    }

    /// The same for a number below 1,000, in which a point or a comma can only set off decimals.
    pub fn small_number(&self, row: usize, column: usize) -> Result<Option<f64>, Problem> {
        let text = self.text(row, column).trim_end_matches('°');
        sheet::number(text, Some(if text.contains(',') { ',' } else { '.' }))
            .map_err(|message| self.problem(row, column, message))
    }

    pub fn problem(&self, row: usize, column: usize, message: String) -> Problem {
        self.place.at_cell(self.line(row), column, &self.header[column], message)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn areas(text: &str) -> Result<Vec<Option<f64>>, Problem> {
        let table = Table::parse(
            Path::new("t.csv"),
            &Source::Text { text: text.to_owned(), is_guessed: false },
            &["name"],
            10,
        )?;
        let (column, _) = table.column("area", &[("ha", 1.0)])?.unwrap();
        (0..table.len()).map(|row| table.number(row, column)).collect()
    }

    #[test]
    fn a_table_reads_the_same_however_it_was_saved() {
        for text in [
            "name,area\na,1250\nb,0.5\nc,\n",
            "name,area\n,ha\na,1250\nb,0.5\nc,\nTotal,1250.5\n",
            "Reserves, 2024\n\n Name ; AREA (ha)\na;1.250\n;\nb;0,5\nc;NA",
            "sep=\t\narea\tname\n\"1,250\"\ta\n0.5\tb\n\tc\n",
            "\"\",\"name\",\"area\"\n\"1\",\"a\",1.25e3\n\"2\",\"b\",50%\n\"3\",\"c\"\n",
        ] {
            assert_eq!(areas(text), Ok(vec![Some(1250.0), Some(0.5), None]), "{text}");
        }
    }

    #[test]
    fn doubtful_cells_are_refused_with_their_line() {
        for (text, words) in [
            ("name;area\n\n\na;1,250\n", "line 4: cell B4, column `area`: \"1,250\" could mean 1.25 or 1250"),
            ("name,area (sq mi)\na,1\n", "line 1: the unit of `area` is \"sq_mi\""),
            ("name,area\na,0,5\n", "line 2: this row has 3 cells"),
            ("name,area\na,large\n", "line 2: cell B2, column `area`: \"large\" is not a number"),
            ("site,area\na,1\n", "expected a header row with `name`"),
        ] {
            let message = areas(text).unwrap_err().to_string();
            assert!(message.contains(words), "{message}");
        }
    }
}
