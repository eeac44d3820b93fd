//! From keys to a checked study. Every run's scenario is built and checked before any is run.

use super::base::{Base, at};
use super::design::{Design, Kind};
use super::table::FIXED_COLUMNS;
use super::variable::Variable;
use super::{Curves, HeatMap, Response, Run, Study};
use crate::Error;
use crate::input::gis::files_of;
use crate::models::analysis::{Question, Trials, oscillation};
use crate::numerics::batches;
use crate::numerics::fingerprint::Fingerprint;
use crate::scenario::{Checked, Field, KeyPath, all, first_repeat};

pub(super) fn read(root: &Field) -> Checked<Study> {
    let (simulation, seed) = (root.at("simulation"), root.at("simulation").at("seed").seed()?);
    let base =
        Base::open(&root.at("scenario"), |model| (model == "study").then_some("a study cannot run another study"))?;
    let (has_chance, replicates) = (base.model.simulates_with("seed"), simulation.optional("replicates", Field::seed)?);
    if replicates.is_some() && !base.model.simulates_with("replicates") {
        root.warn(format!("The {} model has no replicates, so simulation.replicates has no effect.", base.model.name));
    }
    let alternatives = alternatives(root, &base, replicates.filter(|_| base.model.simulates_with("replicates")))?;
    let (varied, recorded) = (root.items_of("vary")?, root.at("response").items()?);
    let variables = Variable::read_all(&varied, &alternatives.iter().map(|(_, base)| base).collect::<Vec<_>>());
    let (responses, variables) = (all(recorded.iter().map(response))?, variables?);
    root.at("response").require(!responses.is_empty(), || "expected at least one response".to_owned())?;
    let (variable_names, response_names): (Vec<_>, Vec<_>) =
        (variables.iter().map(|it| it.name.clone()).collect(), responses.iter().map(|it| it.name.clone()).collect());
    let names: Vec<String> = FIXED_COLUMNS
        .iter()
        .chain(&["error", ""])
        .map(|it| (*it).to_owned())
        .chain(variable_names.clone())
        .chain(response_names.clone())
        .collect();
    if let Some((_, later)) = first_repeat(&names) {
        let table = varied.iter().chain(&recorded).nth(later - FIXED_COLUMNS.len() - 2).unwrap_or(root);
        return Err(table.at("name").refuse(format!(
            "the table of runs cannot have a second column, or a blank one, called \"{}\"",
            names[later]
        )));
    }
    let repeats =
        simulation.whole_or_derived("repeats", if has_chance && !alternatives[0].0.is_empty() { 10 } else { 1 })?;
    simulation.optional("repeats", |it| {
        it.require(has_chance || repeats == 1, || {
            format!("the {} model leaves nothing to chance, so every repeat would be the same", base.model.name)
        })
    })?;
    let design = Design::read(&root.at("design"), &variables, seed, has_chance, repeats * alternatives.len())?;

    let variable = |table: &Field, key: &str| table.at(key).position_among(&variable_names, "`vary`");
    let curves = all(root.items_of("curves")?.iter().map(|table| {
        let path = |field: &Field| KeyPath::new(field.text()?, field);
        let by = (table.at("by").text()? != "alternative").then(|| variable(table, "by")).transpose();
        let mark = table.optional("mark", |it| it.position_among(&response_names, "response"))?;
        Ok(Curves {
            x: table.optional("x", path)?,
            x_label: table.optional("x_label", Field::text)?.map(str::to_owned),
            y: path(&table.at("y"))?,
            by: by?,
            is_surface: table.at("kind").text()? == "surface",
            mark,
        })
    }));
    let heat_maps = all(root.items_of("heat_map")?.iter().map(|table| {
        let (across, up, response) = (
            variable(table, "x"),
            variable(table, "y"),
            table.at("response").position_among(&response_names, "response"),
        );
        table.at("y").require(across? != up?, || "expected a `vary` other than `x`".to_owned())?;
        let contours = table.optional("contours", Field::numbers)?.unwrap_or_default();
        Ok(HeatMap { variables: [across?, up?], response: response?, bins: table.at("bins").whole()?, contours })
    }));
    let folder = root.at("output").optional("folder", Field::place_to_write)?;
    let mut study = Study {
        same_seed: simulation
            .optional("same_seed", Field::flag)?
            .unwrap_or(matches!(design.kind, Kind::Grid | Kind::OneAtATime)),
        folder: folder.or_else(|| {
            root.own_file().map(|file| {
                if file.extension().is_some() { file.with_extension("") } else { file.with_extension("study") }
            })
        }),
        seed: has_chance.then_some(seed),
        heat_maps: heat_maps?,
        curves: curves?,
        alternatives,
        variables,
        design,
        repeats,
        responses,
        analyses: Vec::new(),
        fingerprint: Fingerprint::default(),
        files: Vec::new(),
        efforts: Vec::new(),
        run_memory: 0.0,
    };
    study.analyses = all(root.items_of("analysis")?.iter().map(|table| question(table, &study)))?;
    check_runs(&mut study).map_err(|error| root.at("scenario").refuse_file(error))?;
    let asked: Vec<_> = recorded.iter().map(|it| [it.node().get("field"), it.node().get("oscillation")]).collect();
    let traced: Vec<_> = study.curves.iter().map(|it| (it.x.as_ref().map(|it| &it.text), &it.y.text)).collect();
    study.fingerprint = study.fingerprint.with_json(&(repeats, study.alternatives.len(), asked, traced));
    study.files = base.draft.files_read().iter().flat_map(|file| files_of(file)).collect();
    // By content alone, so that it is the same wherever the files lie.
    let mut contents = std::collections::BTreeSet::new();
    for file in &study.files {
        let mut content = Fingerprint::default();
        crate::input::text::copy(file, &mut content).map_err(|problem| root.at("scenario").refuse_file(problem))?;
        contents.insert(content.0);
    }
    study.fingerprint = study.fingerprint.with_json(&contents);
    Ok(study)
}

fn alternatives(root: &Field, base: &Base, replicates: Option<u64>) -> Checked<Vec<(String, Base)>> {
    let changes = |table: &Field, key: &str| Ok(table.optional(key, KeyPath::table)?.unwrap_or_default());
    let base =
        base.with_set(root)?.changed(|draft| replicates.map_or(Ok(()), |it| draft.simulate_with("replicates", it)));
    let (base, tables) = (base.map_err(|problem| root.refuse_file(problem))?, root.items_of("alternative")?);
    let alternatives = all(tables.iter().map(|table| {
        let (removed, set, added) = (
            table.optional("remove", KeyPath::all)?.unwrap_or_default(),
            changes(table, "set")?,
            changes(table, "add")?,
        );
        let changed = base.changed(|draft| {
            removed.iter().try_for_each(|path| draft.remove(path))?;
            set.into_iter().try_for_each(|(path, value)| draft.put(&path, value))?;
            added.iter().try_for_each(|(path, items)| draft.append(path, items))
        });
        let name = table.at("name").text()?;
        table.at("name").require(!name.is_empty(), || "expected a name".to_owned())?;
        Ok((name.to_owned(), changed.map_err(|problem| table.refuse_file(problem))?))
    }))?;
    if let Some((_, later)) = first_repeat(&alternatives.iter().map(|(name, _)| name.clone()).collect::<Vec<_>>()) {
        return Err(tables[later]
            .at("name")
            .refuse(format!("two alternatives are named \"{}\"", alternatives[later].0)));
    }
    Ok(if alternatives.is_empty() { vec![(String::new(), base)] } else { alternatives })
}

fn response(table: &Field) -> Checked<Response> {
    let path = |field: Field| KeyPath::new(field.text()?, &field);
    Ok(Response {
        name: table.at("name").text()?.to_owned(),
        field: path(table.at("field"))?,
        oscillation: table
            .optional("oscillation", |keys| Ok((path(keys.at("species"))?, oscillation::Settings::read(keys, 1.0)?)))?,
        better: table.optional("better", Field::text)?.map(|way| if way == "higher" { 1.0 } else { -1.0 }),
    })
}

fn question(table: &Field, study: &Study) -> Checked<Question> {
    table.require(["tree", "forest", "regression"].iter().any(|part| table.has(part)), || {
        "add at least one of tree = {}, forest = {} and regression = {}".to_owned()
    })?;
    let (mut question, compared) =
        (Question::read(table, table)?, (study.alternatives.len() > 1).then(|| "alternative".to_owned()));
    question
        .predictors
        .get_or_insert_with(|| study.variables.iter().map(|it| it.name.clone()).chain(compared).collect());
    question.grouped_by("point");
    let replicates = study.alternatives[0].1.filled.get("simulation").and_then(|it| it.get("replicates")?.as_number());
    question.trials = question.trials.or(replicates.map(|it| Trials::Each(it as usize)));
    question.check_names(&study.columns()).map_err(|fault| fault.refuse(table))?;
    Ok(question)
}

/// Builds each point's scenario under each alternative, and notes what it is and what it will take.
fn check_runs(study: &mut Study) -> Result<(), Error> {
    let (alternatives, mut efforts, mut memory, mut fingerprint) =
        (study.alternatives.len(), Vec::new(), 0f64, Fingerprint::default());
    let check = |number: usize| {
        let run = Run { point: number / alternatives, repeat: 0, alternative: number % alternatives };
        let checked = study
            .draft_of(run)
            .and_then(|draft| Ok((draft.fingerprint(), study.alternatives[run.alternative].1.accept(&draft)?.model)));
        let (fingerprint, job) = checked.map_err(|error| at(&study.point_in_words(run), error))?;
        Ok((fingerprint, job.effort(), job.memory()))
    };
    let scenarios = study.design.points * alternatives;
    let batch = |(): &mut (), numbers: std::ops::Range<usize>| numbers.map(check).collect::<Result<Vec<_>, Error>>();
    batches::in_order(
        0..scenarios,
        scenarios.div_ceil(256).min(256),
        || (),
        batch,
        |checked| {
            for (own, effort, bytes) in checked {
                (fingerprint, memory) = (fingerprint.with(own.0.to_le_bytes()), memory.max(bytes));
                efforts.push(effort as f32);
            }
        },
    )?;
    (study.efforts, study.run_memory, study.fingerprint) = (efforts, memory, fingerprint);
    Ok(())
}
