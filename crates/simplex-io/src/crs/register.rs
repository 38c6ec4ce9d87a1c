//! What the library's register lacks: which code a `.prj` file stands for, and Esri's own codes.
//!
//! A line of register.txt has a code and the checksum of a `.prj` that is written for it. If the code is
//! Esri's and EPSG has none for the system, its base system and a PROJ string may follow.

use proj_core::CrsDef;

const REGISTER: &str = include_str!("register.txt");

/// EPSG's codes end here, and Esri's own lie above.
pub(super) const LAST_OF_EPSG: u32 = 32_767;

/// The code, the checksum and the rest of each line that has a word.
fn lines_with(word: String) -> impl Iterator<Item = (u32, &'static str, &'static str)> {
    let places = Vec::from_iter(memchr::memmem::find_iter(REGISTER.as_bytes(), &word));
    places.into_iter().filter_map(|at| {
        let line = REGISTER[REGISTER[..=at].rfind('\n')? + 1..].lines().next()?;
        let (code, rest) = line.split_once(' ')?;
        let (checksum, definition) = rest.split_once(' ').unwrap_or((rest, ""));
        Some((code.parse().ok()?, checksum, definition))
    })
}

fn lines_of(code: u32) -> impl Iterator<Item = (u32, &'static str, &'static str)> {
    lines_with(format!("\n{code} "))
}

/// FNV-1a of the words and numbers of WKT. Writers differ in case, punctuation and last digits, so
/// those are left out.
fn checksum(wkt: &str) -> String {
    let bytes =
        wkt.split(['[', ']', ',', '"']).flat_map(|token| match token.trim().parse::<f64>() {
            Ok(number) if number.is_finite() => (number as f32 + 0.0).to_le_bytes().to_vec(),
            _ => token.to_lowercase().bytes().filter(u8::is_ascii_alphanumeric).collect(),
        });
    let mix = |state: u64, byte| (state ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    format!("{:012x}", bytes.fold(0xcbf2_9ce4_8422_2325, mix) >> 16)
}

/// The codes for which this WKT is written, the most usual first.
pub(super) fn codes_of_wkt(wkt: &str) -> Vec<u32> {
    lines_with(checksum(wkt)).map(|line| line.0).collect()
}

/// A code, and then the others that have the same x and y: those that add a height, that order the
/// axes otherwise, or that another authority gave.
pub(super) fn synonyms(code: u32) -> Vec<u32> {
    let others = lines_of(code).flat_map(|line| lines_with(line.1.into())).map(|line| line.0);
    [code].into_iter().chain(others).collect()
}

/// None if the library cannot compute the system.
pub(super) fn definition(code: u32) -> Option<CrsDef> {
    if code <= LAST_OF_EPSG {
        return proj_core::lookup_epsg(code)?.horizontal_crs();
    }
    let (base, projection) = lines_of(code).find_map(|line| line.2.split_once(' '))?;
    let datum = proj_core::lookup_epsg(base.parse().ok()?)?.datum().clone();
    Some(proj_wkt::parse_crs(&format!("{projection} +datum=WGS84")).ok()?.with_datum(datum))
}
