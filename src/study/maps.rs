//! Runs gathered by the values of what is varied: heat maps and curves.

use super::table::{Runs, as_number};
use super::variable::{Values, short};
use crate::report::{Cell, Table};
use serde::Serialize;
use serde_json::Value;
use std::collections::BTreeMap;

/// With more distinct values than this, an axis has classes.
const MOST_VALUES: usize = 20;

/// The values of one `vary`, or its classes by their middles; and each run's place among them.
pub(super) struct Classes {
    pub values: Vec<Value>,
    pub of_run: Vec<Option<usize>>,
}

#[derive(Serialize)]
pub(super) struct Map {
    pub x: Vec<Value>,
    pub y: Vec<Value>,
    pub x_name: String,
    pub y_name: String,
    pub response: String,
    pub alternative: Option<String>,
    /// For words, the commonest.
    pub mean: Vec<Vec<Value>>,
    pub runs: Vec<Vec<usize>>,
}

/// The mean curve of the runs that share one value of `by`.
pub(super) struct Curve {
    pub by: Value,
    pub points: Vec<[f64; 2]>,
    pub mark: Option<f64>,
}

/// The mean of numbers, or the commonest word.
fn typical(cells: &[&Value]) -> Value {
    let (numbers, mut words) =
        (cells.iter().filter_map(|it| as_number(it)).collect::<Vec<_>>(), BTreeMap::<&str, usize>::new());
    cells.iter().filter_map(|it| it.as_str()).for_each(|word| *words.entry(word).or_default() += 1);
    let commonest = words.into_iter().rev().max_by_key(|(_, count)| *count).map(|(word, _)| word.into());
    commonest.unwrap_or_else(|| crate::numerics::statistics::Mean::of(&numbers).map(|it| it.value).into())
}

impl Runs {
    /// `most` is how many distinct values may stand as they are.
    pub fn classes(&self, variable: usize, bins: usize, most: usize) -> Classes {
        let cells: Vec<Value> = (0..self.rows.len()).map(|position| self.varied(position, variable)).collect();
        let it = &self.study.variables[variable].values;
        if let (Values::Listed(listed), true) = (it, cells.iter().any(|cell| cell.is_string() || cell.is_boolean())) {
            let values: Vec<Value> = listed.iter().map(|(_, shown)| shown.clone()).collect();
            return Classes {
                of_run: cells.iter().map(|cell| values.iter().position(|it| it == cell)).collect(),
                values,
            };
        }
        let mut distinct: Vec<(f64, &Value)> = cells.iter().filter_map(|cell| Some((cell.as_f64()?, cell))).collect();
        distinct.sort_by(|a, b| a.0.total_cmp(&b.0));
        distinct.dedup_by_key(|it| it.0);
        if distinct.len() <= most {
            let of_run = cells
                .iter()
                .map(|cell| {
                    Some(distinct.partition_point(|it| Some(it.0) < cell.as_f64())).filter(|_| cell.is_number())
                })
                .collect();
            return Classes { values: distinct.iter().map(|it| it.1.clone()).collect(), of_run };
        }
        let is_log = matches!(it, Values::Spread(it) if it.is_log) && distinct[0].0 > 0.0;
        let (there, back) =
            (|it| if is_log { libm::log(it) } else { it }, |it| if is_log { libm::exp(it) } else { it });
        let (low, width) =
            (there(distinct[0].0), (there(distinct[distinct.len() - 1].0) - there(distinct[0].0)) / bins as f64);
        Classes {
            values: (0..bins).map(|class| back(low + (class as f64 + 0.5) * width).into()).collect(),
            of_run: cells
                .iter()
                .map(|cell| Some((((there(cell.as_f64()?) - low) / width) as usize).min(bins - 1)))
                .collect(),
        }
    }

    pub fn positions_of(&self, alternative: usize) -> impl Iterator<Item = usize> + Clone + use<> {
        (alternative..self.rows.len()).step_by(self.study.alternatives.len())
    }

    /// One for each alternative.
    pub fn heat_maps(&self, wanted: &super::HeatMap) -> Vec<Map> {
        let ([across, up], study) =
            (wanted.variables.map(|it| self.classes(it, wanted.bins, MOST_VALUES)), &self.study);
        let map = |alternative: usize| {
            let mut cells = vec![vec![Vec::new(); across.values.len()]; up.values.len()];
            for position in self.positions_of(alternative).filter(|it| !self.response(*it, wanted.response).is_null()) {
                if let (Some(x), Some(y)) = (across.of_run[position], up.of_run[position]) {
                    cells[y][x].push(self.response(position, wanted.response));
                }
            }
            let [x_name, y_name] = wanted.variables.map(|it| study.variables[it].name.clone());
            Map {
                x: across.values.clone(),
                y: up.values.clone(),
                x_name,
                y_name,
                response: study.responses[wanted.response].name.clone(),
                alternative: study.has_alternatives().then(|| study.alternatives[alternative].0.clone()),
                mean: cells.iter().map(|row| row.iter().map(|cell| typical(cell)).collect()).collect(),
                runs: cells.iter().map(|row| row.iter().map(Vec::len).collect()).collect(),
            }
        };
        (0..study.alternatives.len()).map(map).collect()
    }

    pub fn curves(&self, number: usize, alternative: usize) -> Vec<Curve> {
        let wanted = &self.study.curves[number];
        let classes = match wanted.by {
            Some(by) => self.classes(by, 10, self.study.variables[by].step_count().max(MOST_VALUES)),
            None => Classes {
                values: vec![self.study.alternatives[alternative].0.as_str().into()],
                of_run: vec![Some(0); self.rows.len()],
            },
        };
        let mut members = vec![Vec::new(); classes.values.len()];
        // One at a time, the runs that move another `vary` would all fall on this one's own value.
        let moves_no_other = |position: &usize| {
            let [base, own] = [0, self.study.run_at(*position).point].map(|point| self.study.design.settings(point));
            !matches!(self.study.design.kind, super::design::Kind::OneAtATime)
                || (0..base.len()).all(|it| Some(it) == wanted.by || base[it].to_bits() == own[it].to_bits())
        };
        self.positions_of(alternative)
            .filter(moves_no_other)
            .for_each(|position| classes.of_run[position].into_iter().for_each(|class| members[class].push(position)));
        let curve = |(by, members): (Value, Vec<usize>)| {
            let mut points: Vec<[f64; 2]> = members
                .iter()
                .filter_map(|it| self.rows[*it].as_ref()?.curves.get(number))
                .flatten()
                .copied()
                .collect();
            points.sort_by(|a, b| a[0].total_cmp(&b[0]));
            let points = points
                .chunk_by(|a, b| a[0] == b[0])
                .map(|same| [same[0][0], same.iter().map(|it| it[1]).sum::<f64>() / same.len() as f64])
                .collect();
            let mark = wanted.mark.and_then(|mark| {
                typical(&members.iter().map(|it| self.response(*it, mark)).collect::<Vec<_>>()).as_f64()
            });
            Curve { by, points, mark }
        };
        classes.values.into_iter().zip(members).map(curve).collect()
    }
}

pub(super) fn curve_table(runs: &Runs) -> Table {
    let (study, mut table) =
        (&runs.study, Table::new("curves", "The curves", ["curve", "alternative", "by", "value", "x", "y"]));
    for (number, wanted) in study.curves.iter().enumerate() {
        for (alternative, (name, _)) in study.alternatives.iter().enumerate() {
            for Curve { by, points, .. } in runs.curves(number, alternative) {
                let labels: [Cell; 4] =
                    [(&wanted.y.text).into(), name.into(), study.curve_name(wanted).into(), (&by).into()];
                points.into_iter().for_each(|point| table.push(labels.iter().cloned().chain(point.map(Cell::Number))));
            }
        }
    }
    table
}

pub(super) fn names(values: &[Value]) -> Vec<String> {
    values.iter().map(|value| value.as_f64().map_or_else(|| short(value), crate::words::amount)).collect()
}
