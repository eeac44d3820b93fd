//! The trend of a series of counts (Dennis, Munholland and Scott), and whether crowding slows it.

use super::records::Counts;
use crate::numerics::least_squares::linear;
use crate::numerics::roots::least_on_scan;
use crate::numerics::statistics::{Mean, akaike_weights, student_95, variance_95};
use libm::{exp, expm1, log, log1p};
use serde::Serialize;

pub(super) const FEWEST_STEPS: usize = 6;
/// A fit counts as no closer than this, so that an exact one has a finite AICc.
const LEAST_VARIANCE: f64 = 1e-24;
/// The largest growth rate that `viability` takes.
const MOST_GROWTH: f64 = 1e6;

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Form {
    None,
    Ricker,
    BevertonHolt,
}

#[derive(Serialize)]
pub(super) struct Growth {
    pub pairs: usize,
    pub mean_log_growth: f64,
    pub variance: f64,
    pub interval: [f64; 2],
    pub variance_interval: [f64; 2],
    pub best: Option<Form>,
    none: Option<Fit>,
    ricker: Option<Fit>,
    beverton_holt: Option<Fit>,
    /// For each pair one year apart: the first count, and the logarithm of growth.
    #[serde(skip)]
    pub steps: Vec<[f64; 2]>,
}

#[derive(Clone, Serialize)]
pub(super) struct Fit {
    #[serde(skip)]
    pub form: Form,
    pub max_growth_rate: f64,
    pub carrying_capacity: Option<f64>,
    pub residual_variance: f64,
    pub aicc: f64,
    pub weight: f64,
    pub max_growth_rate_interval: Option<[f64; 2]>,
    pub carrying_capacity_interval: Option<[f64; 2]>,
    pub residual_variance_interval: [f64; 2],
}

impl Form {
    /// As the key `density.kind` has it, and in words.
    pub fn names(self) -> (&'static str, &'static str) {
        match self {
            Form::None => ("none", "No crowding"),
            Form::Ricker => ("ricker", "Ricker"),
            Form::BevertonHolt => ("beverton_holt", "Beverton-Holt"),
        }
    }

    /// The logarithm of growth, given that of a sparse population and the share of capacity that is filled.
    fn log_growth(self, sparse: f64, filled: f64) -> f64 {
        match self {
            Form::None => sparse,
            Form::Ricker => sparse * (1.0 - filled),
            Form::BevertonHolt => sparse - log1p(expm1(sparse) * filled),
        }
    }
}

impl Fit {
    fn new(form: Form, sparse: f64, capacity: Option<f64>, steps: &[[f64; 2]]) -> Fit {
        let at = |sparse: f64, stretch: f64, count: f64| {
            form.log_growth(sparse, capacity.map_or(0.0, |it| count / (it * stretch)))
        };
        let residuals: Vec<f64> = steps.iter().map(|[count, growth]| growth - at(sparse, 1.0, *count)).collect();
        let (squares, pairs) = (residuals.iter().map(|it| it * it).sum::<f64>(), steps.len() as f64);
        let (freedom, parameters) = if capacity.is_some() { (steps.len() - 2, 3.0) } else { (steps.len() - 1, 2.0) };
        // Slopes in the logarithms of the two parameters, so that the intervals keep them positive.
        let slopes = |[of_sparse, of_capacity]: [f64; 2]| {
            let moved = |step: f64, count: f64| at(sparse * exp(step * of_sparse), exp(step * of_capacity), count);
            steps.iter().map(|[count, _]| (moved(1e-5, *count) - moved(-1e-5, *count)) / 2e-5).collect()
        };
        let variances = capacity
            .and_then(|_| linear(vec![slopes([1.0, 0.0]), slopes([0.0, 1.0])], residuals, 1e-9).ok())
            .map(|it| it.variances);
        let around = |value: f64, variance: f64| {
            [-1.0, 1.0]
                .map(|side| value * exp(side * student_95(freedom) * (variance * squares / freedom as f64).sqrt()))
        };
        let finite = |ends: &[f64; 2]| ends.iter().all(|it| it.is_finite());
        let steady =
            [-1.0, 1.0].map(|side| sparse + side * student_95(freedom) * (squares / freedom as f64 / pairs).sqrt());
        Fit {
            form,
            max_growth_rate: exp(sparse),
            carrying_capacity: capacity,
            residual_variance: squares / pairs,
            aicc: pairs * (log(std::f64::consts::TAU * (squares / pairs).max(LEAST_VARIANCE)) + 1.0)
                + 2.0 * parameters * pairs / (pairs - parameters - 1.0),
            weight: 0.0,
            max_growth_rate_interval: if capacity.is_some() {
                variances.as_ref().map(|it| around(sparse, it[0]))
            } else {
                Some(steady)
            }
            .map(|ends| ends.map(exp))
            .filter(finite),
            carrying_capacity_interval: capacity
                .zip(variances)
                .map(|(capacity, it)| around(capacity, it[1]))
                .filter(finite),
            residual_variance_interval: variance_95(squares / freedom as f64, freedom),
        }
    }

    fn crowded(form: Form, sparse: f64, capacity: f64, steps: &[[f64; 2]]) -> Option<Fit> {
        (sparse > 0.0 && exp(sparse) < MOST_GROWTH && capacity > 0.0 && capacity.is_finite())
            .then(|| Fit::new(form, sparse, Some(capacity), steps))
    }

    pub fn growth_at(&self, count: f64) -> f64 {
        exp(self.form.log_growth(log(self.max_growth_rate), self.carrying_capacity.map_or(0.0, |it| count / it)))
    }
}

fn ricker(steps: &[[f64; 2]]) -> Option<Fit> {
    let line = crate::numerics::statistics::regression(steps)?;
    Fit::crowded(Form::Ricker, line.intercept, -line.intercept / line.slope, steps)
}

/// Given each animal's drag on growth, (Rmax - 1) / K, the best Rmax is a mean; so only the drag is searched.
fn beverton_holt(steps: &[[f64; 2]]) -> Option<Fit> {
    let undragged = |log_drag: f64| {
        let drag = exp(log_drag);
        Mean::of(&steps.iter().map(|[count, growth]| growth + log1p(drag * count)).collect::<Vec<_>>())
            .unwrap_or_default()
    };
    let [[fewest, _], [most, _]] = crate::report::figure::bounds(steps.iter().copied());
    let log_drag =
        least_on_scan([log(1e-6 / most), log(1e6 / fewest)], 60, |it| undragged(it).standard_deviation).ok()?;
    let sparse = undragged(log_drag).value;
    Fit::crowded(Form::BevertonHolt, sparse, expm1(sparse) / exp(log_drag), steps)
}

impl Growth {
    pub fn new(counts: &Counts) -> Growth {
        let changes: Vec<[f64; 2]> =
            counts.0.windows(2).map(|pair| [pair[1][0] - pair[0][0], log(pair[1][1] / pair[0][1])]).collect();
        let ([span, change], freedom) =
            ([0, 1].map(|part| changes.iter().map(|it| it[part]).sum::<f64>()), changes.len() - 1);
        let trend = change / span;
        let variance =
            changes.iter().map(|[gap, change]| (change - trend * gap) * (change - trend * gap) / gap).sum::<f64>()
                / freedom as f64;

        let steps: Vec<[f64; 2]> =
            counts.yearly_steps().map(|pair| [pair[0][1], log(pair[1][1] / pair[0][1])]).collect();
        let steady =
            Mean::of(&steps.iter().map(|it| it[1]).collect::<Vec<_>>()).filter(|_| steps.len() >= FEWEST_STEPS);
        let crowded = |fit: fn(&[[f64; 2]]) -> Option<Fit>| {
            steady.filter(|it| it.standard_deviation * it.standard_deviation > LEAST_VARIANCE).and_then(|_| fit(&steps))
        };
        let mut fits =
            [steady.map(|it| Fit::new(Form::None, it.value, None, &steps)), crowded(ricker), crowded(beverton_holt)];
        let weights = akaike_weights(&fits.iter().flatten().map(|it| it.aicc).collect::<Vec<_>>());
        fits.iter_mut().flatten().zip(weights).for_each(|(fit, (_, weight))| fit.weight = weight);
        let best = fits.iter().flatten().min_by(|a, b| a.aicc.total_cmp(&b.aicc)).map(|it| it.form);
        let [none, ricker, beverton_holt] = fits;
        Growth {
            pairs: changes.len(),
            mean_log_growth: trend,
            interval: [-1.0, 1.0].map(|side| trend + side * student_95(freedom) * (variance / span).sqrt()),
            variance_interval: variance_95(variance, freedom),
            variance,
            best,
            none,
            ricker,
            beverton_holt,
            steps,
        }
    }

    pub fn fits(&self) -> impl Iterator<Item = &Fit> {
        [&self.none, &self.ricker, &self.beverton_holt].into_iter().flatten()
    }

    pub fn best_fit(&self) -> Option<&Fit> {
        self.fits().find(|it| Some(it.form) == self.best)
    }

    pub fn warnings(&self) -> Vec<String> {
        let warnings = [
            (self.variance <= LEAST_VARIANCE).then_some(
                "The counts show no variation in growth at all, so a scenario made from them leaves nothing to chance.",
            ),
            (self.pairs < 9).then_some("Fewer than 10 counts say little about a trend, and less about its variance."),
            self.none.as_ref().is_some_and(|it| self.best != Some(it.form) && it.weight > 0.05).then_some(
                "The evidence for crowding is weak, yet the scenario written assumes it, which lowers the risk a \
                 great deal. Also try it with density.kind = \"none\" and the trend as its fecundity.",
            ),
            self.best
                .is_none()
                .then_some("Density dependence was not tested: it needs 6 pairs of counts that are one year apart."),
            Some(
                "Errors of counting inflate the variance and mimic density dependence, and this regression tends to \
                 overstate the maximum growth rate.",
            ),
        ];
        warnings.into_iter().flatten().map(str::to_owned).collect()
    }
}
