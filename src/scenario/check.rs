//! Checks a tree against declared keys, fills in defaults, and marks what is faulty so that reading can go on.

use super::keys::{Absent, Form, Key};
use super::source::Findings;
use super::{Node, Origin, Value, parse, path, tables};
use crate::error::nearest_name;
use crate::words::{listed, shortened};

/// Where a value is: its path, and the nearest origin at or above it.
pub(super) struct Place<'a> {
    pub findings: &'a Findings<'a>,
    pub path: &'a dyn Fn() -> String,
    pub origin: Origin,
}

impl Place<'_> {
    pub fn refuse(&self, message: String, suggestion: Option<String>) {
        self.findings.refuse((self.path)(), self.origin, message, suggestion);
    }

    /// Reports a fault of the file that this key names.
    pub fn refuse_file(&self, problem: crate::Problem) {
        self.findings.refuse_file((self.path)(), self.origin, problem);
    }

    fn inside(&self, origin: Origin, path: &dyn Fn() -> String, visit: impl FnOnce(&Place)) {
        let origin = if origin == Origin::Implied { self.origin } else { origin };
        visit(&Place { findings: self.findings, path, origin });
    }

    fn at_key(&self, key: &str, origin: Origin, visit: impl FnOnce(&Place)) {
        self.inside(origin, &|| path::of_key(&(self.path)(), &shortened(key, 60)), visit);
    }
}

pub(super) fn has_shape(form: &Form, node: &Node) -> bool {
    match (form, &node.value) {
        (Form::Either(forms), _) => forms.iter().any(|form| has_shape(form, node)),
        (Form::List(item), Value::List(items)) => items.first().is_none_or(|first| has_shape(item, first)),
        (Form::Number(_) | Form::Whole(..), Value::Whole(_) | Value::Number(_))
        | (Form::Text | Form::Name | Form::File | Form::Word(_), Value::Text(_))
        | (Form::Flag, Value::Flag(_))
        | (Form::Table(_), Value::Table(_)) => true,
        _ => false,
    }
}

pub(super) fn value(form: &Form, node: &mut Node, place: &Place) {
    let mut suggestion = None;
    let complaint = match (form, &mut node.value) {
        (Form::Any, _) | (Form::Paths, Value::Table(_)) | (_, Value::Flawed) => None,
        (Form::Either(forms), _) => match forms.iter().find(|form| has_shape(form, node)) {
            Some(form) => return value(form, node, place),
            None => Some(mismatch(form, node)),
        },
        (Form::Table(keys), Value::Table(entries)) => return table(keys, entries, place),
        (Form::List(form), Value::List(items)) => return list(form, items, place),
        (Form::List(Form::Table(_)), Value::Table(_)) => Some(match node.origin {
            Origin::Override => "the scenario has no such list, and a path cannot add an item to one".to_owned(),
            _ => "expected a list of tables; write its heading in [[double brackets]]".to_owned(),
        }),
        // R has no way to tell a list of one from its item.
        (Form::List(item), Value::Flag(_) | Value::Whole(_) | Value::Number(_) | Value::Text(_)) => {
            if matches!(item, Form::Any) || has_shape(item, node) {
                node.value = Value::List(vec![node.clone()]);
                return value(form, node, place);
            }
            Some(mismatch(form, node))
        }
        (Form::Number(range), Value::Number(number)) => range.complaint(*number),
        (Form::Number(range), Value::Whole(whole)) => range.complaint(*whole as f64),
        (Form::Whole(..), Value::Number(number)) if number.fract() == 0.0 && number.abs() < 9e15 => {
            node.value = Value::Whole(*number as i64);
            return value(form, node, place);
        }
        (Form::Whole(low, high), Value::Whole(whole)) if (*low..=*high).contains(whole) => None,
        (Form::Flag, Value::Flag(_)) | (Form::Text | Form::File, Value::Text(_)) => None,
        (Form::Name, Value::Text(name))
            if !name.is_empty() && name.chars().all(|letter| letter.is_alphanumeric() || "_-".contains(letter)) =>
        {
            None
        }
        (Form::Word(words), Value::Text(text)) => {
            if let Some(word) = words.iter().find(|word| same_word(word, text)) {
                *text = (*word).to_owned();
                return;
            }
            suggestion = nearest_name(text, words.iter().copied());
            Some(mismatch(form, node))
        }
        _ => Some(mismatch(form, node)),
    };
    if let Some(message) = complaint {
        place.refuse(message, suggestion);
        node.value = Value::Flawed;
    }
}

/// Letter case and the choice between a space, `-` and `_` change no meaning.
pub(super) fn same_word(declared: &str, typed: &str) -> bool {
    let plain = |byte: u8| if byte == b' ' || byte == b'-' { b'_' } else { byte.to_ascii_lowercase() };
    declared.bytes().map(plain).eq(typed.trim().bytes().map(plain))
}

fn mismatch(form: &Form, node: &Node) -> String {
    let hint = match (&node.value, form) {
        (Value::Text(text), _) if text.trim().parse::<f64>().is_ok() && has_shape(form, &Node::from(0.0)) => {
            "; leave out the quotes"
        }
        (Value::Whole(whole), Form::Whole(_, high)) if whole > high && *high as f64 >= super::keys::LARGEST => {
            "; it is too large"
        }
        _ => "",
    };
    format!("expected {}, found {}{hint}", form.described(), node.described())
}

fn list(form: &Form, items: &mut [Node], place: &Place) {
    let paths: Vec<String> = match form {
        Form::Table(_) => (0..items.len()).map(|position| path::of_item("", items, position)).collect(),
        _ => Vec::new(),
    };
    for (position, item) in items.iter_mut().enumerate() {
        let path = || (place.path)() + &paths.get(position).cloned().unwrap_or_else(|| format!("[{position}]"));
        place.inside(item.origin, &path, |place| value(form, item, place));
    }
}

fn table(keys: &'static [Key], entries: &mut Vec<(String, Node)>, place: &Place) {
    let kind = kind_of(keys, entries);
    let applies = |key: &&Key| key.kinds.is_empty() || kind.is_some_and(|kind| key.kinds.contains(&kind));
    let (mut given, mut misspelt): (Vec<&str>, Vec<String>) = (Vec::new(), Vec::new());
    entries.retain_mut(|(name, node)| {
        let mut keep = false;
        place.at_key(&name.clone(), node.origin, |place| {
            let mut declared = keys.iter().filter(|key| same_word(key.name, name));
            match (declared.clone().find(applies), declared.next(), kind) {
                (Some(key), ..) if given.contains(&key.name) => {
                    place.refuse("this key is given twice".to_owned(), None)
                }
                (Some(key), ..) if key.absent == Absent::Unlimited && node.value == Value::Number(f64::INFINITY) => {}
                (Some(key), ..) => {
                    tables::read_into(key, node, place);
                    if let Some(read) = &node.labelling {
                        read.notes.iter().for_each(|note| place.findings.warn(format!("{}: {note}.", read.file)));
                    }
                    value(&key.form, node, place);
                    key.name.clone_into(name);
                    given.push(key.name);
                    keep = true;
                }
                (None, Some(key), Some(kind)) => {
                    let users = listed(key.kinds.iter().map(|kind| format!("\"{kind}\"")), "or");
                    place.refuse(format!("kind = \"{kind}\" does not use this key; it belongs to kind {users}"), None);
                }
                // The faulty `kind` is reported by itself.
                (None, Some(_), None) => {}
                (None, None, _) => {
                    let names = || keys.iter().filter(applies).map(|key| key.name);
                    let suggestion = nearest_name(name, names());
                    let wraps = keys.iter().any(|key| key.name == "scenario") && names().any(|name| name == "set");
                    let hint = if wraps {
                        ". To change the scenario that this one runs, begin the path with `set.`"
                    } else {
                        ""
                    };
                    let others = format!("; the keys here are {}{hint}", listed(names(), "and"));
                    misspelt.extend(suggestion.clone());
                    place.refuse(format!("unknown key{}", if suggestion.is_some() { "" } else { &others }), suggestion);
                }
            }
        });
        keep
    });
    for key in keys.iter().filter(applies) {
        let stand_in = key.excludes.iter().find(|other| given.contains(other));
        match (entries.iter().find(|(name, _)| name == key.name), stand_in) {
            (Some((_, node)), Some(other)) => place.at_key(key.name, node.origin, |place| {
                place.refuse(format!("give either `{}` or `{other}`, not both", key.name), None);
            }),
            // A misspelt key is not reported again as missing.
            (None, None)
                if !matches!(key.absent, Absent::Default(_)) && misspelt.iter().any(|name| name == key.name) =>
            {
                entries.push((key.name.to_owned(), Node::implied(Value::Flawed)));
            }
            (None, None) => entries.extend(fill_in(key, place).map(|node| (key.name.to_owned(), node))),
            _ => {}
        }
    }
}

/// The table's `kind`, if it has a valid one or a default.
fn kind_of(keys: &'static [Key], entries: &[(String, Node)]) -> Option<&'static str> {
    let key = keys.iter().find(|key| key.name == "kind")?;
    let typed = match (entries.iter().find(|(name, _)| same_word("kind", name)), key.absent) {
        (Some((_, node)), _) => node.as_text()?,
        (None, Absent::Default(quoted)) => quoted.trim_matches('"'),
        (None, _) => return None,
    };
    let Form::Word(words) = key.form else { return None };
    words.iter().copied().find(|word| same_word(word, typed))
}

fn fill_in(key: &Key, place: &Place) -> Option<Node> {
    let mut node = match key.absent {
        Absent::Default(text) => parse::value(text, Origin::Implied),
        Absent::Refused => Node::implied(Value::Flawed),
        Absent::Unlimited | Absent::Means(_) => return None,
    };
    place.at_key(key.name, Origin::Implied, |place| {
        if key.absent == Absent::Refused {
            let instead: String = key.excludes.iter().map(|other| format!(", or `{other}` in its place")).collect();
            place.refuse(format!("this key is missing; expected {}{instead}", key.form.described()), None);
        } else {
            value(&key.form, &mut node, place);
        }
    });
    Some(node)
}
