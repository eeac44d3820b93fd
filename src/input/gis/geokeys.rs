//! The keys in which a GeoTIFF states its coordinate system.

use super::reference::{FEET, GeoKeys, METRES, Reference, SURVEY_FEET, Unit};

const MODEL: u16 = 1024;
const RASTER_TYPE: u16 = 1025;
const GLOBE: u16 = 2048;
const PROJECTED: u16 = 3072;
const PROJECTED_NAME: u16 = 3073;
const LENGTH_UNIT: u16 = 3076;
const USER_DEFINED: u16 = 32767;
const IN_NUMBERS: u16 = 34736;
const IN_TEXT: u16 = 34737;
/// How ArcGIS, and GDAL after it, put well-known text among the keys.
const WELL_KNOWN: &str = "ESRI PE String = ";

impl GeoKeys {
    fn entry(&self, key: u16) -> Option<&[u16; 4]> {
        self.directory.as_chunks::<4>().0.iter().skip(1).find(|entry| entry[0] == key)
    }

    fn code(&self, key: u16) -> Option<u16> {
        self.entry(key).filter(|entry| entry[1] == 0 && entry[3] != USER_DEFINED).map(|entry| entry[3])
    }

    fn number(&self, key: u16) -> Option<f64> {
        self.numbers.get(usize::from(self.entry(key).filter(|entry| entry[1] == IN_NUMBERS)?[3])).copied()
    }

    /// Whether coordinates are of cells' centres.
    pub(super) fn marks_centres(&self) -> bool {
        self.code(RASTER_TYPE) == Some(2)
    }

    pub(super) fn reference(self) -> Reference {
        let is_degrees = self.code(MODEL) == Some(2);
        let written = self.text.split_once(WELL_KNOWN).and_then(|(_, rest)| rest.split('|').next());
        let code = self.code(if is_degrees { GLOBE } else { PROJECTED }).map(Reference::from_code);
        let known = code.or_else(|| written.map(Reference::from_text)).unwrap_or_default();
        let unit = match self.code(LENGTH_UNIT) {
            _ if is_degrees => {
                self.code(2054).is_none_or(|angle| angle == 9102 || angle == 9122).then_some(Unit::Degrees)
            }
            Some(9001) => Some(METRES),
            Some(9002) => Some(FEET),
            Some(9003) => Some(SURVEY_FEET),
            Some(9036) => Some(Unit::Length(1.0)),
            _ => self
                .number(3077)
                .filter(|metres| (0.1..=1e4).contains(metres))
                .map(|metres| Unit::Length(metres / 1000.0)),
        };
        let unit = unit.or(known.unit);
        let definition = known.definition.clone().or_else(|| self.parameters(unit?));
        Reference { unit, definition, geokeys: Some(self), ..known }
    }

    /// PROJ's parameters, for the usual projections that have no number in the register.
    fn parameters(&self, unit: Unit) -> Option<String> {
        let Unit::Length(kilometres) = unit else { return None };
        let name = [(1, "tmerc"), (8, "lcc"), (10, "laea"), (11, "aea")]
            .into_iter()
            .find(|it| Some(it.0) == self.code(3075))?
            .1;
        let globe = match self.code(GLOBE) {
            Some(4326) => "+datum=WGS84".to_owned(),
            Some(4269) => "+datum=NAD83".to_owned(),
            Some(4267) => "+datum=NAD27".to_owned(),
            _ => format!("+a={} +rf={}", self.number(2057)?, self.number(2059)?),
        };
        let metres = 1000.0 * kilometres;
        let parameters: [(&str, &[u16], f64); 7] = [
            ("lat_1", &[3078], 1.0),
            ("lat_2", &[3079], 1.0),
            ("lon_0", &[3080, 3084, 3088], 1.0),
            ("lat_0", &[3081, 3085, 3089], 1.0),
            ("x_0", &[3082, 3086], metres),
            ("y_0", &[3083, 3087], metres),
            ("k_0", &[3092], 1.0),
        ];
        let given = parameters.into_iter().filter_map(|(name, keys, factor)| {
            Some(format!(" +{name}={}", factor * keys.iter().find_map(|key| self.number(*key))?))
        });
        Some(format!("+proj={name} {globe} +to_meter={metres}{}", given.collect::<String>()))
    }

    /// Keys for a raster that is written in this system, with coordinates at cells' corners.
    pub fn of(reference: &Reference) -> Option<GeoKeys> {
        if let Some(mut keys) = reference.geokeys.clone() {
            keys.directory
                .as_chunks_mut::<4>()
                .0
                .iter_mut()
                .skip(1)
                .filter(|it| it[0] == RASTER_TYPE)
                .for_each(|it| it[3] = 1);
            return Some(keys);
        }
        let (is_degrees, mut text) = (reference.unit == Some(Unit::Degrees), String::new());
        let (model, system) = match (reference.code, &reference.definition) {
            (Some(code), _) => {
                if is_degrees {
                    (2, [GLOBE, 0, 1, code])
                } else {
                    (1, [PROJECTED, 0, 1, code])
                }
            }
            (None, Some(definition)) => {
                text =
                    format!("{WELL_KNOWN}{}|", definition.replace(|it: char| !it.is_ascii() || it.is_control(), " "));
                (USER_DEFINED, [PROJECTED_NAME, IN_TEXT, u16::try_from(text.len()).ok()?, 0])
            }
            (None, None) if is_degrees => (2, [GLOBE, 0, 1, 4326]),
            (None, None) => return None,
        };
        Some(GeoKeys {
            directory: [[1, 1, 0, 3], [MODEL, 0, 1, model], [RASTER_TYPE, 0, 1, 1], system].concat(),
            numbers: Vec::new(),
            text,
        })
    }
}
