//! Patches chosen by a map and by their size.

use super::globe::near_longitude;
use super::{Landscape, polygons};
use crate::input::gis::reference::Unit;
use crate::scenario::{Checked, Field};
use geo::{BoundingRect, Intersects};

impl Landscape {
    /// Those that a table of `keys::CHOICE` picks.
    pub fn chosen_by(&self, table: &Field) -> Checked<Vec<usize>> {
        let least = table.at("min_area").number()?;
        let mut chosen: Vec<usize> =
            (0..self.len()).filter(|it| self.patches[*it].area * (1.0 + 1e-9) >= least).collect();
        if let Some(file) = table.get("within") {
            let own = self.habitat.as_ref().and_then(|it| it.reference.unit).unwrap_or(if self.space.is_globe() {
                Unit::Degrees
            } else {
                Unit::Length(1.0)
            });
            // A file that names no system is taken to be in the landscape's.
            let (found, unit) = polygons::open(table, "within", &[], |found| {
                if found.reference.code.is_none() && found.reference.definition.is_none() {
                    found.reference.unit = Some(own);
                }
            })?;
            file.require((unit == Unit::Degrees) == (own == Unit::Degrees), || {
                format!(
                    "this map is in {}, but the landscape is in {}; save both in one coordinate system",
                    unit.in_words(),
                    own.in_words()
                )
            })?;
            let polygons: Vec<_> = found
                .features
                .iter()
                .flat_map(|it| &it.shape)
                .filter_map(|it| Some((it.bounding_rect()?, it)))
                .collect();
            chosen.retain(|patch| {
                polygons.iter().any(|(frame, polygon)| {
                    let centre = geo::Coord::from(match (unit, self.patches[*patch].degrees) {
                        (Unit::Length(kilometres), _) => self.patches[*patch].place.map(|it| it / kilometres),
                        (_, degrees) => degrees.map_or([f64::MAX; 2], |[longitude, latitude]| {
                            [near_longitude(longitude, frame.center().x), latitude]
                        }),
                    });
                    frame.intersects(&centre) && polygon.intersects(&centre)
                })
            });
        }
        table.require(!chosen.is_empty(), || {
            "no patch is of at least `min_area` and has its centre `within` the map; check that both maps are in one \
             coordinate system"
                .to_owned()
        })?;
        Ok(chosen)
    }
}
