//! A measured landscape as result fields, words and tables.

use super::job::{LandscapeJob, Measures};
use super::{Landscape, export, figures};
use crate::models::Answer;
use crate::models::outbreak::SHOEMAKER;
use crate::numerics::statistics::Mean;
use crate::report::{Cell, Report, Table};
use crate::words::{amount, capitalised, count, counted, percent};
use crate::{Error, Progress};
use rayon::prelude::*;
use serde_json::{Value, json};

/// Beyond this many patches, the distances between all pairs are not reported.
const MOST_IN_A_MATRIX: usize = 100;

pub(super) struct LandscapeAnswer {
    pub job: LandscapeJob,
    pub measures: Measures,
    pub ensemble: Option<Vec<(String, Option<Mean>)>>,
}

impl Landscape {
    /// Centre, travel and edge, by target and source.
    fn all_distances(&self) -> Option<Vec<Vec<[f64; 3]>>> {
        let between = |from, to| {
            [
                self.distance(from, to),
                self.travel_distance(from, to, f64::INFINITY),
                self.edge_distance(from.min(to), from.max(to), f64::INFINITY),
            ]
        };
        let row = |to| (0..self.len()).map(|from| between(from, to)).collect();
        (self.len() <= MOST_IN_A_MATRIX).then(|| (0..self.len()).into_par_iter().map(row).collect())
    }
}

impl LandscapeAnswer {
    pub fn complex(&self, patch: usize) -> Option<usize> {
        self.measures.connectivity.complex_of.get(patch).map(|complex| *complex as usize + 1)
    }

    pub fn patch(&self, number: usize) -> Value {
        let (landscape, patch) = (&self.job.landscape, &self.job.landscape.patches[number]);
        json!({
            "name": landscape.names[number], "x": patch.place[0], "y": patch.place[1],
            "longitude": patch.degrees.map(|it| it[0]), "latitude": patch.degrees.map(|it| it[1]),
            "area": patch.area, "carrying_capacity": patch.carrying_capacity,
            "initial": patch.initial.or(patch.carrying_capacity), "complex": self.complex(number),
        })
    }

    fn patches(&self) -> Table {
        let landscape = &self.job.landscape;
        let degrees = ["longitude", "latitude"].into_iter().filter(|_| landscape.space.is_globe());
        let columns =
            ["name", "x", "y"].into_iter().chain(degrees).chain(["area", "carrying_capacity", "initial", "complex"]);
        let mut table = Table::new("patches", "The patches", columns)
            .noted("Positions are in km and areas in hectares. kind = \"csv\" reads this table.");
        for (number, patch) in landscape.patches.iter().enumerate() {
            let position = patch.place.into_iter().chain(patch.degrees.into_iter().flatten()).map(Cell::Number);
            let rest = [
                patch.area.into(),
                patch.carrying_capacity.into(),
                patch.initial.or(patch.carrying_capacity).into(),
                self.complex(number).into(),
            ];
            table.push([Cell::from(&landscape.names[number])].into_iter().chain(position).chain(rest));
        }
        table
    }

    fn metrics(&self) -> Table {
        let columns = ["measure", "unit", "value", "mean_over_maps", "standard_deviation"];
        let shown = if self.ensemble.is_some() { 5 } else { 3 };
        let mut table = Table::new("metrics", "Measures of the landscape", columns.into_iter().take(shown));
        for (number, (name, value)) in self.measures.numbers().into_iter().enumerate().filter(|(_, it)| it.1.is_some())
        {
            let unit = match name.as_str() {
                "spread_area" | "extent" => "km²",
                "spacing" | "mean_nearest_centre" | "mean_nearest_edge" => "km",
                "total_carrying_capacity" => "animals",
                area if area.ends_with("area") => "ha",
                _ => "",
            };
            let over_maps = self.ensemble.as_ref().and_then(|all| all[number].1);
            let numbers =
                [value, over_maps.map(|it| it.value), over_maps.map(|it| it.standard_deviation)].map(Cell::from);
            table.push([Cell::Text(capitalised(&name)), unit.into()].into_iter().chain(numbers).take(shown));
        }
        table
    }

    fn tables(&self) -> Vec<Table> {
        let (landscape, limits) = (&self.job.landscape, self.job.travel.iter().flat_map(|it| &it.0.bands).flatten());
        let mut bands = Table::new("bands", "Neighbours by distance", ["up_to_km", "mean_neighbours"]);
        limits
            .zip(self.measures.connectivity.neighbours_by_band.iter().flatten())
            .for_each(|(limit, mean)| bands.push([*limit, *mean].map(Cell::Number)));
        let mut distances = Table::new("distances", "Distances in km", ["from", "to", "centre", "travel", "edge"])
            .noted("Centre to centre; from the first's centre to the second's edge; and edge to edge.");
        let all = landscape.all_distances().unwrap_or_default();
        for (from, to) in
            (0..all.len()).flat_map(|from| (0..all.len()).map(move |to| (from, to))).filter(|(from, to)| from != to)
        {
            distances.push(
                [from, to]
                    .map(|it| Cell::from(&landscape.names[it]))
                    .into_iter()
                    .chain(all[to][from].map(Cell::Number)),
            );
        }
        [self.metrics(), self.patches(), bands, distances].into_iter().filter(|table| table.rows().len() > 0).collect()
    }
}

impl Answer for LandscapeAnswer {
    fn result(&self) -> Value {
        let distances = self.job.landscape.all_distances().map(|all| {
            let [centre, travel, edge] = [0, 1, 2]
                .map(|which| all.iter().map(|row| row.iter().map(|it| it[which]).collect()).collect::<Vec<Vec<f64>>>());
            json!({"centre": centre, "travel": travel, "edge": edge})
        });
        let ensemble = self.ensemble.as_ref().map(|all| {
            let summary = |mean: &Option<Mean>| {
                json!(mean.map(|it| json!({"mean": it.value, "standard_deviation": it.standard_deviation})))
            };
            all.iter().map(|(name, mean)| (name.clone(), summary(mean))).collect::<Value>()
        });
        let mut result =
            json!({"patches": null, "distances": distances, "metrics": self.measures, "ensemble": ensemble});
        result["patches"] = (0..self.job.landscape.len()).map(|patch| self.patch(patch)).collect();
        result
    }

    fn headline(&self) -> Vec<String> {
        let Measures { metrics, connectivity } = &self.measures;
        let room = if metrics.total_carrying_capacity > 0.0 {
            format!(", with room for {} animals", amount(metrics.total_carrying_capacity))
        } else {
            String::new()
        };
        let dropped = if metrics.patches_dropped > 0 {
            format!(" Too small to keep: {}.", count(metrics.patches_dropped))
        } else {
            String::new()
        };
        let first = if self.job.clustered.is_some() && self.ensemble.is_some() {
            format!("The first of {} maps has ", count(self.job.maps))
        } else {
            String::new()
        };
        let mut sentences = vec![format!(
            "{first}{} of {} ha in all{room}.{dropped}",
            counted(metrics.patch_count, "patch"),
            amount(metrics.total_area)
        )];
        if let (Some((travel, _)), Some(complexes), true) =
            (&self.job.travel, connectivity.complexes, metrics.patch_count > 1)
        {
            let largest = connectivity
                .largest_complex_share
                .filter(|_| complexes > 1)
                .map(|share| format!("; the largest holds {} of the capacity", percent(share)));
            let complexes = format!("{} {}", count(complexes), if complexes == 1 { "complex" } else { "complexes" });
            sentences.push(format!(
                "Journeys of up to {} km join them into {complexes}{}.",
                amount(travel.max_distance),
                largest.unwrap_or_default()
            ));
            let leaving = connectivity
                .mean_emigration
                .map(|share| format!("Each year {} leave the average patch.", percent(share)));
            let needed = travel
                .target_emigration
                .zip(connectivity.rate_for_target)
                .map(|(target, rate)| format!("For {} to leave, the rate must be {}.", percent(target), amount(rate)));
            sentences.extend(leaving.into_iter().chain(needed).reduce(|a, b| format!("{a} {b}")));
        }
        sentences
    }

    fn warnings(&self) -> Vec<String> {
        let (Measures { metrics, connectivity }, landscape) = (&self.measures, &self.job.landscape);
        let warnings = [
            connectivity.max_emigration.filter(|share| *share > 1.0).map(|share| {
                format!(
                    "The shares leaving one patch add up to {}, which is more than all its animals. A viability run \
                     rescales them to 1.",
                    amount(share)
                )
            }),
            (metrics.patch_count > 1 && connectivity.isolated_patches == Some(metrics.patch_count))
                .then(|| "No patch can reach another. Positions and distances are in km.".to_owned()),
            landscape.same_place().map(|(a, b)| {
                format!("\"{}\" and \"{}\" lie in the same place.", landscape.names[a], landscape.names[b])
            }),
        ];
        warnings.into_iter().flatten().collect()
    }

    fn summary(&self) -> Vec<Table> {
        vec![self.metrics()]
    }

    fn report(&self, _: &Progress) -> Result<Report, Error> {
        let methods = format!(
            "We delineated habitat patches and measured their connectivity with rewild {}, following Shoemaker et al. \
             {} Travel was measured from the centroid of the source to the nearest point of the target.",
            env!("CARGO_PKG_VERSION"),
            self.job.landscape.in_words()
        );
        Ok(Report {
            files: export::files(self)?,
            ..Report::new(figures::figures(self), self.tables(), methods, &[SHOEMAKER])
        })
    }
}
