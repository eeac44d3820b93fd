//! Roots and minima in one dimension, within a bracket.

/// The neighbouring positive numbers between which `holds` turns true, given that it does so once from `low` to `high`.
pub(crate) fn threshold(low: f64, high: f64, holds: impl Fn(f64) -> bool) -> (f64, f64) {
    // Positive floats are ordered like their bits, so this bisection ends on the last digit at any size.
    let (mut fails, mut passes) = (low.to_bits(), high.to_bits());
    while passes > fails + 1 {
        let middle = fails.midpoint(passes);
        *(if holds(f64::from_bits(middle)) { &mut passes } else { &mut fails }) = middle;
    }
    (f64::from_bits(fails), f64::from_bits(passes))
}

/// Where `function` changes sign between two points, to `within`; the end nearer to 0 if it does not.
/// False position with the Illinois rule, which keeps the bracket and converges faster than linearly.
pub(crate) fn root([mut kept, mut latest]: [f64; 2], within: f64, mut function: impl FnMut(f64) -> f64) -> f64 {
    let (mut at_kept, mut at_latest) = (function(kept), function(latest));
    if (at_kept < 0.0) == (at_latest < 0.0) || at_kept == 0.0 {
        return if at_kept.abs() <= at_latest.abs() { kept } else { latest };
    }
    for _ in 0..200 {
        if (latest - kept).abs() <= within || at_latest == 0.0 {
            break;
        }
        let next = latest + (kept - latest) * (at_latest / (at_latest - at_kept));
        let at_next = function(next);
        if (at_next < 0.0) == (at_latest < 0.0) {
            at_kept /= 2.0;
        } else {
            (kept, at_kept) = (latest, at_latest);
        }
        (latest, at_latest) = (next, at_next);
    }
    latest
}

/// The least of a function that may have several dips, by a scan and a closer look. It is an error, holding that end,
/// if nowhere within is clearly lower than both ends.
pub(crate) fn least_on_scan([low, high]: [f64; 2], steps: usize, function: impl Fn(f64) -> f64) -> Result<f64, f64> {
    let place = |step: usize| low + (high - low) * step as f64 / steps as f64;
    let values: Vec<f64> = (0..=steps).map(|step| function(place(step))).collect();
    let least = (0..=steps).min_by(|a, b| values[*a].total_cmp(&values[*b])).unwrap_or(0);
    let end = if values[0] <= values[steps] { 0 } else { steps };
    if values[least] < values[end] - 1e-12 * values[end].abs() {
        Ok(minimum([place(least - 1), place(least + 1)], 1e-8, function))
    } else {
        Err(place(end))
    }
}

/// A local minimum between two points, to `within`, by golden sections: these need no smoothness.
pub(crate) fn minimum([mut low, mut high]: [f64; 2], within: f64, mut function: impl FnMut(f64) -> f64) -> f64 {
    const SHORTER: f64 = 0.381_966_011_250_105;
    let mut best = low + SHORTER * (high - low);
    let mut least = function(best);
    while high - low > within {
        let next = best + SHORTER * (if high - best > best - low { high } else { low } - best);
        let value = function(next);
        let worse = if value < least { std::mem::replace(&mut best, next) } else { next };
        least = least.min(value);
        *(if worse < best { &mut low } else { &mut high }) = worse;
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_root_is_found_in_few_steps() {
        let mut calls = 0;
        let found = root([0.0, 3.0], 1e-12, |x| (calls += 1, x * x * x - 2.0).1);
        assert!((found - libm::cbrt(2.0)).abs() < 1e-12 && calls < 20, "{found} in {calls}");
    }

    #[test]
    fn a_minimum_may_be_a_kink() {
        assert!((minimum([0.0, 5.0], 1e-7, |x| (x - 1.25).abs()) - 1.25).abs() < 1e-7);
    }
}
