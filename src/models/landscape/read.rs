//! The `[landscape]` table.

use super::clustered::{Clustered, Square};
use super::{Landscape, Patch, listed, polygons, raster};
use crate::scenario::keys::NOT_NEGATIVE;
use crate::scenario::{Checked, Field};
use crate::words::amount;
use std::sync::Arc;

/// `seed` is the simulation's.
pub(crate) fn read(table: &Field, seed: Checked<u64>) -> Checked<Arc<Landscape>> {
    let landscape = match table.at("kind").text()? {
        "clustered" => Arc::new(clustered(table, seed)?.draw(0)),
        kind => table.remembered(|| match kind {
            "patches" => listed::from_keys(&table.at("patches")),
            "csv" => listed::from_table(table),
            "raster" => raster::read(table),
            "polygons" => polygons::read(table),
            _ => Ok(square(table)?.grid()),
        })?,
    };
    let width = 2.0 * landscape.patches[0].radius();
    if let Some(layout) = landscape.layout.filter(|it| it.spacing < width && landscape.len() > 1) {
        table.warn(format!(
            "The patches overlap: each is {} km wide, but neighbours' centres are {} km apart.",
            amount(width),
            amount(layout.spacing)
        ));
    }
    Ok(landscape)
}

fn square(table: &Field) -> Checked<Square> {
    let count = table
        .get("patch_count")
        .map_or_else(|| table.at("patches_per_side").whole().map(|it| it * it), |it| it.whole())?;
    let capacity = table.at("total_carrying_capacity").number()? / count as f64;
    let area = table.optional("animals_per_hectare", |density| {
        let area = capacity / density.number()?;
        density.require(NOT_NEGATIVE.contains(area), || {
            "this density would make the patches larger than the Earth".to_owned()
        })?;
        Ok(area)
    })?;
    let patch = Patch { area: area.unwrap_or(0.0), carrying_capacity: Some(capacity), ..Patch::default() };
    Ok(Square { patch, count, side_length: table.at("side_length").number()? })
}

pub(super) fn clustered(table: &Field, seed: Checked<u64>) -> Checked<Clustered> {
    let (clusters, gap, square) = (table.at("clusters").ends(), table.at("gap").ends()?, square(table)?);
    table.at("side_length").require(square.side_length >= 1e-9 && square.side_length / gap.0 <= 1e12, || {
        "expected at least 1e-9 km, and at most 1e12 times the `gap`".to_owned()
    })?;
    Ok(Clustered { square, clusters: clusters?, gap, seed: table.get("seed").map_or(seed, |own| own.seed())? })
}
