//! What is asked of a table: read from keys, checked against the table, and answered.

use super::data::{Column, Data, Datum, Fault, fault, position};
use super::forest::{self, Forest, ForestResult};
use super::regression::{Comparison, Factor, RegressionResult, Terms};
use super::tree::{Limits, Tree, TreeResult};
use crate::scenario::{Checked, Field, all};
use crate::words::{count, counted, shortened};
use crate::{Error, Progress};
use serde::Serialize;
use std::sync::Arc;

/// Every division of a predictor's levels is tried.
const MOST_LEVELS: usize = 20;
const MOST_CLASSES: usize = 100;
/// Trees times rows: about an hour.
const MOST_FOREST_WORK: f64 = 5e9;

#[derive(Clone)]
pub(crate) enum Trials {
    Each(usize),
    Column(String),
}

#[derive(Clone)]
pub(crate) struct Question {
    pub response: String,
    pub predictors: Option<Vec<String>>,
    pub categorical: Vec<String>,
    pub trials: Option<Trials>,
    tree: Option<Limits>,
    forest: Option<forest::Settings>,
    regression: Option<Regression>,
}

/// What is left out has a default that depends on the table.
#[derive(Clone)]
struct Regression {
    is_logistic: Option<bool>,
    models: Option<Vec<Vec<String>>>,
}

/// A question with its rows, which it is known to suit.
pub(crate) struct Prepared {
    question: Question,
    /// The response, the predictors, and any others that are named.
    columns: Arc<Vec<Column>>,
    predictors: usize,
    groups: Vec<u32>,
    comparison: Option<Comparison>,
    dropped: usize,
}

#[derive(Default, Serialize)]
pub(crate) struct Findings {
    pub rows: Option<usize>,
    pub rows_dropped: Option<usize>,
    pub response_levels: Option<Vec<String>>,
    pub tree: Option<TreeResult>,
    pub forest: Option<ForestResult>,
    pub regression: Option<RegressionResult>,
    pub oscillation: Option<super::oscillation::Oscillation>,
    #[serde(skip)]
    pub columns: Arc<Vec<Column>>,
}

/// Where the columns that a question names are in the table, in the order of `Prepared::columns`.
struct Places {
    used: Vec<usize>,
    predictors: usize,
    group: Option<usize>,
    trials: Option<usize>,
    models: Vec<Terms>,
}

pub(super) fn texts(field: &Field) -> Checked<Vec<String>> {
    all(field.items()?.iter().map(|item| item.text().map(str::to_owned)))
}

fn limits(table: &Field) -> Checked<Limits> {
    Ok(Limits {
        min_split: table.at("min_split").whole()?,
        min_leaf: table.at("min_leaf").whole()?,
        max_depth: table.optional("max_depth", Field::whole)?.unwrap_or(usize::MAX),
        significance: table.optional("significance", Field::number)?,
    })
}

impl Question {
    /// `data` has the response and predictors, and `parts` the tree, forest and regression.
    pub fn read(data: &Field, parts: &Field) -> Checked<Question> {
        let forest = parts.optional("forest", |table| {
            Ok(forest::Settings {
                trees: table.at("trees").whole()?,
                predictors_per_split: table.optional("predictors_per_split", Field::whole)?,
                sample_share: table.at("sample_share").number()?,
                folds: table.optional("folds", Field::whole)?,
                group: table.optional("group", Field::text)?.map(str::to_owned),
                limits: limits(table)?,
            })
        });
        let regression = parts.optional("regression", |table| {
            let models = table.optional("models", |list| {
                list.require(!list.items()?.is_empty(), || {
                    "expected at least one model; [[]] is the one with no terms".to_owned()
                })?;
                all(list.items()?.iter().map(texts))
            });
            Ok(Regression {
                is_logistic: table.optional("kind", Field::text)?.map(|kind| kind == "logistic"),
                models: models?,
            })
        });
        let trials = parts.get("regression").and_then(|table| table.get("trials"));
        let trials = trials.map(|it| {
            if it.is_text() {
                it.text().map(|name| Trials::Column(name.to_owned()))
            } else {
                it.whole().map(Trials::Each)
            }
        });
        Ok(Question {
            response: data.at("response").text()?.to_owned(),
            predictors: data.optional("predictors", texts)?,
            categorical: data.optional("categorical", texts)?.unwrap_or_default(),
            trials: trials.transpose()?,
            tree: parts.optional("tree", limits)?,
            forest: forest?,
            regression: regression?,
        })
    }

    pub fn grouped_by(&mut self, column: &str) {
        if let Some(forest) = &mut self.forest {
            forest.group.get_or_insert_with(|| column.to_owned());
        }
    }

    /// All that can be checked before there are any rows.
    pub fn check_names(&self, names: &[String]) -> Result<(), Fault> {
        self.places(names).map(drop)
    }

    /// The columns that it will read.
    pub fn columns_used(&self, names: &[String]) -> Vec<usize> {
        self.places(names).map(|places| places.used).unwrap_or_default()
    }

    fn places(&self, names: &[String]) -> Result<Places, Fault> {
        let response = position(names, &self.response, "data.response")?;
        let group = self
            .forest
            .iter()
            .flat_map(|it| &it.group)
            .next()
            .map(|name| position(names, name, "forest.group"))
            .transpose()?;
        let trials = if let Some(Trials::Column(name)) = &self.trials {
            Some(position(names, name, "regression.trials")?)
        } else {
            None
        };
        let predictors: Vec<usize> = match &self.predictors {
            Some(chosen) => {
                chosen.iter().map(|name| position(names, name, "data.predictors")).collect::<Result<_, _>>()?
            }
            None => (0..names.len())
                .filter(|it| ![Some(response), group, trials].contains(&Some(*it)) && !names[*it].is_empty())
                .collect(),
        };
        self.categorical.iter().try_for_each(|name| position(names, name, "data.categorical").map(drop))?;
        let mut used: Vec<usize> = [response].into_iter().chain(predictors.iter().copied()).collect();
        if let Some((_, later)) =
            crate::scenario::first_repeat(&used.iter().map(|it| names[*it].clone()).collect::<Vec<_>>())
        {
            return fault("data.predictors", format!("`{}` is there twice, or is the response", names[used[later]]));
        }
        if predictors.is_empty() && (self.tree.is_some() || self.forest.is_some()) {
            return fault("data.predictors", "there is no predictor".to_owned());
        }
        if let Some(wanted) =
            self.forest.as_ref().and_then(|it| it.predictors_per_split).filter(|it| *it > predictors.len())
        {
            return fault(
                "forest.predictors_per_split",
                format!("expected 1 to {}, the number of predictors, found {wanted}", predictors.len()),
            );
        }
        let mut place = |column: usize| {
            used.iter().position(|it| *it == column).unwrap_or_else(|| (used.push(column), used.len() - 1).1)
        };
        let (group, trials) = (group.map(&mut place), trials.map(&mut place));
        let mut term = |typed: &String| {
            // A column's own name may hold a colon or brackets.
            let parts: Vec<&str> =
                if names.contains(typed) { vec![typed] } else { typed.split(':').map(str::trim).collect() };
            let factors = parts.into_iter().map(|part| {
                let logged = part
                    .strip_prefix("log(")
                    .and_then(|it| it.strip_suffix(')'))
                    .filter(|_| !names.iter().any(|it| it == part));
                match place(position(names, logged.unwrap_or(part).trim(), "regression.models")?) {
                    0 => fault("regression.models", format!("`{part}` is the response")),
                    column => Ok(Factor { column, is_logged: logged.is_some() }),
                }
            });
            Ok((typed.clone(), factors.collect::<Result<_, _>>()?))
        };
        let each = || predictors.iter().map(|it| names[*it].clone());
        let usual = || {
            [vec![]]
                .into_iter()
                .chain(each().map(|it| vec![it]))
                .chain((predictors.len() > 1).then(|| each().collect()))
                .collect()
        };
        let models = self.regression.as_ref().map_or(Vec::new(), |it| it.models.clone().unwrap_or_else(usual));
        let models = models.iter().map(|terms| terms.iter().map(&mut term).collect()).collect::<Result<_, _>>()?;
        Ok(Places { used, predictors: predictors.len(), group, trials, models })
    }

    pub fn prepare(&self, data: &Data) -> Result<Prepared, Fault> {
        let Places { used, predictors, group, trials, models } = self.places(&data.names)?;
        let rows: Vec<usize> = (0..data.rows)
            .filter(|row| used.iter().all(|it| !matches!((data.cell)(*row, *it), Datum::Missing)))
            .collect();
        let is_categorical = |column: usize| {
            self.categorical.iter().any(|name| position(&data.names, name, "").is_ok_and(|it| it == column))
        };
        let columns: Vec<Column> = used.iter().map(|it| Column::new(data, *it, &rows, is_categorical(*it))).collect();
        let (response, described) = (&columns[0], |column: &Column| {
            format!("`{}` has {} levels{}", shortened(&column.name, 60), count(column.width()), column.stray_word())
        });
        if response.distinct.len() < 2 {
            return fault(
                "data.response",
                format!("`{}` does not vary in the {} with nothing missing", response.name, counted(rows.len(), "row")),
            );
        }
        if response.width() > MOST_CLASSES {
            return fault("data.response", format!("{}; the limit is {MOST_CLASSES}", described(response)));
        }
        if let Some(column) = columns.iter().find(|it| {
            it.distinct
                .iter()
                .any(|value| value.abs() > 1e100 || *value != 0.0 && it.distinct.iter().all(|it| it.abs() < 1e-100))
        }) {
            return fault(
                "data",
                format!("the numbers in `{}` are too large or too small to square; change their unit", column.name),
            );
        }
        if let Some(column) = columns[1..=predictors]
            .iter()
            .find(|it| it.width() > MOST_LEVELS && (self.tree.is_some() || self.forest.is_some()))
        {
            return fault(
                "data.predictors",
                format!(
                    "{}, and a tree takes at most {MOST_LEVELS}; name the `predictors` without it",
                    described(column)
                ),
            );
        }
        let groups = group.map_or_else(|| (0..rows.len() as u32).collect(), |it| columns[it].ranks.clone());
        if let Some(forest) = &self.forest {
            let units = group.map_or(rows.len(), |it| columns[it].distinct.len());
            if let Some(folds) = forest.folds.filter(|folds| *folds > units) {
                return fault(
                    "forest.folds",
                    format!(
                        "expected 2 to {}, the number of {}, found {folds}",
                        count(units),
                        if group.is_some() { "groups" } else { "rows" }
                    ),
                );
            }
            if forest.trees as f64 * rows.len() as f64 * (1 + forest.folds.unwrap_or(0)) as f64 > MOST_FOREST_WORK {
                return fault("forest", "trees times rows times folds may be at most 5 billion".to_owned());
            }
        }
        let comparison = self.regression.as_ref().map(|Regression { is_logistic, .. }| {
            let each = if let Some(Trials::Each(trials)) = self.trials { trials as f64 } else { 1.0 };
            let counts = trials.map_or_else(|| vec![each; rows.len()], |it| columns[it].values.clone());
            if trials.is_some_and(|it| columns[it].levels.is_some())
                || counts.iter().any(|it| *it < 1.0 || it.fract() != 0.0)
            {
                return fault("regression.trials", "expected whole numbers, 1 or more, in that column".to_owned());
            }
            Comparison::new(&columns, models, is_logistic.unwrap_or(response.levels.is_some()).then_some(counts))
        });
        Ok(Prepared {
            question: self.clone(),
            comparison: comparison.transpose()?,
            columns: Arc::new(columns),
            predictors,
            groups,
            dropped: data.rows - rows.len(),
        })
    }
}

impl Prepared {
    pub fn answer(&self, seed: u64, progress: &Progress) -> Result<Findings, Error> {
        let (response, predictors) = (&self.columns[0], &self.columns[1..=self.predictors]);
        let tree = |limits| {
            Tree::grow(response, predictors, &mut (0..self.groups.len() as u32).collect::<Vec<_>>(), limits, None)
                .result(response, predictors)
        };
        let forest = self
            .question
            .forest
            .as_ref()
            .map(|settings| Forest { response, predictors, settings, progress }.result(&self.groups, seed));
        Ok(Findings {
            rows: Some(self.groups.len()),
            rows_dropped: Some(self.dropped),
            response_levels: response.levels.clone(),
            tree: self.question.tree.map(tree),
            forest: forest.transpose()?,
            regression: self.comparison.as_ref().map(|it| it.result(&self.columns, progress)).transpose()?,
            oscillation: None,
            columns: self.columns.clone(),
        })
    }

    /// How its columns were understood.
    pub fn in_words(&self) -> Vec<String> {
        let kind = |column: &Column| {
            column.levels.as_ref().map_or("numbers".to_owned(), |levels| counted(levels.len(), "label"))
        };
        let each: Vec<String> =
            self.columns[..=self.predictors].iter().map(|it| format!("{} ({})", it.name, kind(it))).collect();
        let predictors = if each.len() > 1 { crate::words::listed(&each[1..], "and") } else { "nothing".to_owned() };
        vec![format!("In {}, {} is explained by {predictors}.", counted(self.groups.len(), "row"), each[0])]
    }

    pub fn cells(&self) -> usize {
        self.groups.len() * self.columns.len()
    }
}
