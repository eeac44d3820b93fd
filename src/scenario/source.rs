//! A scenario before it is checked, and the record of what checking finds.

use super::check::{self, Place};
use super::keys::{Form, Key};
use super::{Checked, Field, Node, Origin, parse, path};
use crate::error::nearest_name;
use crate::numerics::fingerprint::Fingerprint;
use crate::words::{listed, shortened};
use crate::{Error, Problem};
use std::any::Any;
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// A file with one slip on each of a thousand rows should not print a thousand messages.
const MOST_PROBLEMS: usize = 50;

/// A scenario as it was written, open to overrides.
#[derive(Clone)]
pub(crate) struct Draft {
    pub(super) root: Node,
    pub(super) file: Option<PathBuf>,
    text: Arc<str>,
    shared: Arc<Mutex<Shared>>,
}

/// What a draft's copies have in common.
#[derive(Default)]
pub(super) struct Shared {
    /// Shared with the scenarios that it names.
    files: Arc<Mutex<BTreeSet<PathBuf>>>,
    /// The latest of `Field::remembered`, with its warnings.
    pub kept: Option<(Fingerprint, Arc<dyn Any + Send + Sync>, Vec<String>)>,
}

/// A scenario that passed every check.
pub(crate) struct Accepted<Model> {
    pub model: Model,
    /// With its defaults filled in.
    pub resolved: Node,
    pub warnings: Vec<String>,
}

impl Draft {
    pub fn from_toml(file: Option<&Path>, text: String) -> Result<Draft, Error> {
        let mut draft = Draft::from_tree(file, text, Node::empty_table());
        draft.root = parse::document(&draft.text).map_err(|problems| draft.refusal(problems))?;
        Ok(draft)
    }

    /// A scenario translated from another format, whose nodes point at the lines of `text`.
    pub fn from_tree(file: Option<&Path>, text: String, root: Node) -> Draft {
        Draft { root, file: file.map(Path::to_owned), text: text.into(), shared: Arc::default() }
    }

    pub(super) fn shared(&self) -> MutexGuard<'_, Shared> {
        self.shared.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Of its keys as they were given, without the defaults that a later version may add to.
    pub fn fingerprint(&self) -> Fingerprint {
        Fingerprint::default().with_json(&self.root)
    }

    /// All that it has read, or any copy of it, or any scenario that it names.
    pub fn files_read(&self) -> Vec<PathBuf> {
        self.shared().files.lock().unwrap_or_else(PoisonError::into_inner).iter().cloned().collect()
    }

    pub fn note_files(&self, files: impl IntoIterator<Item = PathBuf>) {
        self.shared().files.lock().unwrap_or_else(PoisonError::into_inner).extend(files);
    }

    /// From now on, what the other reads counts as read by this one.
    pub(super) fn include(&self, other: &Draft) {
        self.note_files(other.files_read());
        other.shared().files = self.shared().files.clone();
    }

    /// A relative path starts at the scenario's file. One written on Windows should run anywhere.
    pub(super) fn path_of(&self, name: &str) -> PathBuf {
        let folder = self.file.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
        super::parcel::find(folder, name).unwrap_or_else(|| folder.join(name.replace('\\', "/")))
    }

    /// With its declared defaults, whatever faults it has.
    pub fn filled(&self, keys: &'static [Key]) -> Node {
        self.checked(keys, &Findings::new(self))
    }

    /// Applies each `path=value`, or `-path` to take something out, in turn.
    pub fn with_overrides(mut self, overrides: &[&str]) -> Result<Draft, Error> {
        let problems: Vec<Problem> = overrides.iter().filter_map(|assignment| self.set(assignment).err()).collect();
        if problems.is_empty() { Ok(self) } else { Err(self.refusal(problems)) }
    }

    fn set(&mut self, assignment: &str) -> Result<(), Problem> {
        if let Some(path) = assignment.strip_prefix('-') {
            return self.unset(path);
        }
        let blame = |problem| Problem { key: Some(format!("--set {}", shortened(assignment, 100))), ..problem };
        let parts = assignment.split_once('=').and_then(|(path, value)| Some((path::parse(path)?, value.trim())));
        let expected = "expected KEY=VALUE, with a key such as simulation.years or species.parrot.survival[1]";
        let (steps, value) = parts.ok_or_else(|| blame(Problem::new(expected)))?;
        path::set(&mut self.root, &steps, parse::value(value, Origin::Override)).map_err(blame)
    }

    /// With the tables that it names read in, so that a path can reach one of their values.
    pub fn with_tables(mut self, keys: &'static [Key]) -> Draft {
        let checked = self.filled(keys);
        super::tables::graft(&mut self.root, &checked);
        self
    }

    fn checked(&self, keys: &'static [Key], findings: &Findings) -> Node {
        let mut resolved = self.root.clone();
        check::value(
            &Form::Table(keys),
            &mut resolved,
            &Place { findings, path: &String::new, origin: Origin::Implied },
        );
        resolved
    }

    /// Which of `models` the scenario names. Its format is checked first, since a later one may have other models.
    pub fn model(&self, models: &[&str]) -> Result<usize, Error> {
        let findings = Findings::new(self);
        let named = self.root.get("model");
        let found =
            models.iter().position(|model| named.and_then(Node::as_text).is_some_and(|it| check::same_word(model, it)));
        match (self.root.get("format").filter(|format| format.as_number() > Some(super::FORMAT as f64)), found) {
            (None, Some(model)) => return Ok(model),
            (Some(format), _) => {
                let message = format!(
                    "this file has format {}, but this rewild reads up to {}",
                    format.described(),
                    super::FORMAT
                );
                findings.refuse("format".to_owned(), format.origin, message + "; upgrade rewild", None);
            }
            (None, None) => findings.refuse(
                "model".to_owned(),
                named.map_or(Origin::Implied, |node| node.origin),
                format!(
                    "expected {}, found {}",
                    listed(models.iter().map(|model| format!("\"{model}\"")), "or"),
                    named.map_or("no such key at the top of the file".to_owned(), Node::described)
                ),
                named.and_then(Node::as_text).and_then(|name| nearest_name(name, models.iter().copied())),
            ),
        }
        Err(self.refusal(findings.problems.into_inner()))
    }

    /// Checks the scenario against its declared keys, then lets `read` make its own checks and build the model.
    pub fn accept<Model>(
        &self,
        keys: &'static [Key],
        read: impl FnOnce(&Field) -> Checked<Model>,
    ) -> Result<Accepted<Model>, Error> {
        let findings = Findings::new(self);
        let mut resolved = self.checked(keys, &findings);
        let model = read(&Field::root(&resolved, &findings));
        let problems = findings.problems.into_inner();
        let model = model.ok().filter(|_| problems.is_empty()).ok_or_else(|| self.refusal(problems))?;
        for (path, value) in findings.derived.into_inner() {
            if let Some(steps) = path::parse(&path) {
                path::set(&mut resolved, &steps, value)?;
            }
        }
        Ok(Accepted { model, resolved, warnings: findings.warnings.into_inner() })
    }

    fn refusal(&self, mut problems: Vec<Problem>) -> Error {
        for problem in problems.iter_mut().filter(|problem| problem.file.is_none() || problem.file == self.file) {
            problem.file.clone_from(&self.file);
            problem.excerpt =
                problem.line.and_then(|line| self.text.lines().nth(line - 1)).map(|text| shortened(text.trim(), 110));
        }
        problems.sort_by_key(|problem| (problem.file != self.file, problem.line));
        if problems.len() > MOST_PROBLEMS {
            problems.truncate(MOST_PROBLEMS);
            problems.push(Problem::new("there are more problems; mend these first"));
        }
        Error::Refused(problems)
    }
}

pub(super) struct Findings<'a> {
    pub draft: &'a Draft,
    problems: RefCell<Vec<Problem>>,
    pub warnings: RefCell<Vec<String>>,
    /// Defaults that a model worked out from other keys, by path.
    pub derived: RefCell<Vec<(String, Node)>>,
}

impl<'a> Findings<'a> {
    fn new(draft: &'a Draft) -> Findings<'a> {
        Findings { draft, problems: RefCell::default(), warnings: RefCell::default(), derived: RefCell::default() }
    }

    /// Of a file that is about to be read.
    pub fn path_of(&self, name: &str) -> PathBuf {
        let path = self.draft.path_of(name);
        self.draft.note_files([path.clone()]);
        path
    }

    pub fn warn(&self, message: String) {
        let mut warnings = self.warnings.borrow_mut();
        if !warnings.contains(&message) {
            warnings.push(message);
        }
    }

    /// A fault that has no line in its own file is told at the key that names the file.
    pub fn refuse_file(&self, path: String, origin: Origin, problem: Problem) {
        match problem.line {
            Some(_) => self.add(problem),
            None => {
                let message = Problem { suggestion: None, ..problem.clone() }.to_string();
                self.refuse(path, origin, message.trim_end_matches('.').to_owned(), problem.suggestion);
            }
        }
    }

    pub fn located(&self, path: String, origin: Origin, message: String) -> Problem {
        let line = if let Origin::Line(line) = origin { Some(line as usize) } else { None };
        let key = Some(if origin == Origin::Override { format!("{path} (as set for this run)") } else { path });
        Problem { file: self.draft.file.clone(), line, key: key.filter(|key| !key.is_empty()), ..Problem::new(message) }
    }

    pub fn refuse(&self, path: String, origin: Origin, message: String, suggestion: Option<String>) {
        self.add(Problem { suggestion, ..self.located(path, origin, message) });
    }

    pub fn add(&self, problem: Problem) {
        let mut problems = self.problems.borrow_mut();
        if problems.len() <= MOST_PROBLEMS && !problems.contains(&problem) {
            problems.push(problem);
        }
    }
}
