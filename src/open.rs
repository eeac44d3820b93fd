//! The way in: a file or text becomes a checked scenario of some model.

use crate::catalogue::MODELS;
use crate::input::{ramas, text};
use crate::models::{Job, Model, Opened, not_ramas, viability};
use crate::report::Section;
use crate::scenario::{Accepted, Draft, Node, Value, write};
use crate::study::{Placement, StudyJob};
use crate::{Error, Outcome, Progress};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A scenario that has passed every check and is ready to run.
pub struct Scenario {
    pub(crate) job: Box<dyn Job>,
    pub(crate) origin: Arc<Provenance>,
}

/// What an outcome needs to know of its scenario.
pub(crate) struct Provenance {
    pub model: &'static Model,
    /// With its defaults filled in.
    pub resolved: Node,
    pub warnings: Vec<String>,
    pub assumptions: Vec<Section>,
    /// Those that it read.
    pub files: Vec<PathBuf>,
}

impl Provenance {
    pub fn title(&self) -> Option<&str> {
        self.resolved.get("title")?.as_text()
    }

    pub fn seed(&self) -> Option<i64> {
        if let Value::Whole(seed) = self.resolved.get("simulation")?.get("seed")?.value { Some(seed) } else { None }
    }
}

impl Scenario {
    /// Reads a TOML scenario or a RAMAS Metapop model. Each override is `path=value`, as for `rewild run --set`,
    /// or `-path`, as for `--unset`.
    ///
    /// # Errors
    /// [`Error::Refused`], with every problem found.
    pub fn open(path: impl AsRef<Path>, overrides: &[&str]) -> Result<Scenario, Error> {
        match Opened::new(path.as_ref())? {
            Opened { draft, warnings, ramas: Some(stored) } => Scenario::from_ramas(draft, warnings, stored, overrides),
            Opened { draft, .. } => Scenario::from_draft(draft, overrides),
        }
    }

    /// Reads a scenario from TOML text. Files that it names are relative to the working folder.
    ///
    /// # Errors
    /// [`Error::Refused`], with every problem found.
    pub fn parse(toml: &str, overrides: &[&str]) -> Result<Scenario, Error> {
        Scenario::from_draft(Draft::from_toml(None, toml.to_owned())?, overrides)
    }

    fn from_draft(draft: Draft, overrides: &[&str]) -> Result<Scenario, Error> {
        let names: Vec<&str> = MODELS.iter().map(|model| model.name).collect();
        // So that one script can pass a seed to every model.
        let model = draft.model(&names).ok().map(|model| &MODELS[model]);
        let is_idle =
            |change: &&str| resampled(change).zip(model).is_some_and(|(key, model)| !model.simulates_with(key));
        let (idle, overrides): (Vec<&str>, Vec<&str>) = overrides.iter().copied().partition(is_idle);
        let warnings = idle.first().map(|_| {
            let has_seed = model.is_some_and(|model| model.simulates_with("seed"));
            if has_seed {
                "This model has no replicates to set."
            } else {
                "This model simulates nothing, so a seed and replicates have no effect."
            }
            .to_owned()
        });
        // A position in a list that is still a file's name needs the file read first.
        let draft = draft.clone().with_overrides(&overrides).or_else(|refusal| match draft.model(&names) {
            Ok(model) => draft.with_tables(MODELS[model].keys).with_overrides(&overrides),
            Err(_) => Err(refusal),
        })?;
        let model = &MODELS[draft.model(&names)?];
        Ok(Scenario::new(model, &draft, draft.accept(model.keys, model.read)?, warnings.into_iter().collect()))
    }

    fn from_ramas(
        draft: Draft,
        mut warnings: Vec<String>,
        stored: Option<Result<ramas::StoredResults, String>>,
        overrides: &[&str],
    ) -> Result<Scenario, Error> {
        let draft = draft.with_overrides(overrides)?;
        draft.model(&[viability::MODEL.name])?;

        let stored = stored.map(|stored| {
            if overrides.iter().all(|change| resampled(change).is_some()) {
                stored
            } else {
                Err("the model was changed for this run".to_owned())
            }
        });
        let stored = stored.transpose().unwrap_or_else(|cause| {
            warnings.push(format!("The results that RAMAS stored are not compared: {cause}."));
            None
        });
        let accepted = draft.accept(viability::MODEL.keys, |root| viability::read_job(root, stored))?;
        Ok(Scenario::new(&viability::MODEL, &draft, accepted, warnings))
    }

    fn new(
        model: &'static Model,
        draft: &Draft,
        accepted: Accepted<Box<dyn Job>>,
        mut warnings: Vec<String>,
    ) -> Scenario {
        warnings.extend(accepted.warnings);
        let origin = Provenance {
            model,
            resolved: accepted.resolved,
            warnings,
            assumptions: accepted.model.assumptions(),
            files: draft.files_read().iter().flat_map(|file| crate::input::gis::files_of(file)).collect(),
        };
        Scenario { job: accepted.model, origin: Arc::new(origin) }
    }

    /// The name of its model, such as `"viability"`.
    pub fn model(&self) -> &str {
        self.origin.model.name
    }

    /// Runs it.
    ///
    /// # Errors
    /// [`Error::Failed`] if the run leaves the model's domain; [`Error::Refused`] for a fault that only running shows.
    pub fn run(&self) -> Result<Outcome, Error> {
        self.run_with(&Progress::new())
    }

    /// Runs it, while another thread may watch or cancel through `progress`.
    ///
    /// # Errors
    /// As for [`Scenario::run`], and [`Error::Interrupted`].
    pub fn run_with(&self, progress: &Progress) -> Result<Outcome, Error> {
        self.run_at(&Placement::default(), progress)
    }

    /// Only a study heeds the placement.
    pub(crate) fn run_at(&self, placement: &Placement, progress: &Progress) -> Result<Outcome, Error> {
        let answer = StudyJob::of(&*self.job)
            .map_or_else(|| self.job.solve(progress), |study| study.solve_at(placement, progress));
        Ok(Outcome::new(self.origin.clone(), answer?))
    }
}

/// The key of `[simulation]` that a change sets, if it only draws other futures.
fn resampled(change: &str) -> Option<&str> {
    change.strip_prefix("simulation.")?.split('=').next().filter(|key| ["seed", "replicates"].contains(key))
}

/// A RAMAS model as a commented scenario that needs no side files, with the warnings that it also holds.
pub(crate) fn import(path: &Path) -> Result<(String, Vec<String>), Error> {
    let text = Some(text::read(path)?).filter(|text| ramas::is_ramas(text)).ok_or_else(|| not_ramas(path))?;
    let ramas = ramas::parse(path, &text)?;
    let (root, mut warnings, _) = viability::ramas::translate(path, &ramas, true)?;
    match viability::ramas::translate(path, &ramas, false) {
        Ok(_) => drop(
            Draft::from_tree(Some(path), text, root.clone()).accept(viability::MODEL.keys, viability::MODEL.read)?,
        ),
        Err(needs_dll) => {
            warnings.push(format!("This scenario cannot run until its density kind is changed: {}.", needs_dll.message))
        }
    }
    let source = format!(
        "Imported from the RAMAS Metapop model {}. Line numbers below are that file's.",
        path.file_name().unwrap_or_default().display()
    );
    let ignored: Vec<String> =
        ramas.actions.iter().filter(|action| action.value[0] == 0.0).map(|action| action.line.to_string()).collect();
    let ignored = (!ignored.is_empty())
        .then(|| format!("Actions that the model ignores are left out: line {}.", ignored.join(", ")));
    let notes =
        [&source].into_iter().chain(&ramas.comments).chain(&ignored).chain(&warnings).filter(|note| !note.is_empty());
    let heading: String = notes.map(|note| write::comment(note)).collect();
    Ok((format!("{heading}\n{}", write::toml(&root, viability::MODEL.keys, true)), warnings))
}

impl std::fmt::Debug for Scenario {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("Scenario")
            .field("model", &self.model())
            .field("title", &self.origin.title())
            .finish_non_exhaustive()
    }
}
