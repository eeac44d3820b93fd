//! Paths such as `species.ferret.action.release.number` or `species[0].survival[-1]`.

use super::{Node, Origin, Value};
use crate::Problem;
use crate::error::nearest_name;
use crate::words::{counted, listed};

const MOST_STEPS: usize = 32;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Step {
    /// A table's key, or the name of an item in a list of tables.
    Name(String),
    /// From 0; negative counts from the end.
    Position(i64),
}

/// `None` if the text is no path.
pub(super) fn parse(path: &str) -> Option<Vec<Step>> {
    let (mut steps, mut rest) = (Vec::new(), path.trim());
    loop {
        let (name, mut after) = match rest.strip_prefix('"') {
            Some(quoted) => quoted.split_once('"')?,
            None => rest.split_at(rest.find(['.', '[']).unwrap_or(rest.len())),
        };
        steps.push(Step::Name(Some(name.trim()).filter(|name| !name.is_empty())?.to_owned()));
        while let Some(opened) = after.strip_prefix('[') {
            let (position, closed) = opened.split_once(']')?;
            steps.push(Step::Position(position.trim().parse().ok()?));
            after = closed;
        }
        if after.is_empty() {
            return (steps.len() <= MOST_STEPS).then_some(steps);
        }
        rest = after.strip_prefix('.')?;
    }
}

/// Puts `value` at the path. It may add keys and tables, but never an item of a list.
pub(super) fn set(node: &mut Node, path: &[Step], value: Node) -> Result<(), Problem> {
    let Some((step, rest)) = path.split_first() else {
        *node = value;
        return Ok(());
    };
    let found = node.described();
    let child = match (&mut node.value, step) {
        (Value::Table(entries), Step::Name(key)) => {
            let position = entries.iter().position(|(name, _)| name.eq_ignore_ascii_case(key));
            if position.is_none() && matches!(rest.first(), Some(Step::Position(_))) {
                return Err(Problem::new(format!("the scenario has no list `{key}`; set the whole list instead")));
            }
            let position = position.unwrap_or_else(|| {
                entries.push((key.clone(), Node { origin: Origin::Override, ..Node::empty_table() }));
                entries.len() - 1
            });
            &mut entries[position].1
        }
        (Value::List(items), step) => {
            let position = find_item(items, step)?;
            &mut items[position]
        }
        (_, Step::Name(key)) => return Err(Problem::new(format!("`{key}` cannot be set inside {found}"))),
        (_, Step::Position(at)) => {
            return Err(Problem::new(format!("[{at}] needs a list, but the scenario has {found}")));
        }
    };
    set(child, rest, value)
}

pub(super) fn child<'a>(node: &'a Node, step: &Step) -> Option<&'a Node> {
    match (&node.value, step) {
        (Value::List(items), step) => items.get(find_item(items, step).ok()?),
        (_, Step::Name(key)) => node.get(key),
        _ => None,
    }
}

fn find_item(items: &[Node], step: &Step) -> Result<usize, Problem> {
    match step {
        Step::Position(position) => {
            let from_start = if *position < 0 { items.len() as i64 + position } else { *position };
            usize::try_from(from_start).ok().filter(|found| *found < items.len()).ok_or_else(|| {
                Problem::new(format!(
                    "there is no item [{position}] in a list of {}, counted from 0",
                    counted(items.len(), "item")
                ))
            })
        }
        Step::Name(name) => {
            let names = || items.iter().filter_map(Node::name);
            match (0..items.len()).filter(|&item| items[item].name() == Some(name)).collect::<Vec<_>>()[..] {
                [only] => Ok(only),
                [] if names().next().is_none() => Err(Problem::new(format!(
                    "this list has no names such as `{name}`; pick an item by position, as [0]"
                ))),
                [] => Err(Problem {
                    suggestion: nearest_name(name, names()),
                    ..Problem::new(format!("nothing is named `{name}`; the list has {}", listed(names(), "and")))
                }),
                _ => Err(Problem::new(format!(
                    "several items answer to `{name}`; give each a name, or pick one by position"
                ))),
            }
        }
    }
}

/// The path of a table's key, for messages.
pub(super) fn of_key(parent: &str, key: &str) -> String {
    if parent.is_empty() { key.to_owned() } else { format!("{parent}.{key}") }
}

/// The path of a list's item, for messages: by name where that is plain and unique.
pub(super) fn of_item(parent: &str, items: &[Node], position: usize) -> String {
    let is_unique =
        |name: &&str| items.len() <= 100 && items.iter().filter(|item| item.name() == Some(name)).count() == 1;
    match items[position].name().filter(|name| !name.is_empty() && !name.contains(['.', '[', '"'])).filter(is_unique) {
        Some(name) => format!("{parent}.{}", crate::words::shortened(name, 40)),
        None => format!("{parent}[{position}]"),
    }
}
