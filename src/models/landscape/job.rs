//! A `landscape` scenario, checked and solved.

use super::answer::LandscapeAnswer;
use super::clustered::Clustered;
use super::metrics::{Connectivity, Metrics, Travel};
use super::{Landscape, MOST_ROUTES, keys, read};
use crate::models::{Answer, Example, Job, Model};
use crate::numerics::statistics::Mean;
use crate::report::Section;
use crate::scenario::{Checked, Field};
use crate::words::{amount, count, counted};
use crate::{Error, Problem, Progress};
use rayon::prelude::*;
use serde::Serialize;
use std::sync::Arc;

pub(crate) const MODEL: Model = Model {
    name: "landscape",
    keys: keys::KEYS,
    read: |root| Ok(Box::new(LandscapeJob::read(root)?)),
    examples: &[Example {
        name: "colonies",
        about: "Which patches a habitat map holds, and how well they are connected",
        text: include_str!("../../../examples/colonies.toml"),
        files: &[("colonies.asc", include_str!("../../../examples/colonies.asc"))],
    }],
};

/// Maps times patches: a few minutes.
const MOST_DRAWN: usize = 100_000_000;

#[derive(Clone)]
pub(super) struct LandscapeJob {
    pub landscape: Arc<Landscape>,
    /// With the refusal to give if it joins too many patches.
    pub travel: Option<(Travel, Problem)>,
    pub clustered: Option<Clustered>,
    pub maps: usize,
}

#[derive(Serialize)]
pub(super) struct Measures {
    #[serde(flatten)]
    pub metrics: Metrics,
    #[serde(flatten)]
    pub connectivity: Connectivity,
}

impl Measures {
    /// Those that are single numbers.
    pub fn numbers(&self) -> Vec<(String, Option<f64>)> {
        let fields = serde_json::json!(self).as_object().cloned().unwrap_or_default();
        fields
            .into_iter()
            .filter(|(name, _)| name != "neighbours_by_band")
            .map(|(name, value)| (name, value.as_f64()))
            .collect()
    }
}

impl LandscapeJob {
    fn read(root: &Field) -> Checked<LandscapeJob> {
        let (table, replicates, seed) =
            (root.at("landscape"), root.at("simulation").at("replicates"), root.at("simulation").at("seed").seed());
        let travel = root.optional("connectivity", |table| {
            let bands = table.optional("bands", |list| {
                let limits = list.numbers()?;
                list.require(limits.is_sorted_by(|a, b| a < b), || "each limit must be above the one before".to_owned())
                    .map(|()| limits)
            });
            let travel = Travel {
                max_distance: table.at("max_distance").number()?,
                rate: table.optional("rate", Field::number)?,
                distance_scale: table.number_or("distance_scale", f64::INFINITY)?,
                shape: table.at("shape").number()?,
                target_emigration: table.optional("target_emigration", Field::number)?,
                bands: bands?,
            };
            let too_many = format!(
                "this, or the last of the `bands`, joins more than the limit of {} pairs of patches",
                count(MOST_ROUTES)
            );
            Ok((travel, table.at("max_distance").problem(&too_many)))
        });
        let (landscape, maps) = (read(&table, seed)?, replicates.whole()?);
        let clustered = (table.at("kind").text()? == "clustered").then(|| read::clustered(&table, seed)).transpose()?;
        if clustered.is_none() && maps > 1 {
            table.warn("Only a clustered landscape is drawn by chance, so every replicate is the same map.".to_owned());
        }
        replicates.require(clustered.is_none() || maps * landscape.len() <= MOST_DRAWN, || {
            format!("replicates times patches may be at most {}", count(MOST_DRAWN))
        })?;
        Ok(LandscapeJob { landscape, travel: travel?, clustered, maps })
    }

    fn measure(&self, landscape: &Landscape) -> Result<Measures, Error> {
        let connectivity = self
            .travel
            .as_ref()
            .map(|(travel, too_many)| landscape.connectivity(travel).ok_or_else(|| too_many.clone()));
        Ok(Measures { connectivity: connectivity.transpose()?.unwrap_or_default(), metrics: landscape.metrics() })
    }
}

impl Job for LandscapeJob {
    fn solve(&self, progress: &Progress) -> Result<Box<dyn Answer>, Error> {
        progress.begin(self.maps);
        let measures = self.measure(&self.landscape)?;
        let first = measures.numbers();
        let others = self.clustered.par_iter().flat_map(|clustered| {
            (1..self.maps).into_par_iter().map(|map| {
                progress.advance(1)?;
                Ok(self.measure(&clustered.draw(map))?.numbers().into_iter().map(|(_, value)| value).collect())
            })
        });
        let others: Vec<Vec<Option<f64>>> = others.collect::<Result<_, Error>>()?;
        let over_maps = first.into_iter().enumerate().map(|(metric, (name, value))| {
            (name, Mean::of(&value.into_iter().chain(others.iter().flat_map(|map| map[metric])).collect::<Vec<_>>()))
        });
        Ok(Box::new(LandscapeAnswer {
            job: self.clone(),
            ensemble: (self.maps > 1).then(|| over_maps.collect()),
            measures,
        }))
    }

    fn assumptions(&self) -> Vec<Section> {
        let mut sections = vec![Section::new("The patches", vec![self.landscape.in_words()])];
        if let Some((travel, _)) = &self.travel {
            let reach = format!(
                "Patches are linked if the centre of one is within {} km of the other's edge.",
                amount(travel.max_distance)
            );
            let curve = travel.rate.map(|rate| match travel.distance_scale {
                f64::INFINITY => format!("A share of {} moves along each link.", amount(rate)),
                scale => format!(
                    "The share moving along a link is {} × exp(-(km / {})^{}).",
                    amount(rate),
                    amount(scale),
                    amount(travel.shape)
                ),
            });
            sections.push(Section::new("Travel", [reach].into_iter().chain(curve).collect()));
        }
        sections
    }

    fn memory(&self) -> f64 {
        let points: usize =
            self.landscape.habitat.iter().flat_map(|it| &it.outlines).flat_map(|it| it.rings()).map(<[_]>::len).sum();
        (2000 * self.landscape.len() + 100 * points + 400 * self.maps) as f64
    }
}

impl Landscape {
    /// Where its patches came from, and how distances are measured.
    pub fn in_words(&self) -> String {
        let patches = counted(self.len(), "patch");
        let source = match (&self.habitat, self.layout) {
            (Some(habitat), _) => format!(
                "The map, in {}, gives {patches} with their real outlines; {} smaller were dropped.",
                habitat.reference.unit.map_or(String::new(), |unit| unit.in_words()),
                count(habitat.dropped)
            ),
            (_, Some(layout)) => format!(
                "The landscape is synthetic: {patches} of one size, {} km apart, in {} on a square of {} km.",
                amount(layout.spacing),
                layout.clusters.map_or("a grid".to_owned(), |clusters| counted(clusters, "cluster")),
                amount(layout.side_length)
            ),
            _ => format!("The landscape has {patches}, each taken as a disc."),
        };
        source + if self.space.is_globe() { " Distances are geodesics on the WGS84 ellipsoid." } else { "" }
    }
}
