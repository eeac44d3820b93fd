//! Cycles and troughs in series of counts. After Shoemaker et al., with a test of size added: AIC alone fires on noise.

use crate::numerics::roots::minimum;
use crate::numerics::statistics::{Mean, quantiles, regression};
use crate::scenario::{Checked, Field};
use crate::words::exact;
use crate::{Error, Progress};
use rayon::prelude::*;
use serde::Serialize;
use std::f64::consts::TAU;

/// The search for a period takes the square of the length.
pub(crate) const MOST_POINTS: usize = 20_000;
const FEWEST_POINTS: usize = 12;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Settings {
    from_time: f64,
    offset: f64,
    min_period: f64,
    max_period: Option<f64>,
    pub period_limit: f64,
    pub min_ratio: f64,
    required_share: f64,
    window: usize,
    significance: f64,
    min_change: Option<f64>,
}

#[derive(Serialize)]
pub(crate) struct Oscillation {
    pub series: Vec<Series>,
    pub share_sine_preferred: f64,
    pub share_oscillating: f64,
    pub mean_valleys: f64,
    pub median_period: Option<f64>,
    pub median_ratio: Option<f64>,
    pub mean_amplitude: Option<f64>,
    pub strong_by_aic_alone: bool,
    pub strong: bool,
}

#[derive(Serialize)]
pub(crate) struct Series {
    pub name: String,
    pub points: usize,
    pub largest_fall: f64,
    pub sine: Option<Sine>,
    pub sine_preferred: bool,
    pub oscillating: bool,
    pub valleys: Vec<Valley>,
    pub amplitude: Option<f64>,
    pub valley_interval: Option<f64>,
    /// Times and counts, as far as they go.
    #[serde(skip)]
    pub counts: Vec<[f64; 2]>,
}

#[derive(Serialize)]
pub(crate) struct Sine {
    pub period: f64,
    pub peak_to_trough_ratio: f64,
    pub trend: f64,
    pub first_peak: f64,
    pub delta_aic: f64,
    pub variance_explained: f64,
    /// The wave's logarithm at the first time without its sine, and the offset.
    #[serde(skip)]
    level: [f64; 2],
    /// Periods with their `delta_aic`, thinned.
    #[serde(skip)]
    pub scan: Vec<[f32; 2]>,
}

#[derive(Serialize)]
pub(crate) struct Valley {
    pub time: f64,
    pub abundance: f64,
    pub peak_before: f64,
}

/// A series' logarithms, less their straight line.
struct Detrended {
    /// From the first.
    times: Vec<f64>,
    centred: Vec<f64>,
    spread: f64,
    residuals: Vec<f64>,
}

impl Sine {
    pub fn at(&self, first_time: f64, time: f64) -> f64 {
        let wave = libm::log(self.peak_to_trough_ratio) / 2.0 * libm::cos(TAU * (time - self.first_peak) / self.period);
        libm::exp(self.level[0] + self.trend * (time - first_time) + wave) - self.level[1]
    }
}

impl Detrended {
    fn circle(&self, frequency: f64) -> Vec<(f64, f64)> {
        self.times.iter().map(|time| libm::sincos(TAU * frequency * time)).collect()
    }

    /// What these sines and cosines explain; their coefficients; and the mean and slope that they bring with them.
    #[inline(always)]
    fn fit(&self, circle: &[(f64, f64)]) -> (f64, [f64; 2], [f64; 2]) {
        let (mut sums, count) = ([0.0; 8], circle.len() as f64);
        for ((&(sine, cosine), time), residual) in circle.iter().zip(&self.centred).zip(&self.residuals) {
            let terms = [
                sine,
                cosine,
                sine * time,
                cosine * time,
                sine * residual,
                cosine * residual,
                sine * sine,
                sine * cosine,
            ];
            (0..8).for_each(|it| sums[it] += terms[it]);
        }
        let own =
            |raw: f64, a: usize, b: usize| raw - sums[a] * sums[b] / count - sums[a + 2] * sums[b + 2] / self.spread;
        let (sines, cosines, cross) = (own(sums[6], 0, 0), own(count - sums[6], 1, 1), own(sums[7], 0, 1));
        let determinant = sines * cosines - cross * cross;
        // A wave far longer than the series is a straight line.
        let sizes = if determinant > 1e-13 * count * count {
            [cosines * sums[4] - cross * sums[5], sines * sums[5] - cross * sums[4]].map(|it| it / determinant)
        } else {
            [0.0; 2]
        };
        let mixed = |first: usize| sizes[0] * sums[first] + sizes[1] * sums[first + 1];
        (mixed(4), sizes, [mixed(0) / count, mixed(2) / self.spread])
    }

    /// The sum of squares left, added up afresh so that a close fit keeps its digits.
    fn left_by(&self, frequency: f64) -> f64 {
        let circle = self.circle(frequency);
        let (_, sizes, [mean, slope]) = self.fit(&circle);
        let each = circle.iter().zip(&self.centred).zip(&self.residuals);
        each.map(|(((sine, cosine), time), residual)| {
            residual - sizes[0] * sine - sizes[1] * cosine + mean + slope * time
        })
        .map(|it| it * it)
        .sum()
    }
}

impl Settings {
    /// `step` is the time from one count to the next.
    pub fn read(table: &Field, step: f64) -> Checked<Settings> {
        let (number, min_period) = (|key| table.at(key).number(), table.number_or("min_period", 3.0 * step)?);
        table.optional("min_period", |it| {
            it.require(min_period > 2.0 * step, || format!("expected more than 2 steps ({})", exact(2.0 * step)))
        })?;
        let max_period = table.optional("max_period", |it| {
            it.require(it.number()? > min_period, || format!("expected more than min_period ({})", exact(min_period)))
                .and(it.number())
        });
        Ok(Settings {
            from_time: table.number_or("from_time", f64::MIN)?,
            offset: number("offset")?,
            min_period,
            max_period: max_period?,
            period_limit: number("period_limit")?,
            min_ratio: number("min_ratio")?,
            required_share: number("required_share")?,
            window: table.at("window").whole()?,
            significance: number("significance")?,
            min_change: table.optional("min_change", Field::number)?,
        })
    }

    /// Each series has a name, and a count or none at each time.
    pub fn examine(
        &self,
        times: &[f64],
        all: &[(String, Vec<Option<f64>>)],
        progress: &Progress,
    ) -> Result<Oscillation, Error> {
        let one = |(name, counts): &(String, Vec<Option<f64>>)| {
            let used = times
                .iter()
                .zip(counts)
                .skip_while(|(time, _)| **time < self.from_time)
                .map_while(|(time, count)| Some([*time, (*count)?]));
            progress.check().map(|()| self.series(name, used.collect()))
        };
        let series: Vec<Series> = all.par_iter().map(one).collect::<Result<_, _>>()?;
        let mean = |value: &dyn Fn(&Series) -> Option<f64>| {
            Mean::of(&series.iter().filter_map(value).collect::<Vec<_>>()).map(|it| it.value)
        };
        let share =
            |holds: fn(&Series) -> bool| series.iter().filter(|it| holds(it)).count() as f64 / series.len() as f64;
        let median = |part: fn(&Sine) -> f64| {
            quantiles(series.iter().filter(|it| it.sine_preferred).flat_map(|it| &it.sine).map(part).collect(), [0.5])
                .map(|[it]| it)
        };
        let (share_sine_preferred, share_oscillating, median_period) =
            (share(|it| it.sine_preferred), share(|it| it.oscillating), median(|it| it.period));
        Ok(Oscillation {
            share_sine_preferred,
            share_oscillating,
            mean_valleys: mean(&|it| Some(it.valleys.len() as f64)).unwrap_or(0.0),
            median_period,
            median_ratio: median(|it| it.peak_to_trough_ratio),
            mean_amplitude: mean(&|it| it.amplitude),
            strong_by_aic_alone: share_sine_preferred >= self.required_share
                && median_period.is_some_and(|it| it < self.period_limit),
            strong: share_oscillating >= self.required_share,
            series,
        })
    }

    fn series(&self, name: &str, counts: Vec<[f64; 2]>) -> Series {
        let falls = counts.iter().scan(0.0f64, |highest, [_, count]| {
            *highest = highest.max(*count);
            Some(if *highest > 0.0 { 1.0 - count / *highest } else { 0.0 })
        });
        let logs: Vec<[f64; 2]> = counts
            .iter()
            .take_while(|it| it[1] + self.offset > 0.0)
            .map(|[time, count]| [*time, libm::log(count + self.offset)])
            .collect();
        let (sine, valleys) = if logs.len() < FEWEST_POINTS {
            (None, Vec::new())
        } else {
            (self.sine(&logs), self.valleys(&logs, &counts))
        };
        let sine_preferred = sine.as_ref().is_some_and(|it| it.delta_aic > 2.0);
        Series {
            name: name.to_owned(),
            points: logs.len(),
            largest_fall: falls.fold(0.0, f64::max),
            oscillating: sine_preferred
                && sine
                    .as_ref()
                    .is_some_and(|it| it.period < self.period_limit && it.peak_to_trough_ratio >= self.min_ratio),
            sine,
            sine_preferred,
            amplitude: Mean::of(&valleys.iter().map(|it| it.peak_before - it.abundance).collect::<Vec<_>>())
                .map(|it| it.value),
            valley_interval: if let [first, .., last] = &valleys[..] {
                Some((last.time - first.time) / (valleys.len() - 1) as f64)
            } else {
                None
            },
            valleys,
            counts,
        }
    }

    fn sine(&self, logs: &[[f64; 2]]) -> Option<Sine> {
        let (first, count, span) = (logs[0][0], logs.len() as f64, logs[logs.len() - 1][0] - logs[0][0]);
        let shifted: Vec<[f64; 2]> = logs.iter().map(|[time, log]| [time - first, *log]).collect();
        let (line, times) = (regression(&shifted)?, shifted.iter().map(|it| it[0]).collect::<Vec<_>>());
        let middle = Mean::of(&times)?.value;
        let centred: Vec<f64> = times.iter().map(|time| time - middle).collect();
        let residuals: Vec<f64> = shifted.iter().map(|[time, log]| log - line.intercept - line.slope * time).collect();
        let (straight, floor) = (residuals.iter().map(|it| it * it).sum::<f64>(), 1e-20 * count);
        let (lowest, highest) = (1.0 / self.max_period.unwrap_or(span), 1.0 / self.min_period);
        if straight <= floor || lowest > highest {
            return None;
        }
        let series = Detrended { spread: centred.iter().map(|it| it * it).sum(), times, centred, residuals };
        let steps = ((highest - lowest) * 16.0 * span).ceil().max(1.0) as usize;
        let frequency = |step: usize| lowest + (highest - lowest) * step.min(steps) as f64 / steps as f64;
        // Turning each point on by a fixed angle is far quicker than a fresh sine.
        let (mut circle, turn) = (series.circle(lowest), series.circle((highest - lowest) / steps as f64));
        let scan = (0..=steps).map(|_| {
            let left = straight - series.fit(&circle).0;
            circle
                .iter_mut()
                .zip(&turn)
                .for_each(|(it, by)| *it = (it.0 * by.1 + it.1 * by.0, it.1 * by.1 - it.0 * by.0));
            left
        });
        let scan: Vec<f64> = scan.collect();
        let mut dips: Vec<usize> =
            (0..=steps).filter(|it| scan[*it] <= scan[it.max(&1) - 1].min(scan[(it + 1).min(steps)])).collect();
        dips.sort_by(|a, b| scan[*a].total_cmp(&scan[*b]));
        // Half a step from its floor, a dip has lost about 1% of its depth, so much shallower ones cannot win.
        let contenders = dips.iter().take(5).take_while(|it| straight - scan[**it] >= 0.9 * (straight - scan[dips[0]]));
        let refined = contenders.map(|it| {
            minimum([frequency(it.max(&1) - 1), frequency(it + 1)], 1e-8 * frequency(*it).max(0.01 / span), |at| {
                series.left_by(at)
            })
        });
        let (best, left) = [lowest, highest]
            .into_iter()
            .chain(refined)
            .map(|at| (at, series.left_by(at).max(floor)))
            .min_by(|a, b| a.1.total_cmp(&b.1))?;
        let (_, sizes, [mean, slope]) = series.fit(&series.circle(best));
        let evidence = |left: f64| count * libm::log(straight / left.max(floor)) - 6.0;
        let thinned = scan.chunks(steps / 300 + 1).zip((0..).step_by(steps / 300 + 1));
        Some(Sine {
            period: 1.0 / best,
            peak_to_trough_ratio: libm::exp((2.0 * libm::hypot(sizes[0], sizes[1])).min(700.0)),
            trend: line.slope - slope,
            first_peak: first + libm::atan2(sizes[0], sizes[1]).rem_euclid(TAU) / TAU / best,
            delta_aic: evidence(left),
            variance_explained: 1.0 - left / straight,
            level: [line.intercept - mean + slope * middle, self.offset],
            scan: thinned
                .map(|(lefts, step)| {
                    [1.0 / frequency(step), evidence(lefts.iter().copied().fold(f64::MAX, f64::min))]
                        .map(|it| it as f32)
                })
                .collect(),
        })
    }

    fn valleys(&self, logs: &[[f64; 2]], counts: &[[f64; 2]]) -> Vec<Valley> {
        let (window, least) = (self.window.min(logs.len()), self.min_change.unwrap_or(0.05 * counts[0][1]));
        // For the run that starts at each step: -1 for a fall, 1 for a rise.
        let moves = logs.windows(window + 1).map(|run| {
            let Some(line) = regression(run).filter(|it| it.p_value.is_some_and(|p| p <= self.significance)) else {
                return 0.0;
            };
            let change = [run[0][0], run[window][0]].map(|time| libm::exp(line.intercept + line.slope * time));
            if (change[1] - change[0]).abs() >= least { line.slope.signum() } else { 0.0 }
        });
        let moves: Vec<f64> = moves.collect();
        let by_depth = |a: &usize, b: &usize| logs[*a][1].total_cmp(&logs[*b][1]).then(a.cmp(b));
        let qualifying = (window..moves.len())
            .filter(|step| moves[step - window] < 0.0 && moves[*step..].iter().take(window + 1).any(|it| *it > 0.0));
        let mut nominees: Vec<usize> =
            qualifying.filter_map(|step| (step - window..=step + window).min_by(by_depth)).collect();
        nominees.sort_by(by_depth);
        let mut accepted = std::collections::BTreeSet::new();
        for step in nominees {
            if accepted.range(step.saturating_sub(window)..=step + window).next().is_none() {
                accepted.insert(step);
            }
        }
        let valley = |(step, before): (&usize, &usize)| Valley {
            time: counts[*step][0],
            abundance: counts[*step][1],
            peak_before: counts[*before..=*step].iter().map(|it| it[1]).fold(f64::MIN, f64::max),
        };
        accepted.iter().zip([&0].into_iter().chain(&accepted)).map(valley).collect()
    }
}
