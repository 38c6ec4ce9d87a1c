//! Our indexes as contenders.

use std::hint::black_box;
use std::ops::Range;

use rayon::prelude::*;
use simplex_benches::race::{Contender, Entry, Role, Verb, hit_code};
use simplex_geom::{Point, Polygon, Ray, Segment, ShapeError, Simplex};
use simplex_query::{Options, Search, Strategy};
use simplex_search::PointIndex;
use simplex_segments::SegmentIndex;
use simplex_stab::StabIndex;
use simplex_testkit::workloads::{Pair, Workload};
use simplex_testkit::{Ends, Parts};

/// One entry for each strategy. Each builds what every verb needs.
pub(crate) fn entries(workload: &Workload) -> Vec<Entry<'_>> {
    let entry = |(name, strategy)| {
        let options = Options::new().strategy(strategy);
        Entry { name, role: Role::Ours, build: Box::new(move || build(workload, &options)) }
    };
    [("auto", Strategy::Auto), ("guaranteed", Strategy::Guaranteed)].map(entry).into()
}

fn build<'a>(workload: &'a Workload, options: &Options) -> Box<dyn Contender + 'a> {
    match workload {
        Workload::Points(pair) => points(pair, options, |q| Simplex::from_vertices(q)),
        Workload::Points3(pair) => points(pair, options, |q| Simplex::from_vertices(q)),
        Workload::Polygons(pair) => points(pair, options, polygon),
        Workload::Triangles(pair) => simplices(pair, options),
        Workload::Tetrahedra(pair) => simplices(pair, options),
        Workload::Segments(pair) => segments(pair, options),
    }
}

fn polygon(parts: &Parts) -> Result<Polygon, ShapeError> {
    match &parts[..] {
        [rings] if rings.len() == 1 => Polygon::from_ring(&rings[0]),
        _ => Polygon::new(parts.clone()),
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
    Box::new(Ours { bytes: index.heap_bytes(), index, queries, shape, shooter: None })
}

fn simplices<'a, const D: usize, const V: usize>(
    (items, queries): &'a Pair<[[f64; D]; V], [f64; D]>,
    options: &Options,
) -> Box<dyn Contender + 'a> {
    let items: Vec<_> = items.iter().map(|v| Simplex::from_vertices(v).expect(VALID)).collect();
    let index = StabIndex::with_options(&items, options).expect(VALID);
    let shape = |point: &[f64; D]| Point::new(*point);
    Box::new(Ours { bytes: index.heap_bytes(), index, queries, shape, shooter: None })
}

fn segments<'a>(
    (items, queries): &'a Pair<Ends, Ends>,
    options: &Options,
) -> Box<dyn Contender + 'a> {
    let shape = |&[a, b]: &Ends| Segment::new(a, b);
    let items: Vec<_> = items.iter().map(|ends| shape(ends).expect(VALID)).collect();
    let index = SegmentIndex::with_options(&items, options).expect(VALID);
    let shooter = Some(Shooter {
        one: |index: &SegmentIndex, &[a, b]: &Ends| {
            // The whole hit is wanted, t and point included.
            black_box(index.shoot(&Ray::through(a, b).ok()?)).map(|hit| hit.id())
        },
        batch: |index, queries| {
            let rays: Vec<_> =
                queries.iter().filter_map(|&[a, b]| Ray::through(a, b).ok()).collect();
            let mut hits = index.shoot_batch(&rays).into_iter().map(|hit| Some(hit?.id()));
            queries.iter().map(|[a, b]| if a == b { None } else { hits.next()? }).collect()
        },
    });
    Box::new(Ours { bytes: index.heap_bytes(), index, queries, shape, shooter })
}

struct Shooter<T, Q> {
    one: fn(&T, &Q) -> Option<u32>,
    batch: fn(&T, &[Q]) -> Vec<Option<u32>>,
}

struct Ours<'a, T, Q, F> {
    index: T,
    bytes: usize,
    queries: &'a [Q],
    /// Makes a query's coordinates into the shape that the index takes.
    shape: F,
    shooter: Option<Shooter<T, Q>>,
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

    fn shoots(&self) -> bool {
        self.shooter.is_some()
    }

    fn shoot(&self, query: usize) -> Option<u32> {
        (self.shooter.as_ref()?.one)(&self.index, &self.queries[query])
    }

    fn batch(&self, verb: Verb, queries: Range<usize>) -> Vec<usize> {
        let queries = &self.queries[queries];
        if let (Verb::Shoot, Some(shooter)) = (verb, &self.shooter) {
            return (shooter.batch)(&self.index, queries).into_iter().map(hit_code).collect();
        }
        let shape = |query| (self.shape)(query).expect(VALID);
        let shapes: Vec<S> = queries.par_iter().map(shape).collect();
        match verb {
            Verb::Report => self.index.report_batch(&shapes).iter().map(Vec::len).collect(),
            _ => self.index.count_batch(&shapes),
        }
    }
}
