//! Polygon shapefiles, loose or zipped.
//!
//! Every count is checked against the bytes that are really there before anything is made of it.

use super::attributes::Attributes;
use super::reference::Reference;
use super::{Feature, Features, companion};
use crate::Problem;
use crate::input::archive::Archive;
use crate::input::text;
use crate::words::{count, listed};
use geo::coordinate_position::{CoordPos, coord_pos_relative_to_ring};
use geo::{BoundingRect, Contains, LineString, MultiPolygon, Polygon, Winding};
use std::path::Path;

pub(super) const MAGIC: &[u8] = &[0, 0, 0x27, 0x0a];

pub(super) fn from_files(path: &Path, wanted: &[&str]) -> Result<Features, Problem> {
    let part = |ending: &str| companion(path, ending).map(|file| text::read_bytes(&file)).transpose();
    assemble(path, &text::read_bytes(path)?, part, wanted)
}

pub(super) fn from_archive(path: &Path, layer: Option<&str>, wanted: &[&str]) -> Result<Features, Problem> {
    let mut archive = Archive::open(path)?;
    let names = archive.names();
    let stem = |name: &str| Path::new(name).file_stem().unwrap_or_default().to_string_lossy().into_owned();
    // A Mac adds hidden twins of each file.
    let shapes: Vec<&String> =
        names.iter().filter(|name| name.to_lowercase().ends_with(".shp") && !stem(name).starts_with("._")).collect();
    let is_chosen = |name: &&&String| {
        layer.is_none_or(|layer| [stem(layer), layer.to_owned()].iter().any(|it| it.eq_ignore_ascii_case(&stem(name))))
    };
    let [name] = shapes.iter().filter(is_chosen).collect::<Vec<_>>()[..] else {
        let choices = listed(shapes.iter().map(|name| format!("\"{}\"", stem(name))), "or");
        let complaint = if shapes.is_empty() {
            "this archive holds no shapefile".to_owned()
        } else {
            format!("choose one of its shapefiles with layer = {choices}")
        };
        return Err(Problem::in_file(path, complaint));
    };
    let outlines = archive.read(name)?;
    let part = |ending: &str| {
        let sought = format!("{}{ending}", &name[..name.len() - 3]);
        names.iter().find(|it| it.eq_ignore_ascii_case(&sought)).map(|name| archive.read(name)).transpose()
    };
    assemble(&path.join(name), &outlines, part, wanted)
}

fn assemble(
    path: &Path,
    outlines: &[u8],
    mut part: impl FnMut(&str) -> Result<Option<Vec<u8>>, Problem>,
    wanted: &[&str],
) -> Result<Features, Problem> {
    let shapes = shapes(outlines).map_err(|cause| Problem::in_file(path, cause))?;
    let in_table = |cause: String| Problem::in_file(&path.with_extension("dbf"), cause);
    let table = part("dbf")?.ok_or_else(|| {
        in_table("this part of the shapefile is missing; keep its .shp, .dbf and .prj files together".to_owned())
    })?;
    let table = Attributes::new(&table, part("cpg")?.as_deref()).map_err(in_table)?;
    if table.len() != shapes.len() {
        return Err(in_table(format!(
            "it has {} records, but the .shp has {} shapes",
            count(table.len()),
            count(shapes.len())
        )));
    }
    let kept = shapes.into_iter().enumerate().filter(|(record, _)| !table.is_deleted(*record));
    let features = kept.map(|(record, shape)| Feature {
        number: record + 1,
        shape,
        attributes: wanted.iter().map(|name| table.value(record, name)).collect(),
    });
    Ok(Features {
        features: features.collect(),
        reference: part("prj")?.map(|bytes| Reference::from_text(&text::decode(&bytes))).unwrap_or_default(),
        attribute_names: table.names.clone(),
        notes: Vec::new(),
    })
}

fn whole(bytes: &[u8], at: usize, order: fn([u8; 4]) -> u32) -> Option<usize> {
    Some(order(*bytes.get(at..)?.first_chunk()?) as usize)
}

fn shapes(bytes: &[u8]) -> Result<Vec<MultiPolygon>, String> {
    let length = whole(bytes, 24, u32::from_be_bytes)
        .filter(|_| bytes.starts_with(MAGIC))
        .ok_or("this is not a shapefile's .shp")?;
    let mut rest = bytes.get(100..2 * length).ok_or_else(|| {
        format!(
            "the file is cut off: its header claims {} bytes, but there are {}",
            count(2 * length),
            count(bytes.len())
        )
    })?;
    let mut shapes = Vec::new();
    while !rest.is_empty() {
        let number = shapes.len() + 1;
        let damaged = || format!("feature {number} is damaged: it claims more points than it holds");
        let record =
            whole(rest, 4, u32::from_be_bytes).and_then(|words| rest.get(8..8 + 2 * words)).ok_or_else(damaged)?;
        rest = &rest[8 + record.len()..];
        shapes.push(match whole(record, 0, u32::from_le_bytes).ok_or_else(damaged)? {
            0 => MultiPolygon(Vec::new()),
            // Plain, with heights, and with measures; these follow the points.
            5 | 15 | 25 => nested(rings(record).ok_or_else(damaged)?),
            kind => {
                return Err(format!(
                    "feature {number} is {}; expected a polygon",
                    if kind % 10 == 3 { "a line" } else { "made of points" }
                ));
            }
        });
    }
    Ok(shapes)
}

fn rings(record: &[u8]) -> Option<Vec<LineString>> {
    let (parts, points) = (whole(record, 36, u32::from_le_bytes)?, whole(record, 40, u32::from_le_bytes)?);
    let numbers = record.get(44 + 4 * parts..)?.get(..16 * points)?.as_chunks::<8>().0.as_chunks::<2>().0;
    let start =
        |part: usize| if part < parts { whole(record, 44 + 4 * part, u32::from_le_bytes) } else { Some(points) };
    (0..parts)
        .map(|part| {
            Some(
                numbers
                    .get(start(part)?..start(part + 1)?)?
                    .iter()
                    .map(|point| point.map(f64::from_le_bytes))
                    .collect(),
            )
        })
        .collect()
}

/// Sorts rings into outlines and holes by what lies within what, since not every program winds them as it should.
fn nested(mut rings: Vec<LineString>) -> MultiPolygon {
    rings.retain(|ring| !ring.0.is_empty());
    rings.iter_mut().for_each(LineString::close);
    let mut rings: Vec<_> = rings.into_iter().filter_map(|ring| Some((ring.bounding_rect()?, ring))).collect();
    let size = |frame: &geo::Rect| frame.width() * frame.height();
    // Of two rings with one frame, the outline is the one that runs clockwise.
    rings.sort_by(|a, b| size(&b.0).total_cmp(&size(&a.0)).then_with(|| b.1.is_cw().cmp(&a.1.is_cw())));
    // For each ring, its polygon and whether it is a hole in it.
    let (mut roles, mut polygons): (Vec<(usize, bool)>, Vec<Polygon>) = (Vec::new(), Vec::new());
    for (number, (frame, ring)) in rings.iter().enumerate() {
        let surrounds = |other: &usize| {
            let mut sides =
                ring.lines().map(|line| coord_pos_relative_to_ring((line.start + line.end) / 2.0, &rings[*other].1));
            rings[*other].0.contains(frame)
                && sides.find(|side| *side != CoordPos::OnBoundary) == Some(CoordPos::Inside)
        };
        match (0..number).rev().find(surrounds).map(|other| roles[other]) {
            Some((polygon, false)) => {
                polygons[polygon].interiors_push(ring.clone());
                roles.push((polygon, true));
            }
            _ => {
                roles.push((polygons.len(), false));
                polygons.push(Polygon::new(ring.clone(), Vec::new()));
            }
        }
    }
    MultiPolygon(polygons)
}
