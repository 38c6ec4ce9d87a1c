//! A map of polygons, shaded by a number, with a legend.

use simplex_geom::Polygon;
use simplex_shapes::internal::printable;

use super::corners;
use super::svg::Svg;
use super::view::{Point, View};

/// From light to dark, so that the order shows in any kind of colour vision.
const COLOURS: [&str; 6] = ["#fdf3c4", "#c4e3b4", "#7cc7b6", "#3f9fc0", "#2868ac", "#1d3178"];
const BLANK: &str = "#e5e7eb";
const BORDER: &str = r##"stroke="#475569" stroke-opacity=".6""##;
const FONT: &str = r##"font-family="sans-serif" font-size="13" fill="#0f172a""##;

/// The width of the legend, which is right of the map, and the height of each of its lines.
const LEGEND: f64 = 230.0;
const LINE: f64 = 22.0;

/// What a polygon shows.
pub(crate) struct Shade {
    /// Its name.
    pub(crate) name: String,
    /// What it is shaded by. Without a value it is grey.
    pub(crate) value: Option<f64>,
}

/// Polygons with their shades.
pub(crate) struct Map<'a> {
    pub(crate) polygons: &'a [Polygon],
    pub(crate) shades: &'a [Shade],
    /// What the legend says above the shades, and of the polygons without a value.
    pub(crate) heading: &'a str,
    pub(crate) blank: &'a str,
    /// The least and the greatest corner of what is shown, if that is not all.
    pub(crate) crop: Option<[Point; 2]>,
    pub(crate) is_in_degrees: bool,
}

/// The rings of each part of a polygon, on the page.
type Parts = Vec<Vec<Vec<Point>>>;

impl Map<'_> {
    /// The size of the page, and the polygons that are on it.
    fn placed(&self) -> (Point, Vec<(Parts, &Shade)>) {
        let mut shown = self.crop.map_or_else(|| corners(self.polygons), Vec::from);
        // A degree of longitude is drawn as long as it is in the middle of the map.
        let latitudes = || shown.iter().map(|it| it[1]);
        let middle = latitudes().fold(90.0, f64::min).midpoint(latitudes().fold(-90.0, f64::max));
        let squeeze = if self.is_in_degrees { middle.to_radians().cos().max(0.1) } else { 1.0 };
        shown.iter_mut().for_each(|it| it[0] *= squeeze);
        let view = View::new(&shown, &[]);
        let place = |[x, y]: Point| view.place([x * squeeze, y]);
        let frame = self
            .crop
            .map(|[[west, south], [east, north]]| [[west, north], [east, south]].map(place));
        let parts_of = |polygon: &Polygon| {
            let mut parts = polygon.parts();
            for ring in parts.iter_mut().flatten() {
                *ring =
                    frame.into_iter().fold(ring.iter().copied().map(place).collect(), View::crop);
            }
            parts.retain(|rings| rings.iter().any(|ring| !ring.is_empty()));
            parts
        };
        let all = self.polygons.iter().map(parts_of).zip(self.shades);
        (view.size, all.filter(|it| frame.is_none() || !it.0.is_empty()).collect())
    }

    /// The shades are shared out among the polygons that are shown.
    pub(crate) fn to_svg(&self) -> String {
        let ([left, height], shown) = self.placed();
        let classes = classes(shown.iter().filter_map(|it| it.1.value).collect());
        let colour = |class: usize| match classes.len() {
            1 => COLOURS[COLOURS.len() / 2],
            len => COLOURS[class * (COLOURS.len() - 1) / (len - 1)],
        };
        let mut legend = Vec::from_iter(classes.iter().enumerate().rev().map(|(class, ends)| {
            let [low, high] = ends.map(short);
            (colour(class), if low == high { low } else { format!("{low} to {high}") })
        }));
        legend.extend(
            shown.iter().any(|it| it.1.value.is_none()).then(|| (BLANK, self.blank.to_owned())),
        );

        let mut svg = Svg::new([left + LEGEND, height.max(LINE * (legend.len() + 2) as f64)]);
        // Borders get finer as they get more.
        let width = (12.0 / (shown.len() as f64).sqrt()).clamp(0.02, 0.8);
        for (parts, Shade { name, value }) in &shown {
            let class = value.map(|value| classes.partition_point(|ends| ends[1] < value));
            let style = format!(
                r#"fill="{}" {BORDER} stroke-width="{width:.2}""#,
                class.map_or(BLANK, colour)
            );
            let title =
                format!("{}: {}", printable(name, 100), value.map_or(self.blank.into(), short));
            svg.area(&style, &title, parts);
        }

        svg.text(
            [left, 1.3 * LINE],
            &format!(r#"{FONT} font-weight="bold""#),
            &printable(self.heading, 26),
        );
        for (line, (colour, label)) in (2..).zip(&legend) {
            let [right, top, bottom] =
                [left + 18.0, (f64::from(line) - 0.3) * LINE, (f64::from(line) + 0.4) * LINE];
            let swatch = vec![[left, top], [right, top], [right, bottom], [left, bottom]];
            svg.area(
                &format!(r#"fill="{colour}" {BORDER} stroke-width=".8""#),
                label,
                &[vec![swatch]],
            );
            svg.text([right + 8.0, (f64::from(line) * LINE + 6.0).round()], FONT, label);
        }
        svg.finish()
    }
}

/// The least and the greatest value of each class. The classes are as equal in size as ties allow,
/// so that a few large values do not leave the rest of the map in one shade.
fn classes(mut values: Vec<f64>) -> Vec<[f64; 2]> {
    values.sort_unstable_by(f64::total_cmp);
    let (mut classes, mut rest) = (Vec::new(), &values[..]);
    while !rest.is_empty() {
        let high = rest[rest.len().div_ceil(COLOURS.len() - classes.len()) - 1];
        classes.push([rest[0], high]);
        rest = &rest[rest.partition_point(|&value| value <= high)..];
    }
    classes
}

/// A number in about four digits, or in all of its whole digits if they are few.
fn short(value: f64) -> String {
    match value.abs() {
        0.0 => "0".into(),
        1e3..1e4 => format!("{value:.0}"),
        // Thin spaces between thousands mean the same in every country.
        size @ 1e4..1e12 => {
            let digits = Vec::from_iter(format!("{size:.0}").chars());
            let groups = Vec::from_iter(digits.rchunks(3).rev().map(String::from_iter));
            format!("{}{}", if value < 0.0 { "-" } else { "" }, groups.join("\u{202f}"))
        }
        size @ 1e-3..1e3 => {
            let text = format!("{value:.*}", (3.0 - size.log10().floor()) as usize);
            text.trim_end_matches('0').trim_end_matches('.').into()
        }
        _ => format!("{value:.3e}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn classes_keep_ties_together_and_share_out_the_rest() {
        let values = [vec![1.0; 50], (2..12).map(f64::from).collect()].concat();
        let wanted = [[1.0, 1.0], [2.0, 3.0], [4.0, 5.0], [6.0, 7.0], [8.0, 9.0], [10.0, 11.0]];
        assert_eq!(classes(values), wanted);
    }

    #[test]
    fn numbers_are_short() {
        let shown = [0.0, 100.0, -12.3456, 999.99, 1234567.8, 2.5e-7, f64::INFINITY].map(short);
        assert_eq!(
            shown,
            ["0", "100", "-12.35", "1000", "1\u{202f}234\u{202f}568", "2.500e-7", "inf"]
        );
    }
}
