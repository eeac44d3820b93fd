//! A tree of nodes as TOML that a person can read and edit.

use super::keys::{Form, Key};
use super::{Node, Value};
use crate::words::{exact, shortened};

const LINE: usize = 110;
/// A list of tables with no more keys than this has a line for each item, not a heading.
const FEW_KEYS: usize = 6;

/// If `commented`, each key's meaning stands above its first use.
pub(crate) fn toml(root: &Node, keys: &'static [Key], commented: bool) -> String {
    let mut text = String::new();
    table(&mut text, root, keys, "", commented);
    text
}

/// One key and its value, as a line.
pub(crate) fn entry(key: &str, node: &Node) -> String {
    format!("{key} = {}\n", value(node, key.len() + 3))
}

/// Text as comment lines.
pub(crate) fn comment(text: &str) -> String {
    let mut lines = vec![String::from("#")];
    for word in shortened(text, 2000).split_whitespace() {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < LINE => *line += &format!(" {word}"),
            _ => lines.push(format!("# {word}")),
        }
    }
    lines.join("\n") + "\n"
}

fn table(text: &mut String, node: &Node, keys: &'static [Key], path: &str, commented: bool) {
    let kind = node.get("kind").and_then(Node::as_text);
    let declared = |name: &str| {
        keys.iter()
            .find(|key| key.name == name && (key.kinds.is_empty() || kind.is_some_and(|it| key.kinds.contains(&it))))
    };
    let about = |name: &str| declared(name).filter(|_| commented).map_or(String::new(), |key| comment(key.about));
    let mut later = Vec::new();
    for (name, child) in node.entries() {
        match declared(name).map(|key| key.form) {
            Some(Form::Table(keys)) => later.push((name, std::slice::from_ref(child), keys, ("[", "]"))),
            Some(Form::List(&Form::Table(keys))) if keys.len() > FEW_KEYS && !child.items().is_empty() => {
                later.push((name, child.items(), keys, ("[[", "]]")))
            }
            _ => *text += &(about(name) + &entry(name, child)),
        }
    }
    for (name, items, keys, (open, close)) in later {
        let path = super::path::of_key(path, name);
        for (position, item) in items.iter().enumerate() {
            *text += &format!("\n{}{open}{path}{close}\n", if position == 0 { about(name) } else { String::new() });
            table(text, item, keys, &path, commented && position == 0);
        }
    }
}

fn bare_or_quoted(key: &str) -> String {
    let is_bare = !key.is_empty() && key.chars().all(|it| it.is_ascii_alphanumeric() || "_-".contains(it));
    if is_bare { key.to_owned() } else { value(&key.into(), 0) }
}

/// `indent` is how much of the line is taken.
fn value(node: &Node, indent: usize) -> String {
    match &node.value {
        Value::Flag(flag) => flag.to_string(),
        Value::Whole(whole) => whole.to_string(),
        Value::Number(number) => exact(*number),
        // JSON's escapes are TOML's too, but for this one character.
        Value::Text(text) => serde_json::Value::from(text.as_str()).to_string().replace('\u{7f}', "\\u007f"),
        Value::Table(entries) => {
            format!(
                "{{ {} }}",
                entries
                    .iter()
                    .map(|(name, node)| format!("{} = {}", bare_or_quoted(name), value(node, 0)))
                    .collect::<Vec<_>>()
                    .join(", ")
            )
        }
        Value::List(items) => {
            let is_nested = items.iter().any(|item| matches!(item.value, Value::List(_) | Value::Table(_)));
            list(items.iter().map(|item| value(item, 2)).collect(), is_nested, indent)
        }
        Value::Flawed => "\"\"".to_owned(),
    }
}

fn list(items: Vec<String>, is_nested: bool, indent: usize) -> String {
    if is_nested {
        return format!("[\n{}]", items.iter().map(|item| format!("  {item},\n")).collect::<String>());
    }
    let (mut text, mut taken) = (String::from("["), indent + 1);
    for (position, item) in items.iter().enumerate() {
        if position > 0 {
            let is_full = taken + item.len() + 3 > LINE;
            text += if is_full { ",\n    " } else { ", " };
            taken = if is_full { 4 } else { taken + 2 };
        }
        text += item;
        taken += item.len();
    }
    text + "]"
}
