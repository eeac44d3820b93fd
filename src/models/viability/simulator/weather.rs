//! Good and bad years: a standard normal deviate for each cell. It never depends on the animals.

use super::cells::{Cells, Row};
use super::chance::{Purpose, Year};
use crate::models::landscape::decay;
use crate::models::viability::scenario::{Pattern, Species};
use crate::numerics::cpu::{Cpu, vectorised};
use crate::numerics::field::{CORRELATION_WITHIN, DenseField, SparseField};
use crate::numerics::lanes::{LANES, lanes};
use crate::numerics::normal;
use crate::numerics::random::Stream;
use std::sync::Arc;

/// Up to this many patches, correlations by distance are exact.
const MOST_DENSE: usize = 2048;

enum Field {
    SameEverywhere,
    Dense(Arc<DenseField>),
    Sparse(SparseField),
}

/// The part of the weather that is worked out once.
pub(super) struct Climate {
    field: Field,
    correlation: f64,
    /// Which of the three deviates anything follows.
    is_used: [bool; 3],
}

impl Climate {
    pub fn new(cpu: Cpu, species: &Species) -> Climate {
        let (environment, landscape) = (&species.environment, &species.landscape);
        let any = |values: &[f64]| values.iter().any(|value| *value > 0.0);
        let mut is_used = [false; 3];
        for rates in &species.life.rates {
            for (rate, deviate) in [&rates.survival, &rates.fecundity].into_iter().zip(environment.deviate_of) {
                is_used[deviate] |= rate.varies();
            }
        }
        is_used[environment.deviate_of[2]] |= any(&environment.capacity_cv) || any(&environment.capacity_sd);
        let correlation = if landscape.len() > 1 && is_used.contains(&true) { environment.correlation } else { 0.0 };
        let field = match environment.pattern {
            Pattern::Given(ref field) => Field::Dense(field.clone()),
            Pattern::ByDistance { scale, shape } if correlation > 0.0 => {
                let between = |a: usize, b: usize| decay(landscape.distance(a, b) / scale, shape);
                let dense =
                    (landscape.len() <= MOST_DENSE).then(|| DenseField::new(cpu, landscape.len(), between)).flatten();
                let places = || landscape.patches.iter().map(|patch| patch.place).collect::<Vec<_>>();
                dense.map_or_else(
                    || Field::Sparse(SparseField::new(cpu, &places(), between)),
                    |dense| Field::Dense(Arc::new(dense)),
                )
            }
            _ => Field::SameEverywhere,
        };
        Climate { field, correlation, is_used }
    }

    pub fn warning(&self, species: &str) -> Option<String> {
        let Field::Sparse(field) = &self.field else { return None };
        (field.error > CORRELATION_WITHIN).then(|| {
            format!(
                "{species}: with over {MOST_DENSE} patches the correlation of their years is approximated, here only \
                 to within {:.3}. A correlation_shape nearer 1 is approximated better.",
                field.error
            )
        })
    }
}

pub(super) struct Weather<'a> {
    climate: &'a Climate,
    pub deviates: [Row; 3],
    /// For each deviate, the correlated part for a block of coming years: year by year, a row of cells.
    forecast: [Vec<f32>; 3],
    /// A block of years for each patch.
    sites: Row<f32>,
}

impl<'a> Weather<'a> {
    pub fn new(climate: &'a Climate, cells: &Cells) -> Weather<'a> {
        let needs_forecast = climate.correlation > 0.0 && !matches!(climate.field, Field::SameEverywhere);
        Weather {
            climate,
            deviates: [(); 3].map(|()| cells.row(0.0)),
            forecast: climate
                .is_used
                .map(|is_used| vec![0.0; if is_used && needs_forecast { LANES * cells.width } else { 0 }]),
            sites: Row::filled(if needs_forecast { LANES * cells.patches } else { 0 }, 0.0),
        }
    }

    pub fn draw(&mut self, year: &Year) {
        let (cells, correlation) = (year.cells, self.climate.correlation);
        for which in (0..3).filter(|&which| self.climate.is_used[which]) {
            let family = Stream::default().child(Purpose::Weather as u64).child(which as u64);
            let (own, shared) = (family.child(0).nth(year.step), family.child(1));
            if !self.forecast[which].is_empty() && year.step.is_multiple_of(LANES) {
                self.make_forecast(year, which, shared);
            }
            let row = &mut self.deviates[which];
            if !self.forecast[which].is_empty() {
                let forecast = &self.forecast[which][year.step % LANES * cells.width..];
                row.iter_mut().zip(forecast).for_each(|(deviate, forecast)| *deviate = f64::from(*forecast));
            } else if correlation > 0.0 {
                for (replicate, patches) in cells.replicates.iter().zip(row.chunks_mut(cells.patches)) {
                    patches.fill(normal::quantile(replicate.asking(shared.nth(year.step)).uniform()));
                }
                row[cells.live().end..].fill(0.0);
            }
            if correlation < 1.0 {
                let (shared_weight, own_weight) = (correlation.sqrt(), (1.0 - correlation).sqrt());
                vectorised!(year.cpu, {
                    for block in cells.blocks() {
                        let (own, mixed) =
                            (normal::deviates(year.cpu, cells.askers.block(block), own), row.block_mut(block));
                        *mixed = lanes!(|i| shared_weight * mixed[i] + own_weight * f64::from(own[i]));
                    }
                });
            }
        }
    }

    /// Correlating a block of years at once turns the work into a matrix product.
    fn make_forecast(&mut self, year: &Year, which: usize, purpose: Stream) {
        let (cells, coming) = (year.cells, lanes!(|i| purpose.nth(year.step + i)));
        let sites = self.sites.as_chunks_mut::<LANES>().0;
        for replicate in 0..cells.replicates.len() {
            for (site, cell) in sites.iter_mut().zip(cells.of_replicate(replicate)) {
                *site = normal::deviates(year.cpu, &coming, cells.askers[cell]);
            }
            match &self.climate.field {
                Field::Dense(field) => field.correlate(year.cpu, sites),
                Field::Sparse(field) => field.correlate(year.cpu, sites),
                Field::SameEverywhere => {}
            }
            for (group, first) in sites.chunks(LANES).zip(cells.of_replicate(replicate).step_by(LANES)) {
                for (ahead, row) in self.forecast[which].chunks_mut(cells.width).enumerate() {
                    row[first..].iter_mut().zip(group).for_each(|(slot, site)| *slot = site[ahead]);
                }
            }
        }
    }
}
