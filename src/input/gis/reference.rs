//! What a map says of its coordinates. Nothing is reprojected: only the unit matters, and the rest is handed back.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Unit {
    Degrees,
    /// This many kilometres.
    Length(f64),
}

pub(crate) const METRES: Unit = Unit::Length(1e-3);
pub(crate) const FEET: Unit = Unit::Length(0.3048e-3);
pub(super) const SURVEY_FEET: Unit = Unit::Length(1.2 / 3937.0);

#[derive(Clone, Debug, Default)]
pub(crate) struct Reference {
    pub unit: Option<Unit>,
    /// Its number in the EPSG register.
    pub code: Option<u16>,
    /// Its well-known text, or PROJ's parameters.
    pub definition: Option<String>,
    /// A GeoTIFF's own keys.
    pub geokeys: Option<GeoKeys>,
    pub is_web_mercator: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct GeoKeys {
    pub directory: Vec<u16>,
    pub numbers: Vec<f64>,
    pub text: String,
}

impl Unit {
    pub fn in_words(self) -> String {
        match self {
            Unit::Degrees => "degrees".to_owned(),
            METRES => "metres".to_owned(),
            Unit::Length(1.0) => "kilometres".to_owned(),
            Unit::Length(length) if (length - 0.3048e-3).abs() < 1e-8 => "feet".to_owned(),
            Unit::Length(length) => format!("units of {} m", crate::words::amount(1000.0 * length)),
        }
    }
}

impl Reference {
    /// The unit is known only for the systems in widest use; for others the scenario must give it.
    pub fn from_code(code: u16) -> Reference {
        let unit = match code {
            4326 | 4269 | 4267 | 4258 | 4283 | 4167 | 4617 | 4674 | 4148 | 4490 | 4979 | 6318 | 7844 => {
                Some(Unit::Degrees)
            }
            // The zones of UTM on several datums, then national and continental grids.
            32601..=32660 | 32701..=32760 | 26701..=26722 | 26901..=26923 | 25828..=25838 | 28348..=28358 => {
                Some(METRES)
            }
            6330..=6348 | 7846..=7859 | 31965..=31985 => Some(METRES),
            2056 | 2154 | 2193 | 3005 | 3006 | 3035 | 3067 | 3310 | 3577 | 3857 | 5070 | 6933 | 27700 | 28992 => {
                Some(METRES)
            }
            _ => None,
        };
        Reference { unit, code: Some(code), is_web_mercator: code == 3857, ..Reference::default() }
    }

    /// Well-known text, ArcInfo's older list of keywords, or a name such as `EPSG:32613`.
    pub fn from_text(text: &str) -> Reference {
        let (text, upper) = (text.trim(), text.trim().to_uppercase());
        if !upper.contains('[') {
            let code =
                upper.rsplit([':', '/']).next().and_then(|code| code.parse().ok()).filter(|_| upper.contains("EPSG"));
            return code
                .or(upper.ends_with("CRS84").then_some(4326))
                .map_or_else(|| from_keywords(&upper), Reference::from_code);
        }
        // Heights may follow, in a unit of their own.
        let flat = ["VERTCS[", "VERT_CS[", "VERTCRS["]
            .iter()
            .fold(&upper[..], |text, heights| text.split(heights).next().unwrap_or(text));
        let unit = if ["PROJCS", "PROJCRS", "LOCAL_CS", "ENGCRS"].iter().any(|kind| flat.contains(kind)) {
            let last = flat
                .rsplit_once("UNIT[")
                .and_then(|(_, unit)| unit.split([',', ']']).nth(1)?.trim().parse::<f64>().ok());
            last.filter(|metres| (0.1..=1e4).contains(metres)).map(|metres| Unit::Length(metres / 1000.0))
        } else {
            (["GEOGCS", "GEOGCRS", "GEODCRS"].iter().any(|kind| flat.contains(kind)) && flat.contains("DEGREE"))
                .then_some(Unit::Degrees)
        };
        let is_web_mercator = ["AUXILIARY_SPHERE", "PSEUDO-MERCATOR", "PSEUDO_MERCATOR", "WEB_MERCATOR"]
            .iter()
            .any(|name| upper.contains(name));
        Reference { unit, definition: Some(text.to_owned()), is_web_mercator, ..Reference::default() }
    }
}

fn from_keywords(text: &str) -> Reference {
    let after = |keyword: &str| text.lines().find_map(|line| Some(line.trim().strip_prefix(keyword)?.trim()));
    let unit = match (after("PROJECTION"), after("UNITS")) {
        (Some("GEOGRAPHIC"), None | Some("DD")) => Some(Unit::Degrees),
        (_, Some("METERS" | "METRES")) => Some(METRES),
        (_, Some("FEET")) => Some(SURVEY_FEET),
        _ => None,
    };
    let zone = after("ZONE").and_then(|zone| zone.parse::<u16>().ok()).filter(|zone| (1..=60).contains(zone));
    let is_northern = unit == Some(METRES) && after("YSHIFT").is_none_or(|shift| shift.parse() == Ok(0.0));
    let code = match (after("PROJECTION"), after("DATUM"), zone) {
        (Some("UTM"), Some("WGS84"), Some(zone)) if is_northern => Some(32600 + zone),
        (Some("UTM"), Some("NAD83"), Some(zone)) if is_northern => Some(26900 + zone),
        _ => None,
    };
    Reference { unit, code, ..Reference::default() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_unit_is_that_of_the_plane() {
        let globe = r#"GEOGCS["x",DATUM["d",SPHEROID["s",6378137.0,298.25]],UNIT["Degree",0.01745]]"#;
        for (text, unit) in [
            (globe.to_owned(), Some(Unit::Degrees)),
            (format!(r#"PROJCS["p",{globe},UNIT["Meter",1.0]],VERTCS["v",UNIT["Foot",0.3048]]"#), Some(METRES)),
            (
                format!(r#"PROJCS["p",{globe},UNIT["foot",0.3048,AUTHORITY["EPSG","9002"]]]"#),
                Some(Unit::Length(0.3048 / 1000.0)),
            ),
            (format!(r#"PROJCS["cut off",{globe}"#), None),
            ("Projection    UTM\nZone 13\nZunits NO\nUnits  METERS\n".to_owned(), Some(METRES)),
            ("urn:ogc:def:crs:OGC:1.3:CRS84".to_owned(), Some(Unit::Degrees)),
            ("urn:ogc:def:crs:EPSG::2232".to_owned(), None),
        ] {
            assert_eq!(Reference::from_text(&text).unit, unit, "{text}");
        }
    }
}
