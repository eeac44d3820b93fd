//! Maps: rasters row by row, polygons with their attributes, and the coordinates that both are in.

mod ascii_grid;
mod attributes;
mod geojson;
mod geokeys;
mod geotiff;
mod packing;
pub(crate) mod reference;
mod shapefile;

use super::{archive, text};
use crate::Problem;
use crate::words::count;
use reference::Reference;
use std::io::Read;
use std::path::{Path, PathBuf};

const MOST_CELLS: usize = 1_000_000_000;
const LONGEST_SIDE: usize = 1_000_000;

/// Where a raster's cells lie, in its own coordinates.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Grid {
    pub columns: usize,
    pub rows: usize,
    /// West and north.
    pub corner: [f64; 2],
    /// Width and height, both positive.
    pub cell: [f64; 2],
}

pub(crate) trait Rows {
    /// Fills in the next row, from the north. No data is NaN.
    fn next(&mut self, row: &mut [f64]) -> Result<(), Problem>;
}

/// A raster that is read as it is used, so that its size costs no memory.
pub(crate) struct Raster {
    pub grid: Grid,
    pub reference: Reference,
    pub rows: Box<dyn Rows>,
    pub notes: Vec<String>,
}

pub(crate) struct Feature {
    /// Its place in the file, from 1.
    pub number: usize,
    /// Rings may run in either direction.
    pub shape: geo::MultiPolygon,
    /// As asked for; `None` where it has none.
    pub attributes: Vec<Option<String>>,
}

pub(crate) struct Features {
    pub features: Vec<Feature>,
    pub reference: Reference,
    /// The names of all attributes.
    pub attribute_names: Vec<String>,
    pub notes: Vec<String>,
}

impl Grid {
    /// The corner of a cell, from the north-west.
    pub fn corner_of(&self, column: f64, row: f64) -> [f64; 2] {
        [self.corner[0] + column * self.cell[0], self.corner[1] - row * self.cell[1]]
    }

    fn checked(self, path: &Path) -> Result<Grid, Problem> {
        let (size, far) = (
            format!("{} columns by {} rows", count(self.columns), count(self.rows)),
            self.corner_of(self.columns as f64, self.rows as f64),
        );
        let complaint = match () {
            () if self.columns.saturating_mul(self.rows) > MOST_CELLS || self.columns.max(self.rows) > LONGEST_SIDE => {
                format!(
                    "its header claims {size}; the limit is {} cells and {} a side. Crop it, or use larger cells",
                    count(MOST_CELLS),
                    count(LONGEST_SIDE)
                )
            }
            () if self.columns == 0 || self.rows == 0 => format!("its header claims {size}, so it has no cells"),
            () if !self.cell.iter().all(|side| *side >= 1e-12) => "its cell size must be above 0".to_owned(),
            () if !self.corner.iter().chain(&far).all(|it| it.abs() < 1e12) => {
                "its coordinates lie beyond any on Earth".to_owned()
            }
            () => return Ok(self),
        };
        Err(Problem::in_file(path, complaint))
    }
}

/// The first bytes of a file, which say what it is.
fn opening(path: &Path) -> Result<Vec<u8>, Problem> {
    let mut bytes = Vec::new();
    text::open(path)?.take(400).read_to_end(&mut bytes).map_err(|error| text::unreadable(path, &error))?;
    Ok(bytes)
}

fn is_tiff(opening: &[u8]) -> bool {
    [b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"].iter().any(|magic| opening.starts_with(*magic))
}

/// The file beside this one with another ending, in any letter case.
fn companion(path: &Path, ending: &str) -> Option<PathBuf> {
    text::find_ignoring_case(&path.with_extension(ending))
}

/// A file, with those beside it that are read too if it is a map.
pub(crate) fn files_of(path: &Path) -> Vec<PathBuf> {
    let is_map = path.extension().is_some_and(|ending| {
        !["toml", "csv", "xlsx", "geojson", "zip"].iter().any(|it| ending.eq_ignore_ascii_case(it))
    });
    let companions = ["dbf", "prj", "cpg", "tfw", "tifw", "wld"]
        .into_iter()
        .filter(|_| is_map)
        .filter_map(|ending| companion(path, ending));
    [path.to_owned()].into_iter().chain(companions).collect()
}

fn reference_beside(path: &Path) -> Result<Reference, Problem> {
    companion(path, "prj").map_or(Ok(Reference::default()), |prj| Ok(Reference::from_text(&text::read(&prj)?)))
}

pub(crate) fn raster(path: &Path) -> Result<Raster, Problem> {
    let opening = opening(path)?;
    if opening.starts_with(shapefile::MAGIC)
        || archive::is_zip(&opening)
        || text::decode(&opening).trim_start().starts_with('{')
    {
        return Err(Problem::in_file(
            path,
            "this is no ASCII grid or GeoTIFF; for a shapefile or GeoJSON use kind = \"polygons\", and unzip a raster",
        ));
    }
    if is_tiff(&opening) { geotiff::open(path) } else { ascii_grid::open(path, &opening) }
}

/// `layer` picks a shapefile in an archive; `wanted` names the attributes to keep.
pub(crate) fn polygons(path: &Path, layer: Option<&str>, wanted: &[&str]) -> Result<Features, Problem> {
    let opening = opening(path)?;
    let is = |ending: &str| path.extension().is_some_and(|it| it.eq_ignore_ascii_case(ending));
    let mut found = match () {
        () if archive::is_zip(&opening) => shapefile::from_archive(path, layer, wanted)?,
        () if is("shp") || opening.starts_with(shapefile::MAGIC) && !is("shx") => shapefile::from_files(path, wanted)?,
        () if is_tiff(&opening) || is("asc") => {
            return Err(Problem::in_file(path, "this is a raster; use kind = \"raster\""));
        }
        () if text::decode(&opening).trim_start().starts_with('{') => geojson::read(path, wanted)?,
        () => {
            return Err(Problem::in_file(
                path,
                "expected GeoJSON, a shapefile's .shp, or a zipped shapefile; export the layer as one of those",
            ));
        }
    };
    let before = found.features.len();
    found.features.retain(|feature| !feature.shape.0.is_empty());
    if found.features.is_empty() {
        return Err(Problem::in_file(path, "it holds no polygon"));
    }
    if found.features.len() < before {
        found.notes.push(format!(
            "{} without a shape left out",
            crate::words::counted(before - found.features.len(), "feature")
        ));
    }
    Ok(found)
}

/// Where `name` is among a file's attributes: as written, or else in another letter case.
fn position_of<'a>(name: &str, mut names: impl Iterator<Item = &'a String> + Clone) -> Option<usize> {
    names
        .clone()
        .position(|it| it == name)
        .or_else(|| names.position(|it| it.trim().to_lowercase() == name.to_lowercase()))
}
