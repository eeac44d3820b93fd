//! What a model has to show, as data, and its rendering.

pub(crate) mod charts;
pub(crate) mod figure;
pub(crate) mod folder;
mod page;
mod sheets;
mod svg;
mod table;
pub(crate) mod text;

pub(crate) use page::render as page;
pub(crate) use svg::shapes;
pub(crate) use table::{Cell, Table};

use crate::Error;
use figure::Figure;
use rayon::prelude::*;

use crate::numerics::statistics::share_interval;
use crate::words::{count, percent, percentage};

/// The files that every report has.
pub(crate) const MAIN_FILES: [&str; 3] = ["report.html", "result.json", "tables.xlsx"];

/// A model's part of a report.
pub(crate) struct Report {
    pub figures: Vec<Figure>,
    pub tables: Vec<Table>,
    /// A paragraph that could go into a paper.
    pub methods: String,
    pub references: Vec<&'static str>,
    /// Any others, such as maps.
    pub files: Vec<folder::File>,
}

impl Report {
    pub fn new(figures: Vec<Figure>, tables: Vec<Table>, methods: String, references: &[&'static str]) -> Report {
        Report { figures, tables, methods, references: references.to_vec(), files: Vec::new() }
    }
}

/// Some of a scenario's assumptions, in words.
pub(crate) struct Section {
    pub heading: String,
    pub statements: Vec<String>,
}

impl Section {
    pub fn new(heading: &str, statements: Vec<String>) -> Section {
        Section { heading: heading.to_owned(), statements }
    }
}

/// The rest of a report, which is alike for all models.
pub(crate) struct Run<'a> {
    pub title: String,
    pub headline: Vec<String>,
    pub warnings: &'a [String],
    pub assumptions: &'a [Section],
    pub seed: Option<i64>,
    pub scenario: String,
    pub json: String,
}

fn failure(cause: &dyn std::error::Error) -> Error {
    Error::Failed(format!("the tables could not be made: {cause}"))
}

pub(crate) fn csv(table: &Table) -> Result<Vec<u8>, Error> {
    sheets::csv(table).map_err(|cause| failure(&cause))
}

pub(crate) fn files(run: Run, report: &Report) -> Result<Vec<folder::File>, Error> {
    let (page, workbook) = rayon::join(|| page::render(&run, report), || sheets::workbook(&report.tables));
    let contents = [page.into_bytes(), run.json.into_bytes(), workbook.map_err(|cause| failure(&cause))?];
    let mut files: Vec<folder::File> = MAIN_FILES.map(str::to_owned).into_iter().zip(contents).collect();
    for table in &report.tables {
        files.push((format!("tables/{}.csv", table.name), csv(table)?));
    }
    let drawn =
        |figure: &Figure| Some((format!("figures/{}.svg", figure.name), svg::draw(figure, svg::WIDE)?.into_bytes()));
    files.par_extend(report.figures.par_iter().filter_map(drawn));
    files.extend(report.files.iter().cloned());
    Ok(files)
}

/// Text that stays text in HTML and SVG.
fn escaped(text: &str) -> String {
    let is_forbidden =
        |letter: char| letter.is_control() && letter != '\n' || matches!(letter, '\u{fffe}' | '\u{ffff}');
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace(is_forbidden, " ")
}

/// "81% risk (95% interval 78 to 83)". What no replicate showed is bounded by the rule of three, never called 0.
pub(crate) fn chance_in_words(share: f64, replicates: usize, noun: &str) -> String {
    let (unseen, all) = (3.0 / replicates as f64, count(replicates));
    let (low, high) = share_interval(share, replicates);
    match () {
        () if replicates >= 10 && share == 0.0 => format!("below {} {noun} (0 of {all} replicates)", percent(unseen)),
        () if replicates >= 10 && share == 1.0 => {
            format!("above {} {noun} (all {all} replicates)", percent(1.0 - unseen))
        }
        () => format!("{} {noun} (95% interval {} to {})", percent(share), percentage(low), percentage(high)),
    }
}
