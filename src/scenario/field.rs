//! What a model reads its scenario through: typed values, and refusals that know their place.

use super::keys::Range;
use super::source::Findings;
use super::{Node, Origin, Value, path};
use crate::error::nearest_name;
use crate::numerics::fingerprint::Fingerprint;
use crate::words::{exact, listed, shortened};
use crate::{Error, Problem};
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

/// Proof that a problem has been recorded. The reader passes it up and goes on with whatever does not depend on it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Refused(());

pub(crate) type Checked<T> = Result<T, Refused>;

/// Like `collect`, but reads every item, so that all their problems are found.
pub(crate) fn all<T>(items: impl IntoIterator<Item = Checked<T>>) -> Checked<Vec<T>> {
    items.into_iter().collect::<Vec<_>>().into_iter().collect()
}

/// The first name that repeats an earlier one: both their positions.
pub(crate) fn first_repeat(names: &[String]) -> Option<(usize, usize)> {
    let mut seen = BTreeMap::new();
    names.iter().enumerate().find_map(|(later, name)| Some((seen.insert(name, later)?, later)))
}

/// A value that has its declared form, or is known to be flawed.
#[derive(Clone)]
pub(crate) struct Field<'a> {
    node: &'a Node,
    path: String,
    origin: Origin,
    findings: &'a Findings<'a>,
}

impl<'a> Field<'a> {
    pub(super) fn root(node: &'a Node, findings: &'a Findings<'a>) -> Field<'a> {
        Field { node, path: String::new(), origin: Origin::Implied, findings }
    }

    fn child(&self, node: &'a Node, path: String) -> Field<'a> {
        let origin = if node.origin == Origin::Implied { self.origin } else { node.origin };
        Field { node, path, origin, findings: self.findings }
    }

    /// An optional key. In a flawed table every key is there, and flawed.
    pub fn get(&self, key: &str) -> Option<Field<'a>> {
        let node = if self.node.value == Value::Flawed { self.node } else { self.node.get(key)? };
        Some(self.child(node, path::of_key(&self.path, key)))
    }

    /// A key that is required or has a default.
    pub fn at(&self, key: &str) -> Field<'a> {
        static MISSING: Node = Node { value: Value::Flawed, origin: Origin::Implied, labelling: None };
        self.get(key).unwrap_or_else(|| {
            let field = self.child(&MISSING, path::of_key(&self.path, key));
            field.refuse("this key is missing");
            field
        })
    }

    pub fn has(&self, key: &str) -> bool {
        self.node.get(key).is_some()
    }

    /// Reads a key if it is there.
    pub fn optional<T>(&self, key: &str, read: impl FnOnce(&Field<'a>) -> Checked<T>) -> Checked<Option<T>> {
        self.get(key).map(|field| read(&field)).transpose()
    }

    pub fn number_or(&self, key: &str, absent: f64) -> Checked<f64> {
        Ok(self.optional(key, Field::number)?.unwrap_or(absent))
    }

    /// A flag that is off unless given.
    pub fn switch(&self, key: &str) -> Checked<bool> {
        Ok(self.optional(key, Field::flag)?.unwrap_or(false))
    }

    /// A whole number whose default comes from other keys. The resolved scenario shows it.
    pub fn whole_or_derived(&self, key: &str, derived: usize) -> Checked<usize> {
        Ok(self.optional(key, Field::whole)?.unwrap_or_else(|| {
            self.derive(key, derived);
            derived
        }))
    }

    /// Records a default that comes from other keys.
    pub fn derive(&self, key: &str, value: impl Into<Node>) {
        self.findings.derived.borrow_mut().push((path::of_key(&self.path, key), value.into()));
    }

    pub fn is_list(&self) -> bool {
        matches!(self.node.value, Value::List(_))
    }

    pub fn is_matrix(&self) -> bool {
        self.node.items().first().is_some_and(|row| matches!(row.value, Value::List(_)))
    }

    pub fn is_table(&self) -> bool {
        matches!(self.node.value, Value::Table(_))
    }

    pub fn is_text(&self) -> bool {
        self.node.as_text().is_some()
    }

    pub(super) fn expect<T>(&self, value: Option<T>) -> Checked<T> {
        value.ok_or_else(|| match self.node.value {
            Value::Flawed => Refused(()),
            _ => self.refuse(format!("{} cannot be used here", self.node.described())),
        })
    }

    pub fn number(&self) -> Checked<f64> {
        self.expect(self.node.as_number())
    }

    /// A number whose range comes from another key, which `limit` names.
    pub fn number_in(&self, range: Range, limit: &str) -> Checked<f64> {
        let number = self.number()?;
        self.require(range.contains(number), || {
            format!("expected {} ({limit}), found {}", range.described(), exact(number))
        })?;
        Ok(number)
    }

    pub fn seed(&self) -> Checked<u64> {
        self.expect(if let Value::Whole(whole) = self.node.value { u64::try_from(whole).ok() } else { None })
    }

    pub fn whole(&self) -> Checked<usize> {
        Ok(usize::try_from(self.seed()?).unwrap_or(usize::MAX))
    }

    pub fn flag(&self) -> Checked<bool> {
        self.expect(if let Value::Flag(flag) = self.node.value { Some(flag) } else { None })
    }

    pub fn text(&self) -> Checked<&'a str> {
        self.expect(self.node.as_text())
    }

    pub fn file(&self) -> Checked<PathBuf> {
        Ok(self.findings.path_of(self.text()?))
    }

    /// Counts the files of the scenario that this key names among this one's.
    pub fn include(&self, draft: &super::Draft) {
        self.findings.draft.include(draft);
    }

    pub fn place_to_write(&self) -> Checked<PathBuf> {
        Ok(self.findings.draft.path_of(self.text()?))
    }

    /// The scenario's own file, if it came from one.
    pub fn own_file(&self) -> Option<&'a std::path::Path> {
        self.findings.draft.file.as_deref()
    }

    pub fn path(&self) -> &str {
        &self.path
    }

    pub fn node(&self) -> &'a Node {
        self.node
    }

    /// What `read` makes of this value, which is kept for the next scenario made from the same draft.
    /// A study would otherwise read one map for every run.
    pub fn remembered<T: Send + Sync + 'static>(&self, read: impl FnOnce() -> Checked<T>) -> Checked<Arc<T>> {
        let (key, shared) = (Fingerprint::default().with_json(self.node), || self.findings.draft.shared());
        let known = shared().kept.clone().filter(|it| it.0 == key);
        if let Some((kept, warnings)) = known.and_then(|(_, kept, warnings)| Some((kept.downcast().ok()?, warnings))) {
            warnings.into_iter().for_each(|warning| self.warn(warning));
            return Ok(kept);
        }
        let before = self.findings.warnings.borrow().len();
        let made = Arc::new(read()?);
        shared().kept = Some((key, made.clone(), self.findings.warnings.borrow()[before..].to_vec()));
        Ok(made)
    }

    /// A list's items; a single value is a list of one.
    pub fn items(&self) -> Checked<Vec<Field<'a>>> {
        match &self.node.value {
            Value::List(items) => Ok((0..items.len())
                .map(|item| self.child(&items[item], path::of_item(&self.path, items, item)))
                .collect()),
            Value::Flawed => Err(Refused(())),
            _ => Ok(vec![self.clone()]),
        }
    }

    /// The labels that came with a list or matrix from its file.
    pub fn labelling(&self) -> Option<&'a super::tables::Labelling> {
        self.node.labelling.as_deref()
    }

    /// Records that a file's rows and columns are meant in these orders, so that the resolved scenario can stand alone.
    pub fn reorder(&self, rows: &[usize], columns: Option<&[usize]>) {
        let picked = |list: &Node, order: &[usize]| order.iter().map(|it| list.items()[*it].clone()).collect::<Node>();
        let rows = picked(self.node, rows);
        let node =
            columns.map_or(rows.clone(), |columns| rows.items().iter().map(|row| picked(row, columns)).collect());
        self.findings.derived.borrow_mut().push((self.path.clone(), node));
    }

    /// The items of a list that may be absent.
    pub fn items_of(&self, key: &str) -> Checked<Vec<Field<'a>>> {
        Ok(self.optional(key, Field::items)?.unwrap_or_default())
    }

    /// A list of numbers; a single number is a list of one.
    pub fn numbers(&self) -> Checked<Vec<f64>> {
        match &self.node.value {
            Value::List(items) => items.iter().map(|item| self.child(item, String::new()).number()).collect(),
            _ => Ok(vec![self.number()?]),
        }
    }

    /// `[low, high]`, or one number for both.
    pub fn ends(&self) -> Checked<(f64, f64)> {
        match self.numbers()?[..] {
            [only] if !self.is_list() => Ok((only, only)),
            [low, high] if low <= high => Ok((low, high)),
            [_, _] => Err(self.refuse("the lower number must come first")),
            _ => Err(self.refuse(format!("expected two numbers, found {}", self.node.described()))),
        }
    }

    /// The position among `names` of the thing that this text names.
    pub fn position_among(&self, names: &[String], noun: &str) -> Checked<usize> {
        let name = self.text()?;
        names.iter().position(|known| known == name).ok_or_else(|| {
            let known =
                if names.is_empty() { "there is none".to_owned() } else { format!("expected {}", listed(names, "or")) };
            let message = format!("no {noun} is named \"{}\"; {known}", shortened(name, 60));
            let suggestion = nearest_name(name, names.iter().map(String::as_str));
            self.findings.refuse(self.path.clone(), self.origin, message, suggestion);
            Refused(())
        })
    }

    pub fn refuse(&self, message: impl Into<String>) -> Refused {
        self.findings.refuse(self.path.clone(), self.origin, message.into(), None);
        Refused(())
    }

    /// A refusal to keep for a fault that only solving can find.
    pub fn problem(&self, message: &str) -> Problem {
        self.findings.located(self.path.clone(), self.origin, message.to_owned())
    }

    /// Refuses unless the condition holds.
    pub fn require(&self, condition: bool, message: impl FnOnce() -> String) -> Checked<()> {
        if condition { Ok(()) } else { Err(self.refuse(message())) }
    }

    /// Reports the faults of the file that this key names.
    pub fn refuse_file(&self, error: impl Into<Error>) -> Refused {
        let problems = match error.into() {
            Error::Refused(problems) => problems,
            other => vec![Problem::new(other.to_string())],
        };
        problems.into_iter().for_each(|problem| self.findings.refuse_file(self.path.clone(), self.origin, problem));
        Refused(())
    }

    pub fn warn(&self, message: String) {
        self.findings.warn(message);
    }
}
