//! Finding the name and the code in a declaration, and having the library read one that has no code.

use proj_core::{AxisOrder, CrsDef, ProjectionMethod};
use serde_json::Value;

use super::register;

/// What GDAL, Esri and WKT 2 write, and what the library calls the same thing.
const SPELLINGS: [(&str, &str); 8] = [
    ("\"Gauss_Kruger\"", "\"Transverse_Mercator\""),
    ("PROJECTION[\"Albers\"]", "PROJECTION[\"Albers_Equal_Area\"]"),
    ("\"Albers_Conic_Equal_Area\"", "\"Albers_Equal_Area\""),
    ("\"Lambert Conic Conformal (1SP)\"", "\"Lambert Conformal Conic\""),
    ("\"Lambert Conic Conformal (2SP)\"", "\"Lambert Conformal Conic\""),
    ("\"Easting at false origin\"", "\"False easting\""),
    ("\"Northing at false origin\"", "\"False northing\""),
    ("\"World Geodetic System 1984 ensemble\"", "\"World Geodetic System 1984\""),
];

/// Methods that the library takes for others of a like name, and what it would pass over.
const MISTAKEN: [&str; 5] = [
    "EXTENSION[",
    "PROJECTION[\"Krovak\"]",
    "PROJECTION[\"Stereographic\"]",
    "PROJECTION[\"Oblique_Mercator\"]",
    "METHOD[\"Stereographic\"",
];

/// The horizontal part of a declaration.
#[derive(Debug, Clone, Default)]
pub(super) struct Outline {
    pub(super) name: String,
    /// Those that stand for it, of EPSG or Esri.
    pub(super) codes: Vec<u32>,
    /// None if only the register can tell.
    pub(super) is_geographic: Option<bool>,
    /// The declaration without its heights.
    text: String,
    datum: String,
}

impl Outline {
    /// None if the text says that there is no system.
    pub(super) fn of(text: &str) -> Option<Self> {
        let outline = match serde_json::from_str(text) {
            Ok(Value::Null) => return None,
            Ok(json @ Value::Object(_)) => Self::of_json(&json),
            _ if text.ends_with(']') => Self::of_wkt(text),
            _ => Self::of_code(text)?,
        };
        let name = outline.name.to_lowercase();
        (!name.starts_with("undefined") && !matches!(text, "" | "{}")).then_some(outline)
    }

    /// Reads `EPSG:4326` and the same as a URN or a URL, which may have a height after it.
    fn of_code(text: &str) -> Option<Self> {
        let upper = text.to_uppercase();
        let words = Vec::from_iter(upper.split([':', '/', '#', '+', ',', '=', ' ']));
        let start = words.iter().position(|it| ["EPSG", "EPSG.XML", "ESRI", "SRID"].contains(it));
        let code = match (start, words.last().copied()) {
            (_, Some("CRS84" | "CRS84H" | "84")) => Some(4326),
            (_, Some("CRS83")) => Some(4269),
            (_, Some("CRS27")) => Some(4267),
            (Some(_), Some("0" | "-1")) => return None,
            _ if words[0] == "NONE" => return None,
            // A version may stand between the authority and the code.
            (Some(start), _) => {
                words[start..].iter().find_map(|it| it.parse().ok().filter(|&code| code > 1000))
            }
            (None, _) => text.parse().ok(),
        };
        let codes = code.map_or_else(Vec::new, register::synonyms);
        let is_geographic = (code == Some(4326)).then_some(true);
        Some(Self { name: text.into(), is_geographic, codes, text: text.into(), ..Self::default() })
    }

    fn of_json(mut json: &Value) -> Self {
        let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        let whole = json;
        while let Some(horizontal) = json.pointer("/components/0") {
            json = horizontal;
        }
        let system = json.get("source_crs").unwrap_or(json);
        let base = system.get("base_crs").unwrap_or(system);
        let id = system.get("id").or(system.pointer("/ids/0")).unwrap_or(&whole["id"]);
        Self {
            name: system["name"].as_str().unwrap_or("unknown").into(),
            codes: codes_of(&text(&id["authority"]), &text(&id["code"])),
            is_geographic: system.get("coordinate_system").map(|it| it["subtype"] == "ellipsoidal"),
            text: json.to_string(),
            datum: text(&base["datum"]["name"]),
        }
    }

    fn of_wkt(text: &str) -> Self {
        // Esri writes a vertical system after the horizontal one, and others put both in a compound.
        let mut whole = members(text)[0];
        while starts_with(whole, "COMP") && members(inside(whole)).len() > 1 {
            whole = members(inside(whole))[1];
        }
        let system = child(whole, &["SOURCECRS"]).map_or(whole, inside);
        let base = child(system, &["GEOGCS", "BASEGEO"]).unwrap_or(system);
        let word = |element, at: usize| {
            members(inside(element)).get(at).map_or("", |word| word.trim_matches('"'))
        };
        let id = [system, text].iter().find_map(|it| child(it, &["AUTHORITY[", "ID["]));
        let codes = id.map(|id| codes_of(word(id, 0), word(id, 1))).filter(|it| !it.is_empty());
        Self {
            name: word(system, 0).into(),
            codes: codes.unwrap_or_else(|| register::codes_of_wkt(system)),
            is_geographic: (!starts_with(system, "GEOD")).then(|| starts_with(system, "GEOG")),
            text: whole.into(),
            datum: child(base, &["DATUM"]).map_or("", |datum| word(datum, 0)).into(),
        }
    }

    /// By its code wherever it has one, since the library's register is surer than its parser.
    pub(super) fn definition(&self) -> Option<CrsDef> {
        let registered = self.codes.iter().find_map(|&code| register::definition(code));
        let crs = registered.or_else(|| self.parsed())?.with_axis_order(AxisOrder::EastNorth);
        // Some programs compute this one on a sphere and others on the ellipsoid, kilometres apart.
        let method = crs.as_projected().map(|it| it.method());
        (!matches!(method, Some(ProjectionMethod::EquidistantCylindrical { .. }))).then_some(crs)
    }

    fn parsed(&self) -> Option<CrsDef> {
        let respell = |text: String, (theirs, ours): &(&str, &str)| text.replace(theirs, ours);
        let text = SPELLINGS.iter().fold(self.text.clone(), respell);
        let crs = proj_wkt::parse_crs(&text).ok()?.horizontal_crs()?;
        if MISTAKEN.iter().any(|it| text.contains(it)) || !heeds_every_parameter(&text, &crs) {
            return None;
        }
        let datum = crs.datum().clone();
        if datum.epsg() != 0 || datum.has_known_wgs84_transform() {
            return Some(crs);
        }
        // The library tells datums apart by their codes. One that it does not know gets a code of ours.
        let name = self.datum.trim_start_matches("D_").to_lowercase();
        let name = if name.contains("unknown") { "" } else { &name };
        let letters = name.bytes().filter(u8::is_ascii_alphanumeric);
        let code = letters.fold(1, |code: u32, it| code.wrapping_mul(31).wrapping_add(it.into()));
        Some(crs.with_datum(datum.with_epsg(code | 1 << 31)))
    }
}

fn codes_of(authority: &str, code: &str) -> Vec<u32> {
    Outline::of_code(&format!("{authority}:{code}")).map_or_else(Vec::new, |it| it.codes)
}

/// The library passes over a parameter whose name it does not know. That shows when the parameter is
/// changed and the definition is not. Values of 0 and 1 are the defaults, and need not be heeded.
fn heeds_every_parameter(text: &str, crs: &CrsDef) -> bool {
    let in_wkt = text
        .match_indices("PARAMETER[")
        .filter_map(|(at, _)| Some(at + text[at..].find("\",")? + 2));
    let in_json = text.match_indices("\"value\":").map(|(at, key)| at + key.len());
    in_wkt.chain(in_json).all(|start| {
        let (before, rest) = text.split_at(start);
        let (number, after) = rest.split_at(rest.find([',', ']', '}']).unwrap_or(0));
        let Ok(number) = number.trim().parse::<f64>() else { return false };
        let changed = proj_wkt::parse_crs(&format!("{before}{}{after}", number * 0.99));
        number == 0.0 || number == 1.0 || !changed.is_ok_and(|it| it.semantically_equivalent(crs))
    })
}

fn starts_with(element: &str, keyword: &str) -> bool {
    element.get(..keyword.len()).is_some_and(|start| start.eq_ignore_ascii_case(keyword))
}

/// What stands between the brackets of an element of WKT.
fn inside(element: &str) -> &str {
    element.split_once('[').and_then(|it| it.1.strip_suffix(']')).unwrap_or("").trim()
}

/// Splits at the commas that are outside brackets and quotes.
fn members(list: &str) -> Vec<&str> {
    let (mut depth, mut is_quoted) = (0, false);
    let separates = |letter| {
        is_quoted ^= letter == '"';
        depth += i32::from(!is_quoted && letter == '[') - i32::from(!is_quoted && letter == ']');
        letter == ',' && depth == 0 && !is_quoted
    };
    list.split(separates).map(str::trim).collect()
}

fn child<'a>(element: &'a str, keywords: &[&str]) -> Option<&'a str> {
    let is_wanted = |member: &&str| keywords.iter().any(|keyword| starts_with(member, keyword));
    members(inside(element)).into_iter().find(is_wanted)
}
