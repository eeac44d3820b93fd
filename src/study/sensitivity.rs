//! How much each response moves, and with what: summaries, swings and Sobol indices.

use super::design::Kind;
use super::table::{Runs, as_number};
use crate::numerics::random::Stream;
use crate::numerics::statistics::{Mean, quantiles};
use rayon::prelude::*;
use serde::Serialize;
use std::collections::BTreeMap;

const BOOTSTRAP_DRAWS: u64 = 1000;

#[derive(Serialize)]
pub(super) struct Summary {
    pub mean: Option<f64>,
    pub standard_deviation: Option<f64>,
    pub min: Option<f64>,
    pub q05: Option<f64>,
    pub median: Option<f64>,
    pub q95: Option<f64>,
    pub max: Option<f64>,
    pub missing: usize,
    /// For words.
    pub counts: Option<BTreeMap<String, usize>>,
}

#[derive(Serialize)]
pub(super) struct Swing {
    pub variable: String,
    pub lowest: f64,
    pub highest: f64,
}

#[derive(Serialize)]
pub(super) struct Index {
    pub variable: String,
    pub first_order: Option<f64>,
    pub total: Option<f64>,
    pub first_order_interval: Option<[f64; 2]>,
    pub total_interval: Option<[f64; 2]>,
}

impl Runs {
    pub fn summary(&self, response: usize) -> Summary {
        let cells = || (0..self.rows.len()).map(|position| self.response(position, response));
        let (numbers, mut counts): (Vec<f64>, _) = (cells().filter_map(as_number).collect(), BTreeMap::new());
        cells().filter_map(|it| it.as_str()).for_each(|word| *counts.entry(word.to_owned()).or_default() += 1);
        let (mean, ranked) = (Mean::of(&numbers), quantiles(numbers, [0.0, 0.05, 0.5, 0.95, 1.0]));
        let [min, q05, median, q95, max] = [0, 1, 2, 3, 4].map(|it| Some(ranked?[it]));
        let (missing, counts) = (cells().filter(|it| it.is_null()).count(), Some(counts).filter(|it| !it.is_empty()));
        Summary {
            mean: mean.map(|it| it.value),
            standard_deviation: mean.map(|it| it.standard_deviation),
            min,
            q05,
            median,
            q95,
            max,
            missing,
            counts,
        }
    }

    /// Widest first.
    pub fn swings(&self, response: usize) -> Option<Vec<Swing>> {
        let design =
            Some(&self.study.design).filter(|design| design.kind == Kind::OneAtATime && !self.is_words(response))?;
        let each = self.study.variables.iter().enumerate().filter_map(|(number, variable)| {
            let own = (0..design.points).filter(|point| !design.settings(*point)[number].is_nan());
            let [lowest, highest] =
                quantiles(own.filter_map(|point| self.point_mean(point, 0, response)).collect(), [0.0, 1.0])?;
            Some(Swing { variable: variable.name.clone(), lowest, highest })
        });
        let mut swings: Vec<Swing> = each.collect();
        swings.sort_by(|a, b| (b.highest - b.lowest).total_cmp(&(a.highest - a.lowest)));
        Some(swings)
    }

    pub fn sobol(&self, response: usize) -> Option<Vec<Index>> {
        let (study, Kind::Sobol(rows)) = (&self.study, self.study.design.kind) else { return None };
        let values: Option<Vec<f64>> =
            (0..study.design.points).map(|point| self.point_mean(point, 0, response)).collect();
        let found = values
            .and_then(|values| sobol(&values, rows, Stream::from_seed(study.seed.unwrap_or(1)).named("bootstrap")));
        let names = study.variables.iter().map(|it| &it.name[..]).chain(study.seed.map(|_| "chance"));
        let index = |(number, name): (usize, &str)| {
            let [first, total] = [0, 1].map(|which| Some(found.as_ref()?[number][which]));
            Index {
                variable: name.to_owned(),
                first_order: first.map(|it| it.0),
                total: total.map(|it| it.0),
                first_order_interval: first.and_then(|it| it.1),
                total_interval: total.and_then(|it| it.1),
            }
        };
        (!self.is_words(response)).then(|| names.enumerate().map(index).collect())
    }
}

/// An index, and its 95% interval.
type Estimate = (f64, Option<[f64; 2]>);

/// First-order and total indices (Saltelli et al. 2010; Jansen 1999), from the values in the design's order.
fn sobol(values: &[f64], rows: usize, chance: Stream) -> Option<Vec<[Estimate; 2]>> {
    let inputs = values.len() / rows - 2;
    let indices = |chosen: &[usize]| {
        let both: Vec<f64> = chosen.iter().flat_map(|row| [values[*row], values[rows + row]]).collect();
        let centre = Mean::of(&both)?.value;
        let variance = Some(both.iter().map(|it| (it - centre) * (it - centre)).sum::<f64>() / both.len() as f64)
            .filter(|it| *it > 0.0)?;
        let each = (0..inputs).map(|input| {
            let terms =
                chosen.iter().map(|row| (values[rows + row] - centre, values[(input + 2) * rows + row] - values[*row]));
            let sums = terms
                .fold([0.0; 2], |sums, (other, change)| [sums[0] + other * change, sums[1] + change * change / 2.0]);
            sums.map(|sum| sum / chosen.len() as f64 / variance)
        });
        Some(each.collect::<Vec<_>>())
    };
    let found = indices(&(0..rows).collect::<Vec<_>>())?;
    let redrawn = |draw: u64| indices(&(0..rows).map(|it| chance.child(draw).nth(it).below(rows)).collect::<Vec<_>>());
    let draws: Vec<Vec<[f64; 2]>> = (0..BOOTSTRAP_DRAWS).into_par_iter().filter_map(redrawn).collect();
    let estimate = |input: usize, which: usize| {
        (found[input][which], quantiles(draws.iter().map(|it| it[input][which]).collect(), [0.025, 0.975]))
    };
    Some((0..inputs).map(|input| [0, 1].map(|which| estimate(input, which))).collect())
}

#[cfg(test)]
mod tests {
    use super::super::{design::Design, keys, variable::Variable};
    use super::*;
    use crate::scenario::{Draft, all};
    use std::f64::consts::PI;

    #[test]
    fn ishigamis_function_has_its_known_indices() {
        let vary: String =
            (0..3).map(|it| format!("[[vary]]\nname = 'x{it}'\nkey = 'x{it}'\nrange = [{}, {PI}]\n", -PI)).collect();
        let text = format!(
            "format = 1\nmodel = 'study'\nscenario = ''\nresponse = []\n\
             design = {{ kind = 'sobol', points = 8192 }}\n{vary}"
        );
        let read = Draft::from_toml(None, text).unwrap().accept(keys::KEYS, |root| {
            Design::read(&root.at("design"), &all(root.items_of("vary")?.iter().map(Variable::read))?, 1, false, 1)
        });
        let design = read.unwrap().model;
        let value =
            |x: &[f64]| libm::sin(x[0]) * (1.0 + 0.1 * libm::pow(x[2], 4.0)) + 7.0 * libm::pow(libm::sin(x[1]), 2.0);
        let found = sobol(
            &(0..design.points).map(|it| value(design.settings(it))).collect::<Vec<_>>(),
            8192,
            Stream::from_seed(1),
        )
        .unwrap();
        for (found, known) in found.concat().into_iter().zip([0.314, 0.558, 0.442, 0.442, 0.0, 0.244]) {
            let (index, [low, high]) = (found.0, found.1.unwrap());
            assert!(
                (index - known).abs() < 0.02 && low < known && known < high && high - low < 0.1,
                "{found:?} against {known}"
            );
        }
    }
}
