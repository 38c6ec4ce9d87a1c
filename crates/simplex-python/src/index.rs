//! The indexes of points, segments, simplices and polygons.

use std::path::PathBuf;

use numpy::{IntoPyArray, PyReadonlyArray1, PyReadwriteArray1};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use simplex_distance::Metric;
use simplex_engine::internal::{Answer, Database, Family, Question, Total, Verb};

use crate::files;
use crate::input::{BuildOptions, Lengths, Limits, Neighbours, ShapeColumn, WeightColumn, metric};
use crate::output::{Array, integer_sums, two_rows};
use crate::survey::Survey;
use crate::work::{refusal, run};

const FAMILIES: [(&str, Family); 4] = [
    ("points", Family::Points),
    ("segments", Family::Segments),
    ("simplices", Family::Simplices),
    ("polygons", Family::Polygons),
];

pub(crate) fn family_named(name: &str) -> Option<Family> {
    FAMILIES.iter().find(|it| it.0 == name).map(|it| it.1)
}

fn verb_named(name: &str) -> PyResult<Verb> {
    let found = Verb::ALL.into_iter().find(|verb| verb.name() == name);
    found.ok_or_else(|| refusal("verbs", format!("`{name}` is none of {}", Verb::list(&Verb::ALL))))
}

/// Shapes, any radii around them, and the number of threads.
#[derive(FromPyObject)]
struct Queries<'py>(ShapeColumn<'py>, Option<Lengths<'py>>, Option<usize>);

impl Queries<'_> {
    fn radii(&self) -> PyResult<Option<(&[f64], Metric)>> {
        self.1.as_ref().map(Lengths::borrow).transpose()
    }
}

#[pyclass(frozen, module = "simplex_index._native")]
pub(crate) struct Index(pub(crate) Database);

impl Index {
    /// What is made of the answer to each query.
    fn ask<T: Send>(
        &self,
        py: Python,
        queries: &Queries,
        question: Question,
        convert: impl Fn(Answer) -> T + Sync,
    ) -> PyResult<Vec<T>> {
        let (shapes, radii) = (queries.0.borrow()?, queries.radii()?);
        run(py, queries.2, || {
            let mut all = Vec::with_capacity(shapes.count());
            self.0.ask(&shapes, radii, question, &mut |_, answer| all.push(convert(answer)))?;
            Ok(all)
        })
    }
}

#[pymethods]
impl Index {
    #[new]
    fn new(
        py: Python,
        family: &str,
        items: ShapeColumn,
        weights: Option<WeightColumn>,
        verbs: Option<Vec<String>>,
        options: BuildOptions,
        threads: Option<usize>,
    ) -> PyResult<Self> {
        let family = family_named(family).ok_or_else(|| refusal("family", family))?;
        let verbs =
            verbs.map(|all| all.iter().map(|name| verb_named(name)).collect()).transpose()?;
        let mut declared = simplex_io::internal::Survey::declared("", items.crs.as_deref());
        declared.geodesic = options.geodesic;
        let (items, weights) = (items.borrow()?, weights.as_ref().map(WeightColumn::borrow));
        let (weights, options) = (weights.transpose()?, options.into());
        let build = || Ok(Database::of_shapes(family, &items, weights, verbs, options)?);
        let mut database = run(py, threads, build)?;
        database.declare(&declared);
        Ok(Self(database))
    }

    #[getter]
    fn crs(&self) -> Option<&str> {
        self.0.catalog().extras.crs.as_deref()
    }

    #[getter]
    fn geodesic(&self) -> Option<bool> {
        self.0.catalog().geodesic
    }

    /// Raises unless the items can be longitude and latitude.
    fn check_degrees(&self, py: Python) -> PyResult<()> {
        run(py, Some(1), || {
            Ok(self.0.check_degrees().map_err(|it| refusal("the index", it.without_options()))?)
        })
    }

    /// This goes through all the items.
    fn survey(&self, py: Python, name: &str, crs: Option<&str>) -> PyResult<Survey> {
        let mut survey = simplex_io::internal::Survey::declared(name, crs);
        run(py, Some(1), || {
            self.0.measure(&mut survey);
            Ok(())
        })?;
        Ok(Survey(survey))
    }

    #[getter]
    fn family(&self) -> Option<&'static str> {
        FAMILIES.iter().find(|it| it.1 == self.0.contents().family).map(|it| it.0)
    }

    #[getter]
    fn dimension(&self) -> usize {
        self.0.contents().dimension
    }

    #[getter]
    fn nbytes(&self) -> usize {
        self.0.heap_bytes()
    }

    #[getter]
    fn names(&self) -> Option<Vec<&str>> {
        let catalog = self.0.catalog();
        catalog.id_column.as_ref().map(|_| (0..).map_while(|row| catalog.names.get(row)).collect())
    }

    fn __len__(&self) -> usize {
        self.0.catalog().rows.count()
    }

    fn save<'py>(&self, py: Python<'py>, path: Option<PathBuf>) -> PyResult<Bound<'py, PyBytes>> {
        files::save(py, path, |out| self.0.save(out))
    }

    fn count<'py>(&self, py: Python<'py>, queries: Queries) -> PyResult<Array<'py, i64>> {
        let count = |answer| if let Answer::Count(count) = answer { count as i64 } else { 0 };
        Ok(self.ask(py, &queries, self.0.question(Verb::Count), count)?.into_pyarray(py))
    }

    fn any<'py>(&self, py: Python<'py>, queries: Queries) -> PyResult<Array<'py, bool>> {
        let question = self.0.question(Verb::Report).stopping_at_first();
        Ok(self
            .ask(py, &queries, question, |answer| matches!(answer, Answer::Any(true)))?
            .into_pyarray(py))
    }

    /// `sum`, `min` or `max`.
    fn total(&self, py: Python, verb: &str, queries: Queries) -> PyResult<Py<PyAny>> {
        let verb = verb_named(verb)?;
        let question = self.0.question(verb);
        if verb == Verb::Sum && self.0.catalog().has_integer_weights() {
            let sum = |it| if let Answer::Total(Some(Total::Integer(sum))) = it { sum } else { 0 };
            return integer_sums(py, self.ask(py, &queries, question, sum)?);
        }
        let total = |answer| match answer {
            Answer::Total(Some(Total::Float(float))) => float,
            Answer::Total(Some(Total::Integer(integer))) => integer as f64,
            _ if verb == Verb::Sum => 0.0,
            _ => f64::NAN,
        };
        self.ask(py, &queries, question, total)?.into_pyarray(py).into_py_any(py)
    }

    fn report<'py>(&self, py: Python<'py>, queries: Queries) -> PyResult<Array<'py, i64>> {
        let (shapes, radii) = (queries.0.borrow()?, queries.radii()?);
        Ok(run(py, queries.2, || Ok(two_rows(&self.0.pairs(&shapes, radii)?)))?.into_pyarray(py))
    }

    fn report_where<'py>(
        &self,
        py: Python<'py>,
        queries: Queries,
        predicate: &str,
    ) -> PyResult<Array<'py, i64>> {
        let (shapes, predicate) = (queries.0.borrow()?, crate::join::predicate(predicate)?);
        Ok(run(py, queries.2, || Ok(two_rows(&self.0.pairs_where(&shapes, predicate)?)))?
            .into_pyarray(py))
    }

    fn locate<'py>(&self, py: Python<'py>, queries: Queries) -> PyResult<Array<'py, i64>> {
        let points = queries.0.borrow()?;
        Ok(run(py, queries.2, || Ok(self.0.locate_all(&points)?))?.into_pyarray(py))
    }

    /// Fills the items and the distances, which have `k` cells for each query.
    fn nearest(
        &self,
        py: Python,
        queries: ShapeColumn,
        neighbours: Neighbours,
        skips: PyReadonlyArray1<i64>,
        mut table: (PyReadwriteArray1<i64>, PyReadwriteArray1<f64>),
        threads: Option<usize>,
    ) -> PyResult<()> {
        let (queries, question) =
            (queries.borrow()?, (neighbours.wanted()?, metric(neighbours.is_geodesic)));
        let (each, table) = (
            (neighbours.limits.as_slice()?, skips.as_slice()?),
            (table.0.as_slice_mut()?, table.1.as_slice_mut()?),
        );
        run(py, threads, || Ok(self.0.fill_nearest(&queries, question, each, table)?))
    }

    /// For each ray its row and edge, and its t, x and y.
    fn shoot<'py>(
        &self,
        py: Python<'py>,
        rays: Queries,
        limits: Limits,
    ) -> PyResult<(Array<'py, i64>, Array<'py, f64>)> {
        let rows = &self.0.catalog().rows;
        let hit = |answer| match answer {
            Answer::Hit(Some(hit)) => (
                [rows.row_of(hit.id()), rows.position_in_row(hit.id())].map(i64::from),
                [hit.t(), hit.point()[0], hit.point()[1]],
            ),
            _ => ([-1; 2], [f64::NAN; 3]),
        };
        let (shapes, limits) = (rays.0.borrow()?, limits.borrow()?);
        let mut hits = (Vec::new(), Vec::new());
        run(py, rays.2, || {
            Ok(self.0.shoot(&shapes, &limits, &mut |_, answer| hits.extend([hit(answer)]))?)
        })?;
        let (ids, places) = hits;
        Ok((ids.into_flattened().into_pyarray(py), places.into_flattened().into_pyarray(py)))
    }
}
