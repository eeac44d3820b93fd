//! From keys to a checked plan. Each choice is tried at its ends before anything is simulated.

use super::goal::Goal;
use super::space::Space;
use super::{Planning, Version};
use crate::error::nearest_name;
use crate::models::viability::trial::Trial;
use crate::scenario::keys::SHARE;
use crate::scenario::{Checked, Field, KeyPath, Node, all, first_repeat};
use crate::study::base::{Base, at};
use crate::study::variable::{Values, Variable, in_words};
use crate::words::listed;

const USUAL_EFFORT: f64 = 2e6;
/// The work that a search takes unless told otherwise: about two minutes of one core.
const USUAL_WORK: f64 = 4e9;

pub(super) fn read(root: &Field) -> Checked<Planning> {
    let (file, objective, simulation) = (root.at("scenario"), root.at("objective"), root.at("simulation"));
    let base = Base::open(&file, |model| {
        (model != "viability").then_some("a plan needs a viability scenario or a RAMAS model")
    })?
    .with_set(root)?;
    let (chosen, varied) = (root.at("choice").items()?, root.items_of("vary")?);
    root.at("choice").require(!chosen.is_empty(), || "expected at least one choice".to_owned())?;
    let tables = [&chosen[..], &varied].concat();
    let mut choices = Variable::read_all(&tables, &[&base])?;
    if let Some((_, later)) = first_repeat(&choices.iter().map(|it| it.name.clone()).collect::<Vec<_>>()) {
        return Err(tables[later].at("name").refuse(format!("two are named \"{}\"", choices[later].name)));
    }
    let as_written = base.accept(&base.draft).map_err(|error| file.refuse_file(error))?;
    let trial = Trial::of(&*as_written.model).ok_or_else(|| file.refuse("this is no viability scenario"))?;
    all(choices
        .iter()
        .zip(&tables)
        .map(|(variable, table)| try_ends(&base, variable).map_err(|error| table.refuse_file(error))))?;
    let unknowns = choices.split_off(chosen.len());

    let (field, measures) = (objective.at("field").text()?.trim().trim_start_matches("result."), trial.measures());
    let measure = measures.iter().find(|(path, _)| path == field).map(|it| it.1).ok_or_else(|| {
        let paths = || measures.iter().map(|(path, _)| &path[..]);
        let near = nearest_name(field, paths()).map_or(String::new(), |near| format!(" The nearest is {near}"));
        objective.at("field").refuse(
            format!("`{field}` is not a risk or mean with an `_se`; expected {}.{near}", listed(paths(), "or"))
                .trim_end_matches('.'),
        )
    })?;
    let sign = if objective.at("better").text()? == "lower" { 1.0 } else { -1.0 };
    if measure.is_risk() && sign < 0.0 {
        root.warn(
            "The objective is a risk and higher is said to be better, so the plan seeks to end the population."
                .to_owned(),
        );
    }
    if field.ends_with("_abundance") && sign > 0.0 {
        root.warn(
            "The objective is a number of animals and lower is said to be better, so the plan seeks to have fewer."
                .to_owned(),
        );
    }
    let goal = match root.get("target") {
        Some(target) if measure.is_risk() => Goal::Target(sign * target.number_in(SHARE, "a risk: write 10% as 0.1")?),
        Some(target) => Goal::Target(sign * target.number()?),
        None => Goal::Budget(root.at("budget").number()?),
    };
    let paths = all((0..trial.species_count()).map(|it| KeyPath::new(&format!("species[{it}].action"), &file)))?;
    let idle = base
        .changed(|draft| paths.iter().try_for_each(|path| draft.put(path, Vec::<Node>::new().into_iter().collect())));
    let work = trial.work() + if unknowns.is_empty() { 0.0 } else { trial.preparation() };
    let usual = (USUAL_WORK / work).clamp(2000.0, USUAL_EFFORT);
    let effort = root.at("search").whole_or_derived("effort", super::search::round_figure(usual) as usize)?;
    let planning = Planning {
        idle: idle.map_err(|problem| file.refuse_file(problem))?,
        space: Space::new(choices),
        field: field.to_owned(),
        is_effort_cut: !root.at("search").has("effort") && (effort as f64) < USUAL_EFFORT,
        replicates: simulation.at("replicates").whole()?,
        seed: simulation.at("seed").seed()?,
        base,
        unknowns,
        measure,
        sign,
        goal,
        effort,
        work,
        preparation: trial.preparation(),
    };
    warn_of_free_actions(root, &planning);
    Ok(planning)
}

/// Every listed value, or both ends of a range, in the scenario as it is.
fn try_ends(base: &Base, variable: &Variable) -> Result<(), crate::Error> {
    let settings = match &variable.values {
        Values::Listed(values) => (0..values.len()).map(|it| it as f64).collect(),
        Values::Spread(_) => vec![variable.quantile(0.0), variable.quantile(1.0), variable.quantile(0.618)],
    };
    settings.into_iter().try_for_each(|setting| {
        let only = std::iter::once((variable, setting));
        base.accept(&base.with(only.clone())?).map(drop).map_err(|error| at(&in_words(only), error))
    })
}

fn warn_of_free_actions(root: &Field, planning: &Planning) {
    let (space, mut paid) = (&planning.space, std::collections::BTreeMap::new());
    for settings in [0.0, 0.5, 1.0].map(|share| space.settings(&space.all_at(share))) {
        for action in planning
            .trial(Version { base: &planning.base, settings: &settings })
            .iter()
            .flat_map(|trial| trial.schedule())
        {
            *paid.entry(action.name).or_insert(false) |= !action.is_free;
        }
    }
    let free: Vec<String> =
        paid.iter().filter(|(_, is_paid)| !**is_paid).map(|(name, _)| format!("\"{name}\"")).collect();
    if paid.is_empty() {
        root.warn("The scenario has no action, so every plan costs nothing.".to_owned());
    } else if !free.is_empty() {
        root.warn(format!(
            "These actions cost nothing, so no budget limits them: {}. Give each a cost_per_year, cost_per_patch or \
             cost_per_animal.",
            listed(free, "and")
        ));
    }
}
