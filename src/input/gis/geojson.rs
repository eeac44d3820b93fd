//! GeoJSON polygons.

use super::reference::Reference;
use super::{Feature, Features, position_of};
use crate::Problem;
use crate::input::text;
use geo::{LineString, MultiPolygon, Polygon};
use geojson::{GeoJson, GeometryValue};
use serde_json::Value;
use std::path::Path;

pub(super) fn read(path: &Path, wanted: &[&str]) -> Result<Features, Problem> {
    let document: GeoJson = serde_json::from_str(&text::read(path)?).map_err(|error| {
        let cause = if error.is_eof() { "the file is cut off" } else { "this is not valid GeoJSON" };
        Problem::in_file(path, format!("{cause}: {}", crate::words::shortened(&error.to_string(), 200)))
            .at_line(error.line().max(1))
    })?;
    let (members, items) = match document {
        GeoJson::FeatureCollection(all) => (all.foreign_members, all.features),
        GeoJson::Feature(one) => (one.foreign_members.clone(), vec![one]),
        GeoJson::Geometry(shape) => (shape.foreign_members.clone(), vec![shape.into()]),
    };
    // The standard allows only degrees, but GIS programs still name other systems as its first edition did.
    let system = members.as_ref().and_then(|members| members.get("crs")?.pointer("/properties/name")?.as_str());
    let attribute_names =
        items.iter().flat_map(|item| &item.properties).take(1).flat_map(|it| it.keys().cloned()).collect();
    let features = items.into_iter().zip(1..).map(|(item, number)| {
        let attribute = |name: &&str| {
            let all = item.properties.as_ref()?;
            match all.values().nth(position_of(name, all.keys())?)? {
                Value::String(text) => Some(text.trim().to_owned()).filter(|text| !text.is_empty()),
                Value::Null => None,
                other => Some(other.to_string()),
            }
        };
        let shape = item.geometry.as_ref().map_or(Ok(MultiPolygon(Vec::new())), |it| shape(&it.value));
        let shape = shape.map_err(|cause| Problem::in_file(path, format!("feature {number} {cause}")))?;
        Ok(Feature { number, shape, attributes: wanted.iter().map(attribute).collect() })
    });
    Ok(Features {
        features: features.collect::<Result<_, Problem>>()?,
        reference: system.map_or(Reference { code: None, ..Reference::from_code(4326) }, Reference::from_text),
        attribute_names,
        notes: Vec::new(),
    })
}

fn shape(geometry: &GeometryValue) -> Result<MultiPolygon, String> {
    let parts = match geometry {
        GeometryValue::Polygon { coordinates } => std::slice::from_ref(coordinates),
        GeometryValue::MultiPolygon { coordinates } => coordinates,
        other => return Err(format!("is a {}; expected a Polygon or MultiPolygon", other.type_name())),
    };
    let ring = |points: &Vec<geojson::Position>| {
        let point = |point: &geojson::Position| match *point.as_slice() {
            [x, y, ..] => Ok([x, y]),
            _ => Err("has a point without two coordinates".to_owned()),
        };
        points.iter().map(point).collect::<Result<LineString, _>>()
    };
    let polygons = parts.iter().filter(|rings| !rings.is_empty());
    polygons
        .map(|rings| Ok(Polygon::new(ring(&rings[0])?, rings[1..].iter().map(ring).collect::<Result<_, _>>()?)))
        .collect()
}
