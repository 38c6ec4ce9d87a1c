//! Every verb of several indexes against the oracle.

use simplex_segments::{
    IntSum, Line, Options, Probe, Ray, Search, Segment, SegmentIndex, Strategy,
};
use simplex_testkit::{Ends, oracle};

pub(crate) fn segment([a, b]: Ends) -> Segment {
    Segment::new(a, b).unwrap()
}

pub(crate) fn segments(items: &[Ends]) -> Vec<Segment> {
    items.iter().copied().map(segment).collect()
}

pub(crate) fn guaranteed() -> Options {
    Options::new().strategy(Strategy::Guaranteed)
}

/// The scan, and both strategies with leaves so small that every level runs.
pub(crate) fn every_structure() -> Vec<Options> {
    let auto = Options::new();
    vec![
        auto.clone(),
        auto.clone().leaf_size(1),
        auto.leaf_size(20).vectorized(false),
        guaranteed().leaf_size(1),
        guaranteed().leaf_size(2).seed(7),
    ]
}

/// Scattered, so that a wrong set of items is most unlikely to have the right sum.
fn weight(id: u32) -> i64 {
    (i64::from(id) + 1).pow(2).wrapping_mul(0x2545_F491_4F6C_DD1D)
}

pub(crate) fn build(items: &[Ends], options: &Options) -> SegmentIndex<IntSum> {
    let weights = (0..items.len() as u32).map(|id| weight(id).into()).collect();
    SegmentIndex::weighted(&segments(items), weights, options).unwrap()
}

pub(crate) struct Comparison<'a> {
    pub(crate) items: &'a [Ends],
    pub(crate) indexes: Vec<SegmentIndex<IntSum>>,
}

impl<'a> Comparison<'a> {
    pub(crate) fn new(items: &'a [Ends], options: &[Options]) -> Self {
        Self { items, indexes: options.iter().map(|options| build(items, options)).collect() }
    }

    fn search(
        &self,
        query: &(impl Probe + std::fmt::Debug),
        meets: impl FnMut(&Ends) -> bool,
    ) -> Vec<u32> {
        let expected = oracle::select(self.items, meets);
        let sum = expected.iter().map(|&id| i128::from(weight(id))).reduce(|a, b| a + b);
        for index in &self.indexes {
            let mut ids = Vec::new();
            index.report(query, &mut ids);
            ids.sort_unstable();
            let found =
                (&ids, index.count(query), index.any(query), index.sum(query).map(|sum| sum.get()));
            assert_eq!(
                found,
                (&expected, expected.len(), sum.is_some(), sum),
                "{query:?} {:?}",
                index.options()
            );
        }
        expected
    }

    pub(crate) fn segment(&self, ends: Ends) {
        self.search(&segment(ends), |item| oracle::segments_meet(item, &ends));
    }

    /// The segment between two points and, if they differ, their line and the ray through them.
    pub(crate) fn through(&self, ends @ [a, b]: Ends) {
        self.segment(ends);
        if a != b {
            self.search(&Line::through(a, b).unwrap(), |item| oracle::line_meets(&ends, item));
            self.ray(Ray::through(a, b).unwrap(), &oracle::Ray::through(a, b));
        }
    }

    pub(crate) fn ray(&self, ray: Ray, truth: &oracle::Ray) {
        let met = self.search(&ray, |item| truth.meets(item));
        let first =
            truth.first_hit(&met.iter().map(|&id| self.items[id as usize]).collect::<Vec<_>>());
        let t = first.as_ref().map_or(1.0, |hit| hit.t.min(f64::MAX.next_down()));
        for max_t in [f64::INFINITY, t, t.next_down(), t.next_up()] {
            let in_reach = first
                .as_ref()
                .filter(|hit| max_t == f64::INFINITY || hit.exact_t <= oracle::exact(max_t));
            let expected = in_reach.map(|hit| (met[hit.id as usize], hit.t, hit.point));
            for index in &self.indexes {
                let found =
                    index.shoot_within(&ray, max_t).map(|hit| (hit.id(), hit.t(), hit.point()));
                assert_eq!(found, expected, "{ray:?} up to {max_t:e} {:?}", index.options());
            }
        }
    }
}
