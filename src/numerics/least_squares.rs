//! Linear and binomial regression, by Householder's QR.

use statrs::function::gamma::ln_gamma;

/// A least-squares fit.
pub(crate) struct Fit {
    pub coefficients: Vec<f64>,
    /// The diagonal of the inverse of X'X.
    pub variances: Vec<f64>,
}

pub(crate) struct BinomialFit {
    pub fit: Fit,
    /// On the logit scale.
    pub predicted: Vec<f64>,
    pub log_likelihood: f64,
    /// Whether some coefficients grow without end. The likelihood is then its limit.
    pub is_separated: bool,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub(crate) fn predict(columns: &[Vec<f64>], coefficients: &[f64]) -> Vec<f64> {
    (0..columns[0].len())
        .map(|row| columns.iter().zip(coefficients).map(|(column, it)| column[row] * it).sum())
        .collect()
}

/// The error is the first column that adds less than `least` of its own length to those before it.
pub(crate) fn linear(mut columns: Vec<Vec<f64>>, mut target: Vec<f64>, least: f64) -> Result<Fit, usize> {
    let count = columns.len();
    for step in 0..count {
        let (column, later) = columns[step..].split_first_mut().ok_or(step)?;
        let rest = column.get(step..).filter(|rest| !rest.is_empty()).ok_or(step)?;
        let length = dot(rest, rest).sqrt().copysign(rest[0]);
        if length.abs() <= least * dot(column, column).sqrt() || !length.is_finite() {
            return Err(step);
        }
        column[step] += length;
        for other in later.iter_mut().chain([&mut target]) {
            let share = dot(&column[step..], &other[step..]) / length / column[step];
            other[step..].iter_mut().zip(&column[step..]).for_each(|(value, mirror)| *value -= share * mirror);
        }
        column[step] = -length;
    }
    let solve = |mut right: Vec<f64>| {
        for step in (0..right.len()).rev() {
            right[step] /= columns[step][step];
            (0..step).for_each(|above| right[above] -= right[step] * columns[step][above]);
        }
        right
    };
    let mut variances = vec![0.0; count];
    for column in 0..count {
        let inverse = solve((0..=column).map(|row| f64::from(row == column)).collect());
        variances.iter_mut().zip(inverse).for_each(|(sum, entry)| *sum += entry * entry);
    }
    Ok(Fit { coefficients: solve(target[..count].to_vec()), variances })
}

pub(crate) fn logistic(logit: f64) -> f64 {
    1.0 / (1.0 + libm::exp(-logit))
}

/// With the binomial coefficients. `logits` may be infinite where the events allow it.
pub(crate) fn binomial_likelihood(events: &[f64], trials: &[f64], logits: &[f64]) -> f64 {
    let ways =
        |events: f64, trials: f64| ln_gamma(trials + 1.0) - ln_gamma(events + 1.0) - ln_gamma(trials - events + 1.0);
    let mixed = events.iter().zip(trials).filter(|(events, trials)| 0.0 < **events && events < trials);
    mixed.map(|(events, trials)| ways(*events, *trials)).sum::<f64>() + log_chance(events, trials, logits)
}

fn log_chance(events: &[f64], trials: &[f64], logits: &[f64]) -> f64 {
    let term = |count: f64, logit: f64| {
        if count == 0.0 { 0.0 } else { count * (logit.min(0.0) - libm::log1p(libm::exp(-logit.abs()))) }
    };
    (0..events.len()).map(|row| term(events[row], logits[row]) + term(trials[row] - events[row], -logits[row])).sum()
}

/// A logit link, by Newton's steps with halving. The columns must not be collinear.
pub(crate) fn binomial(columns: &[Vec<f64>], events: &[f64], trials: &[f64]) -> BinomialFit {
    let mut fit = Fit { coefficients: vec![0.0; columns.len()], variances: vec![0.0; columns.len()] };
    let (mut logits, mut is_separated) = (vec![0.0; events.len()], true);
    let mut likelihood = log_chance(events, trials, &logits);
    for _ in 0..300 {
        let chances: Vec<[f64; 2]> = logits.iter().map(|logit| [logistic(*logit), logistic(-logit)]).collect();
        let roots: Vec<f64> =
            chances.iter().zip(trials).map(|([yes, no], trials)| (trials * yes * no).max(1e-280).sqrt()).collect();
        let residuals = (0..events.len())
            .map(|row| (events[row] * chances[row][1] - (trials[row] - events[row]) * chances[row][0]) / roots[row]);
        let weighted =
            columns.iter().map(|column| column.iter().zip(&roots).map(|(value, root)| value * root).collect());
        let Ok(step) = linear(weighted.collect(), residuals.collect(), 1e-13) else { break };
        let change = predict(columns, &step.coefficients);
        let tried = std::iter::successors(Some(1.0), |share| Some(share / 2.0)).take(40).find_map(|share| {
            let moved: Vec<f64> = logits.iter().zip(&change).map(|(logit, change)| logit + share * change).collect();
            let value = log_chance(events, trials, &moved);
            (value >= likelihood - 1e-12 * likelihood.abs()).then_some((share, moved, value))
        });
        let Some((share, moved, value)) = tried else { break };
        fit.coefficients.iter_mut().zip(&step.coefficients).for_each(|(sum, step)| *sum += share * step);
        let (gain, reach) = (value - likelihood, change.iter().fold(0.0, |most: f64, it| most.max(it.abs())));
        (fit.variances, logits, likelihood, is_separated) = (step.variances, moved, value, reach > 0.1);
        if reach < 1e-9 || is_separated && gain < 1e-11 * (1.0 + likelihood.abs()) {
            break;
        }
    }
    BinomialFit { fit, log_likelihood: binomial_likelihood(events, trials, &logits), predicted: logits, is_separated }
}
