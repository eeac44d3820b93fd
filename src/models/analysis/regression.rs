//! Linear and logistic models of a table, compared by AIC.

use super::data::{Column, Fault, fault};
use crate::numerics::least_squares::{self, binomial, binomial_likelihood, linear, logistic};
use crate::numerics::statistics::{Mean, akaike_weights, student_p};
use crate::words::{count, exact};
use crate::{Error, Progress};
use serde::Serialize;

const MOST_COEFFICIENTS: usize = 500;
/// Rows times coefficients, in one model.
const MOST_ENTRIES: usize = 50_000_000;

/// A column, or its logarithm.
#[derive(Clone, Copy)]
pub(super) struct Factor {
    pub column: usize,
    pub is_logged: bool,
}

/// A model's terms: each as typed, and its factors.
pub(super) type Terms = Vec<(String, Vec<Factor>)>;

/// Checked models, ready to fit.
pub(super) struct Comparison {
    models: Vec<Terms>,
    /// For a linear model, the response.
    events: Vec<f64>,
    trials: Option<Vec<f64>>,
}

#[derive(Serialize)]
pub(crate) struct RegressionResult {
    pub kind: &'static str,
    pub best: usize,
    pub models: Vec<ModelResult>,
}

#[derive(Serialize)]
pub(crate) struct ModelResult {
    pub terms: Vec<String>,
    pub coefficients: Option<Vec<Coefficient>>,
    pub separated: bool,
    pub log_likelihood: f64,
    pub parameters: usize,
    pub aic: f64,
    pub delta_aic: f64,
    pub weight: f64,
    pub r_squared: f64,
    pub dispersion: Option<f64>,
    /// If it uses one column alone: that, and the fit at each of its distinct values.
    #[serde(skip)]
    pub curve: Option<(usize, Vec<f64>)>,
}

#[derive(Serialize)]
pub(crate) struct Coefficient {
    pub name: String,
    pub estimate: f64,
    pub standard_error: f64,
    pub p_value: f64,
}

fn design(columns: &[Column], terms: &Terms) -> (Vec<String>, Vec<Vec<f64>>) {
    let parts = |factor: &Factor| -> Vec<(String, Vec<f64>)> {
        let Column { name, values, levels, .. } = &columns[factor.column];
        match levels {
            Some(levels) => (1..levels.len())
                .map(|level| {
                    (
                        format!("{name}={}", levels[level]),
                        values.iter().map(|it| f64::from(*it as usize == level)).collect(),
                    )
                })
                .collect(),
            None if factor.is_logged => {
                vec![(format!("log({name})"), values.iter().map(|it| libm::log(*it)).collect())]
            }
            None => vec![(name.clone(), values.clone())],
        }
    };
    let times = |first: Vec<(String, Vec<f64>)>, second: Vec<(String, Vec<f64>)>| {
        let pairs = first.iter().flat_map(|a| second.iter().map(move |b| (a, b)));
        pairs.map(|(a, b)| (format!("{}:{}", a.0, b.0), a.1.iter().zip(&b.1).map(|(a, b)| a * b).collect())).collect()
    };
    let products = terms.iter().flat_map(|(_, factors)| factors.iter().map(parts).reduce(times).unwrap_or_default());
    [("intercept".to_owned(), vec![1.0; columns[0].values.len()])].into_iter().chain(products).unzip()
}

fn check(columns: &[Column], terms: &Terms) -> Result<(), Fault> {
    let (key, rows) = ("regression.models", columns[0].values.len());
    for factor in terms.iter().flat_map(|(_, factors)| factors) {
        let column = &columns[factor.column];
        if factor.is_logged && (column.levels.is_some() || column.distinct[0] <= 0.0) {
            return fault(key, format!("log({}) needs numbers above 0 in every row", column.name));
        }
    }
    let size = |factor: &Factor| columns[factor.column].levels.as_ref().map_or(1, |levels| levels.len() - 1);
    let coefficients = terms.iter().fold(1, |sum: usize, (_, factors)| {
        sum.saturating_add(factors.iter().map(size).fold(1, usize::saturating_mul))
    });
    let model = || format!("the model [{}]", terms.iter().map(|it| &it.0[..]).collect::<Vec<_>>().join(", "));
    if coefficients >= rows || coefficients > MOST_COEFFICIENTS.min(MOST_ENTRIES / rows) {
        let stray: String = terms.iter().flat_map(|it| &it.1).map(|it| columns[it.column].stray_word()).collect();
        let most = MOST_COEFFICIENTS.min(MOST_ENTRIES / rows).min(rows - 1);
        return fault(
            key,
            format!(
                "{} has {} coefficients{stray}, but {} rows allow at most {most}",
                model(),
                count(coefficients),
                count(rows)
            ),
        );
    }
    let (names, design) = design(columns, terms);
    linear(design, vec![0.0; rows], 1e-9).map(drop).or_else(|it| {
        fault(key, format!("in {}, `{}` is collinear with the terms before it: it adds nothing", model(), names[it]))
    })
}

impl Comparison {
    /// The response is the first column. `trials` is given for a logistic regression.
    pub fn new(columns: &[Column], models: Vec<Terms>, trials: Option<Vec<f64>>) -> Result<Comparison, Fault> {
        let response = &columns[0];
        match (&response.levels, &trials) {
            (Some(_), None) => {
                return fault(
                    "regression.kind",
                    format!(
                        "a linear model needs numbers, but `{}` holds labels{}",
                        response.name,
                        response.stray_word()
                    ),
                );
            }
            (Some(levels), _) if levels.len() != 2 => {
                return fault(
                    "regression",
                    format!(
                        "a logistic model needs two levels, but `{}` has {}{}",
                        response.name,
                        levels.len(),
                        response.stray_word()
                    ),
                );
            }
            _ => {}
        }
        let trials = trials.map(|trials| if response.levels.is_some() { vec![1.0; trials.len()] } else { trials });
        let events = response.values.iter().enumerate().map(|(row, &value)| match trials.as_ref().map(|it| it[row]) {
            None => Ok(value),
            Some(trials)
                if (0.0..=1.0).contains(&value) && (value * trials - (value * trials).round()).abs() <= 0.01 =>
            {
                Ok((value * trials).round())
            }
            Some(trials) => fault(
                "regression.trials",
                format!(
                    "`{}` holds {}, which is no whole number out of {}; give the `trials` behind each proportion",
                    response.name,
                    exact(value),
                    exact(trials)
                ),
            ),
        });
        let events = events.collect::<Result<_, _>>()?;
        models.iter().try_for_each(|terms| check(columns, terms))?;
        Ok(Comparison { models, events, trials })
    }

    pub fn result(&self, columns: &[Column], progress: &Progress) -> Result<RegressionResult, Error> {
        let mut models: Vec<ModelResult> = self
            .models
            .iter()
            .map(|terms| progress.check().and_then(|()| self.fit(columns, terms)))
            .collect::<Result<_, _>>()?;
        let compared = akaike_weights(&models.iter().map(|it| it.aic).collect::<Vec<_>>());
        models.iter_mut().zip(compared).for_each(|(model, it)| (model.delta_aic, model.weight) = it);
        let best = models.iter().position(|model| model.delta_aic == 0.0).unwrap_or(0);
        Ok(RegressionResult { kind: if self.trials.is_some() { "logistic" } else { "linear" }, best, models })
    }

    fn fit(&self, columns: &[Column], terms: &Terms) -> Result<ModelResult, Error> {
        let ((names, design), events) = (design(columns, terms), &self.events);
        let (rows, freedom) = (events.len() as f64, (events.len() - names.len()) as f64);
        let total = |term: &dyn Fn(usize) -> f64| (0..events.len()).map(term).sum::<f64>();
        let (fit, fitted, log_likelihood, r_squared, dispersion) = if let Some(trials) = &self.trials {
            let found = binomial(&design, events, trials);
            let at = |share: &dyn Fn(usize) -> f64| {
                binomial_likelihood(
                    events,
                    trials,
                    &(0..events.len()).map(|it| libm::log(share(it) / (1.0 - share(it)))).collect::<Vec<_>>(),
                )
            };
            let pooled = total(&|it| events[it]) / total(&|it| trials[it]);
            let (full, null) = (at(&|it| events[it] / trials[it]), at(&|_| pooled));
            let fitted: Vec<f64> = found.predicted.iter().map(|it| logistic(*it)).collect();
            let pearson = total(&|it| {
                (events[it] - trials[it] * fitted[it]) * (events[it] - trials[it] * fitted[it])
                    / (trials[it] * fitted[it] * logistic(-found.predicted[it])).max(1e-300)
            });
            let explained =
                Some(1.0 - (full - found.log_likelihood) / (full - null)).filter(|it| it.is_finite()).unwrap_or(0.0);
            (found.fit, fitted, found.log_likelihood, explained, (!found.is_separated).then_some(pearson / freedom))
        } else {
            let fit = linear(design.clone(), events.clone(), 0.0)
                .map_err(|_| Error::Failed("a regression could not be solved".to_owned()))?;
            let (fitted, mean) =
                (least_squares::predict(&design, &fit.coefficients), Mean::of(events).unwrap_or_default().value);
            let variation = total(&|it| (events[it] - mean) * (events[it] - mean));
            // An exact fit is given the error of rounding, so that its likelihood stays finite.
            let residual = total(&|it| (events[it] - fitted[it]) * (events[it] - fitted[it]))
                .max(1e-30 * variation)
                .max(f64::MIN_POSITIVE);
            let likelihood = -rows / 2.0 * (libm::log(std::f64::consts::TAU * residual / rows) + 1.0);
            (fit, fitted, likelihood, 1.0 - residual / variation.max(residual), Some(residual / freedom))
        };
        let parameters = names.len() + usize::from(self.trials.is_none());
        let coefficients = dispersion.map(|dispersion| {
            let coefficient = |((name, estimate), variance): ((String, f64), f64)| {
                let standard_error = (variance * if self.trials.is_some() { 1.0 } else { dispersion }).sqrt();
                let ratio = (estimate / standard_error).abs();
                let p_value = if self.trials.is_some() {
                    libm::erfc(ratio / std::f64::consts::SQRT_2)
                } else {
                    student_p(ratio, freedom)
                };
                Coefficient { name, estimate, standard_error, p_value }
            };
            names.into_iter().zip(fit.coefficients).zip(fit.variances).map(coefficient).collect()
        });
        let mut used = terms.iter().flat_map(|(_, factors)| factors).map(|factor| factor.column);
        let curve = used.next().filter(|first| used.all(|it| it == *first)).map(|column| {
            let mut curve = vec![0.0; columns[column].distinct.len()];
            columns[column].ranks.iter().zip(fitted).for_each(|(rank, value)| curve[*rank as usize] = value);
            (column, curve)
        });
        Ok(ModelResult {
            terms: terms.iter().map(|(typed, _)| typed.clone()).collect(),
            separated: coefficients.is_none(),
            coefficients,
            log_likelihood,
            parameters,
            aic: 2.0 * (parameters as f64 - log_likelihood),
            delta_aic: 0.0,
            weight: 0.0,
            r_squared: r_squared.max(0.0),
            dispersion,
            curve,
        })
    }
}
