//! `landscape`: habitat patches and the distances between them, for their own sake or for `viability`.

mod answer;
mod clustered;
mod export;
mod figures;
mod globe;
mod groups;
mod job;
pub(crate) mod keys;
mod listed;
mod mapped;
mod metrics;
mod neighbours;
mod outline;
mod polygons;
mod raster;
mod read;
mod within;

pub(crate) use export::geojson;
pub(crate) use job::MODEL;
pub(crate) use neighbours::{MOST_ROUTES, Routes, decay};
pub(crate) use read::read;

use globe::{Solid, Space};
use mapped::Habitat;
use std::sync::OnceLock;

/// The slack in "at most this far", in km.
const SLACK: f64 = 1e-9;
const MOST_PATCHES: usize = 250_000;

#[derive(Clone, Debug, Default)]
pub(crate) struct Patch {
    /// The centre, in km. For a map in degrees it serves figures, never distances.
    pub place: [f64; 2],
    /// Its longitude and latitude, on such a map.
    pub degrees: Option<[f64; 2]>,
    /// In hectares.
    pub area: f64,
    pub carrying_capacity: Option<f64>,
    pub initial: Option<f64>,
}

impl Patch {
    /// In km, taking the patch as a disc.
    pub fn radius(&self) -> f64 {
        (self.area / 100.0 / std::f64::consts::PI).sqrt()
    }
}

/// How invented patches were set out.
#[derive(Clone, Copy, Debug)]
struct Layout {
    side_length: f64,
    spacing: f64,
    clusters: Option<usize>,
}

pub(crate) struct Landscape {
    pub names: Vec<String>,
    pub patches: Vec<Patch>,
    space: Space,
    centres: Vec<Solid>,
    /// The real shapes, where the patches came from a map. Otherwise they are discs.
    habitat: Option<Habitat>,
    layout: Option<Layout>,
    index: OnceLock<neighbours::Index>,
}

impl Landscape {
    /// Patches that have degrees are given their places here.
    fn new(names: Vec<String>, mut patches: Vec<Patch>) -> Landscape {
        let degrees: Vec<[f64; 2]> = patches.iter().flat_map(|patch| patch.degrees).collect();
        let space = if degrees.is_empty() { Space::Plane(1.0) } else { Space::globe_about(&degrees) };
        let centres = patches.iter().map(|patch| space.solid(patch.degrees.unwrap_or(patch.place))).collect();
        for (patch, [longitude, latitude]) in patches.iter_mut().zip(degrees) {
            patch.place = space.drawn([longitude, latitude]);
            patch.degrees = Some([globe::near_longitude(longitude, 0.0), latitude]);
        }
        Landscape { names, patches, space, centres, habitat: None, layout: None, index: OnceLock::new() }
    }

    fn numbered(patches: Vec<Patch>, layout: Layout) -> Landscape {
        let names = (1..=patches.len()).map(|number| format!("p{number}")).collect();
        Landscape { layout: Some(layout), ..Landscape::new(names, patches) }
    }

    /// The one patch of a species that has no map.
    pub fn undivided() -> Landscape {
        Landscape::new(vec!["all".to_owned()], vec![Patch::default()])
    }

    pub fn len(&self) -> usize {
        self.patches.len()
    }

    /// Whether a GIS could place the patches.
    pub fn is_mapped(&self) -> bool {
        self.habitat.is_some() || self.space.is_globe()
    }

    /// Whether the patches lie in different places.
    pub fn has_coordinates(&self) -> bool {
        (1..self.len()).any(|patch| self.distance(0, patch) > SLACK)
    }

    /// Two discs with the same centre, if there are any.
    pub fn same_place(&self) -> Option<(usize, usize)> {
        let mut seen = std::collections::BTreeMap::new();
        let mut discs = (0..self.len()).filter(|_| self.habitat.is_none());
        discs.find_map(|later| Some((seen.insert(self.patches[later].place.map(f64::to_bits), later)?, later)))
    }

    /// From centre to centre, in km.
    pub fn distance(&self, from: usize, to: usize) -> f64 {
        self.space.distance(self.centres[from], self.centres[to])
    }

    /// From the centre of one patch to the nearest point of another, in km. Beyond `limit` it may say infinity.
    fn travel_distance(&self, from: usize, to: usize, limit: f64) -> f64 {
        match &self.habitat {
            _ if from == to => 0.0,
            Some(habitat) => habitat.outlines[to].distance_from(habitat.space, habitat.centres[from], limit),
            None => (self.distance(from, to) - self.patches[to].radius()).max(0.0),
        }
    }

    /// Between their nearest points, likewise.
    fn edge_distance(&self, from: usize, to: usize, limit: f64) -> f64 {
        match &self.habitat {
            _ if from == to => 0.0,
            Some(habitat) => habitat.outlines[from].gap_to(habitat.space, &habitat.outlines[to], limit),
            None => (self.distance(from, to) - self.patches[from].radius() - self.patches[to].radius()).max(0.0),
        }
    }
}
