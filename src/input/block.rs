//! A list or a matrix in a table, with or without labels for its rows and columns.

use super::sheet::{self, Row, Sheet, Source, Whereabouts, as_key, is_missing, is_number, is_total};
use crate::Problem;
use crate::words::{count, listed};
use std::path::Path;

const MOST_ROWS: usize = 250_000;
const MOST_VALUES: usize = 10_000_000;
/// Headings of a column that labels the rows, even if with numbers.
const LABELLING: [&str; 14] = [
    "age",
    "ages",
    "age_class",
    "class",
    "stage",
    "stages",
    "patch",
    "site",
    "name",
    "id",
    "year",
    "years",
    "to",
    "from",
];

/// What a key asks of a table.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    /// A sheet, column or row of this name is taken to be meant.
    pub key: &'a str,
    pub sheet: Option<&'a str>,
    /// A column, or a row, by its label.
    pub column: Option<&'a str>,
    /// Whether several rows and columns could be used.
    pub takes_matrix: bool,
    /// What is wrong with a value, if anything.
    pub complaint: &'a dyn Fn(f64) -> Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Labels {
    /// What they are labels of, as a key: `year`, say.
    pub heading: String,
    /// Empty if there are none.
    pub names: Vec<String>,
}

/// A list has one column, whichever way it lay.
#[derive(Debug)]
pub(crate) struct Block {
    pub values: Vec<Vec<f64>>,
    pub rows: Labels,
    pub columns: Labels,
    pub notes: Vec<String>,
}

/// A sheet's rows, told apart.
struct Layout {
    place: Whereabouts,
    header: Option<Row>,
    body: Vec<Row>,
    label_column: Option<usize>,
    value_columns: Vec<usize>,
    decimal_mark: Option<char>,
    notes: Vec<String>,
}

pub(crate) fn read(path: &Path, request: Request) -> Result<Block, Problem> {
    from_source(path, &Source::open(path, request.sheet)?, request)
}

fn from_source(path: &Path, source: &Source, request: Request) -> Result<Block, Problem> {
    let block = |sheet: Sheet| {
        let layout = Layout::new(path, sheet)?;
        let mut block = layout.block(request)?;
        block.notes.extend(layout.life_table_caution(request));
        block.notes.extend(source.notes().into_iter().filter(|_| block.rows.names.iter().any(|name| !name.is_ascii())));
        Ok(block)
    };
    let Source::Text { text, .. } = source else { return block(chosen_sheet(path, source, request)?) };
    let with = |separator: Option<u8>| source.sheets().into_iter().filter(move |it| it.separator == separator);
    let splits = |separator: &u8| {
        let rows: Vec<Row> = with(Some(*separator)).flat_map(|sheet| sheet.rows.take(200)).collect();
        let parted = rows.iter().filter(|row| row.cells.len() > 1 && row.cells.iter().any(is_number)).count();
        let is_grouping = || {
            with(None).flat_map(|sheet| sheet.rows.take(200)).skip(1).all(|row| is_number(row.cell(0)))
                && rows.len() > 1
        };
        parted > 0
            && 2 * parted >= rows.iter().filter(|row| row.cells.iter().any(is_number)).count()
            && !(*separator == b' ' && is_grouping())
    };
    let read_with = |separator| {
        with(separator).map(block).next().unwrap_or_else(|| Err(Problem::in_file(path, "it cannot be read")))
    };
    let separator = [b'\t', b';', b'|', b',', b' '].into_iter().find(splits);
    if separator != Some(b',') {
        return read_with(separator);
    }
    // Those commas may be inside numbers, which stand alone or have spaces between them.
    let mut lines = text
        .lines()
        .map(|line| line.trim().trim_matches('"'))
        .filter(|line| line.starts_with(|it: char| it.is_ascii_digit() || it == '-'));
    let is_spaced = lines.clone().any(|line| !is_number(line));
    let has_headings = with(separator)
        .flat_map(|sheet| Layout::new(path, sheet))
        .any(|it| it.header.is_some_and(|row| row.filled().count() > 1));
    if has_headings
        || lines.clone().next().is_none()
        || !lines.all(|line| is_number(line) || line.split_whitespace().all(is_number))
    {
        return read_with(separator);
    }
    match (read_with(separator), read_with(is_spaced.then_some(b' '))) {
        (Ok(parted), Ok(whole)) if parted.values != whole.values => {
            let shown = |block: &Block| listed(block.values[0].iter().map(f64::to_string), "and");
            let message = format!(
                "its first row of numbers could mean {}, or {}; give each column a heading, or save it as .xlsx",
                shown(&whole),
                shown(&parted)
            );
            Err(Problem::in_file(path, message))
        }
        (Err(_), Ok(whole)) => Ok(whole),
        (Err(_), Err(whole)) if whole.message.contains("could mean") => Err(whole),
        (parted, _) => parted,
    }
}

fn chosen_sheet<'a>(path: &Path, source: &'a Source, request: Request) -> Result<Sheet<'a>, Problem> {
    let mut sheets = source.sheets();
    let named = sheets.iter().position(|it| it.name.as_deref().map(as_key).as_deref() == Some(request.key));
    let names = listed(sheets.iter().flat_map(|it| &it.name).map(|name| format!("\"{name}\"")), "or");
    let chosen = named.or((sheets.len() == 1).then_some(0)).map(|it| sheets.swap_remove(it));
    chosen.ok_or_else(|| Problem::in_file(path, format!("say which sheet, as {{ file = ..., sheet = ... }}: {names}")))
}

fn has_number(row: &Row) -> bool {
    row.cells.iter().any(is_number)
}

/// Whether a row that holds numbers is a header all the same: ages or years that count up, after a corner.
fn counts_up(row: &Row) -> bool {
    let filled: Vec<usize> = row.filled().collect();
    let has_corner = LABELLING.contains(&as_key(row.cell(filled[0])).as_str());
    let numbers: Vec<Option<i64>> =
        filled[usize::from(has_corner)..].iter().map(|it| row.cell(*it).parse().ok()).collect();
    (has_corner || filled[0] > 0)
        && numbers.len() > 1
        && numbers.windows(2).all(|pair| pair[0].is_some() && pair[0].and_then(|it| it.checked_add(1)) == pair[1])
}

/// Whether a row under the header gives units, not names.
fn is_units(row: &Row) -> bool {
    const UNITS: [&str; 12] =
        ["", "%", "n", "ha", "km", "animals", "years", "yr", "per_year", "1/yr", "share", "proportion"];
    row.cells.iter().all(|cell| {
        cell.starts_with(['(', '[']) && !cell.contains(char::is_numeric) || UNITS.contains(&as_key(cell).as_str())
    })
}

impl Layout {
    fn new(path: &Path, sheet: Sheet) -> Result<Layout, Problem> {
        let place = Whereabouts { path: path.to_owned(), sheet: sheet.name };
        let (mut rows, mut cells) = (Vec::new(), 0);
        for row in sheet.rows.filter(|row| !row.cell(0).starts_with("sep=") && !row.cell(0).starts_with("# ")) {
            cells += row.cells.len();
            if rows.len() > MOST_ROWS + 50 || cells > MOST_VALUES {
                return Err(place.problem(format!(
                    "the limit is {} rows and {} values",
                    count(MOST_ROWS),
                    count(MOST_VALUES)
                )));
            }
            rows.push(row);
        }
        // A title may hold a year, so the numbers start below the first row of words that numbers follow.
        let is_wide = rows.iter().rev().find(|row| has_number(row)).is_some_and(|row| row.filled().count() > 1);
        let is_heading =
            |row: &Row| !has_number(row) && (!is_wide || row.filled().count() > 1 || row.cell(0).is_empty());
        let is_data =
            |row: &Row| row.filled().last().is_some_and(|last| is_number(row.cell(last)) || is_number(row.cell(0)));
        let first = rows.iter().position(has_number).ok_or_else(|| place.problem("it holds no numbers".to_owned()))?;
        let is_title = |row: &Row| {
            !is_number(row.cell(0)) && !is_data(row)
                || row.cells.iter().filter(|cell| is_number(cell)).count() < 2 && !is_number(row.cell(0))
        };
        let words = (1..rows.len().min(50))
            .find(|it| is_heading(&rows[it - 1]) && has_number(&rows[*it]) && rows[..it - 1].iter().all(is_title));
        let counted = (counts_up(&rows[first])
            && first + 1 < rows.len()
            && (is_wide
                && rows[first + 1].filled().next() < rows[first].filled().find(|it| is_number(rows[first].cell(*it)))))
        .then_some(first + 1);
        let mut body = rows.split_off(counted.or(words).unwrap_or(first));
        let mut header = rows.pop().filter(|_| counted.or(words).is_some());
        if let (Some(units), Some(above)) = (header.as_mut().filter(|row| is_units(row)), rows.last()) {
            let heading = |column: usize| {
                format!("{}{}", above.cell(column), if units.cell(column).contains('%') { " (%)" } else { "" })
            };
            *units = Row { line: above.line, cells: (0..above.cells.len()).map(heading).collect() };
        }
        let headings: Vec<String> = header.iter().flat_map(|row| &row.cells).map(as_key).collect();
        let is_label = |text: &str| headings.contains(&as_key(text));
        let mut notes = Vec::new();
        while body
            .pop_if(|row| {
                is_wide
                    && !has_number(row)
                    && row.filled().count() == 1
                    && !row.cells.iter().any(|it| !it.is_empty() && is_label(it))
            })
            .is_some()
        {}
        if let Some(total) = body.pop_if(|row| row.cells.iter().any(is_total)) {
            notes.push(format!("its last row, line {}, is taken as a row of totals and left out", total.line));
        }
        let width = body
            .iter()
            .flat_map(|row| row.filled().last())
            .max()
            .ok_or_else(|| place.problem("it holds no numbers".to_owned()))?
            + 1;
        let is_text = |column: usize| {
            body.iter().map(|row| row.cell(column)).filter(|it| !is_missing(it) && !is_number(it)).count() * 2
                > body.len()
        };
        if let Some(short) = header.as_mut().filter(|row| row.cells.len() < width) {
            // R leaves out the corner above its row names.
            if short.cells.len() + 1 < width || !is_text(0) && sheet.separator == Some(b',') {
                return Err(place
                    .problem(format!("its rows have {width} cells, but the header has {}", short.cells.len()))
                    .at_line(short.line));
            }
            short.cells = [""].into_iter().chain(&short.cells).collect();
        }
        let heading = |column: usize| header.as_ref().map(|row| as_key(row.cell(column)));
        let width = width.max(header.as_ref().and_then(|row| row.filled().last()).map_or(0, |last| last + 1));
        if width.saturating_mul(body.len()) > MOST_VALUES {
            return Err(place.problem(format!("the limit is {} values", count(MOST_VALUES))));
        }
        let used: Vec<usize> =
            (0..width).filter(|it| header.iter().chain(&body).any(|row| !row.cell(*it).is_empty())).collect();
        let labels = |column: &&usize| {
            is_text(**column) || heading(**column).is_some_and(|it| it.is_empty() || LABELLING.contains(&it.as_str()))
        };
        let leading: Vec<usize> = used[..used.len() - 1].iter().take_while(labels).copied().collect();
        let is_named = |column: &&usize| heading(**column).is_some_and(|it| LABELLING.contains(&it.as_str()));
        let named_text = leading.iter().filter(is_named).find(|it| is_text(**it));
        let label_column =
            named_text.or(leading.iter().find(is_named)).or(leading.iter().find(|it| is_text(**it))).or(leading.last());
        // Labels may also stand to the right, where they have to be told from remarks.
        let repeats_header = |column: &&usize| {
            is_text(**column) && (is_label(body[0].cell(**column)) || heading(**column).is_none_or(|it| it.is_empty()))
        };
        let later = || used.iter().find(|it| used.len() > 1 && (is_named(it) || repeats_header(it)));
        let label_column = label_column.or_else(later).copied();
        // A column of remarks is no part of the numbers.
        let is_remark = |column: usize| {
            header.is_some()
                && body.iter().all(|row| !is_number(row.cell(column)))
                && body.iter().any(|row| !is_missing(row.cell(column)))
        };
        let mut value_columns: Vec<usize> =
            used[leading.len()..].iter().copied().filter(|it| Some(*it) != label_column).collect();
        if value_columns.iter().any(|it| !is_remark(*it)) {
            value_columns.retain(|it| !is_remark(*it) && !heading(*it).is_some_and(|heading| is_total(&heading)));
        }
        Ok(Layout {
            decimal_mark: sheet::mark_of(&body, sheet.separator),
            place,
            header,
            body,
            label_column,
            value_columns,
            notes,
        })
    }

    fn heading(&self, column: usize) -> &str {
        self.header.as_ref().map_or("", |row| row.cell(column))
    }

    /// The rows and columns that are asked for.
    fn selection(&self, request: Request) -> Result<(Vec<&Row>, Vec<usize>), Problem> {
        let sought = as_key(request.column.unwrap_or(request.key));
        let is_sought =
            |label: &str| as_key(label) == sought || as_key(label.split(['(', '[']).next().unwrap_or("")) == sought;
        let columns: Vec<usize> =
            self.value_columns.iter().copied().filter(|it| is_sought(self.heading(*it))).collect();
        let rows: Vec<&Row> =
            self.body.iter().filter(|row| self.label_column.is_some_and(|it| is_sought(row.cell(it)))).collect();
        let is_list = self.value_columns.len() == 1 || self.body.len() == 1;
        match (columns.len(), rows.len()) {
            (1, _) => Ok((self.body.iter().collect(), columns)),
            (0, 1) => Ok((rows, self.value_columns.clone())),
            (0, 0)
                if request.column.is_none() && (is_list || request.takes_matrix) && !self.value_columns.is_empty() =>
            {
                Ok((self.body.iter().collect(), self.value_columns.clone()))
            }
            (0, 0) => {
                let headings = listed(self.value_columns.iter().map(|it| format!("\"{}\"", self.heading(*it))), "or");
                Err(self.place.problem(match self.header {
                    Some(_) => format!(
                        "no column is headed `{sought}`; choose one, as {{ file = ..., column = ... }}: {headings}"
                    ),
                    None => format!("expected one row or column of numbers, or a column headed `{sought}`"),
                }))
            }
            _ => Err(self.place.problem(format!("two columns or rows are called `{sought}`"))),
        }
    }

    /// A life table's own columns are not the rates that a simulation needs.
    fn life_table_caution(&self, request: Request) -> Option<String> {
        let [column] = self.selection(request).ok()?.1[..] else { return None };
        let caution =
            match (request.key, self.heading(column).to_lowercase().replace(['(', ')', '_', ' '], "").as_str()) {
                ("survival", "lx" | "survivorship") => {
                    "lx is survival from birth, but `survival` is for one year: the next age's lx over this one's"
                }
                ("fecundity", "mx" | "bx") => {
                    "mx counts young at birth, but `fecundity` counts those alive at the next census: multiply it by \
                     their survival until then"
                }
                _ => return None,
            };
        Some(caution.to_owned())
    }

    fn block(&self, request: Request) -> Result<Block, Problem> {
        let (rows, columns) = self.selection(request)?;
        let is_matrix = rows.len() > 1 && columns.len() > 1;
        let hint = match is_matrix
            && self.header.is_some()
            && !columns.iter().all(|it| {
                rows.iter().any(|row| {
                    self.label_column.is_some_and(|label| as_key(row.cell(label)) == as_key(self.heading(*it)))
                })
            }) {
            true => format!(
                ". No column is headed `{}`, so all were taken; to choose one, write {{ file = ..., column = ... }}",
                request.key
            ),
            false => String::new(),
        };
        let value = |row: &Row, column: usize| {
            let refuse = |message: String| self.place.at_cell(row.line, column, self.heading(column), message + &hint);
            let (cell, is_percent) =
                (row.cell(column), self.heading(column).contains('%') && !row.cell(column).contains('%'));
            let value = match sheet::number(cell, self.decimal_mark) {
                // A matrix is often typed without its zeros.
                _ if is_matrix
                    && ["", "-", "–", "—"].contains(&cell)
                    && (column < row.cells.len() || self.place.sheet.is_some()) =>
                {
                    0.0
                }
                Ok(Some(value)) if is_percent => format!("{value}e-2").parse().unwrap_or(value / 100.0),
                found => {
                    found.map_err(refuse)?.ok_or_else(|| refuse("expected a number, but there is none".to_owned()))?
                }
            };
            (request.complaint)(value).map_or(Ok(value), |complaint| Err(refuse(complaint)))
        };
        let values = rows
            .iter()
            .map(|row| columns.iter().map(|column| value(row, *column)).collect())
            .collect::<Result<Vec<Vec<f64>>, _>>()?;
        let corner = self.label_column.map_or(String::new(), |it| as_key(self.heading(it)));
        let down =
            self.label_column.iter().flat_map(|column| rows.iter().map(|row| row.cell(*column).to_owned())).collect();
        let across = self
            .header
            .iter()
            .flat_map(|header| columns.iter().map(|column| header.cell(*column).to_owned()))
            .collect();
        let ([down, across], notes) =
            ([down, across].map(|names| Labels { heading: corner.clone(), names }), self.notes.clone());
        Ok(if rows.len() == 1 && columns.len() > 1 {
            Block { values: values[0].iter().map(|value| vec![*value]).collect(), rows: across, columns: down, notes }
        } else {
            Block { values, rows: down, columns: across, notes }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn survival(text: &str, most: f64) -> Result<Block, String> {
        let complaint = |value: f64| (value > most).then(|| "too large".to_owned());
        let request = Request { key: "survival", sheet: None, column: None, takes_matrix: true, complaint: &complaint };
        from_source(Path::new("t.csv"), &Source::Text { text: text.to_owned(), is_guessed: false }, request)
            .map_err(|it| it.to_string())
    }

    #[test]
    fn a_list_reads_the_same_however_it_lies() {
        for (text, labels) in [
            ("0.5\n0.75\n1\n", ""),
            ("0,5\n0,75\n1\n", ""),
            ("Survival\n0,5\n0,75\n1,0\n", ""),
            ("0.5, 0.75, 1", ""),
            ("0,5;0,75;1", ""),
            ("0,5 0,75 1", ""),
            ("a,0.5\nb,0.75\nc,1", "abc"),
            ("a\tb\tc\n50%\t75%\t100%", "abc"),
            (
                "Life table, 2024\n\nStage,Survival (%),Fecundity,Source\na,50,0,Smith\nb,75,1,\nc,100,2,\n\n\
                 From the 2019 report",
                "abc",
            ),
            ("\"\",\"stage\",\"survival\"\n\"1\",\"a\",0.5\n\"2\",\"b\",0.75\n\"3\",\"c\",1", "abc"),
            ("age;0;1;2\nsurvival;0,5;0,75;1\nfecundity;0;1;2", "012"),
            ("survival,stage\n(%),-\n50,a\n75,b\n100,c", "abc"),
            ("age,rate\n0,0.5\n1,0.75\n2,1", "012"),
        ] {
            let block = survival(text, 1.0).unwrap_or_else(|problem| panic!("{text}: {problem}"));
            assert_eq!(
                (block.values.concat(), block.rows.names.concat()),
                (vec![0.5, 0.75, 1.0], labels.to_owned()),
                "{text}"
            );
        }
    }

    #[test]
    fn a_matrix_reads_the_same_with_any_labels() {
        for text in [
            "0,0.5\n0.25,0",
            "0;0,5\n0,25;0",
            "  0    0.5\n0.25 0\n",
            ",a,b\na,0,0.5\nb,0.25,0",
            "to \\ from\ta\tb\na\t\t0.5\nb\t0.25\t-",
            "\"a\" \"b\"\n\"a\" 0 0.5\n\"b\" 0.25 0",
            "V1,V2\n0,0.5\n0.25,0",
            ",1,2\n1,0,0.5\n2,0.25,0",
            "Rates;;\n;;\n;a;b\na;0;0,5\nb;0,25;0\nTotal;0,25;0,5",
        ] {
            assert_eq!(survival(text, 1.0).map(|it| it.values), Ok(vec![vec![0.0, 0.5], vec![0.25, 0.0]]), "{text}");
        }
    }

    #[test]
    fn doubts_are_refused_with_both_readings() {
        for (text, words) in [
            ("0,5\n1,5", "could mean 0.5, or 0 and 5"),
            ("n\n1,250\n300", "cell A2, column `n`: \"1,250\" could mean 1.25 or 1250"),
            ("a;0.5\nb;\nc;1", "cell B2: expected a number"),
            ("0.1,0.2\n0.3\n", "cell B2: expected a number"),
            ("year,n\n1,12\n2,nan\n3,900", "cell B3, column `n`: \"nan\" is not a number"),
            ("0.5\nhigh\n0.7", "cell A2: \"high\" is not a number"),
        ] {
            let message = survival(text, 1e9).unwrap_err();
            assert!(message.contains(words), "{text}: {message}");
        }
    }
}
