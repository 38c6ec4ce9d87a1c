//! Bringing the shapes of queries into the coordinate system of the data, unless that would falsify them.

use simplex_shapes::internal::{Fault, Kind, Shape, fault};

use super::Crs;
use super::operations::{ACCURACY, Route};
use crate::spread::Extent;
use crate::survey::Survey;

const METRES_IN_A_DEGREE: f64 = 111_320.0;

/// A point that moves by fewer metres than this has stayed put. Two spellings of one system differ in
/// the last digits of their numbers.
const STILL: f64 = 0.01;

/// No operation is further out than so many metres, even away from its own area.
const ROUGHEST: f64 = 3000.0;

/// The area of an operation is a country's box, and a few vertices of generalised borders reach so many degrees
/// beyond it.
const FRINGE: f64 = 0.1;

/// The steps of the grid by which the data's box is carried back.
const GRID: usize = 16;

/// From the system of the queries to that of the data.
pub struct Projection {
    route: Route,
    /// The two systems, for a message.
    between: String,
    metres_per_unit: f64,
    /// Where a point must be carried accurately. None if the data lies where all points are.
    doubtful: Option<Extent>,
    /// Where a shape may find the data, in the system of the queries, if that can be told.
    footprint: Option<Extent>,
}

impl Projection {
    /// None unless both are understood, and one operation is good enough.
    pub(crate) fn new(source: &Crs, target: &Crs, data: &Survey) -> Option<Self> {
        let (from, to) = source.definition().zip(target.definition())?;
        let (route, back, extent) =
            (Route::new(from, to)?, Route::new(to, from)?, data.spread.extent.widened(data.reach));
        let metres_per_unit = target.metres_per_unit().unwrap_or(METRES_IN_A_DEGREE);
        let origins = Vec::from_iter(data.vertices.iter().map(|&vertex| back.carry(vertex)));
        let mut apart = origins.iter().flatten().filter_map(|it| route.disagreement(it.point));
        if apart.any(|units| units * metres_per_unit > ACCURACY) {
            return None;
        }
        let astray = origins.iter().map(|it| it.as_ref().map_or(f64::INFINITY, |it| it.astray));
        let strays = Vec::from_iter(astray.filter(|&it| it > 0.0));
        let is_covered =
            10 * strays.len() <= data.vertices.len() && strays.iter().all(|&it| it < FRINGE);
        Some(Self {
            route,
            between: format!("from {source} to {target}"),
            metres_per_unit,
            doubtful: (!is_covered).then_some(extent),
            footprint: data
                .reach
                .is_finite()
                .then(|| footprint(&back, extent, source.is_geographic()))
                .flatten(),
        })
    }

    /// Whether some points stay put, so that the two systems are one.
    pub(crate) fn leaves(&self, points: &[[f64; 2]]) -> bool {
        let shift = |&[x, y]: &[f64; 2]| {
            let [east, north] = self.route.carry([x, y])?.point;
            let is_wrapped = self.metres_per_unit == METRES_IN_A_DEGREE && (east - x).abs() > 359.0;
            Some((if is_wrapped { 0.0 } else { east - x }).hypot(north - y) * self.metres_per_unit)
        };
        // A few points may be off the map.
        let shifts = Vec::from_iter(points.iter().filter_map(shift));
        2 * shifts.len() > points.len() && shifts.iter().all(|&metres| metres < STILL)
    }

    /// Carries the vertices of a shape. False, and the shape is empty, if it is a point that has no place.
    pub(crate) fn carry(&self, shape: &mut Shape) -> Result<bool, Fault> {
        match shape.kind {
            Kind::Empty => {}
            _ if matches!(shape.kind, Kind::Ray | Kind::Halfspace) || shape.dimension < 2 => {
                let found = shape.kind.plural(shape.dimension);
                return Err(fault!("{found} cannot be projected; convert them, or the data"));
            }
            Kind::Points if shape.coordinates.len() == shape.dimension => {
                if !self.carry_vertex(&mut shape.coordinates)? {
                    shape.clear();
                    return Ok(false);
                }
            }
            Kind::Points => self.carry_vertices(shape)?,
            // A projection distorts most what is far from its data.
            _ if self.is_far(&Extent::of(&shape.coordinates, shape.dimension)) => shape.clear(),
            _ => {
                let original = shape.clone();
                self.carry_vertices(shape)?;
                if shape.dimension == 2 && self.falsifies(&original, shape) {
                    return Err(fault!(
                        "the shape would be torn or turned inside out in the system of the data, as \
                         at the antimeridian or a pole; convert the data into the system of the queries"
                    ));
                }
            }
        }
        Ok(true)
    }

    fn is_far(&self, shape: &Extent) -> bool {
        // Longitudes may run past 180.
        let turns = [-360.0, 0.0, 360.0].map(|east| shape.shifted(east));
        self.footprint.is_some_and(|data| turns.iter().all(|it| data.gap(it) > 0.0))
    }

    #[inline]
    fn carry_vertex(&self, vertex: &mut [f64]) -> Result<bool, Fault> {
        let [x, y] = [vertex[0], vertex[1]];
        let Some(carried) = self.route.carry([x, y]) else { return Ok(false) };
        let is_near = |data: Extent| data.gap_to(carried.point) * self.metres_per_unit < ROUGHEST;
        if carried.astray > 0.0 && self.doubtful.is_some_and(is_near) {
            return Err(fault!(
                "no operation that is good to {ACCURACY} m carries ({x}, {y}) {}; convert one file, \
                 as with `ogr2ogr -t_srs`, or pass --ignore-crs if a declaration is wrong",
                self.between
            ));
        }
        vertex[..2].copy_from_slice(&carried.point);
        Ok(true)
    }

    fn carry_vertices(&self, shape: &mut Shape) -> Result<(), Fault> {
        for vertex in shape.coordinates.chunks_exact_mut(shape.dimension) {
            if !self.carry_vertex(vertex)? {
                let (x, y) = (vertex[0], vertex[1]);
                return Err(fault!(
                    "({x}, {y}) has no place in the system of the data; clip the shape, or convert \
                     the data"
                ));
            }
        }
        Ok(())
    }

    /// Whether the middle of an edge goes far from the middle of its ends, or a ring turns the other way.
    fn falsifies(&self, original: &Shape, carried: &Shape) -> bool {
        let middle = |[a, b]: [[f64; 2]; 2]| [a[0].midpoint(b[0]), a[1].midpoint(b[1])];
        let length =
            |[a, b]: [[f64; 2]; 2]| (a[0] - b[0]).hypot(a[1] - b[1]) * self.metres_per_unit;
        let is_torn = |(before, after)| {
            let stray = |it: [f64; 2]| length([it, middle(after)]);
            let allowed = length(after) / 4.0 + ROUGHEST;
            self.route.carry(middle(before)).is_none_or(|it| stray(it.point) > allowed)
        };
        let mut rings = original.parts().flatten().zip(carried.parts().flatten());
        original.edges().into_iter().zip(carried.edges()).any(is_torn)
            || rings.any(|(before, after)| turn(before) * turn(after) < 0.0)
    }
}

/// Twice the signed area of a ring, or 0 for a sliver, which any bending may turn.
fn turn(ring: &[[f64; 2]]) -> f64 {
    let from_first = |it: &[f64; 2]| [it[0] - ring[0][0], it[1] - ring[0][1]];
    let cross = |[a, b]: &[[f64; 2]; 2]| {
        let ([ax, ay], [bx, by]) = (from_first(a), from_first(b));
        ax * by - ay * bx
    };
    let area: f64 = ring.array_windows().map(cross).sum();
    let reach = ring.iter().map(from_first).map(|[x, y]| x * x + y * y).fold(0.0, f64::max);
    if area.abs() > reach / 10.0 { area } else { 0.0 }
}

/// A box round the data in the system of the queries. None if part of the data has no place there, or if it
/// spans the antimeridian or a pole.
fn footprint(back: &Route, data: Extent, is_geographic: bool) -> Option<Extent> {
    let [xs, ys] = data
        .0
        .map(|[low, high]| (0..=GRID).map(move |at| low + (high - low) * at as f64 / GRID as f64));
    let grid = xs.flat_map(|x| ys.clone().map(move |y| Some(back.carry([x, y])?.point)));
    let extent = Extent::of(grid.collect::<Option<Vec<_>>>()?.as_flattened(), 2);
    let [[west, east], _] = extent.0;
    // The sides bulge between the points of the grid.
    let margin = extent.size() / GRID as f64 + if is_geographic { FRINGE } else { ROUGHEST };
    let widened = extent.widened(margin);
    (!is_geographic || east - west < 180.0).then_some(widened)
}
