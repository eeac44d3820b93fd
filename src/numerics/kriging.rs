//! A smooth guess at a function from noisy values of it: Gaussian-process regression.

use super::lanes;
use super::statistics::Mean;
use rayon::prelude::*;

/// Of the signal's variance, the share that is a point's own, so that a rough function is not over-smoothed.
const ROUGHNESS: f64 = 1e-4;

pub(crate) struct Reading {
    /// Each from 0 to 1; for a label, its position.
    pub place: Vec<f64>,
    pub value: f64,
    pub own_variance: f64,
    /// Readings of one batch also share an error, of this variance.
    pub batch: usize,
    pub shared_variance: f64,
}

pub(crate) struct Kriging {
    is_label: Vec<bool>,
    /// For each input, one over the square of the distance in which the function changes; last, the signal's variance
    /// over the readings'.
    scales: Vec<f64>,
    centre: f64,
    /// Of the readings.
    places: Vec<Vec<f64>>,
    solution: Solution,
}

#[derive(Default)]
struct Solution {
    log_likelihood: f64,
    /// The function's own variance.
    signal: f64,
    /// The rows of the Cholesky factor of the readings' covariance.
    factor: Vec<Vec<f64>>,
    weights: Vec<f64>,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((left, left_rest), (right, right_rest), mut sums) =
        (a.as_chunks::<8>(), b[..a.len()].as_chunks::<8>(), [0.0; 8]);
    left.iter().zip(right).for_each(|(a, b)| (0..8).for_each(|it| sums[it] += a[it] * b[it]));
    sums.into_iter().chain(left_rest.iter().zip(right_rest).map(|(a, b)| a * b)).sum()
}

impl Kriging {
    pub fn new(is_label: Vec<bool>) -> Kriging {
        let scales = vec![4.0 / is_label.len() as f64; is_label.len()].into_iter().chain([2.0]).collect();
        Kriging { is_label, scales, centre: 0.0, places: Vec::new(), solution: Solution::default() }
    }

    /// Matérn's, of order 5/2.
    fn likeness(&self, scales: &[f64], a: &[f64], b: &[f64]) -> f64 {
        let gaps = a
            .iter()
            .zip(b)
            .zip(&self.is_label)
            .map(|((a, b), is_label)| if *is_label { f64::from(a != b) } else { (a - b) * (a - b) });
        let distance = (5.0 * gaps.zip(scales).map(|(gap, scale)| gap * scale).sum::<f64>()).sqrt();
        (1.0 + distance + distance * distance / 3.0) * lanes::exp(-distance)
    }

    fn solve(&self, scales: &[f64], readings: &[Reading], spread: Mean) -> Solution {
        let signal = scales[scales.len() - 1] * (spread.standard_deviation * spread.standard_deviation).max(1e-200);
        let (mut factor, mut weights, mut likelihood): (Vec<Vec<f64>>, Vec<f64>, f64) = (Vec::new(), Vec::new(), 0.0);
        for reading in readings {
            let mut row = Vec::with_capacity(factor.len() + 1);
            for (earlier, other) in factor.iter().zip(readings) {
                let shared = if other.batch == reading.batch { reading.shared_variance } else { 0.0 };
                row.push(
                    (signal * self.likeness(scales, &reading.place, &other.place) + shared - dot(&row, earlier))
                        / earlier[row.len()],
                );
            }
            let pivot = (signal * (1.0 + ROUGHNESS) + reading.shared_variance + reading.own_variance - dot(&row, &row))
                .max(0.5 * ROUGHNESS * signal)
                .sqrt();
            let whitened = (reading.value - spread.value - dot(&row, &weights)) / pivot;
            likelihood -= libm::log(pivot) + whitened * whitened / 2.0;
            weights.push(whitened);
            row.push(pivot);
            factor.push(row);
        }
        for (number, row) in factor.iter().enumerate().rev() {
            weights[number] /= row[number];
            (0..number).for_each(|earlier| weights[earlier] -= row[earlier] * weights[number]);
        }
        let weights = weights.into_iter().map(|weight| weight * signal).collect();
        Solution { log_likelihood: likelihood, signal, factor, weights }
    }

    /// With `tune`, each scale is also moved a step towards the likeliest.
    pub fn fit(&mut self, readings: &[Reading], tune: bool) {
        let spread = Mean::of(&readings.iter().map(|it| it.value).collect::<Vec<_>>()).unwrap_or_default();
        let mut best = self.solve(&self.scales, readings, spread);
        for which in (0..self.scales.len()).filter(|_| tune) {
            let moved = |by: f64| {
                let mut scales = self.scales.clone();
                scales[which] = (scales[which] * by).clamp(0.005, 200.0);
                (self.solve(&scales, readings, spread), scales)
            };
            for (found, scales) in [1.0 / 3.0, 3.0].into_par_iter().map(moved).collect::<Vec<_>>() {
                if found.log_likelihood > best.log_likelihood + 0.5 {
                    (best, self.scales) = (found, scales);
                }
            }
        }
        (self.centre, self.solution) = (spread.value, best);
        self.places = readings.iter().map(|it| it.place.clone()).collect();
    }

    pub fn at(&self, place: &[f64]) -> f64 {
        let terms = self.places.iter().zip(&self.solution.weights);
        self.centre + terms.map(|(other, weight)| weight * self.likeness(&self.scales, place, other)).sum::<f64>()
    }

    pub fn standard_error_at(&self, place: &[f64]) -> f64 {
        let (Solution { signal, factor, .. }, mut row) = (&self.solution, Vec::with_capacity(self.places.len()));
        for (earlier, other) in factor.iter().zip(&self.places) {
            row.push((signal * self.likeness(&self.scales, place, other) - dot(&row, earlier)) / earlier[row.len()]);
        }
        (signal - dot(&row, &row)).max(0.0).sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::random::Stream;

    #[test]
    fn a_smooth_function_shows_through_noise_and_shared_errors() {
        let (truth, draw) = (
            |it: &[f64]| libm::sin(3.0 * it[0]) + it[1] * it[1],
            |what: u64, it: usize| Stream::from_seed(what).nth(it).uniform(),
        );
        let reading = |it: usize| {
            let place = vec![draw(0, it), draw(1, it), draw(2, it)];
            let value = truth(&place) + 0.4 * (draw(3, it) - 0.5) + (draw(4, it / 8) - 0.5);
            Reading { place, value, own_variance: 0.16 / 12.0, batch: it / 8, shared_variance: 1.0 / 12.0 }
        };
        let (readings, mut guess) = ((0..320).map(reading).collect::<Vec<_>>(), Kriging::new(vec![false; 3]));
        (0..4).for_each(|_| guess.fit(&readings, true));
        let errors: Vec<f64> =
            (400..600).map(|it| reading(it).place).map(|place| guess.at(&place) - truth(&place)).collect();
        // A reading's own error has a standard deviation of 0.31.
        assert!(Mean::of(&errors).unwrap().standard_deviation < 0.04 && guess.scales[2] < 0.1, "{:?}", guess.scales);
        let [among, beyond] = [0.5, 3.0].map(|it| guess.standard_error_at(&[it; 3]));
        // Forty batches leave the level uncertain by the root of 1 / (12 * 40), or 0.046.
        assert!((0.046..0.07).contains(&among) && beyond > 4.0 * among, "{among}, {beyond}");
    }
}
