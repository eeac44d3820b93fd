//! Which patches lie near which.

use super::globe::{Solid, squared_gap};
use super::outline::Frame;
use super::{Landscape, SLACK};
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

/// About 1 GB of routes and their tables.
pub(crate) const MOST_ROUTES: usize = 30_000_000;

/// For each patch, the patches that it reaches, each with a weight.
pub(crate) type Routes = Vec<Vec<(u32, f64)>>;

/// Numbered boxes. One huge patch widens no search but its own.
pub(super) type Index = RTree<GeomWithData<Rectangle<Solid>, usize>>;

pub(super) fn index(frames: impl Iterator<Item = Frame>) -> Index {
    RTree::bulk_load(
        frames
            .zip(0..)
            .map(|(frame, number)| GeomWithData::new(Rectangle::from_corners(frame.0, frame.1), number))
            .collect(),
    )
}

/// How movement falls off, at this ratio of a distance to its scale.
pub(crate) fn decay(ratio: f64, shape: f64) -> f64 {
    libm::exp(-if shape == 1.0 { ratio } else { libm::pow(ratio, shape) })
}

impl Landscape {
    fn frame(&self, patch: usize) -> Frame {
        let centre = self.centres[patch];
        match &self.habitat {
            Some(habitat) => habitat.outlines[patch].frame(habitat.space).with(Frame(centre, centre)),
            None => Frame::around(centre, self.patches[patch].radius()),
        }
    }

    fn index(&self) -> &Index {
        self.index.get_or_init(|| index((0..self.len()).map(|patch| self.frame(patch))))
    }

    fn within_reach(&self, from: usize, reach: f64) -> impl Iterator<Item = (u32, f64)> {
        let radius = reach + 2.0 * SLACK + 1e-15 * squared_gap(self.centres[from], [0.0; 3]).sqrt();
        let near = self.index().locate_within_distance(self.centres[from], radius * radius).map(|found| found.data);
        let distances =
            near.filter(move |to| *to != from).map(move |to| (to as u32, self.travel_distance(from, to, radius)));
        distances.filter(move |(_, distance)| *distance <= reach + SLACK)
    }

    /// The routes with a travel distance of at most `reach`, each with the weight of that distance.
    /// `None` if there are too many.
    pub fn routes(&self, reach: f64, weight: impl Fn(f64) -> f64 + Sync) -> Option<Routes> {
        if self.len() * self.len() > MOST_ROUTES {
            // By their boxes alone for real shapes, which is quick and errs only towards too many.
            let near = |from: usize| match self.habitat {
                Some(_) => self.index().locate_within_distance(self.centres[from], reach * reach).count() - 1,
                None => self.within_reach(from, reach).count(),
            };
            (0..self.len()).try_fold(MOST_ROUTES, |room, from| room.checked_sub(near(from)))?;
        }
        let leaving = |from: usize| {
            let mut routes: Vec<_> =
                self.within_reach(from, reach).map(|(to, distance)| (to, weight(distance))).collect();
            routes.sort_unstable_by_key(|(to, _)| *to);
            routes.shrink_to_fit();
            routes
        };
        Some((0..self.len()).into_par_iter().map(leaving).collect())
    }

    /// To the nearest other centre, and across the narrowest gap; infinite if it is alone.
    pub(super) fn nearest(&self, patch: usize) -> [f64; 2] {
        let (centre, Frame(low, high)) = (self.centres[patch], self.frame(patch));
        let extent = match self.habitat {
            Some(_) => {
                squared_gap([0, 1, 2].map(|it| (centre[it] - low[it]).max(high[it] - centre[it])), [0.0; 3]).sqrt()
            }
            None => self.patches[patch].radius(),
        };
        let mut least = [f64::INFINITY; 2];
        for (other, squared) in
            self.index().nearest_neighbor_iter_with_distance_2(centre).filter(|it| it.0.data != patch)
        {
            let [by_centre, by_edge] = [squared.sqrt() < least[0], (squared.sqrt() - extent).max(0.0) < least[1]];
            if by_centre {
                least[0] = least[0].min(self.distance(patch, other.data));
            }
            if by_edge {
                least[1] = least[1].min(self.edge_distance(patch, other.data, least[1]));
            }
            if !by_centre && !by_edge {
                break;
            }
        }
        least
    }
}
