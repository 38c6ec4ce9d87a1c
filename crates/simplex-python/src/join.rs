//! Joins, and sizes by zone.

use numpy::{IntoPyArray, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use simplex_join::Predicate;
use simplex_join::internal::{
    self as joins, join_columns, nearest_columns, shares_of_columns, within_columns,
};

use crate::input::{Lengths, Neighbours, ShapeColumn, metric};
use crate::output::{Array, two_rows};
use crate::work::{refusal, run};

/// The predicate of this name.
pub(crate) fn predicate(name: &str) -> PyResult<Predicate> {
    let found = Predicate::ALL.iter().copied().find(|it| it.name() == name);
    found.ok_or_else(|| refusal("predicate", format!("there is none called `{name}`")))
}

/// The zones and then the shapes of the pairs that have a size, their sizes, and their shares.
#[pyfunction]
pub(crate) fn shares<'py>(
    py: Python<'py>,
    zones: ShapeColumn,
    shapes: ShapeColumn,
    is_geodesic: bool,
    threads: Option<usize>,
) -> PyResult<(Array<'py, i64>, Array<'py, f64>, Array<'py, f64>)> {
    let (zones, shapes) = (zones.borrow()?, shapes.borrow()?);
    let found = run(py, threads, || Ok(shares_of_columns(&zones, &shapes, metric(is_geodesic))?))?;
    let pairs = two_rows(&Vec::from_iter(found.iter().map(|it| [it.zone, it.item])));
    let (sizes, shares): (Vec<_>, Vec<_>) = found.iter().map(|it| (it.size, it.share)).unzip();
    Ok((pairs.into_pyarray(py), sizes.into_pyarray(py), shares.into_pyarray(py)))
}

/// The left rows, then the right rows, of the pairs for which the predicate holds.
#[pyfunction]
pub(crate) fn join<'py>(
    py: Python<'py>,
    left: ShapeColumn,
    right: ShapeColumn,
    predicate: &str,
    threads: Option<usize>,
) -> PyResult<Array<'py, i64>> {
    let predicate = self::predicate(predicate)?;
    let (left, right) = (left.borrow()?, right.borrow()?);
    Ok(run(py, threads, || Ok(two_rows(&join_columns(&left, &right, predicate)?)))?
        .into_pyarray(py))
}

/// The rows among `many` whose boxes may meet any among `few`. Boxes are as Shapely gives them.
#[pyfunction]
pub(crate) fn near_any<'py>(
    py: Python<'py>,
    many: PyReadonlyArray2<f64>,
    few: PyReadonlyArray2<f64>,
    threads: Option<usize>,
) -> PyResult<Array<'py, i64>> {
    let (many, few) = (many.as_slice()?.as_chunks().0, few.as_slice()?.as_chunks().0);
    Ok(run(py, threads, || Ok(joins::near_any(many, few)))?.into_pyarray(py))
}

/// Likewise, of the pairs that are within a distance.
#[pyfunction]
pub(crate) fn join_within<'py>(
    py: Python<'py>,
    left: ShapeColumn,
    right: ShapeColumn,
    distances: Lengths,
    threads: Option<usize>,
) -> PyResult<Array<'py, i64>> {
    let (left, right, (distances, metric)) = (left.borrow()?, right.borrow()?, distances.borrow()?);
    Ok(run(py, threads, || Ok(two_rows(&within_columns(&left, &right, distances, metric)?)))?
        .into_pyarray(py))
}

/// Likewise, of each left row and its nearest right rows with all their ties, and then their distances. If the sides
/// have labels, rows that share one are never paired.
#[pyfunction]
pub(crate) fn join_nearest<'py>(
    py: Python<'py>,
    sides: [ShapeColumn; 2],
    neighbours: Neighbours,
    labels: [PyReadonlyArray1<u32>; 2],
    threads: Option<usize>,
) -> PyResult<(Array<'py, i64>, Array<'py, f64>)> {
    let limit = neighbours.limits.as_slice()?.first().copied().unwrap_or(f64::INFINITY);
    let wanted = neighbours
        .wanted()?
        .with_ties()
        .max_distance(limit)
        .map_err(|it| refusal("max_distance", it))?;
    let (sides, labels) = (
        [&sides[0].borrow()?, &sides[1].borrow()?],
        [labels[0].as_slice()?, labels[1].as_slice()?],
    );
    let metric = metric(neighbours.is_geodesic);
    let (pairs, distances) = run(py, threads, || {
        let found = nearest_columns(sides, (wanted, metric), labels)?;
        let pairs = two_rows(&Vec::from_iter(found.iter().map(|(row, it)| [*row, it.id()])));
        Ok((pairs, Vec::from_iter(found.iter().map(|(_, it)| it.distance()))))
    })?;
    Ok((pairs.into_pyarray(py), distances.into_pyarray(py)))
}
