//! `report.html`: one file that needs nothing else.

use super::figure::{Animation, Drawing, Figure};
use super::svg::{self, NARROW, WIDE};
use super::{Report, Run, Section, Table, escaped};
use crate::words::count;
use rayon::prelude::*;

/// Of a longer table the page shows only the start, unless it is meant for print.
const MOST_ROWS: usize = 40;
const ROWS_OF_A_LONG_TABLE: usize = 10;

/// A table for looking up is cut into blocks as wide as a sheet of paper, up to about a hundred sheets.
const LOOK_UP_COLUMNS: usize = 21;
const MOST_LOOK_UP_CELLS: usize = 100_000;

/// Nothing may be fetched, whatever a user's text might try.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";

fn each<T: AsRef<str>>(tag: &str, texts: impl IntoIterator<Item = T>) -> String {
    texts.into_iter().map(|text| format!("<{tag}>{}</{tag}>\n", escaped(text.as_ref()))).collect()
}

pub(crate) fn render(run: &Run, report: &Report) -> String {
    let title = escaped(&run.title);
    let warnings = match run.warnings {
        [] => String::new(),
        warnings => {
            format!("<section class=\"warnings\"><h2>Warnings</h2>\n<ul>{}</ul></section>\n", each("li", warnings))
        }
    };
    let figures: String = report.figures.par_iter().enumerate().map(|(number, it)| figure(number + 1, it)).collect();
    let tables: String = report.tables.iter().enumerate().map(|(number, it)| table(number + 1, it)).collect();
    let section =
        |section: &Section| format!("{}<ul>{}</ul>\n", each("h3", [&section.heading]), each("li", &section.statements));
    let version = env!("CARGO_PKG_VERSION");
    let seed = run.seed.map_or(String::new(), |seed| format!(" with seed {seed}"));
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n<link rel=\"icon\" href=\"data:,\">\n\
         <title>{title}</title>\n<style>\n{style}</style>\n</head>\n<body>\n<main>\n<h1>{title}</h1>\n\
         <section class=\"answer\">\n{answer}</section>\n{warnings}\
         <h2>Figures</h2>\n{figures}<h2>Tables</h2>\n{tables}<h2>Assumptions</h2>\n{assumptions}\
         <h2>Methods</h2>\n{methods}<ul class=\"references\">{references}</ul>\n\
         <h2>To repeat this run</h2>\n<p>Made by rewild {version}{seed}. Save the scenario below as <code>scenario.toml</code>, \
         beside any files that it names, and type <code>rewild run scenario.toml</code>. Its defaults are filled in.</p>\n\
         <pre>{scenario}</pre>\n</main>\n<script>\n{script}</script>\n</body>\n</html>\n",
        style = include_str!("page.css"),
        answer = each("p", &run.headline),
        assumptions = run.assumptions.iter().map(section).collect::<String>(),
        methods = each("p", [&report.methods]),
        references = each("li", &report.references),
        scenario = escaped(&run.scenario),
        script = include_str!("animation.js"),
    )
}

fn figure(number: usize, figure: &Figure) -> String {
    let drawing = match &figure.drawing {
        Drawing::Animation(frames) => animation(frames, &figure.title),
        _ => {
            let [wide, narrow] = [WIDE, NARROW].map(|width| svg::draw(figure, width).unwrap_or_default());
            format!("<div class=\"wide\">{wide}</div><div class=\"narrow\">{narrow}</div>")
        }
    };
    let (title, caption) = (escaped(&figure.title), escaped(&figure.caption));
    format!(
        "<figure id=\"{}\">{drawing}\n<figcaption><b>Figure {number}. {title}.</b> {caption}</figcaption></figure>\n",
        figure.name
    )
}

fn animation(animation: &Animation, title: &str) -> String {
    let (chart, frames) = svg::panels::draw(std::slice::from_ref(&animation.chart), 1, NARROW, title);
    // A letter for each disc: its size in steps from '(' up, and 43 further on if it has a cross.
    let letter = |&(size, is_struck): &(f64, bool)| {
        char::from(b'(' + (size * 42.0).ceil().min(42.0) as u8 + 43 * u8::from(is_struck))
    };
    let years = animation
        .frames
        .iter()
        .map(|frame| (frame.year, &frame.note, frame.discs.iter().map(letter).collect::<String>()));
    let data = serde_json::json!({
        "places": animation.places.iter().map(|place| place.map(|coordinate| {
            (coordinate / animation.largest_radius * 20.0).round() / 20.0
        })).collect::<Vec<_>>(),
        "radius": animation.largest_radius,
        "unit": animation.unit,
        "years": years.collect::<Vec<_>>(),
        "frame": [frames[0].left, frames[0].top, frames[0].width, frames[0].height],
    });
    format!(
        "<div class=\"animation\"><script type=\"application/json\">{}</script>\n\
         <canvas width=\"720\" height=\"720\" role=\"img\" aria-label=\"{}\"></canvas><div class=\"course\">{chart}</div>\n\
         <div class=\"controls\"><button type=\"button\">Play</button>\
         <input type=\"range\" min=\"0\" max=\"{}\" value=\"0\" aria-label=\"Year\"></div><output></output></div>",
        data.to_string().replace('<', "\\u003c"),
        escaped(title),
        animation.frames.len() - 1
    )
}

fn table(number: usize, table: &Table) -> String {
    let (rows, columns) = (table.rows().len(), table.columns.len());
    let is_whole = if table.is_look_up { rows * columns <= MOST_LOOK_UP_CELLS } else { rows <= MOST_ROWS };
    let shown = if is_whole { rows } else { ROWS_OF_A_LONG_TABLE.min(rows) };
    let others: Vec<usize> = (1..columns).collect();
    let blocks = others.chunks(if table.is_look_up { LOOK_UP_COLUMNS } else { columns });
    let blocks: String = blocks
        .take(if is_whole { columns } else { 1 })
        .map(|block| grid(table, &[&[0], block].concat(), shown))
        .collect();
    let rest = if is_whole {
        String::new()
    } else {
        format!(" The first {shown} of {} rows; all are in tables/{}.csv.", count(rows), table.name)
    };
    format!(
        "<section class=\"table{}\"><p class=\"caption\"><b>Table {number}. {}.</b> {}{rest}</p>\n{blocks}</section>\n",
        if table.is_look_up { " look-up" } else { "" },
        escaped(&table.title),
        escaped(&table.note)
    )
}

/// These columns of the first rows.
fn grid(table: &Table, columns: &[usize], rows: usize) -> String {
    let classes: Vec<&str> =
        columns.iter().map(|&column| if table.is_text(column) { " class=\"text\"" } else { "" }).collect();
    let line = |tag: &str, text: &dyn Fn(usize) -> String| {
        let cells = columns
            .iter()
            .zip(&classes)
            .map(|(&column, class)| format!("<{tag}{class}>{}</{tag}>", escaped(&text(column))));
        format!("<tr>{}</tr>\n", cells.collect::<String>())
    };
    let head = line("th", &|column| table.heading(column));
    let body: String = table.rows().take(rows).map(|row| line("td", &|column| row[column].shown())).collect();
    format!("<div class=\"scroll\"><table><thead>{head}</thead><tbody>\n{body}</tbody></table></div>\n")
}
