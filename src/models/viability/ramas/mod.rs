//! A RAMAS Metapop model as an ordinary scenario. Its nodes point at the lines that they came from, so that the
//! scenario's own checks name those lines. What cannot be translated is refused; what is guessed is said.

mod actions;
mod catastrophes;
mod comparison;
mod demography;
mod space;

pub(super) use comparison::Comparison;

use crate::Problem;
use crate::input::ramas::{Entry, Located, Population, RamasModel, Wording, read_series};
use crate::numerics::matrix::Matrix;
use crate::scenario::{FORMAT, Node};
use crate::words::shortened;
use std::collections::BTreeSet;
use std::path::Path;

type Translated<T> = Result<T, Problem>;

struct Translator<'a> {
    path: &'a Path,
    model: &'a RamasModel,
    patch_names: Vec<String>,
    stage_names: Vec<String>,
    for_reading: bool,
    warnings: Vec<String>,
    side_files: std::cell::RefCell<Vec<std::path::PathBuf>>,
}

/// Stands for density dependence by a user's DLL, in a scenario that is to be read but cannot be run.
const USER_DEFINED: &str = "user_defined";

/// The scenario, warnings about it, and its side files. A DLL is refused unless the scenario is only `for_reading`.
pub(crate) fn translate(
    path: &Path,
    model: &RamasModel,
    for_reading: bool,
) -> Translated<(Node, Vec<String>, Vec<std::path::PathBuf>)> {
    let patch_names = distinct(model.populations.iter().map(|population| population.name.clone()), "population");
    let stage_names = distinct(model.stages.iter().map(|stage| stage.name.clone()), "stage");
    let mut translator = Translator {
        path,
        model,
        patch_names,
        stage_names,
        for_reading,
        warnings: Vec::new(),
        side_files: Default::default(),
    };
    let root = translator.scenario()?;
    Ok((root, translator.warnings, translator.side_files.take()))
}

/// RAMAS allows names to be empty or to repeat; a scenario does not.
fn distinct(names: impl Iterator<Item = String>, noun: &str) -> Vec<String> {
    let mut taken = BTreeSet::new();
    let unique = |(name, number): (String, usize)| {
        let mut name = if name.is_empty() { format!("{noun}_{number}") } else { name };
        while !taken.insert(name.clone()) {
            name = format!("{name}_{number}");
        }
        name
    };
    names.zip(1..).map(unique).collect()
}

/// As a species or catastrophe may be named.
fn plain_name(text: &str) -> String {
    text.split(|letter: char| !letter.is_alphanumeric() && letter != '-')
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join("_")
}

fn rows_at(matrix: &Matrix, first_line: usize) -> Node {
    let rows = matrix.rows().zip(first_line..).map(|(row, line)| row.iter().copied().collect::<Node>().on_line(line));
    rows.collect::<Node>().on_line(first_line)
}

fn at_its_line<T: Into<Node> + Copy>(located: &Located<T>) -> Node {
    located.value.into().on_line(located.line)
}

/// One value if all are the same, else the list.
fn one_or_each(mut nodes: Vec<Node>) -> Node {
    let same = |node: &Node| node.value == nodes[0].value;
    if nodes.iter().all(same) { nodes.swap_remove(0) } else { nodes.into_iter().collect() }
}

/// Adds the key unless it would only say what leaving it out does.
fn add_unless(table: &mut Node, key: &str, node: Node, usual: f64) {
    if node.as_number() != Some(usual) {
        table.add(key, node);
    }
}

impl Translator<'_> {
    fn refuse<T>(&self, line: usize, message: String) -> Translated<T> {
        Err(Problem::in_file(self.path, message).at_line(line))
    }

    /// The meaning of the first of `choices` whose words are on the line.
    fn choose<T: Copy>(&self, wording: &Wording, what: &str, choices: &[(&str, T)]) -> Translated<T> {
        match choices.iter().find(|(words, _)| wording.value.contains(words)) {
            Some((_, meaning)) => Ok(*meaning),
            None => self.refuse(
                wording.line,
                format!("rewild does not know the rule for {what} \"{}\"", shortened(&wording.value, 60)),
            ),
        }
    }

    /// Says that the run rests on a reading of RAMAS that could not be checked against its results.
    fn infer(&mut self, line: usize, rule: &str) {
        if !self.warnings.iter().any(|warning| warning.contains(rule)) {
            self.warnings.push(format!("Line {line} rests on an inferred rule of RAMAS: {rule}."));
        }
    }

    fn is_deterministic(&self) -> bool {
        self.model.replicates.value == 0
    }

    fn by_patch(&self, value: impl Fn(&Population) -> f64) -> Node {
        one_or_each(self.model.populations.iter().map(|it| Node::from(value(it)).on_line(it.line)).collect())
    }

    /// A number, or a table whose `clock` key holds the side file's series; either times `factor`.
    fn series(&self, entry: &Entry, line: usize, clock: &str, factor: f64) -> Translated<Node> {
        let node = match entry {
            Entry::Number(number) => Node::from(number * factor),
            Entry::File(name) => {
                let head_start = self.model.populations.iter().flat_map(|it| it.steps_since_strike).max().unwrap_or(0);
                let (file, values) = read_series(self.path, line, name, self.model.steps.value + head_start)?;
                self.side_files.borrow_mut().push(file);
                Node::empty_table().with(clock, values.into_iter().map(|value| value * factor).collect::<Node>())
            }
        };
        Ok(node.on_line(line))
    }

    fn timeline(&self, clock: &str, factor: f64, entry: impl Fn(&Population) -> &Entry) -> Translated<Node> {
        let each = self.model.populations.iter().map(|it| self.series(entry(it), it.line, clock, factor));
        each.collect::<Translated<_>>().map(one_or_each)
    }

    fn infer_for_files(&mut self, entry: impl Fn(&Population) -> &Entry, rule: &str) {
        if let Some(population) = self.model.populations.iter().find(|it| matches!(entry(it), Entry::File(_))) {
            self.infer(population.line, rule);
        }
    }

    fn scenario(&mut self) -> Translated<Node> {
        let model = self.model;
        if model.ignores_constraints.value {
            return self.refuse(
                model.ignores_constraints.line,
                "rewild cannot run a model that is set to ignore constraints".to_owned(),
            );
        }
        if !matches!(model.step_length, 0.0 | 1.0)
            || !(model.step_unit.starts_with("year") || model.step_unit.is_empty())
        {
            let (length, unit) =
                (if model.step_length == 0.0 { 1.0 } else { model.step_length }, shortened(&model.step_unit, 20));
            self.warnings
                .push(format!("A time step of this model is {length} {unit}. Read every \"year\" as one step."));
        }
        let demographic_noise = model.demographic_noise.value && !self.is_deterministic();
        if self.is_deterministic() {
            self.infer(
                model.replicates.line,
                "0 replicates means one run without good years, bad years or catastrophes",
            );
        }
        if !demographic_noise {
            self.infer(
                model.demographic_noise.line,
                "without demographic stochasticity, numbers are rounded at every step",
            );
        }
        let simulation = Node::empty_table()
            .with("years", at_its_line(&model.steps))
            .with("replicates", Node::from(model.replicates.value.max(1)).on_line(model.replicates.line))
            .with("demographic_noise", demographic_noise);
        let patch = |(name, it): (&String, &Population)| {
            Node::empty_table().with("name", &name[..]).with("x", it.place[0]).with("y", it.place[1]).on_line(it.line)
        };
        let patches: Node = self.patch_names.iter().zip(&model.populations).map(patch).collect();
        let mut root = Node::empty_table().with("format", FORMAT as usize).with("model", "viability");
        if !model.title.is_empty() {
            root.add("title", &model.title[..]);
        }
        let landscape = Node::empty_table().with("kind", "patches").with("patches", patches);
        Ok(root
            .with("simulation", simulation)
            .with("landscape", landscape)
            .with("species", Node::from_iter([self.species()?])))
    }

    fn species(&mut self) -> Translated<Node> {
        let stem = plain_name(&self.path.file_stem().unwrap_or_default().to_string_lossy());
        let mut species = Node::empty_table().with("name", if stem.is_empty() { "species" } else { &stem });
        species.add("stages", self.stage_names.iter().map(String::as_str).collect::<Node>());
        let density = self.density()?;
        let dispersal = self.dispersal()?;
        let needs_capacity = density.is_some()
            || dispersal
                .as_ref()
                .is_some_and(|it| it.get("crowding_slope").or(it.get("full_arrival_capacity")).is_some());
        let mut environment = Node::empty_table();
        self.add_sexes(&mut species)?;
        self.add_vital_rates(&mut species, &mut environment)?;
        if needs_capacity {
            self.add_capacity(&mut species, &mut environment)?;
        }
        self.add_start_and_totals(&mut species)?;
        if !environment.entries().is_empty() {
            self.add_noise_rules(&mut environment)?;
            self.add_correlation(&mut environment)?;
            species.add("environment", environment);
        }
        species.add("rounding", "nearest");
        for (key, table) in [("density", density), ("dispersal", dispersal)] {
            table.into_iter().for_each(|table| species.add(key, table));
        }
        for (key, tables) in [("catastrophe", self.catastrophes()?), ("action", self.actions()?)] {
            if !tables.is_empty() {
                species.add(key, Node::from_iter(tables));
            }
        }
        Ok(species)
    }

    fn add_start_and_totals(&mut self, species: &mut Node) -> Translated<()> {
        let model = self.model;
        if let Some(row) = model.initial.iter().find(|row| row.value.iter().any(|animals| animals.fract() != 0.0)) {
            self.infer(row.line, "fractional initial abundances are rounded");
        }
        let rounded = |row: &Located<Vec<f64>>| {
            row.value.iter().map(|animals| animals.round()).collect::<Node>().on_line(row.line)
        };
        species.add("initial_by_stage", model.initial.iter().map(rounded).collect::<Node>());
        species.add("quasi_extinction_threshold", at_its_line(&model.extinction_threshold));
        species.add("quasi_extinct_at_threshold", true);
        species.add("assess_from_year", Node::from(model.steps_left_out.value + 1).on_line(model.steps_left_out.line));
        let stages = some_of(&self.stage_names, model.stages.iter().map(|stage| stage.is_counted));
        let patches = some_of(&self.patch_names, model.populations.iter().map(|population| population.is_counted));
        for (key, names) in [("counted_stages", stages), ("counted_patches", patches)] {
            names.into_iter().for_each(|names| species.add(key, names));
        }
        if model.populations.iter().any(|population| population.local_threshold > 0.0) {
            self.choose(
                &model.local_threshold_rule,
                "populations under their local threshold:",
                &[("count in total", ())],
            )?;
            species.add("occupied_above", self.by_patch(|population| population.local_threshold));
        }
        Ok(())
    }
}

/// The chosen names, or `None` if all are.
fn some_of(names: &[String], is_chosen: impl Iterator<Item = bool>) -> Option<Node> {
    let chosen: Node =
        names.iter().zip(is_chosen).filter(|(_, is_chosen)| *is_chosen).map(|(name, _)| name.as_str()).collect();
    (chosen.items().len() < names.len()).then_some(chosen)
}
