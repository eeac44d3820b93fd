//! A scenario as a tree of values, each remembering where it came from.

use super::tables::Labelling;
use serde::ser::{Serialize, Serializer};
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Origin {
    Line(u32),
    Override,
    /// A default, or something else that nobody typed.
    Implied,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
    Flag(bool),
    Whole(i64),
    Number(f64),
    Text(String),
    List(Vec<Node>),
    Table(Vec<(String, Node)>),
    /// Already reported as faulty. Checks that need it stay silent, and the others go on.
    Flawed,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Node {
    pub value: Value,
    pub origin: Origin,
    /// If it was read from a table.
    pub labelling: Option<Arc<Labelling>>,
}

impl Node {
    pub fn implied(value: Value) -> Node {
        Node { value, origin: Origin::Implied, labelling: None }
    }

    pub fn empty_table() -> Node {
        Node::implied(Value::Table(Vec::new()))
    }

    pub fn on_line(self, line: usize) -> Node {
        Node { origin: Origin::Line(line as u32), ..self }
    }

    pub fn entries(&self) -> &[(String, Node)] {
        if let Value::Table(entries) = &self.value { entries } else { &[] }
    }

    pub fn items(&self) -> &[Node] {
        if let Value::List(items) = &self.value { items } else { &[] }
    }

    pub fn get(&self, key: &str) -> Option<&Node> {
        self.entries().iter().find(|(name, _)| name.eq_ignore_ascii_case(key)).map(|(_, node)| node)
    }

    /// Appends an entry to a table.
    pub fn add(&mut self, key: &str, node: impl Into<Node>) {
        if let Value::Table(entries) = &mut self.value {
            entries.push((key.to_owned(), node.into()));
        }
    }

    pub fn with(mut self, key: &str, node: impl Into<Node>) -> Node {
        self.add(key, node);
        self
    }

    pub fn as_text(&self) -> Option<&str> {
        if let Value::Text(text) = &self.value { Some(text) } else { None }
    }

    pub fn as_number(&self) -> Option<f64> {
        match self.value {
            Value::Whole(whole) => Some(whole as f64),
            Value::Number(number) => Some(number),
            _ => None,
        }
    }

    /// What an item of a list of tables answers to in a path.
    pub fn name(&self) -> Option<&str> {
        self.get("name").or_else(|| self.get("kind"))?.as_text()
    }

    /// The value as a message quotes it.
    pub fn described(&self) -> String {
        match &self.value {
            Value::Flag(flag) => flag.to_string(),
            Value::Whole(whole) => whole.to_string(),
            Value::Number(number) => crate::words::exact(*number),
            Value::Text(text) => format!("the text \"{}\"", crate::words::shortened(text, 40)),
            Value::List(items) => format!("a list of {}", items.len()),
            Value::Table(_) => "a table".to_owned(),
            Value::Flawed => "a faulty value".to_owned(),
        }
    }
}

impl From<bool> for Node {
    fn from(flag: bool) -> Node {
        Node::implied(Value::Flag(flag))
    }
}

impl From<usize> for Node {
    fn from(whole: usize) -> Node {
        Node::implied(Value::Whole(whole as i64))
    }
}

impl From<f64> for Node {
    fn from(number: f64) -> Node {
        Node::implied(Value::Number(number))
    }
}

impl From<&str> for Node {
    fn from(text: &str) -> Node {
        Node::implied(Value::Text(text.to_owned()))
    }
}

impl<Item: Into<Node>> FromIterator<Item> for Node {
    fn from_iter<Items: IntoIterator<Item = Item>>(items: Items) -> Node {
        Node::implied(Value::List(items.into_iter().map(Into::into).collect()))
    }
}

impl Serialize for Node {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match &self.value {
            Value::Flag(flag) => out.serialize_bool(*flag),
            Value::Whole(whole) => out.serialize_i64(*whole),
            Value::Number(number) => out.serialize_f64(*number),
            Value::Text(text) => out.serialize_str(text),
            Value::List(items) => out.collect_seq(items),
            Value::Table(entries) => out.collect_map(entries.iter().map(|(key, node)| (key, node))),
            Value::Flawed => out.serialize_none(),
        }
    }
}
