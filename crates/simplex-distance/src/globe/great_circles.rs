//! Putting vertices along the geodesic of each edge, so that edges which are straight in longitude and latitude follow it.

use geographiclib_rs::{DirectGeodesic, InverseGeodesic};
use simplex_shapes::internal::{Fault, Kind, Shape, fault};

use super::ellipsoid::{Place, WGS84, check_vertices, is_in_degrees};
use super::stretch::Stretch;
use crate::estimate::{dot, minus};

/// In metres, at the quarters of a new edge. Between them it strays a little more, and the manual allows 10.
const STRAY: f64 = 8.0;

/// A vertex with a longitude from -180 to 180, and the whole turns that its path has made eastwards before it.
#[derive(Clone, Copy)]
struct Vertex {
    degrees: [f64; 2],
    turns: f64,
}

impl Vertex {
    /// Its coordinates on the map of a given turn.
    fn on(self, turn: f64) -> [f64; 2] {
        [self.degrees[0] + 360.0 * (self.turns - turn), self.degrees[1]]
    }
}

fn wrapped([longitude, latitude]: [f64; 2]) -> [f64; 2] {
    let turns = if longitude.abs() > 180.0 { (longitude / 360.0).round() } else { 0.0 };
    [longitude - 360.0 * turns, latitude]
}

/// The turns that the shorter way from one longitude to another makes.
fn turns_between(from: [f64; 2], to: [f64; 2]) -> f64 {
    if (from[0] - to[0]).abs() > 180.0 { (from[0] - to[0]).signum() } else { 0.0 }
}

fn is_pole(vertex: &[f64; 2]) -> bool {
    vertex[1].abs() >= 90.0
}

/// The vertices that go between two others, in order.
fn between(from: [f64; 2], to: [f64; 2]) -> Vec<[f64; 2]> {
    type Step = (f64, [f64; 2]);
    fn fill(at: &dyn Fn(f64) -> Step, [first, middle, last]: [Step; 3], out: &mut Vec<[f64; 2]>) {
        let quarters = [at(first.0.midpoint(middle.0)), middle, at(middle.0.midpoint(last.0))];
        let step = [
            last.1[0] + 360.0 * turns_between(first.1, last.1) - first.1[0],
            last.1[1] - first.1[1],
        ];
        let strays = |(share, (_, degrees)): (f64, Step)| {
            let straight = Place::at([0, 1].map(|k| first.1[k] + share * step[k]));
            let gap = minus(&straight.in_space, &Place::at(degrees).in_space);
            dot(&gap, &gap) > STRAY * STRAY
        };
        if [0.25, 0.5, 0.75].into_iter().zip(quarters).any(strays) {
            fill(at, [first, quarters[0], middle], out);
            out.push(middle.1);
            fill(at, [middle, quarters[2], last], out);
        }
    }

    // Both ways along an edge get the same vertices, so that neighbours leave no gap.
    let ([a, b], mut out) =
        (Stretch::new([from, to].map(Place::at)).ends.map(|it| it.degrees), Vec::new());
    if Stretch::new([from, to].map(Place::at)).bulge > STRAY / 2.0 {
        let (metres, azimuth, _, _): (f64, f64, f64, f64) = WGS84.inverse(a[1], a[0], b[1], b[0]);
        let at = |metres: f64| {
            let (latitude, longitude) = WGS84.direct(a[1], a[0], azimuth, metres);
            (metres, [longitude, latitude])
        };
        fill(&at, [(0.0, a), at(metres / 2.0), (metres, b)], &mut out);
    }
    if from > to {
        out.reverse();
    }
    out
}

/// A path along its geodesics.
fn followed(path: &[[f64; 2]]) -> Vec<Vertex> {
    let mut vertices: Vec<Vertex> = Vec::new();
    let mut go_to = |degrees| match vertices.last() {
        Some(last) if last.degrees == degrees => {}
        Some(last) => vertices
            .push(Vertex { degrees, turns: last.turns + turns_between(last.degrees, degrees) }),
        None => vertices.push(Vertex { degrees, turns: 0.0 }),
    };
    // A pole is one place, which each edge reaches along the meridian of its other end.
    let placed = |end: [f64; 2], other: [f64; 2]| {
        wrapped(if is_pole(&end) && !is_pole(&other) { [other[0], end[1]] } else { end })
    };
    for &[a, b] in path.array_windows().filter(|[a, b]| !is_pole(a) || a[1] != b[1]) {
        let (from, to) = (placed(a, b), placed(b, a));
        [from].into_iter().chain(between(from, to)).chain([to]).for_each(&mut go_to);
    }
    if vertices.is_empty() {
        vec![Vertex { degrees: wrapped(path[0]), turns: 0.0 }]
    } else {
        vertices
    }
}

/// The same for a ring, which ends where it began, or some turns away if it goes round a pole.
fn followed_round(ring: &[[f64; 2]]) -> Vec<Vertex> {
    // A cap or a band that is cut along one meridian has its inside only as it is drawn.
    if ring.iter().all(|it| (it[0] - ring[0][0]) % 360.0 == 0.0) {
        let drawn = |&it: &[f64; 2]| Vertex {
            degrees: wrapped(it),
            turns: ((it[0] - wrapped(it)[0]) / 360.0).round(),
        };
        let vertices = Vec::from_iter(ring.iter().chain(&ring[..1]).map(drawn));
        return vertices
            .iter()
            .map(|it| Vertex { turns: it.turns - vertices[0].turns, ..*it })
            .collect();
    }
    let start = ring.iter().position(is_pole).unwrap_or(0);
    let mut vertices = followed(&[&ring[start..], &ring[..=start]].concat());
    // The edge along the pole goes whichever way closes the ring.
    if is_pole(&ring[start]) {
        vertices.push(vertices[0]);
    }
    vertices
}

fn add_path(shape: &mut Shape, vertices: &[Vertex], turn: f64) {
    let first = shape.coordinates.len() / 2;
    shape.coordinates.extend(vertices.iter().flat_map(|vertex| vertex.on(turn)));
    shape.paths.push(first..first + vertices.len());
}

/// A line is kept on each turn that it reaches, up to its first vertex past the antimeridian.
fn add_lines(shape: &mut Shape, mut lines: Vec<Vec<Vertex>>) {
    // A stretch along the antimeridian must be on just one turn, and sizes count it at 180.
    if lines.iter().flatten().any(|it| it.turns != 0.0) {
        for vertex in lines.iter_mut().flatten().filter(|it| it.degrees[0] == -180.0) {
            (vertex.degrees[0], vertex.turns) = (180.0, vertex.turns - 1.0);
        }
    }
    for line in lines {
        let mut start = 0;
        for run in line.chunk_by(|a, b| a.turns == b.turns) {
            let end = start + run.len();
            add_path(shape, &line[start.saturating_sub(1)..line.len().min(end + 1)], run[0].turns);
            start = end;
        }
    }
}

/// A part of a polygon is kept whole on each turn that it reaches.
fn add_part(shape: &mut Shape, mut rings: Vec<Vec<Vertex>>) -> Result<(), Fault> {
    let span = |ring: &[Vertex]| {
        let longitudes = ring.iter().map(|vertex| vertex.on(0.0)[0]);
        longitudes.fold([f64::MAX, f64::MIN], |[west, east], it| [west.min(it), east.max(it)])
    };
    let middle = |ring: &[Vertex]| span(ring).iter().sum::<f64>() / 2.0;
    let of_shell = rings.first().map_or(0.0, |shell| middle(shell));
    for ring in &mut rings {
        let ([west, east], turns) = (span(ring), ((of_shell - middle(ring)) / 360.0).round());
        if ring[ring.len() - 1].turns != 0.0 || east - west > 360.0 {
            return Err(fault!(
                "a ring goes round a pole, so it has no inside in longitude and latitude; cut it at \
                 the antimeridian, and close it along the pole"
            ));
        }
        ring.iter_mut().for_each(|vertex| vertex.turns += turns);
    }
    let [west, east] = span(&rings.concat());
    let first = ((west + 180.0) / 360.0).floor();
    for turn in first as i32..=((east - 180.0) / 360.0).ceil().max(first) as i32 {
        let paths = shape.paths.len();
        rings.iter().for_each(|ring| add_path(shape, ring, turn.into()));
        shape.parts.push(paths..shape.paths.len());
    }
    Ok(())
}

/// The same shape with geodesics for edges, to within 10 m. Its longitudes run from -180 to 180, and past them where
/// it crosses the antimeridian.
pub fn along_great_circles(shape: &Shape) -> Result<Shape, Fault> {
    if shape.kind == Kind::Empty {
        return Ok(Shape::default());
    } else if shape.dimension != 2 || matches!(shape.kind, Kind::Ray | Kind::Halfspace) {
        return Err(fault!("{} cannot follow great circles", shape.kind.plural(shape.dimension)));
    }
    let mut bent = Shape { kind: shape.kind, dimension: 2, ..Shape::default() };
    if shape.kind == Kind::Points {
        let placed = |point: &[f64; 2]| if is_in_degrees(point) { wrapped(*point) } else { *point };
        bent.coordinates.extend(shape.vertices().iter().flat_map(placed));
        return Ok(bent);
    }
    check_vertices(shape)?;
    match shape.kind {
        Kind::Segment => add_lines(&mut bent, vec![followed(shape.vertices())]),
        Kind::Simplex => add_part(&mut bent, vec![followed_round(shape.vertices())])?,
        _ => {
            for rings in shape.parts() {
                add_part(&mut bent, rings.map(followed_round).collect())?;
            }
            add_lines(&mut bent, shape.lines().map(followed).collect());
        }
    }
    bent.kind = if bent.parts.is_empty() { Kind::Lines } else { Kind::Polygons };
    Ok(bent)
}
