//! What rasters and polygons share: the unit, what counts as habitat, and which patches are kept.

use super::globe::{Flat, Solid, Space};
use super::outline::{LONGEST_EDGE, Outline};
use super::{Landscape, MOST_PATCHES, Patch};
use crate::input::gis::Grid;
use crate::input::gis::reference::{FEET, METRES, Reference, Unit};
use crate::scenario::{Checked, Field};
use crate::words::{amount, count, counted};
use geo::LineString;
use rayon::prelude::*;

/// About 3 GB of outlines.
const MOST_POINTS: f64 = 5e7;
/// Of the patches dropped, this many are drawn.
pub(super) const MOST_DROPPED: usize = 20_000;

/// The shapes behind a mapped landscape, in the map's own coordinates.
pub(super) struct Habitat {
    pub space: Space,
    pub reference: Reference,
    pub outlines: Vec<Outline>,
    pub centres: Vec<(Flat, Solid)>,
    pub dropped: usize,
    pub dropped_rings: Vec<LineString>,
    pub grid: Option<Grid>,
}

/// A connected piece of habitat. Its outline runs anticlockwise, and its holes clockwise.
#[derive(Default)]
pub(super) struct Piece {
    pub name: Option<String>,
    pub area: f64,
    /// The sum of value times hectares.
    pub valued_area: f64,
    pub centre: Flat,
    pub rings: Vec<LineString>,
}

pub(super) struct Rules {
    threshold: Option<f64>,
    density: f64,
    by_suitability: bool,
    least_capacity: f64,
    least_area: f64,
    initial_share: f64,
}

/// The unit given, or else the file's own. `corners` are the map's south-west and north-east.
pub(super) fn unit(table: &Field, name: &str, reference: &Reference, corners: [Flat; 2]) -> Checked<Unit> {
    let given = table.optional("coordinates", Field::text)?.map(|word| match word {
        "metres" | "meters" => METRES,
        "kilometres" | "kilometers" => Unit::Length(1.0),
        "feet" => FEET,
        _ => Unit::Degrees,
    });
    let unit = match (given, reference.unit) {
        (Some(given), Some(own)) if given.in_words() != own.in_words() => {
            if reference.code.is_some() || reference.definition.is_some() || reference.geokeys.is_some() {
                table.warn(format!(
                    "{name} says that it is in {}, but is read in {}, as `coordinates` asks.",
                    own.in_words(),
                    given.in_words()
                ));
            }
            given
        }
        // The file knows which foot it means.
        (_, Some(unit)) | (Some(unit), None) => unit,
        (None, None) => {
            return Err(table.refuse(format!(
                "{name} does not say what its unit is; put its .prj file beside it, or add coordinates = \"metres\", \
                 \"kilometres\", \"feet\" or \"degrees\""
            )));
        }
    };
    let [x, y] = [0, 1].map(|axis| corners[0][axis].abs().max(corners[1][axis].abs()));
    let could_be_degrees = x <= 360.0 + 1e-6 && y <= 90.0 + 1e-6;
    if unit == Unit::Degrees && !could_be_degrees {
        return Err(table.get("coordinates").unwrap_or_else(|| table.clone()).refuse(format!(
            "{name} reaches {} east or west and {} north or south, which cannot be a longitude and a latitude; give \
             its real unit, as coordinates = \"metres\"",
            amount(x),
            amount(y)
        )));
    }
    if could_be_degrees && matches!(unit, Unit::Length(..1.0)) && corners[1][0] - corners[0][0] < 20.0 {
        table.warn(format!(
            "{name} is under 20 {} wide. If it is in longitude and latitude, set coordinates = \"degrees\".",
            unit.in_words()
        ));
    }
    if reference.is_web_mercator {
        let stretch = libm::cosh(corners[0][1].midpoint(corners[1][1]) / 6_378_137.0);
        table.warn(format!(
            "{name} is in Web Mercator, which here makes distances {} times and areas {} times their real size. \
             Reproject it to UTM or to degrees.",
            amount(stretch),
            amount(stretch * stretch)
        ));
    }
    Ok(unit)
}

/// Refuses boundaries too long to hold, before they are cut into short edges.
pub(super) fn require_room<'a>(file: &Field, space: Space, rings: impl Iterator<Item = &'a LineString>) -> Checked<()> {
    let pieces = |edge: geo::Line| {
        if space.is_globe() { 1.0 + edge.dx().abs().max(edge.dy().abs()) / LONGEST_EDGE } else { 1.0 }
    };
    file.require(rings.flat_map(LineString::lines).map(pieces).sum::<f64>() <= MOST_POINTS, || {
        format!("its outlines have more than the limit of {} points; crop or simplify the map", amount(MOST_POINTS))
    })
}

impl Rules {
    pub fn read(table: &Field) -> Checked<Rules> {
        let number = |key| table.at(key).number();
        Ok(Rules {
            threshold: table.optional("threshold", Field::number)?,
            density: number("animals_per_hectare")?,
            by_suitability: table.at("capacity_from").text()? == "suitability",
            least_capacity: number("min_carrying_capacity")?,
            least_area: number("min_area")?,
            initial_share: number("initial_share")?,
        })
    }

    #[inline(always)]
    pub fn is_habitat(&self, value: f64) -> bool {
        // In 32 bits, 0.7 is stored as a little less.
        self.threshold.map_or(value > 0.0, |least| value >= least || value == f64::from(least as f32) && value > 0.0)
    }

    fn capacity(&self, area: f64, valued_area: f64) -> f64 {
        self.density * if self.by_suitability { valued_area } else { area }
    }

    pub fn keeps(&self, area: f64, valued_area: f64) -> bool {
        area * (1.0 + 1e-9) >= self.least_area && self.capacity(area, valued_area) * (1.0 + 1e-9) >= self.least_capacity
    }

    /// `sizes` are every piece's area and valued area.
    pub fn require_patches(&self, table: &Field, sizes: impl Iterator<Item = [f64; 2]> + Clone) -> Checked<()> {
        let (file, kept) =
            (table.at("file"), sizes.clone().filter(|[area, valued]| self.keeps(*area, *valued)).count());
        let largest = |measure: &dyn Fn([f64; 2]) -> f64| sizes.clone().map(measure).fold(0.0, f64::max);
        file.require(kept > 0, || {
            let found = match sizes.clone().count() {
                0 => "nothing in the map counts as habitat".to_owned(),
                pieces => format!(
                    "the map holds {} of habitat, of at most {} ha and {} animals",
                    counted(pieces, "piece"),
                    amount(largest(&|size| size[0])),
                    amount(largest(&|size| self.capacity(size[0], size[1])))
                ),
            };
            format!(
                "no patch is left: {found}. Lower `threshold`, `min_carrying_capacity` or `min_area`, and check the \
                 map's unit"
            )
        })?;
        file.require(kept <= MOST_PATCHES, || {
            format!(
                "the map has {} patches, and the limit is {}; drop the smallest with `min_area`",
                count(kept),
                count(MOST_PATCHES)
            )
        })?;
        table.at("animals_per_hectare").require(
            largest(&|size| self.capacity(size[0], size[1])) * self.initial_share.max(1.0) <= 1e15,
            || {
                "a patch would hold over 1e15 animals; check this, `initial_share`, and the map's values and no-data \
                 mark"
                    .to_owned()
            },
        )
    }

    /// `habitat` has no outlines yet.
    pub fn landscape(&self, file: &Field, pieces: Vec<Piece>, mut habitat: Habitat) -> Checked<Landscape> {
        let space = habitat.space;
        require_room(file, space, pieces.iter().flat_map(|piece| &piece.rings))?;
        let names = pieces
            .iter()
            .zip(1..)
            .map(|(piece, number)| piece.name.clone().unwrap_or_else(|| format!("p{number}")))
            .collect();
        let patch = |piece: &Piece| {
            let capacity = self.capacity(piece.area, piece.valued_area);
            Patch {
                place: if space.is_globe() { [0.0; 2] } else { space.drawn(piece.centre) },
                degrees: space.is_globe().then_some(piece.centre),
                area: piece.area,
                carrying_capacity: Some(capacity),
                initial: (self.initial_share != 1.0).then_some(self.initial_share * capacity),
            }
        };
        let landscape = Landscape::new(names, pieces.iter().map(patch).collect());
        habitat.centres = pieces.iter().map(|piece| (piece.centre, space.solid(piece.centre))).collect();
        habitat.outlines = pieces.into_par_iter().map(|piece| Outline::new(space, &piece.rings)).collect();
        habitat.space = if space.is_globe() { landscape.space } else { space };
        Ok(Landscape { habitat: Some(habitat), ..landscape })
    }
}

impl Habitat {
    pub fn new(unit: Unit, mut reference: Reference, dropped: usize, dropped_rings: Vec<LineString>) -> Habitat {
        // A system whose unit was overruled cannot be handed back.
        if reference.unit.is_some_and(|own| own != unit) {
            reference = Reference::default();
        }
        reference.unit = Some(unit);
        Habitat {
            space: Space::of(unit),
            reference,
            outlines: Vec::new(),
            centres: Vec::new(),
            dropped,
            dropped_rings,
            grid: None,
        }
    }
}
