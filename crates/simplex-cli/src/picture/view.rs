//! From the plane to the page. Pictures are approximate; answers never pass through here.

use simplex_geom::Polygon;

pub(super) type Point = [f64; 2];

/// The longer side of a picture, and the room left around its contents, in pixels.
const SIDE: f64 = 800.0;
const MARGIN: f64 = 16.0;

/// Far beyond the page, and still safe to multiply.
const FAR: f64 = 1e12;

/// The part of the plane that is shown.
#[derive(Debug)]
pub(super) struct View {
    centre: Point,
    /// Half of the longer side. A whole side may overflow.
    radius: f64,
    pub(super) size: Point,
}

impl View {
    /// Shows all the data, and those vertices of queries that would not dwarf it.
    pub(super) fn new(data: &[Point], queries: &[Point]) -> Self {
        let tight = Self::around(data.iter());
        let is_near = |point: &&Point| tight.place(**point).iter().all(|at| at.abs() < 3.0 * SIDE);
        let has_extent = data.iter().any(|point| *point != data[0]);
        Self::around(
            data.iter().chain(queries.iter().filter(|point| !has_extent || is_near(point))),
        )
    }

    fn around<'a>(points: impl Iterator<Item = &'a Point> + Clone) -> Self {
        let ranges = [0, 1].map(|axis| {
            let values = || points.clone().map(|point| point[axis] / 2.0);
            [values().reduce(f64::min), values().reduce(f64::max)].map(|end| end.unwrap_or(0.0))
        });
        let radii = ranges.map(|[low, high]| high - low);
        let radius = Some(radii[0].max(radii[1])).filter(|&radius| radius > 0.0).unwrap_or(1.0);
        let side =
            |half: f64| ((half / radius).max(0.1) * (SIDE - 2.0 * MARGIN) + 2.0 * MARGIN).round();
        Self { centre: ranges.map(|[low, high]| low + high), radius, size: radii.map(side) }
    }

    /// Where a point is on the page, whose y runs down.
    pub(super) fn place(&self, point: Point) -> Point {
        let offset = |axis: usize| {
            let whole = point[axis] - self.centre[axis];
            let radii = match whole.is_finite() {
                true => whole / self.radius,
                false => point[axis] / self.radius - self.centre[axis] / self.radius,
            };
            (radii * (SIDE / 2.0 - MARGIN)).clamp(-FAR, FAR)
        };
        [self.size[0] / 2.0 + offset(0), self.size[1] / 2.0 - offset(1)]
    }

    /// The rings of each part of a polygon, on the page.
    pub(super) fn parts(&self, polygon: &Polygon) -> Vec<Vec<Vec<Point>>> {
        let mut parts = polygon.parts();
        parts.iter_mut().flatten().flatten().for_each(|point| *point = self.place(*point));
        parts
    }

    /// The part of a ring on the page that lies between two corners there.
    pub(super) fn crop(ring: Vec<Point>, [low, high]: [Point; 2]) -> Vec<Point> {
        (0..2).fold(ring, |ring, axis| {
            cut(&cut(&ring, |point| point[axis] - low[axis]), |point| high[axis] - point[axis])
        })
    }

    /// A point of a ray beyond the page.
    pub(super) fn far_along(&self, origin: Point, direction: Point) -> Point {
        let ([x, y], [dx, dy]) = (self.place(origin), unit(direction).0);
        let length = x.abs() + y.abs() + 4.0 * SIDE;
        [x + dx * length, y - dy * length]
    }

    /// The ring around what is shown of `normal · p <= offset`.
    pub(super) fn halfplane(&self, normal: Point, offset: f64) -> Vec<Point> {
        if normal == [0.0; 2] {
            return if offset >= 0.0 { self.frame().to_vec() } else { Vec::new() };
        }
        let ([nx, ny], scale) = unit(normal);
        let slack = offset / scale - nx * self.centre[0] - ny * self.centre[1];
        let slack = (slack / self.radius * (SIDE / 2.0 - MARGIN)).clamp(-FAR, FAR);
        cut(&self.frame(), |[x, y]| {
            slack - nx * (x - self.size[0] / 2.0) + ny * (y - self.size[1] / 2.0)
        })
    }

    /// The corners of a box just larger than the page.
    fn frame(&self) -> [Point; 4] {
        let [right, bottom] = self.size.map(|side| side + MARGIN);
        [[-MARGIN, -MARGIN], [right, -MARGIN], [right, bottom], [-MARGIN, bottom]]
    }

    /// Cuts a ring on the page down to the frame, as viewers misdraw huge coordinates.
    pub(super) fn clip(&self, ring: Vec<Point>) -> Vec<Point> {
        let [low, _, high, _] = self.frame();
        Self::crop(ring, [low, high])
    }
}

/// A vector over its largest coordinate, and that coordinate's size.
fn unit(vector: Point) -> (Point, f64) {
    let scale = vector[0].abs().max(vector[1].abs());
    (vector.map(|value| value / scale), scale)
}

/// The part of a ring where an affine function is not negative.
fn cut(ring: &[Point], height: impl Fn(Point) -> f64) -> Vec<Point> {
    let mut kept = Vec::new();
    for [from, to] in edges(ring) {
        let (start, end) = (height(from), height(to));
        if start >= 0.0 {
            kept.push(from);
        }
        if start * end < 0.0 {
            kept.push(
                [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * start / (start - end)),
            );
        }
    }
    kept
}

/// The edges of a ring, the closing one included.
pub(super) fn edges(ring: &[Point]) -> impl Iterator<Item = [Point; 2]> {
    (0..ring.len()).map(|at| [ring[at], ring[(at + 1) % ring.len()]])
}
