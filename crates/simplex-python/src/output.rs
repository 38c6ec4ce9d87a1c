//! Results as flat arrays, to which the Python layer gives their shapes.

use numpy::{IntoPyArray, PyArray1};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

pub(crate) type Array<'py, T> = Bound<'py, PyArray1<T>>;

/// An array, unless a sum is too large for one. Then a list of Python's integers.
pub(crate) fn integer_sums(py: Python, sums: Vec<i128>) -> PyResult<Py<PyAny>> {
    match sums.iter().map(|&sum| i64::try_from(sum)).collect::<Result<Vec<_>, _>>() {
        Ok(sums) => sums.into_pyarray(py).into_py_any(py),
        Err(_) => sums.into_py_any(py),
    }
}

/// The first of each pair, then the second of each.
pub(crate) fn two_rows(pairs: &[[u32; 2]]) -> Vec<i64> {
    let row = |side: usize| pairs.iter().map(move |pair| i64::from(pair[side]));
    row(0).chain(row(1)).collect()
}
