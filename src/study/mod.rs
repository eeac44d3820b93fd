//! `study`: another scenario, run many times with some keys changed. It knows a model only as scenario in, answer out.

mod answer;
pub(crate) mod base;
mod comparison;
mod design;
mod examples;
mod figures;
mod journal;
pub(crate) mod keys;
mod maps;
mod read;
mod row;
mod runner;
mod sensitivity;
mod table;
mod units;
pub(crate) mod variable;

pub(crate) use runner::{Placement, Shard, Underway};

use crate::models::analysis::{Question, oscillation};
use crate::models::{Answer, Job, Model};
use crate::numerics::fingerprint::Fingerprint;
use crate::numerics::random::Stream;
use crate::report::{Section, text};
use crate::scenario::{Accepted, Draft, FORMAT, KeyPath};
use crate::words::{count, counted, listed};
use crate::{Error, Progress};
use base::Base;
use design::Design;
use serde_json::json;
use std::path::PathBuf;
use std::sync::Arc;
use variable::Variable;

pub(crate) const MODEL: Model = Model {
    name: "study",
    keys: keys::KEYS,
    read: |root| Ok(Box::new(StudyJob(Arc::new(read::read(root)?)))),
    examples: examples::EXAMPLES,
};

pub(crate) struct StudyJob(Arc<Study>);

struct Study {
    /// The base scenario under each; one without a name if there are none.
    alternatives: Vec<(String, Base)>,
    variables: Vec<Variable>,
    design: Design,
    repeats: usize,
    /// `None` for a model without chance.
    seed: Option<u64>,
    same_seed: bool,
    responses: Vec<Response>,
    curves: Vec<Curves>,
    heat_maps: Vec<HeatMap>,
    analyses: Vec<Question>,
    folder: Option<PathBuf>,
    fingerprint: Fingerprint,
    /// All that it reads, but for its own.
    files: Vec<PathBuf>,
    /// For each point and alternative: about how long a run takes, beside the others.
    efforts: Vec<f32>,
    /// The most bytes that one run holds.
    run_memory: f64,
}

struct Response {
    name: String,
    field: KeyPath,
    /// The species whose replicates are tested for cycles.
    oscillation: Option<(KeyPath, oscillation::Settings)>,
    /// 1 if higher is better, -1 if lower.
    better: Option<f64>,
}

struct Curves {
    x: Option<KeyPath>,
    x_label: Option<String>,
    y: KeyPath,
    /// `None` for a curve for each alternative.
    by: Option<usize>,
    is_surface: bool,
    mark: Option<usize>,
}

struct HeatMap {
    /// Across and up.
    variables: [usize; 2],
    response: usize,
    bins: usize,
    contours: Vec<f64>,
}

/// One row of the table. All count from 0.
#[derive(Clone, Copy, Debug)]
struct Run {
    point: usize,
    repeat: usize,
    alternative: usize,
}

impl Study {
    fn runs(&self) -> usize {
        self.design.points * self.repeats * self.alternatives.len()
    }

    fn run_at(&self, position: usize) -> Run {
        let alternatives = self.alternatives.len();
        Run {
            point: position / alternatives / self.repeats,
            repeat: position / alternatives % self.repeats,
            alternative: position % alternatives,
        }
    }

    fn position(&self, run: Run) -> usize {
        (run.point * self.repeats + run.repeat) * self.alternatives.len() + run.alternative
    }

    /// What tells these curves apart.
    fn curve_name(&self, curves: &Curves) -> &str {
        curves.by.map_or("alternative", |it| &self.variables[it].name)
    }

    fn has_alternatives(&self) -> bool {
        !self.alternatives[0].0.is_empty()
    }

    /// It never depends on the alternative, the shard or the thread. `docs/study.md` states it.
    fn seed_of(&self, run: Run) -> Option<u64> {
        let point = if self.same_seed { 0 } else { self.design.seed_point(run.point) as u64 + 1 };
        Some(Stream::from_seed(self.seed?).child(point).child(run.repeat as u64 + 1).bits() >> 1)
    }

    fn draft_of(&self, run: Run) -> Result<Draft, Error> {
        let settings = self.variables.iter().zip(self.design.settings(run.point).iter().copied());
        let mut draft = self.alternatives[run.alternative].1.with(settings)?;
        self.seed_of(run).map(|seed| draft.simulate_with("seed", seed)).transpose()?;
        Ok(draft)
    }

    fn scenario_of(&self, run: Run) -> Result<Accepted<Box<dyn Job>>, Error> {
        self.alternatives[run.alternative].1.accept(&self.draft_of(run)?)
    }

    fn point_in_words(&self, run: Run) -> String {
        let values = variable::in_words(self.variables.iter().zip(self.design.settings(run.point).iter().copied()));
        let values = if values.is_empty() { values } else { format!(" ({values})") };
        let alternative = if self.has_alternatives() {
            format!(" of alternative \"{}\"", self.alternatives[run.alternative].0)
        } else {
            String::new()
        };
        format!("point {}{values}{alternative}", run.point + 1)
    }

    fn size_in_words(&self) -> String {
        let factors =
            [(self.design.points, "point"), (self.repeats, "repeat"), (self.alternatives.len(), "alternative")];
        let factors = factors
            .into_iter()
            .enumerate()
            .filter(|(place, it)| *place == 0 || it.0 > 1)
            .map(|(_, (number, noun))| counted(number, noun));
        format!("{} ({})", counted(self.runs(), "run"), factors.collect::<Vec<_>>().join(" × "))
    }
}

impl StudyJob {
    /// A study alone has a folder, shards and a journal.
    pub fn of(job: &dyn Job) -> Option<&StudyJob> {
        (job as &dyn std::any::Any).downcast_ref()
    }

    pub fn solve_at(&self, placement: &Placement, progress: &Progress) -> Result<Box<dyn Answer>, Error> {
        self.begin(placement, progress)?.answer(progress)
    }

    pub fn begin(&self, placement: &Placement, progress: &Progress) -> Result<Underway, Error> {
        Underway::begin(self.0.clone(), placement, progress)
    }

    /// The rows at these positions, as text for [`Underway::record`] on another machine.
    pub fn do_runs(&self, positions: &[usize], progress: &Progress) -> Result<String, Error> {
        let rows = positions
            .iter()
            .filter(|it| **it < self.runs())
            .map(|it| Ok((it, self.0.finish(*it, &progress.beside())?.row)));
        Ok(json!(rows.collect::<Result<Vec<_>, Error>>()?).to_string())
    }

    pub fn runs(&self) -> usize {
        self.0.runs()
    }

    pub fn folder(&self) -> Option<&std::path::Path> {
        self.0.folder.as_deref()
    }

    pub fn files(&self) -> &[PathBuf] {
        &self.0.files
    }

    pub fn fingerprint(&self) -> String {
        format!("{} {}", env!("CARGO_PKG_VERSION"), self.0.fingerprint)
    }

    /// The design, and its first runs, as `--dry-run` prints them.
    pub fn preview(&self, shard: Shard, as_json: bool) -> String {
        let (study, own) = (&self.0, (shard.number..self.0.runs()).step_by(shard.count));
        if as_json {
            let size = json!({"points": study.design.points, "runs": study.runs(), "runs_in_shard": own.len(), "columns": study.columns()});
            return format!("{}\n", json!({"format": FORMAT, "model": MODEL.name, "result": size}));
        }
        let share =
            if shard.count > 1 { format!("Shard {shard} has {} of them.\n", count(own.len())) } else { String::new() };
        let design: String = self.assumptions().iter().map(text::section).collect();
        format!("{design}{share}\n{}", text::table(&table::Runs::empty(study.clone()).design_table(own.take(30))))
    }

    /// One row of the table, from 1, as a scenario of its own.
    pub fn row(&self, row: usize) -> Result<String, Error> {
        if !(1..=self.0.runs()).contains(&row) {
            return Err(
                crate::Problem::new(format!("--row: expected 1 to {}, found {row}", count(self.0.runs()))).into()
            );
        }
        let run = self.0.run_at(row - 1);
        let scenario = self.0.alternatives[run.alternative].1.written_out(self.0.scenario_of(run)?.resolved);
        Ok(crate::scenario::write::comment(&format!("Row {row} of a study: {}.", self.0.point_in_words(run)))
            + &scenario)
    }
}

impl Job for StudyJob {
    fn solve(&self, progress: &Progress) -> Result<Box<dyn Answer>, Error> {
        self.solve_at(&Placement::default(), progress)
    }

    fn assumptions(&self) -> Vec<Section> {
        let study = &self.0;
        let mut statements = vec![format!(
            "{} of the {} model, in {}.",
            study.size_in_words(),
            study.alternatives[0].1.model.name,
            study.design.kind.in_words()
        )];
        statements.extend(study.variables.iter().map(Variable::described));
        if study.has_alternatives() {
            let names = listed(study.alternatives.iter().map(|(name, _)| name), "and");
            statements.push(format!(
                "The alternatives are {names}; the first is the baseline.{}",
                if study.seed.is_some() { " All meet the same chance events." } else { "" }
            ));
        }
        statements.push(format!(
            "Each run gives {}.",
            listed(study.responses.iter().map(|it| format!("{} ({})", it.name, it.field.text)), "and")
        ));
        vec![Section::new("The design", statements)]
    }

    fn memory(&self) -> f64 {
        let study = &self.0;
        let row = 400 + 150 * study.responses.len() + 100 * study.variables.len() + 4000 * study.curves.len();
        study.run_memory * rayon::current_num_threads() as f64 + (study.runs() * row) as f64
    }
}
