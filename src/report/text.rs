//! Results for a terminal.

use super::{Section, Table};
use crate::words::shortened;
use unicode_width::UnicodeWidthStr;

pub(crate) fn section(section: &Section) -> String {
    let statements = section.statements.iter().map(|statement| format!("  - {}\n", shortened(statement, 2000)));
    format!("{}\n{}", shortened(&section.heading, 200), statements.collect::<String>())
}

pub(crate) fn table(table: &Table) -> String {
    let header = (0..table.columns.len()).map(|column| table.heading(column)).collect();
    let body = table.rows().map(|row| row.iter().map(|cell| shortened(&cell.shown(), 60)).collect());
    let rows: Vec<Vec<String>> = std::iter::once(header).chain(body).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].width()).max().unwrap_or(0);
    let layout: Vec<(usize, bool)> =
        (0..table.columns.len()).map(|column| (width(column), table.is_text(column))).collect();
    let mut text = format!("{}\n", shortened(&table.title, 200));
    for row in &rows {
        let padded = row.iter().zip(&layout).map(|(cell, (width, is_text))| {
            let padding = " ".repeat(width - cell.width());
            if *is_text { format!("  {cell}{padding}") } else { format!("  {padding}{cell}") }
        });
        text += padded.collect::<String>().trim_end();
        text.push('\n');
    }
    text
}
