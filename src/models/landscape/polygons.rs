//! From survey outlines to patches.

use super::globe::{Space, near_longitude};
use super::groups::Groups;
use super::mapped::{self, Habitat, MOST_DROPPED, Piece, Rules};
use super::neighbours::index;
use super::outline::{Frame, Outline};
use super::{Landscape, SLACK};
use crate::Problem;
use crate::input::gis::{self, Feature, Features, reference::Unit};
use crate::input::number::Reading;
use crate::scenario::{Checked, Field, all, first_repeat};
use crate::words::{listed, shortened};
use geo::orient::Direction;
use geo::{
    Area, BooleanOps, BoundingRect, Centroid, CoordsIter, LineString, MapCoordsInPlace, MultiPolygon, Orient, Polygon,
    unary_union,
};
use rayon::prelude::*;
use rstar::AABB;

/// A feature that counts as habitat.
struct Ground {
    number: usize,
    name: Option<String>,
    value: f64,
    shape: MultiPolygon,
}

fn rings(polygon: &Polygon) -> impl Iterator<Item = &LineString> {
    [polygon.exterior()].into_iter().chain(polygon.interiors())
}

/// The features of the file that `key` names, and their unit. Longitudes are made to run on across the date line.
pub(super) fn open(
    table: &Field,
    key: &str,
    wanted: &[&str],
    amend: impl Fn(&mut Features),
) -> Checked<(Features, Unit)> {
    let (file, layer) = (table.at(key), table.optional("layer", Field::text)?);
    let mut found = gis::polygons(&file.file()?, layer, wanted).map_err(|problem| file.refuse_file(problem))?;
    let (name, mut corners) = (file.text()?, [[f64::MAX; 2], [f64::MIN; 2]]);
    for Feature { number, shape, .. } in &found.features {
        for point in shape.coords_iter() {
            if !(point.x.abs() < 1e12 && point.y.abs() < 1e12) {
                return Err(file.refuse(format!("{name}: feature {number} has a point that is nowhere on Earth")));
            }
            corners = [
                [corners[0][0].min(point.x), corners[0][1].min(point.y)],
                [corners[1][0].max(point.x), corners[1][1].max(point.y)],
            ];
        }
    }
    amend(&mut found);
    found.notes.iter().for_each(|note| file.warn(format!("{name}: {note}.")));
    let unit = mapped::unit(table, name, &found.reference, corners)?;
    if let Some(first) =
        found.features.iter().flat_map(|it| it.shape.coords_iter()).next().filter(|_| unit == Unit::Degrees)
    {
        found
            .features
            .iter_mut()
            .for_each(|it| it.shape.map_coords_in_place(|point| (near_longitude(point.x, first.x), point.y).into()));
    }
    Ok((found, unit))
}

pub(super) fn read(table: &Field) -> Checked<Landscape> {
    let (file, rules, reach) = (table.at("file"), Rules::read(table)?, table.at("merge_distance").number()?);
    let properties = ["name_property", "suitability_property"];
    let wanted = all(properties.map(|key| Ok(table.optional(key, Field::text)?.unwrap_or(""))))?;
    let (found, unit) = open(table, "file", &wanted, |_| {})?;
    let (space, path, mut grounds) = (Space::of(unit), file.file()?, Vec::new());
    let refuse = |field: &Field, message: String| field.refuse_file(Problem::in_file(&path, message));
    for Feature { number, shape, attributes } in found.features {
        let attribute = |which: usize| {
            table.optional(properties[which], |field| {
                attributes[which].clone().ok_or_else(|| {
                    let names =
                        listed(found.attribute_names.iter().map(|name| format!("\"{}\"", shortened(name, 40))), "and");
                    let names = if names.is_empty() {
                        "it has no attributes".to_owned()
                    } else {
                        format!("its attributes are {names}")
                    };
                    refuse(field, format!("feature {number} has no \"{}\", or it is empty; {names}", wanted[which]))
                })
            })
        };
        let value = attribute(1)?.map_or(Ok(1.0), |text| {
            let read =
                text.parse().ok().filter(|it: &f64| it.is_finite()).or_else(|| Reading::of(&text)?.value(None).ok());
            read.ok_or_else(|| {
                refuse(
                    &table.at(properties[1]),
                    format!("feature {number} has \"{}\", which is no clear number", shortened(&text, 40)),
                )
            })
        })?;
        let name = attribute(0)?;
        if rules.is_habitat(value) {
            grounds.push(Ground { number, name, value, shape: shape.orient(Direction::Default) });
        }
    }
    mapped::require_room(&file, space, grounds.iter().flat_map(|it| &it.shape).flat_map(rings))?;
    if let Some(fault) = grounds.par_iter().find_map_first(fault) {
        return Err(refuse(&file, fault + "; mend it in a GIS (in QGIS, Fix Geometries)"));
    }
    let pieces = pieces(space, &grounds, reach);
    rules.require_patches(table, pieces.iter().map(|(_, piece)| [piece.area, piece.valued_area]))?;
    let (kept, dropped): (Vec<_>, Vec<_>) =
        pieces.into_iter().partition(|(_, piece)| rules.keeps(piece.area, piece.valued_area));
    let names: Vec<String> = kept.iter().flat_map(|(_, piece)| piece.name.clone()).collect();
    if let Some((earlier, later)) = first_repeat(&names) {
        let (first, second, name) = (kept[earlier].0, kept[later].0, shortened(&names[later], 60));
        return Err(refuse(
            &file,
            format!(
                "features {first} and {second} are in different patches, but both are named \"{name}\"; raise \
                 merge_distance to join them, or leave out name_property"
            ),
        ));
    }
    let (count, rings) =
        (dropped.len(), dropped.into_iter().take(MOST_DROPPED).flat_map(|(_, piece)| piece.rings).collect());
    rules.landscape(
        &file,
        kept.into_iter().map(|(_, piece)| piece).collect(),
        Habitat::new(unit, found.reference, count, rings),
    )
}

/// A sound polygon's rings add up to the ground that it covers. Rings that only touch are allowed.
fn fault(Ground { number, shape, .. }: &Ground) -> Option<String> {
    shape.iter().find_map(|polygon| {
        let Some(frame) = polygon.bounding_rect().filter(|_| rings(polygon).all(|ring| ring.0.len() > 3)) else {
            return Some(format!("feature {number} has a ring of fewer than three points"));
        };
        let (covered, boundary) = (unary_union([polygon]).unsigned_area(), rings(polygon).flat_map(LineString::lines));
        let rounding =
            1e-8 * frame.width().max(frame.height()) * boundary.map(|it| it.dx().abs() + it.dy().abs()).sum::<f64>();
        let (start, is_uneven) = (polygon.exterior().0[0], (polygon.signed_area() - covered).abs() > rounding);
        let cause = if is_uneven { "crosses itself or its holes" } else { "encloses no ground" };
        (is_uneven || covered == 0.0)
            .then(|| format!("feature {number} has a ring, from ({}, {}), that {cause}", start.x, start.y))
    })
}

/// Each with the number of its first feature.
fn pieces(space: Space, grounds: &[Ground], reach: f64) -> Vec<(usize, Piece)> {
    let parts: Vec<(usize, Outline)> = grounds
        .par_iter()
        .enumerate()
        .flat_map_iter(|(ground, it)| it.shape.iter().map(move |part| (ground, Outline::new(space, rings(part)))))
        .collect();
    let frames = index(parts.iter().map(|(_, outline)| outline.frame(space)));
    let near = |outline: &Outline, margin: f64| {
        let Frame(low, high) = outline.frame(space).widened(margin);
        frames.locate_in_envelope_intersecting(AABB::from_corners(low, high)).map(|found| &parts[found.data])
    };
    let (mut groups, mut better) = (Groups::new(grounds.len()), vec![Vec::new(); grounds.len()]);
    let is_even = grounds.iter().all(|it| it.value == grounds[0].value);
    for (ground, outline) in &parts {
        for (other, theirs) in near(outline, reach + SLACK).filter(|(other, _)| other > ground) {
            if !groups.are_joined(*ground, *other) && outline.gap_to(space, theirs, reach + SLACK) <= reach + SLACK {
                groups.join(*ground, *other);
            }
        }
        // Ground that two features share goes to the higher value, or else to the earlier.
        let outranks = |other: &usize| (grounds[*other].value, ground) > (grounds[*ground].value, other);
        if !is_even {
            better[*ground].extend(near(outline, 0.0).map(|(other, _)| *other).filter(outranks));
        }
    }
    let (group_of, count) = groups.numbered();
    let mut members = vec![Vec::new(); count];
    group_of.iter().enumerate().for_each(|(ground, group)| members[*group as usize].push(ground));
    let area = |shape: &MultiPolygon| shape.iter().flat_map(rings).map(|ring| space.area(&ring.0)).sum::<f64>();
    let united = |chosen: &[usize]| match chosen {
        // Uniting rounds the points a little, so it is done only where there is more than one.
        [only] if grounds[*only].shape.0.len() == 1 => grounds[*only].shape.clone(),
        _ => unary_union(chosen.iter().map(|it| &grounds[*it].shape)).orient(Direction::Default),
    };
    let piece = |members: &Vec<usize>| {
        let (shape, first) = (united(members), &grounds[members[0]]);
        let own = |ground: &usize| match &better[*ground][..] {
            [] => area(&united(&[*ground])),
            others => area(&united(&[*ground]).difference(&united(others)).orient(Direction::Default)),
        };
        let is_even = members.iter().all(|it| grounds[*it].value == first.value);
        let valued_area = if is_even {
            first.value * area(&shape)
        } else {
            members.iter().map(|it| grounds[*it].value * own(it)).sum()
        };
        let (centre, rings) = (shape.centroid()?.0.into(), shape.iter().flat_map(rings).cloned().collect());
        Some((first.number, Piece { name: first.name.clone(), area: area(&shape), valued_area, centre, rings }))
    };
    members.par_iter().filter_map(piece).collect()
}
