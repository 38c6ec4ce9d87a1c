//! Writing SVG.

use std::collections::HashSet;
use std::fmt::Write;

use simplex_shapes::internal::printable;

use super::view::Point;

/// Viewers refuse very long attributes, so many marks are spread over several paths.
const MARKS_IN_A_PATH: usize = 4096;

/// A picture in the making. Later layers cover earlier ones.
pub(super) struct Svg(String);

impl Svg {
    pub(super) fn new([width, height]: Point) -> Self {
        Self(format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {height}\" \
             width=\"{width}\" height=\"{height}\" stroke-linecap=\"round\" stroke-linejoin=\"round\" \
             fill-rule=\"evenodd\">\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n"
        ))
    }

    /// Adds shapes, each made of rings. A ring of two points is a line, and of one point a dot.
    pub(super) fn layer(
        &mut self,
        name: &str,
        style: &str,
        shapes: impl Iterator<Item = Vec<Vec<Point>>>,
    ) {
        let svg = &mut self.0;
        let _ = writeln!(svg, "<g id=\"{name}\" {style}>");
        let (mut marks, mut seen) = (Vec::new(), HashSet::new());
        for rings in shapes {
            let outline = String::from_iter(rings.iter().map(|ring| outline(ring)));
            // Areas get a path each, so that overlaps show. Repeated marks would not show at all.
            if rings.iter().any(|ring| ring.len() > 2) {
                let _ = writeln!(svg, "<path d=\"{outline}\"/>");
            } else if seen.insert(outline.clone()) {
                marks.push(outline);
            }
        }
        for marks in marks.chunks(MARKS_IN_A_PATH) {
            let _ = writeln!(svg, "<path d=\"{}\"/>", marks.concat());
        }
        svg.push_str("</g>\n");
    }

    /// Adds the parts of one shape, with a title that viewers show under the pointer.
    pub(super) fn area(&mut self, style: &str, title: &str, parts: &[Vec<Vec<Point>>]) {
        let _ = write!(self.0, "<g {style}><title>{}</title>", escape(title));
        for rings in parts {
            let outline = String::from_iter(rings.iter().map(|ring| outline(ring)));
            let _ = write!(self.0, "<path d=\"{outline}\"/>");
        }
        self.0.push_str("</g>\n");
    }

    /// Adds a line of text that starts at a point.
    pub(super) fn text(&mut self, [x, y]: Point, style: &str, text: &str) {
        let _ = writeln!(self.0, "<text x=\"{x}\" y=\"{y}\" {style}>{}</text>", escape(text));
    }

    pub(super) fn finish(self) -> String {
        self.0 + "</svg>\n"
    }
}

/// Text as the content of an element. XML has no way to write most control characters.
fn escape(text: &str) -> String {
    let text = printable(text, 200).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

fn outline(ring: &[Point]) -> String {
    let round = |value: &f64| (value * 10.0).round() / 10.0;
    let numbers = Vec::from_iter(ring.as_flattened().iter().map(|value| round(value).to_string()));
    match ring.len() {
        0 => String::new(),
        1 => format!("M{}h0", numbers.join(" ")),
        2 => format!("M{}", numbers.join(" ")),
        _ => format!("M{}z", numbers.join(" ")),
    }
}
