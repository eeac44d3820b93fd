//! Alternatives, compared on the same points and the same chance events.

use super::Run;
use super::table::{Runs, as_number};
use crate::numerics::statistics::{Mean, student_95};
use serde::Serialize;

#[derive(Serialize)]
pub(super) struct Comparison {
    pub alternatives: Vec<Compared>,
    pub best: Option<String>,
    pub value_of_information: Option<f64>,
    /// The noise in a point's difference from the baseline, which inflates that.
    pub repeats_se: Option<f64>,
}

#[derive(Serialize)]
pub(super) struct Compared {
    pub name: String,
    pub mean: f64,
    pub difference: f64,
    pub difference_se: Option<f64>,
    pub difference_interval: Option<[f64; 2]>,
    /// How many times wider that interval would be without pairing.
    pub narrowed_by: Option<f64>,
    pub share_best: Option<f64>,
    pub mean_regret: Option<f64>,
    pub max_regret: Option<f64>,
}

impl Runs {
    /// Each alternative's value in one repeat of a point; `None` if any is missing.
    fn side_by_side(&self, point: usize, repeat: usize, response: usize) -> Option<Vec<f64>> {
        let value =
            |alternative| as_number(self.response(self.study.position(Run { point, repeat, alternative }), response));
        (0..self.study.alternatives.len()).map(value).collect()
    }

    pub fn comparison(&self, response: usize) -> Option<Comparison> {
        let study = Some(&self.study).filter(|study| study.has_alternatives())?;
        let (points, count, better) = (study.design.points, study.alternatives.len(), study.responses[response].better);
        let repeats_of = |point: usize| {
            (0..study.repeats).filter_map(|repeat| self.side_by_side(point, repeat, response)).collect::<Vec<_>>()
        };
        let mean = |units: &[Vec<f64>], term: &dyn Fn(&[f64]) -> f64| {
            Mean::of(&units.iter().map(|unit| term(unit)).collect::<Vec<_>>())
        };
        let averaged =
            |repeats: Vec<Vec<f64>>| (0..count).map(|it| Some(mean(&repeats, &|unit| unit[it])?.value)).collect();
        let units: Vec<Vec<f64>> =
            if points == 1 { repeats_of(0) } else { (0..points).map(repeats_of).filter_map(averaged).collect() };
        let baseline = mean(&units, &|unit| unit[0])?;
        let regret = |unit: &[f64], it: usize| {
            unit.iter().map(|other| better.unwrap_or(0.0) * (other - unit[it])).fold(0.0, f64::max) + 0.0
        };
        let compared = |it: usize| {
            let (own, difference) = (mean(&units, &|unit| unit[it])?, mean(&units, &|unit| unit[it] - unit[0])?);
            let error = (units.len() > 1).then_some(difference.standard_error);
            let share = |unit: &[f64]| {
                f64::from(regret(unit, it) == 0.0)
                    / (0..count).filter(|other| regret(unit, *other) == 0.0).count() as f64
            };
            Some(Compared {
                name: study.alternatives[it].0.clone(),
                mean: own.value,
                difference: difference.value,
                difference_se: error,
                difference_interval: error
                    .map(|error| [-1.0, 1.0].map(|side| difference.value + side * student_95(units.len() - 1) * error)),
                narrowed_by: error
                    .map(|error| libm::hypot(own.standard_error, baseline.standard_error) / error)
                    .filter(|it| it.is_finite()),
                share_best: better.and(mean(&units, &share)).map(|it| it.value),
                mean_regret: better.and(mean(&units, &|unit| regret(unit, it))).map(|it| it.value),
                max_regret: better.map(|_| units.iter().map(|unit| regret(unit, it)).fold(0.0, f64::max)),
            })
        };
        let alternatives: Vec<Compared> = (0..count).map(compared).collect::<Option<_>>()?;
        let best = better.and_then(|way| {
            alternatives.iter().reduce(|best, other| if way * other.mean > way * best.mean { other } else { best })
        });
        let noise = (0..points)
            .map(repeats_of)
            .flat_map(|repeats| (1..count).filter_map(move |it| mean(&repeats, &|unit| unit[it] - unit[0])));
        let noise = Mean::of(&noise.map(|it| it.standard_error * it.standard_error).collect::<Vec<_>>())
            .filter(|_| points > 1 && study.repeats > 1);
        Some(Comparison {
            best: best.map(|it| it.name.clone()),
            value_of_information: best.and_then(|it| it.mean_regret).filter(|_| points > 1),
            repeats_se: noise.map(|it| it.value.sqrt()),
            alternatives,
        })
    }
}
