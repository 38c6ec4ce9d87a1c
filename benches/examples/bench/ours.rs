//! Our indexes as contenders.

use std::ops::Range;

use rayon::prelude::*;
use simplex_benches::race::{Contender, Entry, Role, Verb};
use simplex_geom::{Polygon, ShapeError, Simplex};
use simplex_query::{Options, Search, Strategy};
use simplex_search::PointIndex;
use simplex_testkit::workloads::{Pair, Workload};

/// One entry for each strategy. Each builds what every verb needs.
pub(crate) fn entries(workload: &Workload) -> Vec<Entry<'_>> {
    let entry = |(name, strategy)| {
        let options = Options::new().strategy(strategy);
        Entry { name, role: Role::Ours, build: Box::new(move || build(workload, &options)) }
    };
    if !matches!(workload, Workload::Points(_) | Workload::Points3(_) | Workload::Polygons(_)) {
        return vec![];
    }
    [("auto", Strategy::Auto), ("guaranteed", Strategy::Guaranteed)].map(entry).into()
}

fn build<'a>(workload: &'a Workload, options: &Options) -> Box<dyn Contender + 'a> {
    match workload {
        Workload::Points(pair) => points(pair, options, |q| Simplex::from_vertices(q)),
        Workload::Points3(pair) => points(pair, options, |q| Simplex::from_vertices(q)),
        Workload::Polygons(pair) => points(pair, options, |q| Polygon::new(q.clone())),
        _ => unreachable!("only point workloads have an entry"),
    }
}

const VALID: &str = "workloads are finite";

fn points<'a, const D: usize, Q: Sync, S: Send + Sync>(
    (points, queries): &'a Pair<[f64; D], Q>,
    options: &Options,
    shape: impl Fn(&Q) -> Result<S, ShapeError> + Sync + 'a,
) -> Box<dyn Contender + 'a>
where
    PointIndex<D>: Search<S>,
{
    let index = PointIndex::with_options(points, options).expect(VALID);
    Box::new(Ours { bytes: index.heap_bytes(), index, queries, shape })
}

struct Ours<'a, T, Q, F> {
    index: T,
    bytes: usize,
    queries: &'a [Q],
    /// Makes a query's coordinates into the shape that the index takes.
    shape: F,
}

impl<T, Q, S, F> Contender for Ours<'_, T, Q, F>
where
    T: Search<S> + Sync,
    Q: Sync,
    S: Send + Sync,
    F: Fn(&Q) -> Result<S, ShapeError> + Sync,
{
    fn bytes(&self) -> usize {
        self.bytes
    }

    fn count(&self, query: usize) -> usize {
        self.index.count(&(self.shape)(&self.queries[query]).expect(VALID))
    }

    fn report(&self, query: usize, ids: &mut Vec<u32>) {
        self.index.report(&(self.shape)(&self.queries[query]).expect(VALID), ids);
    }

    fn batch(&self, verb: Verb, queries: Range<usize>) -> Vec<usize> {
        let shape = |query| (self.shape)(query).expect(VALID);
        let shapes: Vec<S> = self.queries[queries].par_iter().map(shape).collect();
        match verb {
            Verb::Report => self.index.report_batch(&shapes).iter().map(Vec::len).collect(),
            _ => self.index.count_batch(&shapes),
        }
    }
}
