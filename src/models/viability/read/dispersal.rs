//! `[species.dispersal]`.

use super::Setting;
use crate::models::landscape::{MOST_ROUTES, Routes, decay};
use crate::models::viability::scenario::Dispersal;
use crate::scenario::{Checked, Field};
use crate::words::{amount, count, counted};

/// A route this many e-folds weaker than the best is lost in the rounding of their sum.
const NEGLIGIBLE: f64 = 37.0;

/// The routes of `peak * exp(-(distance / scale)^shape)`, up to the distance in the table's `limit_key`.
pub(super) fn routes_by_distance(
    table: &Field,
    limit_key: &str,
    setting: Setting,
    [peak, scale, shape]: [f64; 3],
) -> Checked<Routes> {
    let reach = table.number_or(limit_key, f64::INFINITY)?.min(scale * libm::pow(NEGLIGIBLE, 1.0 / shape));
    super::warn_if_unplaced(table, setting.landscape);

    setting.landscape.routes(reach, |distance| peak * decay(distance / scale, shape)).ok_or_else(|| {
        table.refuse(format!(
            "this joins more than the limit of {} pairs of patches; give a shorter `{limit_key}`",
            count(MOST_ROUTES)
        ))
    })
}

pub(super) fn read(table: &Field, setting: Setting, species: &str) -> Checked<Dispersal> {
    let patches = setting.patches;
    let (stage_weights, relative_rate) =
        (setting.stages.numbers(&table.at("stage_weights")), patches.relative(table, "relative_rate"));
    let [crowding_slope, full_arrival_capacity] =
        ["crowding_slope", "full_arrival_capacity"].map(|key| patches.numbers_or(table, key, 0.0));
    let (mut routes, curve) = if table.at("kind").text()? == "matrix" {
        let rates = patches.matrix(&table.at("rates"))?;
        let from = |from: usize| {
            (0..patches.len()).filter(|to| *to != from).map(|to| (to as u32, rates[(to, from)])).collect()
        };
        ((0..patches.len()).map(from).collect(), None)
    } else {
        let (rate, scale, shape) =
            (table.at("rate").number()?, table.at("distance_scale").number()?, table.at("shape").number()?);
        let routes = routes_by_distance(table, "max_distance", setting, [rate, scale, shape])?;
        (routes, Some([rate, scale, shape, table.number_or("max_distance", f64::INFINITY)?]))
    };
    let (mut rescaled, mut largest) = (0, 0f64);
    for leaving in &mut routes {
        leaving.retain(|(_, share)| *share > 0.0);
        // Coarsely, so that equal distances keep one order and a grid's patches can share their tables.
        leaving.sort_by_key(|(to, share)| (std::cmp::Reverse((*share as f32).to_bits()), *to));
        let total: f64 = leaving.iter().map(|(_, share)| share).sum();
        if total > 1.0 {
            leaving.iter_mut().for_each(|(_, share)| *share /= total);
            (rescaled, largest) = (rescaled + usize::from(total > 1.0 + 1e-9), largest.max(total));
        }
    }
    if patches.len() > 1 && curve.is_some_and(|curve| curve[0] > 0.0) && routes.iter().all(Vec::is_empty) {
        table.warn(format!(
            "{species}: no patch is within dispersal's reach of another. Positions and distances are in km."
        ));
    }
    if rescaled > 0 {
        table.warn(format!(
            "{species}: the dispersal shares leaving {} add up to more than 1 (at most {}), so they were rescaled to \
             1.",
            counted(rescaled, "patch"),
            amount(largest)
        ));
    }
    Ok(Dispersal {
        routes,
        curve,
        stage_weights: stage_weights?,
        survival: table.at("survival").number()?,
        rate_cv: table.number_or("rate_cv", 0.0)?,
        crowding_slope: crowding_slope?,
        full_arrival_capacity: full_arrival_capacity?,
        relative_rate: relative_rate?,
    })
}
