//! Lists, matrices and series that a scenario takes from a table in place of typing them.

use super::check::{self, Place, has_shape};
use super::keys::Form::{self, File, Text};
use super::keys::{Key, SHEET, key};
use super::{Node, Value};
use crate::Problem;
use crate::input::block::{self, Block, Labels, Request};
use crate::input::table::Table;
use std::path::Path;
use std::sync::Arc;

pub(super) const KEYS: &[Key] = &[
    key("file", File, "A table: CSV, TSV or XLSX."),
    SHEET,
    key("column", Text, "The heading of the column, or row, to take.")
        .otherwise("the one named as the key, or else all"),
];
const ENDINGS: [&str; 8] = ["csv", "tsv", "txt", "tab", "dat", "xlsx", "xlsm", "xls"];
const MOST_NAMES: usize = 250_000;

/// What came with a list from its file.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Labelling {
    pub file: String,
    /// Empty if it had none.
    pub rows: Vec<String>,
    pub columns: Vec<String>,
    pub notes: Vec<String>,
}

/// The form of the entries of the lists, matrices and yearly series that a key takes.
#[derive(Clone, Copy, Default)]
struct Takes {
    list: Option<&'static Form>,
    matrix: Option<&'static Form>,
    series: Option<&'static Form>,
}

impl Takes {
    fn of(form: &Form) -> Takes {
        match *form {
            Form::List(Form::List(entry @ Form::Number(_))) => Takes { matrix: Some(entry), ..Takes::default() },
            Form::List(Form::Either([entry, ..])) => Takes { list: Some(entry), ..Takes::default() },
            Form::List(entry @ (Form::Number(_) | Form::Whole(..) | Form::Text | Form::Word(_))) => {
                Takes { list: Some(entry), ..Takes::default() }
            }
            Form::Either(forms) => forms.iter().fold(Takes::default(), |all, form| {
                let by_year =
                    if let Form::Table(keys) = form { keys.iter().find(|key| key.name == "by_year") } else { None };
                let one = Takes::of(form);
                Takes {
                    list: all.list.or(one.list),
                    matrix: all.matrix.or(one.matrix),
                    series: all.series.or(by_year.and_then(|key| Takes::of(&key.form).list)),
                }
            }),
            _ => Takes::default(),
        }
    }
}

pub(super) fn takes_file(form: &Form) -> bool {
    Takes::of(form).list.or(Takes::of(form).matrix).is_some()
}

fn names_file(form: &Form, node: &Node) -> bool {
    let has_ending =
        |text: &str| text.rsplit_once('.').is_some_and(|(_, ending)| ENDINGS.contains(&ending.to_lowercase().as_str()));
    node.get("file").is_some()
        || node.as_text().is_some_and(has_ending)
            && (!has_shape(form, node) || matches!(Takes::of(form).list, Some(Form::Word(_))))
}

/// Takes the labels off a list or matrix that is typed with them, as R's and pandas' are.
fn unwrap_labelled(node: &mut Node, place: &Place) {
    const LABELS: Form = Form::List(&Text);
    const LABELLED: &[Key] =
        &[key("values", Form::Any, ""), key("rows", LABELS, "").optional(), key("columns", LABELS, "").optional()];
    let mut table = node.clone();
    check::value(&Form::Table(LABELLED), &mut table, place);
    let [rows, columns] = ["rows", "columns"].map(|side| {
        table
            .get(side)
            .iter()
            .flat_map(|it| it.items())
            .filter_map(|it| Some(it.as_text()?.to_owned()))
            .collect::<Vec<_>>()
    });
    let values = table.get("values").map_or(&[][..], Node::items);
    let fits = |labels: &[String], items: &[Node]| labels.is_empty() || labels.len() == items.len();
    if values.is_empty() || !fits(&rows, values) || !values.iter().all(|row| fits(&columns, row.items())) {
        place.refuse("expected a list of `values`, with one label for each of its rows or columns".to_owned(), None);
        node.value = Value::Flawed;
    } else {
        node.value = Value::List(values.to_vec());
        node.labelling = Some(Arc::new(Labelling { file: "the table".to_owned(), rows, columns, notes: Vec::new() }));
    }
}

/// Puts a file's values in place of its name, or marks the node as flawed.
pub(super) fn read_into(key: &Key, node: &mut Node, place: &Place) {
    if node.get("values").is_some() && takes_file(&key.form) {
        return unwrap_labelled(node, place);
    }
    let takes = Takes::of(&key.form);
    let yearly = node
        .get("by_year")
        .filter(|inner| takes.series.is_some() && node.entries().len() == 1 && names_file(&Form::Flag, inner));
    if !takes_file(&key.form) || yearly.is_none() && !names_file(&key.form, node) {
        return;
    }
    let (is_yearly, mut reference) = (yearly.is_some() || key.name == "by_year", yearly.unwrap_or(node).clone());
    if let Some(name) = reference.as_text() {
        reference = Node::empty_table().with("file", name);
    }
    check::value(&Form::Table(KEYS), &mut reference, place);
    let given = |key: &str| reference.get(key).and_then(Node::as_text);
    let read = given("file").map(|name| {
        let path = place.findings.path_of(name);
        let request = Request {
            key: key.name,
            sheet: given("sheet"),
            column: given("column"),
            takes_matrix: takes.matrix.or(takes.series).is_some(),
            complaint: &|_| None,
        };
        let (value, labelling) = match takes.list.or(takes.matrix) {
            Some(Form::Text | Form::Word(_)) => names(&path, request)?,
            entry => {
                numbers(&path, Request { complaint: &|value| complaint(entry?, value), ..request }, takes, is_yearly)?
            }
        };
        Ok::<_, Problem>((value, Arc::new(Labelling { file: name.to_owned(), ..labelling })))
    });
    match read {
        Some(Ok((value, labelling))) => (node.value, node.labelling) = (value, Some(labelling)),
        faulty => {
            faulty.and_then(Result::err).into_iter().for_each(|problem| place.refuse_file(problem));
            node.value = Value::Flawed;
        }
    }
}

fn complaint(entry: &Form, value: f64) -> Option<String> {
    match *entry {
        Form::Number(range) => range.complaint(value),
        Form::Whole(low, high) if value.fract() == 0.0 && (low as f64..=high as f64).contains(&value) => None,
        _ => Some(format!("expected {}, found {}", entry.described(), crate::words::exact(value))),
    }
}

fn names(path: &Path, request: Request) -> Result<(Value, Labelling), Problem> {
    let singular = [request.key.trim_end_matches('s'), request.key.trim_end_matches("es"), request.key, "name"];
    let others = if request.key == "stages" { &["age_class", "class", "age"][..] } else { &[] };
    let headings: Vec<String> =
        request.column.map_or(singular.iter().chain(others).map(|it| (*it).to_owned()).collect(), |column| {
            vec![crate::input::sheet::as_key(column)]
        });
    let read = |heading: &String| {
        let table = Table::read(path, request.sheet, &[heading], MOST_NAMES)?;
        let column = table.column(heading, &[])?.map_or(0, |(column, _)| column);
        let names = (0..table.len()).map(|row| table.text(row, column)).filter(|name| !name.is_empty());
        Ok((names.collect::<Node>().value, Labelling { notes: table.notes, ..Labelling::default() }))
    };
    headings
        .iter()
        .map(read)
        .reduce(|first, next| first.or_else(|problem| next.or(Err(problem))))
        .unwrap_or_else(|| Err(Problem::in_file(path, "it has no names")))
}

fn numbers(path: &Path, request: Request, takes: Takes, is_yearly: bool) -> Result<(Value, Labelling), Problem> {
    let Block { mut values, mut rows, mut columns, mut notes } = block::read(path, request)?;
    let years = |labels: &Labels| {
        labels
            .names
            .iter()
            .map(|name| name.replace(',', ".").parse::<f64>().ok().filter(|it| it.fract() == 0.0).map(|it| it as i32))
            .collect::<Option<Vec<_>>>()
            .filter(|it| !it.is_empty())
    };
    let are_years = |labels: &Labels| labels.heading.starts_with("year") && years(labels).is_some();
    let column = |values: &[Vec<f64>], column: usize| values.iter().map(|row| row[column]).collect::<Node>();
    let is_wide = values[0].len() > 1;
    if !is_yearly && (takes.series.is_none() || !is_wide && !are_years(&rows)) {
        let node = if is_wide || takes.list.is_none() {
            values.iter().map(|row| row.iter().copied().collect::<Node>()).collect()
        } else {
            column(&values, 0)
        };
        return Ok((node.value, Labelling { rows: rows.names, columns: columns.names, notes, ..Labelling::default() }));
    }
    if is_wide && !are_years(&rows) && years(&columns).is_some() && (years(&rows).is_none() || !rows.heading.is_empty())
    {
        values = (0..values[0].len()).map(|year| values.iter().map(|row| row[year]).collect()).collect();
        std::mem::swap(&mut rows, &mut columns);
    } else if !is_yearly && years(&rows).is_none() {
        return Err(Problem::in_file(
            path,
            "it has several columns; choose one with `column`, or head the first `year` for a series in each patch",
        ));
    }
    if let Some(years) = years(&rows) {
        let mut dated: Vec<(i32, Vec<f64>)> = years.into_iter().zip(values).collect();
        dated.sort_by_key(|(year, _)| *year);
        if let Some(pair) = dated.windows(2).find(|pair| pair[0].0.checked_add(1) != Some(pair[1].0)) {
            return Err(Problem::in_file(
                path,
                format!("year {} is followed by {}; expected each year once, with none missing", pair[0].0, pair[1].0),
            ));
        }
        notes.extend(
            (dated[0].0 != 1).then(|| format!("its first year, {}, is taken as year 1 of the simulation", dated[0].0)),
        );
        values = dated.into_iter().map(|(_, row)| row).collect();
    }
    let series = |number: usize| Node::empty_table().with("by_year", column(&values, number));
    let (node, patches) = match values[0].len() {
        _ if takes.series.is_none() => (column(&values, 0), Vec::new()),
        1 => (series(0), Vec::new()),
        patches => ((0..patches).map(series).collect(), columns.names),
    };
    Ok((node.value, Labelling { rows: patches, notes, ..Labelling::default() }))
}

/// Copies into `draft` whatever checking it has read from files, so that a path can reach inside.
pub(super) fn graft(draft: &mut Node, checked: &Node) {
    match &mut draft.value {
        _ if checked.labelling.is_some() => draft.clone_from(checked),
        Value::List(items) => items.iter_mut().zip(checked.items()).for_each(|(item, checked)| graft(item, checked)),
        Value::Table(entries) => entries
            .iter_mut()
            .for_each(|(name, node)| checked.get(name).into_iter().for_each(|checked| graft(node, checked))),
        _ => {}
    }
}
