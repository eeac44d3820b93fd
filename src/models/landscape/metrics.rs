//! How large, how scattered and how well connected a landscape is.

use super::groups::Groups;
use super::{Landscape, SLACK};
use geo::{Area, ConvexHull, MultiPoint};
use rayon::prelude::*;
use serde::Serialize;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Metrics {
    pub patch_count: usize,
    pub patches_dropped: usize,
    pub total_area: f64,
    pub median_area: f64,
    pub largest_area: f64,
    pub total_carrying_capacity: f64,
    pub spread_area: f64,
    pub extent: f64,
    pub spacing: Option<f64>,
    pub clusters: Option<usize>,
    pub mean_nearest_centre: Option<f64>,
    pub mean_nearest_edge: Option<f64>,
    pub evenness: Option<f64>,
}

/// How the animals travel.
#[derive(Clone, Debug)]
pub(super) struct Travel {
    pub max_distance: f64,
    pub rate: Option<f64>,
    pub distance_scale: f64,
    pub shape: f64,
    pub target_emigration: Option<f64>,
    pub bands: Option<Vec<f64>>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub(super) struct Connectivity {
    pub complexes: Option<usize>,
    pub isolated_patches: Option<usize>,
    pub largest_complex_share: Option<f64>,
    pub mean_emigration: Option<f64>,
    pub max_emigration: Option<f64>,
    pub rate_for_target: Option<f64>,
    pub neighbours_by_band: Option<Vec<f64>>,
    /// Each patch's, from 0.
    #[serde(skip)]
    pub complex_of: Vec<u32>,
}

impl Landscape {
    pub fn metrics(&self) -> Metrics {
        let (count, mut areas) = (self.len(), self.patches.iter().map(|patch| patch.area).collect::<Vec<_>>());
        areas.sort_by(f64::total_cmp);
        let spread_area =
            self.patches.iter().map(|patch| patch.place).collect::<MultiPoint>().convex_hull().unsigned_area();
        let extent = self.layout.map_or(spread_area, |it| it.side_length * it.side_length);
        let nearest: Vec<[f64; 2]> =
            (0..count).into_par_iter().with_min_len(64).map(|patch| self.nearest(patch)).collect();
        let [centre, edge] =
            [0, 1].map(|which| (count > 1).then(|| nearest.iter().map(|it| it[which]).sum::<f64>() / count as f64));
        Metrics {
            patch_count: count,
            patches_dropped: self.habitat.as_ref().map_or(0, |habitat| habitat.dropped),
            total_area: areas.iter().sum(),
            median_area: areas[(count - 1) / 2].midpoint(areas[count / 2]),
            largest_area: areas[count - 1],
            total_carrying_capacity: self.patches.iter().map(|patch| patch.carrying_capacity.unwrap_or(0.0)).sum(),
            spread_area,
            extent,
            spacing: self.layout.map(|it| it.spacing),
            clusters: self.layout.and_then(|it| it.clusters),
            mean_nearest_centre: centre,
            mean_nearest_edge: edge,
            evenness: centre.map(|mean| 2.0 * mean * (count as f64 / extent).sqrt()).filter(|it| it.is_finite()),
        }
    }

    /// `None` if too many pairs of patches are within reach.
    pub(super) fn connectivity(&self, travel: &Travel) -> Option<Connectivity> {
        let (limits, count) = (travel.bands.as_deref().unwrap_or_default(), self.len() as f64);
        let routes = self.routes(limits.iter().copied().fold(travel.max_distance, f64::max), |distance| distance)?;
        let (mut groups, mut in_band, mut weights) =
            (Groups::new(self.len()), vec![0.0; limits.len() + 1], vec![0.0; self.len()]);
        for (from, &(to, distance)) in
            routes.iter().enumerate().flat_map(|(from, routes)| routes.iter().map(move |it| (from, it)))
        {
            in_band[limits.partition_point(|limit| limit + SLACK < distance)] += 1.0;
            if distance <= travel.max_distance + SLACK {
                groups.join(from, to as usize);
                weights[from] += super::neighbours::decay(distance / travel.distance_scale, travel.shape);
            }
        }
        let (complex_of, complexes) = groups.numbered();
        let (mut sizes, mut capacities) = (vec![0; complexes], vec![0.0; complexes]);
        for (patch, complex) in self.patches.iter().zip(&complex_of) {
            sizes[*complex as usize] += 1;
            capacities[*complex as usize] += patch.carrying_capacity.unwrap_or(0.0);
        }
        let (most, mean_weight) =
            (|values: &[f64]| values.iter().copied().fold(0.0, f64::max), weights.iter().sum::<f64>() / count);
        Some(Connectivity {
            complexes: Some(complexes),
            isolated_patches: Some(sizes.iter().filter(|size| **size == 1).count()),
            largest_complex_share: Some(most(&capacities) / capacities.iter().sum::<f64>()).filter(|it| it.is_finite()),
            mean_emigration: travel.rate.map(|rate| rate * mean_weight),
            max_emigration: travel.rate.map(|rate| rate * most(&weights)),
            rate_for_target: travel.target_emigration.map(|target| target / mean_weight).filter(|it| it.is_finite()),
            neighbours_by_band: travel
                .bands
                .as_ref()
                .map(|_| in_band[..limits.len()].iter().map(|pairs| pairs / count).collect()),
            complex_of,
        })
    }
}
