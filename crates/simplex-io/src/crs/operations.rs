//! Carrying a point from one coordinate system into another.
//!
//! A change of datum is known only roughly, and only for some area. So each point goes by the best
//! operation that is meant for where it lies.

use proj_core::{
    AreaOfUse, Coord, CoordinateOperation, CrsDef, Datum, DatumToWgs84, GeographicCrsDef,
    OperationAccuracy, OperationMethod, SelectionOptions, Transform,
};

/// The worst accuracy, in metres, of the operations that are used.
pub(crate) const ACCURACY: f64 = 5.0;

/// One way from longitude and latitude on one datum to a system on another.
struct Operation {
    transform: Transform,
    /// With none, it holds everywhere.
    areas: Vec<AreaOfUse>,
    accuracy: f64,
}

impl Operation {
    fn applies(&self, point: Coord) -> bool {
        self.areas.is_empty() || self.areas.iter().any(|area| area.contains_point(point))
    }

    /// How many degrees a point lies outside its areas.
    fn distance(&self, point: Coord) -> f64 {
        let from = |area: &AreaOfUse| {
            let (past_west, width) =
                ((point.x - area.west).rem_euclid(360.0), area.east - area.west);
            let width = if width < 0.0 { width + 360.0 } else { width };
            let sideways = (past_west - width).min(360.0 - past_west);
            sideways.max(area.south - point.y).max(point.y - area.north).max(0.0)
        };
        self.areas.iter().map(from).reduce(f64::min).unwrap_or(0.0)
    }
}

/// A point that has been carried.
pub(super) struct Carried {
    pub(super) point: [f64; 2],
    /// How many degrees it lies outside the areas for which the way is good enough.
    pub(super) astray: f64,
}

/// All the ways from one system to another.
pub(super) struct Route {
    /// To longitude and latitude, unless the source has those.
    inverse: Option<Transform>,
    /// A point takes one operation of each step. They are in order of merit.
    steps: Vec<Vec<Operation>>,
}

impl Route {
    /// None unless some way is good enough.
    pub(super) fn new(source: &CrsDef, target: &CrsDef) -> Option<Self> {
        let base = source.base_geographic_crs_epsg().unwrap_or(0);
        let base = CrsDef::Geographic(GeographicCrsDef::new(base, source.datum().clone(), ""));
        let inverse = if source.is_projected() { Some(on_one_datum(source, &base)?) } else { None };
        let mut steps = vec![operations(&base, target)];
        if steps[0].first().is_none_or(|best| best.accuracy > ACCURACY) {
            let wgs84 = proj_core::lookup_epsg(4326)?;
            steps = vec![operations(&base, &wgs84), operations(&wgs84, target)];
        }
        let least: Option<f64> = steps.iter().map(|step| Some(step.first()?.accuracy)).sum();
        (least? <= ACCURACY).then_some(Self { inverse, steps })
    }

    /// The longitude and latitude of a point of the source.
    #[inline]
    fn start(&self, [x, y]: [f64; 2]) -> Option<Coord> {
        match &self.inverse {
            Some(inverse) => inverse.convert(Coord::new(x, y)).ok(),
            None if x.abs() > 360.0 => None,
            None => Some(Coord::new(if x.abs() > 180.0 { x - 360.0 * x.signum() } else { x }, y)),
        }
    }

    /// How far apart the best operations put a point, in units of the target. Areas are known only by
    /// their boxes, so those of neighbours overlap, and then nothing says which is meant.
    pub(super) fn disagreement(&self, point: [f64; 2]) -> Option<f64> {
        let [step] = &self.steps[..] else { return None };
        let point = self.start(point)?;
        let mut applying = step.iter().filter(|it| it.applies(point));
        let best = applying.next().filter(|it| it.accuracy <= ACCURACY)?;
        let chosen = best.transform.convert(point).ok()?;
        let equals = applying.take_while(|it| it.accuracy == best.accuracy);
        let others = equals.filter_map(|it| it.transform.convert(point).ok());
        others.map(|it| (it.x - chosen.x).hypot(it.y - chosen.y)).reduce(f64::max)
    }

    /// None if the point has no place in one of the systems.
    #[inline]
    pub(super) fn carry(&self, point: [f64; 2]) -> Option<Carried> {
        let mut point = self.start(point)?;
        let (mut accuracy, mut astray) = (0.0, 0.0);
        for step in &self.steps {
            let operation = step.iter().find(|it| it.applies(point)).or_else(|| {
                let distances = step.iter().map(|it| (it.distance(point), it));
                let (distance, nearest) = distances.min_by(|a, b| a.0.total_cmp(&b.0))?;
                astray += distance;
                Some(nearest)
            })?;
            accuracy += operation.accuracy;
            point = operation.transform.convert(point).ok()?;
        }
        let astray = if accuracy > ACCURACY { f64::INFINITY } else { astray };
        Some(Carried { point: [point.x, point.y], astray })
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

/// Those that need no grid, the best first. A rough one marks where the good ones are known not to hold.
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
    // The box of an area at sea takes in coasts and other seas, where its operation does not hold.
    known.retain(|it| !it.areas_of_use.iter().any(|area| area.name.contains("- offshore")));
    let mut usable = Vec::from_iter(known.into_iter().filter_map(|it| {
        let accuracy = it.accuracy?.meters;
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
