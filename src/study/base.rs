//! The scenario that a study, a plan or a fit is built round.

use super::variable::Variable;
use crate::catalogue::MODELS;
use crate::models::{Job, Model, Opened};
use crate::scenario::{Accepted, Checked, Draft, Field, KeyPath, Node};
use crate::{Error, Problem};

#[derive(Clone)]
pub(crate) struct Base {
    pub draft: Draft,
    pub model: &'static Model,
    /// With its defaults filled in, as far as it is sound.
    pub filled: Node,
}

impl Base {
    /// `refusal` says why a model cannot be used, if it cannot.
    pub fn open(file: &Field, refusal: impl Fn(&str) -> Option<&'static str>) -> Checked<Base> {
        let Opened { draft, warnings, .. } = Opened::new(&file.file()?).map_err(|error| file.refuse_file(error))?;
        file.include(&draft);
        let names: Vec<&str> = MODELS.iter().map(|model| model.name).collect();
        let model = &MODELS[draft.model(&names).map_err(|error| file.refuse_file(error))?];
        refusal(model.name).map_or(Ok(()), |why| Err(file.refuse(why)))?;
        warnings.into_iter().for_each(|warning| file.warn(warning));
        Ok(Base::new(draft, model))
    }

    fn new(draft: Draft, model: &'static Model) -> Base {
        let draft = draft.with_tables(model.keys);
        Base { filled: draft.filled(model.keys), draft, model }
    }

    pub fn changed(&self, change: impl FnOnce(&mut Draft) -> Result<(), Problem>) -> Result<Base, Problem> {
        let mut draft = self.draft.clone();
        change(&mut draft)?;
        Ok(Base::new(draft, self.model))
    }

    /// After the changes in this table's `set`.
    pub fn with_set(&self, table: &Field) -> Checked<Base> {
        let changes = table.optional("set", KeyPath::table)?.unwrap_or_default();
        self.changed(|draft| changes.into_iter().try_for_each(|(path, value)| draft.put(&path, value)))
            .map_err(|problem| table.refuse_file(problem))
    }

    pub fn lacks_item(&self, path: &KeyPath) -> bool {
        self.draft.lacks_item(path, self.model.keys)
    }

    /// With each variable at its setting.
    pub fn with<'a>(&self, settings: impl Iterator<Item = (&'a Variable, f64)> + Clone) -> Result<Draft, Problem> {
        let mut draft = self.draft.clone();
        settings.clone().try_for_each(|(variable, setting)| variable.apply(setting, self, &mut draft))?;
        // Together and last, so that no other path loses its item or its position.
        draft.remove_all(settings.filter_map(|(variable, setting)| variable.left_out(setting)))?;
        Ok(draft)
    }

    pub fn accept(&self, draft: &Draft) -> Result<Accepted<Box<dyn Job>>, Error> {
        draft.accept(self.model.keys, self.model.read)
    }

    pub fn written_out(&self, resolved: Node) -> String {
        self.draft.standing_alone(resolved, self.model.keys)
    }
}

/// The same faults, each saying where in a design it arose.
pub(crate) fn at(place: &str, error: Error) -> Error {
    let Error::Refused(problems) = error else { return error };
    Error::Refused(
        problems.into_iter().map(|it| Problem { message: format!("at {place}, {}", it.message), ..it }).collect(),
    )
}
