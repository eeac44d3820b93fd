//! The patches as files for a GIS, in the coordinates of the map that they came from.

use super::Landscape;
use super::answer::LandscapeAnswer;
use super::globe::{Flat, Space};
use crate::Error;
use crate::input::gis::Grid;
use crate::input::gis::reference::{GeoKeys, Reference, Unit};
use crate::report::figure::bounds;
use crate::report::folder::File;
use geo::{LineString, Polygon};
use rayon::prelude::*;
use serde_json::{Value, json};
use std::io::{Cursor, Write};
use tiff::tags::Tag;

/// Along the longer side of a raster that is made from outlines or discs.
const CELLS: f64 = 2000.0;
const ROWS_IN_A_STRIP: usize = 16;

pub(super) fn files(answer: &LandscapeAnswer) -> Result<Vec<File>, Error> {
    let landscape = &answer.job.landscape;

    let raster = geotiff(landscape, &reference(landscape))
        .map_err(|cause| Error::Failed(format!("the raster of patches could not be made: {cause}")))?;
    Ok(vec![
        ("maps/patches.geojson".to_owned(), geojson(landscape, |patch| answer.patch(patch)).into_bytes()),
        ("maps/patches.tif".to_owned(), raster),
    ])
}

fn reference(landscape: &Landscape) -> Reference {
    let unit = landscape.space.is_globe().then_some(Unit::Degrees);
    landscape.habitat.as_ref().map_or(Reference { unit, ..Reference::default() }, |it| it.reference.clone())
}

/// `fields` gives each patch's attributes, as an object.
pub(crate) fn geojson(landscape: &Landscape, fields: impl Fn(usize) -> Value + Sync) -> String {
    let reference = reference(landscape);
    let feature = |patch: usize| {
        let mut properties = fields(patch);
        properties["number"] = (patch + 1).into();
        json!({"type": "Feature", "properties": properties, "geometry": geometry(landscape, patch)}).to_string()
    };
    let system =
        reference.code.map(|code| format!("urn:ogc:def:crs:EPSG::{code}")).or_else(|| reference.definition.clone());
    let system = system
        .filter(|_| reference.unit != Some(Unit::Degrees))
        .map(|name| format!("\"crs\":{},", json!({"type": "name", "properties": {"name": name}})));
    let features: Vec<String> = (0..landscape.len()).into_par_iter().map(feature).collect();
    format!(
        "{{\"type\":\"FeatureCollection\",{}\"features\":[\n{}\n]}}\n",
        system.unwrap_or_default(),
        features.join(",\n")
    )
}

fn geometry(landscape: &Landscape, patch: usize) -> Value {
    let Some(habitat) = &landscape.habitat else {
        let patch = &landscape.patches[patch];
        return json!({"type": "Point", "coordinates": patch.degrees.unwrap_or(patch.place)});
    };
    let mut rings: Vec<LineString> =
        habitat.outlines[patch].rings().map(|ring| ring.iter().copied().collect()).collect();
    let first = Polygon::new(rings.remove(0), rings);
    // Uniting sorts the rings into outlines with their holes, as the standard asks.
    let shape =
        if first.interiors().is_empty() && habitat.grid.is_none() { first.into() } else { geo::unary_union([&first]) };
    json!(geojson::Geometry::from(&shape))
}

fn rings(landscape: &Landscape, number: usize) -> Vec<Vec<Flat>> {
    if let Some(habitat) = &landscape.habitat {
        return habitat.outlines[number].rings().map(<[Flat]>::to_vec).collect();
    }
    let (patch, [x, y]) = (&landscape.patches[number], centre(landscape, number));
    let kilometres = |step: Flat| {
        landscape.space.distance(landscape.space.solid([x, y]), landscape.space.solid([x + step[0], y + step[1]])) * 1e3
    };
    let [width, height] = [[1e-3, 0.0], [0.0, 1e-3]].map(|step| {
        if patch.degrees.is_some() { (patch.radius() / kilometres(step).max(1e-9)).min(180.0) } else { patch.radius() }
    });
    let angles = (0..=32).map(|step| libm::sincos(f64::from(step % 32) * std::f64::consts::TAU / 32.0));
    vec![angles.map(|(sine, cosine)| [x + width * cosine, y + height * sine]).collect()]
}

fn centre(landscape: &Landscape, patch: usize) -> Flat {
    match (&landscape.habitat, landscape.space, landscape.patches[patch].degrees) {
        (Some(habitat), ..) => habitat.centres[patch].0,
        (_, Space::Globe(about), Some([longitude, latitude])) => {
            [super::globe::near_longitude(longitude, about[0]), latitude]
        }
        _ => landscape.patches[patch].place,
    }
}

fn grid(landscape: &Landscape) -> Grid {
    landscape.habitat.as_ref().and_then(|habitat| habitat.grid).unwrap_or_else(|| {
        let [low, high] = bounds((0..landscape.len()).flat_map(|patch| rings(landscape, patch)).flatten());
        let cell = Some((high[0] - low[0]).max(high[1] - low[1]) / CELLS).filter(|cell| *cell > 1e-12).unwrap_or(1e-3);
        let [columns, rows] = [0, 1].map(|axis| ((high[axis] - low[axis]) / cell) as usize + 3);
        Grid { columns, rows, corner: [low[0] - cell, high[1] + cell], cell: [cell; 2] }
    })
}

/// Row, first column, the column after the last, and the patch's number: the cells whose centres lie in it.
fn stretches(landscape: &Landscape, grid: &Grid, patch: usize) -> Vec<[u32; 4]> {
    let in_cells = |[x, y]: Flat| [(x - grid.corner[0]) / grid.cell[0], (grid.corner[1] - y) / grid.cell[1]];
    let mut crossings: Vec<[u32; 2]> = Vec::new();
    for ring in rings(landscape, patch) {
        for [from, to] in ring.windows(2).map(|edge| [edge[0], edge[1]].map(in_cells)) {
            let column = |row: u32| from[0] + (to[0] - from[0]) * (f64::from(row) + 0.5 - from[1]) / (to[1] - from[1]);
            crossings.extend(
                (from[1].min(to[1]).round() as u32..from[1].max(to[1]).round() as u32)
                    .map(|row| [row, column(row).round() as u32]),
            );
        }
    }
    crossings.sort_unstable();
    let inside = crossings.chunks_exact(2).filter(|pair| pair[0][1] < pair[1][1]);
    let mut stretches: Vec<[u32; 4]> =
        inside.map(|pair| [pair[0][0], pair[0][1], pair[1][1], patch as u32 + 1]).collect();
    if stretches.is_empty() {
        // A patch smaller than a cell still shows.
        let [column, row] = in_cells(centre(landscape, patch)).map(|it| it as u32);
        stretches.push([row, column, column + 1, patch as u32 + 1]);
    }
    stretches
}

fn geotiff(landscape: &Landscape, reference: &Reference) -> tiff::TiffResult<Vec<u8>> {
    let (grid, mut bytes) = (grid(landscape), Cursor::new(Vec::new()));
    let mut filled: Vec<[u32; 4]> =
        (0..landscape.len()).into_par_iter().flat_map_iter(|patch| stretches(landscape, &grid, patch)).collect();
    filled.par_sort_unstable();
    let strip = |first: usize| {
        let rows = first..(first + ROWS_IN_A_STRIP).min(grid.rows);
        let mut cells = vec![[0; 4]; rows.len() * grid.columns];
        let [from, to] = [rows.start, rows.end].map(|row| filled.partition_point(|it| (it[0] as usize) < row));
        for &[row, start, end, number] in &filled[from..to] {
            let [start, end] =
                [start, end].map(|column| (row as usize - first) * grid.columns + grid.columns.min(column as usize));
            cells[start..end].fill(number.to_ne_bytes());
        }
        let mut packed = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::new(2));
        packed.write_all(cells.as_flattened()).and_then(|()| packed.finish())
    };
    let strips: Vec<Vec<u8>> =
        (0..grid.rows).into_par_iter().step_by(ROWS_IN_A_STRIP).map(strip).collect::<Result<_, _>>()?;
    let mut encoder = tiff::encoder::TiffEncoder::new(&mut bytes)?;
    let mut image = encoder.image_directory()?;
    let starts: Vec<u32> =
        strips.iter().map(|strip| image.write_data(&strip[..]).map(|at| at as u32)).collect::<Result<_, _>>()?;
    for (tag, value) in
        [(Tag::ImageWidth, grid.columns), (Tag::ImageLength, grid.rows), (Tag::RowsPerStrip, ROWS_IN_A_STRIP)]
    {
        image.write_tag(tag, value as u32)?;
    }
    // One band of 32-bit whole numbers, deflated.
    for (tag, value) in [
        (Tag::BitsPerSample, 32u16),
        (Tag::Compression, 8),
        (Tag::PhotometricInterpretation, 1),
        (Tag::SamplesPerPixel, 1),
        (Tag::SampleFormat, 2),
    ] {
        image.write_tag(tag, value)?;
    }
    image.write_tag(Tag::StripOffsets, &starts[..])?;
    image.write_tag(Tag::StripByteCounts, &strips.iter().map(|strip| strip.len() as u32).collect::<Vec<_>>()[..])?;
    image.write_tag(Tag::ModelPixelScaleTag, &[grid.cell[0], grid.cell[1], 0.0][..])?;
    image.write_tag(Tag::ModelTiepointTag, &[0.0, 0.0, 0.0, grid.corner[0], grid.corner[1], 0.0][..])?;
    image.write_tag(Tag::GdalNodata, "0")?;
    if let Some(GeoKeys { directory, numbers, text }) = GeoKeys::of(reference) {
        image.write_tag(Tag::GeoKeyDirectoryTag, &directory[..])?;
        if !numbers.is_empty() {
            image.write_tag(Tag::GeoDoubleParamsTag, &numbers[..])?;
        }
        if !text.is_empty() {
            image.write_tag(Tag::GeoAsciiParamsTag, &text.replace(|it: char| !it.is_ascii() || it == '\0', "?")[..])?;
        }
    }
    image.finish()?;
    Ok(bytes.into_inner())
}
