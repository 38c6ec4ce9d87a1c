//! Carrying shapes from one coordinate system into another.
//!
//! A change of datum is known only roughly, and only for some area. So each point goes by the best
//! operation that is meant for where it lies, and only if that is good enough.

use proj_core::{
    AreaOfUse, Coord, CoordinateOperation, CrsDef, Datum, DatumToWgs84, GeographicCrsDef,
    OperationAccuracy, OperationMethod, SelectionOptions, Transform,
};

use super::Crs;
use crate::fault::{Fault, fault};
use crate::shape::{Kind, Shape};
use crate::spread::Extent;

/// The worst accuracy, in metres, of the operations that are used.
pub(crate) const ACCURACY: f64 = 5.0;

/// A point that moves by fewer metres than this has stayed put. Two spellings of one system differ in
/// the last digits of their numbers.
const STILL: f64 = 0.01;
/// No operation is further out than this, in metres, even away from its own area.
const ROUGHEST: f64 = 3000.0;
const METRES_IN_A_DEGREE: f64 = 111_320.0;

/// One way from longitude and latitude on one datum to a system on another.
#[derive(Clone)]
struct Operation {
    transform: Transform,
    /// With none, it holds everywhere.
    areas: Vec<AreaOfUse>,
    accuracy: f64,
}

/// From the system of the queries to that of the data.
#[derive(Clone)]
pub struct Projection {
    /// To longitude and latitude, unless the source has those.
    inverse: Option<Transform>,
    /// A point takes one operation of each step. They are in order of merit.
    steps: Vec<Vec<Operation>>,
    /// Where the data is. A point that lands far from it meets nothing, however roughly it is carried.
    extent: Extent,
    metres_per_unit: f64,
}

impl Projection {
    /// None unless both are understood, and some operation is good enough.
    pub(crate) fn new(source: &Crs, target: &Crs, extent: Extent) -> Option<Self> {
        let metres_per_unit = target.metres_per_unit().unwrap_or(METRES_IN_A_DEGREE);
        let (source, target) = source.definition().zip(target.definition())?;
        let base = source.base_geographic_crs_epsg().unwrap_or(0);
        let base = CrsDef::Geographic(GeographicCrsDef::new(base, source.datum().clone(), ""));
        let inverse = source.is_projected().then(|| on_one_datum(source, &base));
        let inverse = inverse.map_or(Some(None), |transform| transform.map(Some))?;
        let wgs84 = proj_core::lookup_epsg(4326)?;
        let direct = || vec![operations(&base, target)];
        let by_wgs84 = || vec![operations(&base, &wgs84), operations(&wgs84, target)];
        let is_whole = |steps: &Vec<Vec<Operation>>| steps.iter().all(|step| !step.is_empty());
        let steps =
            Some(direct()).filter(is_whole).or_else(|| Some(by_wgs84()).filter(is_whole))?;
        let least = |step: &Vec<Operation>| step.iter().map(|it| it.accuracy).reduce(f64::min);
        (steps.iter().filter_map(least).sum::<f64>() <= ACCURACY).then_some(Self {
            inverse,
            steps,
            extent,
            metres_per_unit,
        })
    }

    /// Where a point goes, and whether it gets there accurately. None if it has no place in either system.
    #[inline]
    fn carry_point(&self, [x, y]: [f64; 2]) -> Option<([f64; 2], bool)> {
        let mut point = match &self.inverse {
            Some(inverse) => inverse.convert(Coord::new(x, y)).ok()?,
            None if x.abs() > 360.0 => return None,
            None => Coord::new(if x.abs() > 180.0 { x - 360.0 * x.signum() } else { x }, y),
        };
        let mut accuracy = 0.0;
        for step in &self.steps {
            let applies = |it: &&Operation| {
                it.areas.is_empty() || it.areas.iter().any(|area| area.contains_point(point))
            };
            let operation = step.iter().find(applies);
            accuracy += operation.map_or(f64::INFINITY, |it| it.accuracy);
            point = operation.unwrap_or(&step[0]).transform.convert(point).ok()?;
        }
        Some(([point.x, point.y], accuracy <= ACCURACY))
    }

    /// Whether some points stay put, so that the two systems are one.
    pub(crate) fn leaves(&self, points: &[[f64; 2]]) -> bool {
        let shift = |&[x, y]: &[f64; 2]| {
            let [east, north] = self.carry_point([x, y])?.0;
            let east = if self.inverse.is_none() && (east - x).abs() > 359.0 { x } else { east };
            Some((east - x).hypot(north - y) * self.metres_per_unit)
        };
        // A corner of the data's box may be off the map.
        let shifts = Vec::from_iter(points.iter().filter_map(shift));
        2 * shifts.len() > points.len() && shifts.iter().all(|&metres| metres < STILL)
    }

    /// Carries the vertices of a shape. False, and the shape is empty, if it is a point that has no place.
    pub(crate) fn carry(&self, shape: &mut Shape) -> Result<bool, Fault> {
        if shape.kind == Kind::Empty {
            return Ok(true);
        }
        if matches!(shape.kind, Kind::Ray | Kind::Halfspace) || shape.dimension < 2 {
            let found = shape.kind.plural(shape.dimension);
            return Err(fault!("{found} cannot be projected; convert them, or pass --ignore-crs"));
        }
        let (is_lone, mut rough) = (shape.coordinates.len() == shape.dimension, None);
        for vertex in shape.coordinates.chunks_exact_mut(shape.dimension) {
            let [x, y] = [vertex[0], vertex[1]];
            let Some((carried, is_accurate)) = self.carry_point([x, y]) else {
                if is_lone {
                    shape.clear();
                    return Ok(false);
                }
                return Err(fault!(
                    "({x}, {y}) has no place in the system of the data; clip the shape, or convert \
                     the data"
                ));
            };
            if !is_accurate && self.extent.gap_to(carried) * self.metres_per_unit < ROUGHEST {
                rough = Some([x, y]);
            }
            vertex[..2].copy_from_slice(&carried);
        }
        rough.map_or(Ok(true), |[x, y]| {
            Err(fault!(
                "no operation that is good to {ACCURACY} m carries ({x}, {y}) into the system of the \
                 data; convert a file, as with `ogr2ogr -t_srs`, or pass --ignore-crs"
            ))
        })
    }
}

/// Projects, or undoes a projection.
fn on_one_datum(source: &CrsDef, target: &CrsDef) -> Option<Transform> {
    by_method(source, target, OperationMethod::Identity)
}

fn by_method(source: &CrsDef, target: &CrsDef, method: OperationMethod) -> Option<Transform> {
    let operation = CoordinateOperation {
        id: None,
        name: String::new(),
        source_crs_epsg: None,
        target_crs_epsg: None,
        source_datum_epsg: None,
        target_datum_epsg: None,
        accuracy: Some(OperationAccuracy { meters: 0.0 }),
        areas_of_use: Default::default(),
        deprecated: false,
        preferred: true,
        approximate: false,
        superseded: false,
        domain: proj_core::OperationDomain::HorizontalOnly,
        method,
    };
    let options = SelectionOptions::new().with_coordinate_operation(operation);
    Transform::from_crs_defs_with_selection_options(source, target, options).ok()
}

/// Those that are good enough and need no grid, the best first.
fn operations(source: &CrsDef, target: &CrsDef) -> Vec<Operation> {
    let exact = |transform| Operation { transform, areas: Vec::new(), accuracy: 0.0 };
    let (from, to) = (source.datum(), target.datum());
    if from.same_datum(to) {
        return on_one_datum(source, target).into_iter().map(exact).collect();
    }
    // A definition may say itself how its datum lies to WGS 84.
    if from.declares_shift() || to.declares_shift() {
        let shift = |datum: &Datum| match datum.to_wgs84() {
            _ if datum.same_datum(&proj_core::datum::WGS84) => Some(DatumToWgs84::Identity),
            DatumToWgs84::Helmert(_) if datum.declares_shift() => Some(datum.to_wgs84().clone()),
            _ => None,
        };
        let Some((source_to_wgs84, target_to_wgs84)) = shift(from).zip(shift(to)) else {
            return Vec::new();
        };
        let method = OperationMethod::DatumShift { source_to_wgs84, target_to_wgs84 };
        return by_method(source, target, method).into_iter().map(exact).collect();
    }
    let mut known = proj_core::operations_between(source, target);
    known.extend(proj_core::operations_between(target, source));
    known.retain(|it| !it.deprecated && !it.superseded && !it.approximate && !it.uses_grids());
    let mut usable = Vec::from_iter(known.into_iter().filter_map(|it| {
        let accuracy = it.accuracy.map(|it| it.meters).filter(|&metres| metres <= ACCURACY)?;
        let options = SelectionOptions::new().with_operation(it.id?);
        let transform = Transform::from_crs_defs_with_selection_options(source, target, options);
        Some(Operation { transform: transform.ok()?, areas: it.areas_of_use.to_vec(), accuracy })
    }));
    // Among equals, the one for the smaller area fits it better.
    let size = |it: &Operation| -> f64 {
        it.areas
            .iter()
            .map(|it| (it.east - it.west).rem_euclid(360.1) * (it.north - it.south))
            .sum()
    };
    usable.sort_by(|a, b| a.accuracy.total_cmp(&b.accuracy).then(size(a).total_cmp(&size(b))));
    usable
}
