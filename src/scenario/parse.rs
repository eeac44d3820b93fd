//! TOML text to a tree of nodes.

use super::{Node, Origin, Value};
use crate::Problem;
use toml::de::{DeTable, DeValue};

/// A whole file. Quotes, dashes and spaces that a word processor has changed are read as they were typed.
pub(super) fn document(text: &str) -> Result<Node, Vec<Problem>> {
    strict_document(&with_plain_paths(text)).or_else(|problems| {
        let typed = text.replace(['“', '”', '„'], "\"").replace(['‘', '’'], "'").replace(['\u{a0}', '\u{202f}'], " ");
        let typed = typed.replace(['\u{2212}', '\u{2013}'], "-").replace(['\u{200b}', '\u{feff}'], "");
        if typed == text { Err(problems) } else { strict_document(&with_plain_paths(&typed)) }
    })
}

/// A Windows path in double quotes means its backslashes as they stand: `data\new.csv` holds no new line.
fn with_plain_paths(text: &str) -> String {
    const ENDINGS: [&str; 13] =
        ["csv", "tsv", "txt", "xlsx", "xlsm", "asc", "tif", "tiff", "shp", "zip", "geojson", "toml", "mp"];
    let mended = |(number, part): (usize, &str)| {
        let is_path = part
            .rsplit_once('.')
            .is_some_and(|(_, ending)| ENDINGS.contains(&ending.to_lowercase().as_str()) || ending == "json");
        let is_quoted_path = number % 2 == 1 && is_path && part.replace("\\\\", "").contains('\\');
        if is_quoted_path { part.replace('\\', "/") } else { part.to_owned() }
    };
    let lines = text.split_inclusive('\n');
    lines
        .map(|line| {
            if line.contains('\\') {
                line.split('"').enumerate().map(mended).collect::<Vec<_>>().join("\"")
            } else {
                line.to_owned()
            }
        })
        .collect()
}

fn strict_document(text: &str) -> Result<Node, Vec<Problem>> {
    let line_starts: Vec<usize> = std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
    let line_of = |offset: usize| line_starts.partition_point(|start| *start <= offset);
    let (table, errors) = DeTable::parse_recoverable(text);
    if errors.is_empty() {
        let origin = |offset| Origin::Line(line_of(offset) as u32);
        return Ok(Node::implied(convert(&DeValue::Table(table.into_inner()), &origin)));
    }
    let mut problems: Vec<Problem> = Vec::new();
    for error in errors.iter().take(200) {
        let line = line_of(error.span().map_or(0, |span| span.start));
        if problems.iter().all(|earlier| earlier.line != Some(line)) {
            let hint = hint(text[line_starts[line - 1]..].lines().next().unwrap_or(""), error.message());
            problems.push(Problem::new(format!("this is not valid TOML: {}{hint}", error.message())).at_line(line));
        }
    }
    Err(problems)
}

/// Advice on the slips that people new to TOML make.
fn hint(line: &str, message: &str) -> &'static str {
    let value = line.split_once('=').map_or("", |(_, value)| value.split('#').next().unwrap_or("").trim());
    let is_number = value.starts_with(|letter: char| letter.is_ascii_digit());
    match () {
        () if is_number && value.contains(',') => "; write numbers with a decimal point and no commas, as 0.5 or 1250",
        () if value.contains('%') && !value.contains('"') => "; write a percentage as a share, as 0.75 for 75%",
        () if value.starts_with('.') || value.contains("[.") || value.contains(" .") => "; write 0.5, not .5",
        () if value.contains('\\') => "; write a path with / in place of \\, or put it in single quotes",
        () if ["true", "false"].contains(&value.to_lowercase().as_str()) => "; write true and false in small letters",
        () if message.contains("duplicate") => {
            "; give each key once, and write [[double brackets]] for a table that repeats"
        }
        () => "",
    }
}

/// One value, as `--set` and the declared defaults give it. What is not TOML is taken as text.
pub(super) fn value(text: &str, origin: Origin) -> Node {
    let value =
        DeValue::parse(text).map_or(Value::Text(text.to_owned()), |parsed| convert(parsed.get_ref(), &|_| origin));
    Node { origin, ..Node::implied(value) }
}

fn convert(parsed: &DeValue, origin: &impl Fn(usize) -> Origin) -> Value {
    let node = |parsed: &DeValue, offset| Node { origin: origin(offset), ..Node::implied(convert(parsed, origin)) };
    let number = |digits: &str| Value::Number(digits.parse().unwrap_or(f64::NAN));
    match parsed {
        DeValue::Boolean(flag) => Value::Flag(*flag),
        DeValue::Integer(whole) => {
            i64::from_str_radix(whole.as_str(), whole.radix()).map_or_else(|_| number(whole.as_str()), Value::Whole)
        }
        DeValue::Float(float) => number(float.as_str()),
        DeValue::String(text) => Value::Text(text.to_string()),
        DeValue::Datetime(date) => Value::Text(date.to_string()),
        DeValue::Array(items) => {
            Value::List(items.iter().map(|item| node(item.get_ref(), item.span().start)).collect())
        }
        DeValue::Table(table) => Value::Table(
            table
                .iter()
                .map(|(key, item)| (key.get_ref().to_string(), node(item.get_ref(), key.span().start)))
                .collect(),
        ),
    }
}
