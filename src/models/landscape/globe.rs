//! Distances and areas, on a plane or on the WGS84 ellipsoid.

use crate::input::gis::reference::Unit;
use geo::{Bearing, Distance, Geodesic};

/// In a map's own coordinates.
pub(super) type Flat = [f64; 2];
/// In km: on the plane, or from the Earth's centre.
pub(super) type Solid = [f64; 3];

const EQUATOR: f64 = 6378.137;
const FLATTENING: f64 = 1.0 / 298.257_223_563;
const ECCENTRICITY_SQUARED: f64 = FLATTENING * (2.0 - FLATTENING);
pub(super) const MEAN_RADIUS: f64 = 6371.0;
/// Up to this many km, a bent chord is within 1e-8 of the geodesic, and fifty times as quick.
const SHORT: f64 = 25.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Space {
    /// With the km in one unit.
    Plane(f64),
    /// With the point about which figures are drawn.
    Globe(Flat),
}

/// The same meridian, written from 180 below `near` to just short of 180 above it.
pub(super) fn near_longitude(longitude: f64, near: f64) -> f64 {
    longitude - 360.0 * ((longitude - near + 180.0) / 360.0).floor()
}

/// The km² between the equator and a latitude, for each degree of longitude.
pub(super) fn zone(latitude: f64) -> f64 {
    let (sine, eccentricity) = (libm::sin(latitude.to_radians()), ECCENTRICITY_SQUARED.sqrt());
    let terms = sine / (1.0 - ECCENTRICITY_SQUARED * sine * sine) + libm::atanh(eccentricity * sine) / eccentricity;
    (EQUATOR * EQUATOR * (1.0 - ECCENTRICITY_SQUARED) / 2.0 * terms).to_radians()
}

pub(super) fn squared_gap(a: Solid, b: Solid) -> f64 {
    (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1]) + (a[2] - b[2]) * (a[2] - b[2])
}

fn geodesic(a: Solid, b: Solid) -> f64 {
    let [a, b] = [a, b].map(|[x, y, z]| {
        let latitude = libm::atan2(z, (1.0 - ECCENTRICITY_SQUARED) * libm::hypot(x, y));
        geo::Point::new(libm::atan2(y, x).to_degrees(), latitude.to_degrees())
    });
    Geodesic.distance(a, b) / 1000.0
}

impl Space {
    pub fn of(unit: Unit) -> Space {
        if let Unit::Length(kilometres) = unit { Space::Plane(kilometres) } else { Space::Globe([0.0; 2]) }
    }

    pub fn globe_about(points: &[Flat]) -> Space {
        let mean = |part: &dyn Fn(&Flat) -> f64| points.iter().map(part).sum::<f64>() / points.len() as f64;
        Space::Globe([mean(&|it| near_longitude(it[0], points[0][0])), mean(&|it| it[1])])
    }

    pub fn is_globe(self) -> bool {
        matches!(self, Space::Globe(_))
    }

    pub fn solid(self, [x, y]: Flat) -> Solid {
        if let Space::Plane(unit) = self {
            return [x * unit, y * unit, 0.0];
        }
        let [(east, towards), (up, out)] = [x, y].map(|degrees| libm::sincos(degrees.to_radians()));
        let radius = EQUATOR / (1.0 - ECCENTRICITY_SQUARED * up * up).sqrt();
        [radius * out * towards, radius * out * east, radius * (1.0 - ECCENTRICITY_SQUARED) * up]
    }

    /// In km, and never less than the straight line.
    pub fn distance(self, a: Solid, b: Solid) -> f64 {
        match (self, squared_gap(a, b).sqrt()) {
            (Space::Plane(_), straight) => straight,
            (_, chord) if chord < SHORT => chord * (1.0 + chord * chord / (24.0 * MEAN_RADIUS * MEAN_RADIUS)),
            _ => geodesic(a, b),
        }
    }

    /// In km, for figures. The globe is flattened by the azimuthal equidistant projection.
    pub fn drawn(self, point: Flat) -> [f64; 2] {
        match self {
            Space::Plane(unit) => point.map(|it| it * unit),
            Space::Globe(about) => {
                let (from, to) = (about.into(), point.into());
                let (east, north) = libm::sincos(Geodesic.bearing(from, to).to_radians());
                [east, north].map(|part| part * Geodesic.distance(from, to) / 1000.0)
            }
        }
    }

    /// In hectares; positive for a closed ring that runs anticlockwise.
    pub fn area(self, ring: &[geo::Coord]) -> f64 {
        // Measuring from the first point keeps the digits that large coordinates would lose.
        let Some(origin) = ring.first() else { return 0.0 };
        let base = if self.is_globe() { zone(origin.y) } else { origin.y };
        let under = |edge: &[geo::Coord]| match self {
            Space::Plane(unit) => unit * unit * ((edge[0].y - base) + (edge[1].y - base)) / 2.0,
            // Gauss's rule, in pieces of a degree at most.
            Space::Globe(_) => {
                let (rise, pieces) = (edge[1].y - edge[0].y, (edge[1].y - edge[0].y).abs().ceil().max(1.0));
                let shares = (0..pieces as usize)
                    .flat_map(|piece| [-1.0, 1.0].map(|side| piece as f64 + 0.5 + side / 12f64.sqrt()));
                shares.map(|share| zone(edge[0].y + rise * share / pieces) - base).sum::<f64>() / (2.0 * pieces)
            }
        };
        100.0 * ring.windows(2).map(|edge| (edge[0].x - edge[1].x) * under(edge)).sum::<f64>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const GLOBE: Space = Space::Globe([0.0; 2]);

    #[test]
    fn the_short_cut_stays_within_its_bound() {
        for (latitude, [east, north]) in
            [0.0, 45.0, -80.0].into_iter().flat_map(|it| [(it, [0.0, 0.22]), (it, [0.22, 0.0])])
        {
            let [a, b] = [[179.9, latitude], [179.9 + east, latitude + north]].map(|it| GLOBE.solid(it));
            assert!(squared_gap(a, b).sqrt() < SHORT && (GLOBE.distance(a, b) / geodesic(a, b) - 1.0).abs() < 1e-8);
        }
    }

    #[test]
    fn the_ellipsoid_has_its_published_area_and_quarter_meridian() {
        let world =
            [(-180.0, -90.0), (180.0, -90.0), (180.0, 90.0), (-180.0, 90.0), (-180.0, -90.0)].map(geo::Coord::from);
        assert!((GLOBE.area(&world) / 100.0 - 510_065_621.724).abs() < 0.01);
        assert!((GLOBE.distance(GLOBE.solid([0.0, 0.0]), GLOBE.solid([0.0, 90.0])) - 10_001.965_729).abs() < 1e-6);
    }
}
