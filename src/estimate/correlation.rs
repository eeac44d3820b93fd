//! How the correlation between sites' years fades with distance.

use super::records::{Records, Source};
use crate::numerics::roots::least_on_scan;
use crate::numerics::statistics::Mean;
use crate::scenario::keys::ANY;
use crate::scenario::{Checked, Field};
use crate::words::{amount, counted};
use crate::{Error, Progress};
use libm::{exp, log};
use rayon::prelude::*;
use serde::Serialize;

const MOST_SITES: usize = 5000;
const FEWEST_YEARS: f64 = 5.0;
/// Pairs are summed in classes of distance that are this many bits wide, a thousandth, from a millimetre up.
/// With the slope within each class, the sum of squares is right to about one part in ten million.
const CLASS_BITS: u32 = 42;
const DISTANCES: [f64; 2] = [1e-6, 1e8];
/// A fixed number of shares of the work, so that the sums do not depend on the threads.
const SHARES: usize = 8;

struct Site {
    place: [f64; 2],
    /// Positions among all the years of any site.
    years: Vec<u32>,
    /// Standardised; all 0 if they do not vary.
    values: Vec<f64>,
    /// Sites with the same number have the same years.
    pattern: usize,
}

pub(super) struct Sites {
    sites: Vec<Site>,
    years: usize,
}

/// Sums over some pairs of sites.
#[derive(Clone, Copy, Default)]
struct Class {
    pairs: f64,
    distance: f64,
    correlation: f64,
    product: f64,
    square: f64,
}

#[derive(Serialize)]
pub(super) struct Decay {
    pub pairs: usize,
    pub correlation_distance: Option<f64>,
    pub rmse: Option<f64>,
    /// Distance and correlation, for each pair or for pairs equally far apart.
    #[serde(skip)]
    pub points: Vec<[f64; 2]>,
    #[serde(skip)]
    pub warnings: Vec<String>,
}

impl Sites {
    pub fn read(part: &Field, sources: &mut Vec<Source>) -> Checked<Sites> {
        let records = Records::read(part, &["site", "x", "y", "year", "value"], None, sources)?;
        let groups = records.groups("site", MOST_SITES)?;
        records.file.require(groups.len() >= 3, || format!("expected at least 3 sites, found {}", groups.len()))?;
        let series: Vec<_> = groups.iter().map(|(_, rows)| records.by_year(rows)).collect::<Checked<_>>()?;
        let mut years: Vec<f64> = series.iter().flatten().map(|it| it.0).collect();
        years.sort_by(f64::total_cmp);
        years.dedup();
        let (place, mut patterns) = (
            |row: usize| Ok([records.number(row, "x", ANY)?, records.number(row, "y", ANY)?]),
            std::collections::BTreeMap::new(),
        );
        let sites = groups.iter().zip(&series).map(|((name, rows), series)| {
            let first = place(rows[0])?;
            for &row in rows {
                if place(row)? != first {
                    return Err(records.refuse(
                        row,
                        "x",
                        format!("the site \"{name}\" is somewhere else at line {}", records.line(rows[0])),
                    ));
                }
            }
            let values: Vec<f64> =
                series.iter().map(|(_, row)| records.number(*row, "value", ANY)).collect::<Checked<_>>()?;
            let mean = Mean::of(&values).unwrap_or_default();
            let scale = if mean.standard_deviation > 1e-13 * mean.value.abs() + 1e-150 {
                1.0 / mean.standard_deviation
            } else {
                0.0
            };
            let (years, next): (Vec<u32>, _) =
                (series.iter().map(|(year, _)| years.partition_point(|it| it < year) as u32).collect(), patterns.len());
            Ok(Site {
                place: first,
                values: values.iter().map(|it| (it - mean.value) * scale).collect(),
                pattern: *patterns.entry(years.clone()).or_insert(next),
                years,
            })
        });
        Ok(Sites { sites: sites.collect::<Checked<_>>()?, years: years.len() })
    }

    fn classes(&self, progress: &Progress) -> Result<Vec<Class>, Error> {
        let class = |distance: f64| {
            ((distance.clamp(DISTANCES[0], DISTANCES[1]).to_bits() - DISTANCES[0].to_bits()) >> CLASS_BITS) as usize
        };
        progress.begin(self.sites.len());
        let share = |share: usize| {
            let (mut classes, mut by_year) = (vec![Class::default(); class(f64::MAX) + 1], vec![[0.0; 2]; self.years]);
            for (number, site) in self.sites.iter().enumerate().skip(share).step_by(SHARES) {
                site.years.iter().zip(&site.values).for_each(|(year, value)| by_year[*year as usize] = [1.0, *value]);
                for other in &self.sites[..number] {
                    if let Some(correlation) = site.correlation(other, &by_year) {
                        let [east, north] = [0, 1].map(|axis| site.place[axis] - other.place[axis]);
                        let distance = (east * east + north * north).sqrt();
                        classes[class(distance)].add(&Class {
                            pairs: 1.0,
                            distance,
                            correlation,
                            product: distance * correlation,
                            square: correlation * correlation,
                        });
                    }
                }
                site.years.iter().for_each(|year| by_year[*year as usize] = [0.0; 2]);
                progress.advance(1)?;
            }
            Ok(classes)
        };
        let mut shares: Vec<Vec<Class>> = (0..SHARES).into_par_iter().map(share).collect::<Result<_, Error>>()?;
        let mut classes = shares.pop().unwrap_or_default();
        shares.iter().for_each(|share| classes.iter_mut().zip(share).for_each(|(sums, more)| sums.add(more)));
        classes.retain(|it| it.pairs > 0.0);
        Ok(classes)
    }

    pub fn decay(&self, progress: &Progress) -> Result<Decay, Error> {
        let classes = self.classes(progress)?;
        let (pairs, points): (f64, Vec<[f64; 2]>) = (
            classes.iter().map(|it| it.pairs).sum(),
            classes.iter().map(|it| [it.distance / it.pairs, it.correlation / it.pairs]).collect(),
        );
        let squares = |log_scale: f64| classes.iter().map(|class| class.squares(exp(log_scale))).sum::<f64>();
        let mut apart = points.iter().map(|it| it[0]).filter(|it| *it > DISTANCES[0]);
        let span = apart.next().map(|nearest| [nearest, apart.next_back().unwrap_or(nearest)]);
        let best =
            span.map(|[nearest, farthest]| least_on_scan([log(nearest / 25.0), log(farthest * 1e7)], 80, squares));
        let cause = match best {
            Some(Ok(_)) => None,
            None if pairs == 0.0 => Some("no two sites have 5 years in common over which both vary"),
            None => Some("the sites are all at one place"),
            Some(Err(end)) if span.is_some_and(|it| exp(end) < it[0]) => {
                Some("even the nearest sites are not correlated, so the best distance is 0")
            }
            Some(Err(_)) => Some("the correlation does not fall with distance, so the best distance is infinite"),
        };
        let left_out = self.sites.len() * (self.sites.len() - 1) / 2 - pairs as usize;
        let warnings = [
            cause.map(|cause| format!("There is no correlation distance: {cause}.")),
            (left_out > 0 && pairs > 0.0).then(|| {
                format!(
                    "Left out for want of 5 shared years over which both vary: {} of sites.",
                    counted(left_out, "pair")
                )
            }),
            span.filter(|it| it[1] > 20_000.0).map(|it| {
                format!(
                    "Some sites are {} km apart. If x and y are in metres, head them \"x (m)\" and \"y (m)\".",
                    amount(it[1])
                )
            }),
        ];
        Ok(Decay {
            pairs: pairs as usize,
            correlation_distance: best.and_then(Result::ok).map(exp),
            rmse: best.map(|(Ok(scale) | Err(scale))| (squares(scale).max(0.0) / pairs).sqrt()),
            warnings: warnings.into_iter().flatten().collect(),
            points,
        })
    }
}

impl Site {
    /// Pearson's, over their shared years. `by_year` has a 1 and the value for each of this site's years.
    fn correlation(&self, other: &Site, by_year: &[[f64; 2]]) -> Option<f64> {
        if self.pattern == other.pattern {
            let (years, varies) = (self.years.len() as f64, |site: &Site| site.values.iter().any(|it| *it != 0.0));
            return (years >= FEWEST_YEARS && varies(self) && varies(other))
                .then(|| self.values.iter().zip(&other.values).map(|(a, b)| a * b).sum::<f64>() / (years - 1.0));
        }
        let mut sums = [0.0; 6];
        for (year, theirs) in other.years.iter().zip(&other.values) {
            let [is_shared, ours] = by_year[*year as usize];
            let theirs = is_shared * theirs;
            sums.iter_mut()
                .zip([is_shared, ours, theirs, ours * ours, theirs * theirs, ours * theirs])
                .for_each(|(sum, term)| *sum += term);
        }
        let [years, ours, theirs, our_squares, their_squares, products] = sums;
        let spreads = [years * our_squares - ours * ours, years * their_squares - theirs * theirs];
        (years >= FEWEST_YEARS
            && spreads[0] > 1e-10 * years * our_squares
            && spreads[1] > 1e-10 * years * their_squares)
            .then(|| (years * products - ours * theirs) / (spreads[0] * spreads[1]).sqrt())
    }
}

impl Class {
    fn add(&mut self, more: &Class) {
        self.pairs += more.pairs;
        self.distance += more.distance;
        self.correlation += more.correlation;
        self.product += more.product;
        self.square += more.square;
    }

    /// Of its correlations about the curve with this correlation distance.
    fn squares(&self, scale: f64) -> f64 {
        let distance = self.distance / self.pairs;
        let (curve, tilt) = (exp(-distance / scale), (self.product - distance * self.correlation) / scale);
        self.square - 2.0 * curve * (self.correlation - tilt) + self.pairs * curve * curve
    }
}
