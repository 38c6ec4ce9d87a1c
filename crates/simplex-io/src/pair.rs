//! Both coordinates of a point in one cell, as in `35.5,139.5` or `(35.5, 139.5)`.

use simplex_shapes::internal::{Fault, fault, quote};

/// Which coordinate comes first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Order {
    LatLon,
    LonLat,
}

impl Order {
    /// The order that a name such as `lat_lon`, `LatLng` or `pickup (longitude, latitude)` gives.
    pub(crate) fn in_name(name: &str) -> Option<Self> {
        let letters = name.to_ascii_lowercase().replace(|c: char| !c.is_ascii_alphabetic(), "");
        let letters = letters.replace("itude", "").replace("long", "lon").replace("lng", "lon");
        let orders = [("latlon", Self::LatLon), ("lonlat", Self::LonLat)];
        orders.into_iter().find(|(words, _)| letters.contains(words)).map(|it| it.1)
    }

    pub(crate) fn reversed(self) -> Self {
        if self == Self::LatLon { Self::LonLat } else { Self::LatLon }
    }

    /// The longitude and the latitude in a cell.
    pub(crate) fn read(self, text: &str) -> Result<[f64; 2], Fault> {
        let not_two = || fault!("{} is not two numbers, as in `35.5, 139.5`", quote(text));
        let [first, second] = numbers(text).ok_or_else(not_two)?;
        Ok(if self == Self::LatLon { [second, first] } else { [first, second] })
    }
}

fn numbers(text: &str) -> Option<[f64; 2]> {
    let bare = text.trim().trim_start_matches(['(', '[']).trim_end_matches([')', ']']).trim();
    let (first, second) = bare.split_once([',', ';']).or_else(|| bare.split_once([' ', '/']))?;
    Some([first.trim().parse().ok()?, second.trim().parse().ok()?])
}

/// Whether text is two numbers, and cannot be one with a decimal comma or with thousands.
pub(crate) fn is_pair(text: &str) -> bool {
    numbers(text).is_some()
        && (text.contains(['(', '[']) || text.contains(", ") || text.matches('.').count() == 2)
}
