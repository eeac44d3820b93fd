//! Summaries of replicates. Sums run in the order given, so that a result never depends on threads.

/// A mean with the spread of the values behind it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Mean {
    pub value: f64,
    pub standard_deviation: f64,
    pub standard_error: f64,
}

impl Mean {
    /// `None` for no values.
    pub fn of(values: &[f64]) -> Option<Mean> {
        // Measuring from the first value makes the mean of equal values exact.
        let (first, count) = (*values.first()?, values.len() as f64);
        let value = first + sum(values, |x| x - first) / count;
        let standard_deviation = (sum(values, |x| (x - value) * (x - value)) / (count - 1.0).max(1.0)).sqrt();
        Some(Mean { value, standard_deviation, standard_error: standard_deviation / count.sqrt() })
    }
}

/// Eight running sums, so that additions need not wait for each other.
pub(crate) fn sum(values: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    let (chunks, rest) = values.as_chunks::<8>();
    let mut sums = [0.0; 8];
    for chunk in chunks {
        for i in 0..8 {
            sums[i] += term(chunk[i]);
        }
    }
    sums.into_iter().chain(rest.iter().map(|value| term(*value))).sum()
}

/// A least-squares line. The last two are `None` if y does not vary.
#[derive(Clone, Copy, Debug, serde::Serialize)]
pub(crate) struct Regression {
    #[serde(skip)]
    pub intercept: f64,
    pub slope: f64,
    pub standard_error: f64,
    pub r_squared: Option<f64>,
    /// Of Student's two-sided test that the slope is 0.
    pub p_value: Option<f64>,
}

/// `None` for fewer than three points, for an x that does not vary, or for a value that is not finite.
pub(crate) fn regression(points: &[[f64; 2]]) -> Option<Regression> {
    let centre =
        |axis: usize| Mean::of(&points.iter().map(|point| point[axis]).collect::<Vec<_>>()).map(|mean| mean.value);
    let (x, y, freedom) = (centre(0)?, centre(1)?, points.len() as f64 - 2.0);
    let total =
        |term: &dyn Fn(f64, f64) -> f64| points.iter().map(|point| term(point[0] - x, point[1] - y)).sum::<f64>();
    let (spread, variation) = (total(&|x, _| x * x), total(&|_, y| y * y));
    let slope = Some(total(&|x, y| x * y) / spread).filter(|slope| slope.is_finite() && freedom >= 1.0)?;
    let residual = total(&|x, y| (y - slope * x) * (y - slope * x));
    let unexplained = (variation > 0.0).then(|| (residual / variation).min(1.0));
    Some(Regression {
        intercept: y - slope * x,
        slope,
        standard_error: (residual / freedom / spread).sqrt(),
        r_squared: unexplained.map(|share| 1.0 - share),
        p_value: unexplained.and_then(|share| statrs::function::beta::checked_beta_reg(freedom / 2.0, 0.5, share).ok()),
    })
}

/// The two-sided p of this ratio of an estimate to its standard error.
pub(crate) fn student_p(ratio: f64, freedom: f64) -> f64 {
    statrs::function::beta::checked_beta_reg(freedom / 2.0, 0.5, freedom / (freedom + ratio * ratio)).unwrap_or(1.0)
}

/// The standard errors on each side of a 95% interval.
pub(crate) fn student_95(freedom: usize) -> f64 {
    super::roots::root([1.9, 13.0], 1e-13, |ratio| student_p(ratio, freedom.min(1_000_000) as f64) - 0.05)
}

/// The 95% interval of a normal variance, from its unbiased estimate.
pub(crate) fn variance_95(variance: f64, freedom: usize) -> [f64; 2] {
    let (freedom, below) = (freedom as f64, statrs::function::gamma::gamma_lr);
    let chi_squared = |share: f64| {
        super::roots::threshold(1e-9, 100.0 + 3.0 * freedom, |it| below(freedom / 2.0, it / 2.0) >= share).1
    };
    [0.975, 0.025].map(|share| variance * freedom / chi_squared(share))
}

/// The middle 95% of a count with this mean for each animal: binomial if it is of the animals themselves, else Poisson.
pub(crate) fn count_95(animals: f64, each: f64, is_binomial: bool) -> [f64; 2] {
    use statrs::distribution::{Binomial, DiscreteCDF, Poisson};
    let (mean, most) = (animals * each, if is_binomial { animals } else { f64::MAX });
    let spread = (mean * if is_binomial { 1.0 - each } else { 1.0 }).sqrt();
    let up_to = |count: f64| match is_binomial {
        true => Binomial::new(each, animals.round() as u64).map_or(1.0, |it| it.cdf(count as u64)),
        false => Poisson::new(mean).map_or(1.0, |it| it.cdf(count as u64)),
    };
    [(0.025, -1.96), (0.975, 1.96)].map(|(share, deviations)| {
        let near = (0..60).map(|step| (mean + deviations * spread - 5.0).max(0.0).floor() + f64::from(step));
        near.take_while(|_| spread < 10.0 && animals < 1e6)
            .find(|count| up_to(*count) >= share)
            .unwrap_or(mean + deviations * spread)
            .clamp(0.0, most)
    })
}

/// For each AIC: its excess over the least, and its share of the evidence.
pub(crate) fn akaike_weights(criteria: &[f64]) -> Vec<(f64, f64)> {
    let least = criteria.iter().copied().fold(f64::INFINITY, f64::min);
    let total: f64 = criteria.iter().map(|it| libm::exp((least - it) / 2.0)).sum();
    criteria.iter().map(|it| (it - least, libm::exp((least - it) / 2.0) / total)).collect()
}

/// Between neighbouring values by a straight line, as R does by default. `None` for no values.
pub(crate) fn quantiles<const N: usize>(mut values: Vec<f64>, shares: [f64; N]) -> Option<[f64; N]> {
    values.sort_unstable_by(f64::total_cmp);
    let last = values.len().checked_sub(1)?;
    Some(shares.map(|share| share * last as f64).map(|place| {
        let (below, above) = (values[place as usize], values[(place as usize + 1).min(last)]);
        below + place.fract() * (above - below)
    }))
}

pub(crate) fn share_standard_error(share: f64, count: usize) -> f64 {
    (share * (1.0 - share) / count as f64).sqrt()
}

/// Wilson's 95% interval for a share, which stays honest near 0 and 1.
pub(crate) fn share_interval(share: f64, count: usize) -> (f64, f64) {
    let weight = 1.959_963_984_540_054f64 * 1.959_963_984_540_054 / count as f64;
    let half_width = (weight * share * (1.0 - share) + weight * weight / 4.0).sqrt();
    let end = |side: f64| ((share + weight / 2.0 + side * half_width) / (1.0 + weight)).clamp(0.0, 1.0);
    (end(-1.0), end(1.0))
}

/// For each percentage (rising), the `ceil(percent / 100 * count)`-th smallest of values that are not negative.
pub(crate) fn percentiles<const N: usize>(values: &[f64], percents: [usize; N]) -> [f64; N] {
    let ranks = percents.map(|percent| (percent * values.len()).div_ceil(100).max(1) - 1);
    by_counting(values, ranks).unwrap_or_else(|| {
        let (mut bits, mut done): (Vec<u64>, usize) = (values.iter().map(|value| value.abs().to_bits()).collect(), 0);
        ranks.map(|rank| {
            let found = *bits[done..].select_nth_unstable(rank - done).1;
            done = rank;
            f64::from_bits(found)
        })
    })
}

/// Small whole numbers, the usual case for animals, need no sorting.
fn by_counting<const N: usize>(values: &[f64], ranks: [usize; N]) -> Option<[f64; N]> {
    let mut tally = vec![0u32; values.len()];
    for &value in values {
        let whole = super::lanes::whole(value);
        *tally.get_mut(whole as usize).filter(|_| f64::from(whole) == value)? += 1;
    }
    let (mut value, mut passed) = (0, 0);
    Some(ranks.map(|rank| {
        while passed + tally[value] as usize <= rank {
            passed += tally[value] as usize;
            value += 1;
        }
        value as f64
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_are_order_statistics_with_or_without_counting() {
        for scale in [1.0, 0.5, 1e9] {
            let values: Vec<f64> = (0..20).rev().map(|value| f64::from(value) * scale).collect();
            assert_eq!(percentiles(&values, [5, 25, 50, 51, 95]), [0.0, 4.0, 9.0, 10.0, 18.0].map(|rank| rank * scale));
        }
    }

    #[test]
    fn wilson_interval_matches_a_published_example() {
        // Newcombe (1998), Statistics in Medicine 17: 81 of 263.
        let (low, high) = share_interval(81.0 / 263.0, 263);
        assert!((low - 0.2553).abs() < 5e-5 && (high - 0.3662).abs() < 5e-5);
    }
}
