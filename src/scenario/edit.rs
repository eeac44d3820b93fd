//! Changes to a scenario by path, and paths into a result: what studies, plans and fitting are made of.

use super::keys::{Form, Key};
use super::path::{self, Step};
use super::{Checked, Draft, Field, Node, Origin, Value};
use crate::Problem;
use crate::error::nearest_name;
use crate::words::{listed, shortened};
use serde_json::Value as Json;

/// A path, with the place in its own file to blame if it leads nowhere.
#[derive(Clone, Debug)]
pub(crate) struct KeyPath {
    pub text: String,
    steps: Vec<Step>,
    place: Problem,
}

impl KeyPath {
    /// `field` is where `text` stands.
    pub fn new(text: &str, field: &Field) -> Checked<KeyPath> {
        let expected =
            || field.refuse(format!("\"{}\" is not a path such as species.parrot.survival[1]", shortened(text, 80)));
        Ok(KeyPath { text: text.to_owned(), steps: path::parse(text).ok_or_else(expected)?, place: field.problem("") })
    }

    /// One path, or a list of them.
    pub fn all(field: &Field) -> Checked<Vec<KeyPath>> {
        super::all(field.items()?.iter().map(|item| KeyPath::new(item.text()?, item)))
    }

    /// A table of path = value. An unquoted path arrives as tables within tables, which are told from a value that is
    /// a whole table by that one's `kind`.
    pub fn table(field: &Field) -> Checked<Vec<(KeyPath, Node)>> {
        let (mut waiting, mut found): (Vec<(String, &Node)>, _) =
            (field.node().entries().iter().rev().map(|(key, node)| (key.clone(), node)).collect(), Vec::new());
        let mut is_top = waiting.len();
        while let Some((text, node)) = waiting.pop() {
            let is_quoted = waiting.len() < is_top && text.contains(['.', '[']);
            is_top = is_top.min(waiting.len());
            match node.entries() {
                inner @ [_, ..] if !is_quoted && (inner.len() == 1 || node.get("kind").is_none()) => {
                    waiting.extend(inner.iter().rev().map(|(key, node)| (format!("{text}.{key}"), node)))
                }
                _ => found.push(KeyPath::new(&text, field).map(|path| (path, node.clone()))),
            }
        }
        field.expect(field.is_table().then_some(())).and(super::all(found))
    }

    pub fn problem(&self, message: &str) -> Problem {
        Problem { message: format!("`{}`: {message}", shortened(&self.text, 120)), ..self.place.clone() }
    }

    fn blame(&self, cause: Problem) -> Problem {
        Problem { suggestion: cause.suggestion, ..self.problem(&cause.message) }
    }

    pub fn find<'a>(&self, root: &'a Node) -> Option<&'a Node> {
        self.steps.iter().try_fold(root, |node, step| path::child(node, step))
    }

    /// Whether one lies within the other in this scenario, however each names its items.
    pub fn overlaps(&self, other: &KeyPath, root: &Node) -> bool {
        let mut node = Some(root);
        self.steps.iter().zip(&other.steps).all(|(mine, theirs)| {
            let [a, b] = [mine, theirs].map(|step| path::child(node?, step));
            node = a;
            a.zip(b).map_or(mine == theirs, |(a, b)| std::ptr::eq(a, b))
        })
    }

    /// The value in a result. A null on the way, or a list that is too short, gives null.
    pub fn in_result<'a>(&self, result: &'a Json) -> Result<&'a Json, Problem> {
        let unknown = |name: &str, known: Vec<&str>| {
            let message = format!(
                "the result has no `{name}` there{}",
                if known.is_empty() { String::new() } else { format!("; it has {}", listed(&known, "and")) }
            );
            Problem { suggestion: nearest_name(name, known), ..self.problem(&message) }
        };
        let skipped = usize::from(self.steps.len() > 1 && self.steps[0] == Step::Name("result".to_owned()));
        self.steps[skipped..].iter().try_fold(result, |value, step| match (value, step) {
            (Json::Null, _) => Ok(value),
            (Json::Object(fields), Step::Name(name)) => {
                fields.get(name).ok_or_else(|| unknown(name, fields.keys().map(String::as_str).collect()))
            }
            (Json::Array(items), Step::Position(at)) => {
                Ok(usize::try_from(if *at < 0 { items.len() as i64 + at } else { *at })
                    .ok()
                    .and_then(|at| items.get(at))
                    .unwrap_or(&Json::Null))
            }
            (Json::Array(items), Step::Name(name)) => {
                let names = || items.iter().map(|item| item.get("name").or(item.get("kind")).and_then(Json::as_str));
                names()
                    .position(|it| it == Some(name))
                    .map(|at| &items[at])
                    .ok_or_else(|| unknown(name, names().flatten().collect()))
            }
            (_, Step::Name(name)) => Err(unknown(name, Vec::new())),
            (_, Step::Position(at)) => {
                Err(self.problem(&format!("[{at}] needs a list, but the result has none there")))
            }
        })
    }
}

impl Node {
    /// So that a fault in it is not blamed on a line of the scenario that it goes into.
    fn set_for_run(&mut self) {
        self.origin = Origin::Override;
        match &mut self.value {
            Value::List(items) => items.iter_mut().for_each(Node::set_for_run),
            Value::Table(entries) => entries.iter_mut().for_each(|(_, node)| node.set_for_run()),
            _ => {}
        }
    }

    /// Changes each number in it, and says whether there was any.
    pub fn change_numbers(&mut self, change: &impl Fn(f64) -> f64) -> bool {
        match (self.as_number(), &mut self.value) {
            (Some(number), value) => (*value = Value::Number(change(number)), true).1,
            (_, Value::List(items)) => {
                items.iter_mut().filter_map(|item| item.change_numbers(change).then_some(())).count() > 0
            }
            (_, Value::Table(entries)) => {
                entries.iter_mut().filter_map(|(_, node)| node.change_numbers(change).then_some(())).count() > 0
            }
            _ => false,
        }
    }
}

impl Draft {
    pub fn put(&mut self, path: &KeyPath, mut value: Node) -> Result<(), Problem> {
        value.set_for_run();
        path::set(&mut self.root, &path.steps, value).map_err(|cause| path.blame(cause))
    }

    /// Sets a key of `[simulation]`.
    pub fn simulate_with(&mut self, key: &str, value: u64) -> Result<(), Problem> {
        let steps = ["simulation", key].map(|name| Step::Name(name.to_owned()));
        path::set(
            &mut self.root,
            &steps,
            Node { origin: Origin::Override, ..Node::implied(Value::Whole(value as i64)) },
        )
    }

    pub fn remove(&mut self, path: &KeyPath) -> Result<(), Problem> {
        self.remove_all([path].into_iter())
    }

    pub(super) fn unset(&mut self, text: &str) -> Result<(), Problem> {
        let place = Problem { key: Some("--unset".to_owned()), ..Problem::new("") };
        let mut path = KeyPath { text: text.to_owned(), steps: Vec::new(), place };
        path.steps = path::parse(text)
            .filter(|_| !text.contains('='))
            .ok_or_else(|| path.problem("expected a key alone, such as species.parrot.density"))?;
        self.remove(&path)
    }

    /// Positions count as they did before any was removed.
    pub fn remove_all<'a>(&mut self, paths: impl Iterator<Item = &'a KeyPath>) -> Result<(), Problem> {
        let mut is_changed = false;
        for path in paths {
            is_changed = path.find(&self.root).is_some();
            // Setting it says best what is wrong with a path.
            self.put(path, Node::implied(Value::Flawed))?;
            if !is_changed {
                return Err(path.problem("the scenario has nothing there to remove"));
            }
        }
        fn sweep(node: &mut Node) {
            match &mut node.value {
                Value::List(items) => items.retain_mut(|item| (sweep(item), item.value != Value::Flawed).1),
                Value::Table(entries) => entries.retain_mut(|(_, item)| (sweep(item), item.value != Value::Flawed).1),
                _ => {}
            }
        }
        if is_changed {
            sweep(&mut self.root);
        }
        Ok(())
    }

    pub fn append(&mut self, path: &KeyPath, more: &Node) -> Result<(), Problem> {
        let list = path.find(&self.root).cloned().unwrap_or_else(|| Node::implied(Value::List(Vec::new())));
        let Value::List(mut items) = list.value else {
            return Err(path.problem(&format!("expected a list to add to, found {}", list.described())));
        };
        items.extend_from_slice(if let Value::List(more) = &more.value { more } else { std::slice::from_ref(more) });
        self.put(path, items.into_iter().collect())
    }

    /// Whether the path enters an item of a list of tables that is not there.
    pub fn lacks_item(&self, path: &KeyPath, keys: &'static [Key]) -> bool {
        let (mut form, mut node) = (Form::Table(keys), Some(&self.root));
        for step in &path.steps {
            let is_ambiguous = matches!(step, Step::Name(name) if node.is_some_and(|it| it.items().iter().any(|item| item.name() == Some(name))));
            node = node.and_then(|node| path::child(node, step));
            form = match (form, step) {
                (Form::List(Form::Table(_)), _) if node.is_none() => return !is_ambiguous,
                (Form::List(item), _) => *item,
                (Form::Table(keys), Step::Name(name)) => {
                    match keys.iter().find(|key| key.name.eq_ignore_ascii_case(name)) {
                        Some(key) => key.form,
                        None => return false,
                    }
                }
                _ => return false,
            };
        }
        false
    }

    /// A resolved scenario as TOML that runs from any folder.
    pub fn standing_alone(&self, mut resolved: Node, keys: &'static [Key]) -> String {
        self.anchor(&mut resolved, &Form::Table(keys));
        super::write::toml(&resolved, keys, false)
    }

    fn anchor(&self, node: &mut Node, form: &Form) {
        match (&mut node.value, form) {
            (Value::Text(name), Form::File) => {
                *name = std::path::absolute(self.path_of(name)).map_or(name.clone(), |it| it.display().to_string())
            }
            (Value::List(items), Form::List(form)) => items.iter_mut().for_each(|item| self.anchor(item, form)),
            (Value::Table(entries), Form::Table(keys)) => {
                for (name, node) in entries {
                    keys.iter().filter(|key| key.name == name).take(1).for_each(|key| self.anchor(node, &key.form));
                }
            }
            (_, Form::Either(forms)) => forms.iter().for_each(|form| self.anchor(node, form)),
            _ => {}
        }
    }
}
