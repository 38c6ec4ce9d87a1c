//! Every verb of several indexes against the oracle.

use simplex_query::internal::{InternalOptions, Splits, Vectors};
use simplex_segments::internal::{Method, TreesPlan, build_as, plan};
use simplex_segments::{
    IntSum, Line, Options, Probe, Ray, Search, Segment, SegmentIndex, ShotLimits, Strategy, Weight,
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

/// Options, and perhaps the stages in place of those that they would choose: whether there are boxes, and the rest.
#[derive(Clone, Debug)]
pub(crate) struct Setting(pub(crate) Options, pub(crate) Option<(bool, Vec<Method>)>);

impl From<Options> for Setting {
    fn from(options: Options) -> Self {
        Self(options, None)
    }
}

impl Setting {
    /// Trees with all their inner levels, perhaps behind a filter that is allowed so many times sixteen steps.
    pub(crate) fn trees(filter: Option<usize>, options: Options) -> Self {
        let trees = |filter, reports| Method::Trees(TreesPlan { filter, counts: true, reports });
        let methods =
            filter.map(|_| trees(true, false)).into_iter().chain([trees(false, true)]).collect();
        Self(
            filter.iter().fold(options, |it, steps| it.force_allowance(16 * steps)),
            Some((false, methods)),
        )
    }

    /// The same stages and options, with a box tree in front.
    pub(crate) fn boxed(self) -> Self {
        Self(self.0, self.1.map(|(_, methods)| (true, methods)))
    }

    pub(crate) fn index<W: Weight>(&self, items: &[Ends], weights: Vec<W>) -> SegmentIndex<W> {
        let built = match &self.1 {
            Some((has_boxes, methods)) => {
                build_as(*has_boxes, methods, &segments(items), weights, &self.0)
            }
            None => SegmentIndex::weighted(&segments(items), weights, &self.0),
        };
        built.unwrap()
    }
}

/// The scan at every vector level, the box tree, and trees with and without a filter whose leaves are
/// so small that every level runs.
pub(crate) fn every_structure() -> Vec<Setting> {
    let (auto, at) = (Options::new(), |vectors| Options::new().force_vectors(vectors));
    let scan = |vectors| Setting(at(vectors), Some((false, vec![Method::Scan])));
    vec![
        auto.clone().into(),
        scan(Vectors::Widest),
        scan(Vectors::Avx2),
        scan(Vectors::Scalar),
        scan(Vectors::Sse),
        Setting::trees(Some(1), auto.clone().leaf_size(1)),
        Setting::trees(Some(20), at(Vectors::Avx2).leaf_size(20)),
        Setting::trees(Some(20), at(Vectors::Scalar).leaf_size(20)).boxed(),
        Setting::trees(Some(1), auto.clone()).boxed(),
        Setting::trees(None, guaranteed().leaf_size(1)),
        Setting::trees(None, guaranteed().leaf_size(2).seed(7).force_splits(Splits::Hulls)),
    ]
}

/// Scattered, so that a wrong set of items is most unlikely to have the right sum.
fn weight(id: u32) -> i64 {
    (i64::from(id) + 1).pow(2).wrapping_mul(0x2545_F491_4F6C_DD1D)
}

pub(crate) fn build(items: &[Ends], setting: &Setting) -> SegmentIndex<IntSum> {
    setting.index(items, (0..items.len() as u32).map(|id| weight(id).into()).collect())
}

pub(crate) struct Comparison<'a> {
    pub(crate) items: &'a [Ends],
    pub(crate) indexes: Vec<SegmentIndex<IntSum>>,
}

impl<'a> Comparison<'a> {
    pub(crate) fn new(items: &'a [Ends], settings: &[impl Into<Setting> + Clone]) -> Self {
        Self {
            items,
            indexes: settings.iter().map(|it| build(items, &it.clone().into())).collect(),
        }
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
                plan(index)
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
                assert_eq!(found, expected, "{ray:?} up to {max_t:e} {:?}", plan(index));
            }
        }
        self.limited(ray, truth, &met);
    }

    /// Shoots on from the origin and from the first hits, and through the first item.
    fn limited(&self, ray: Ray, truth: &oracle::Ray, met: &[u32]) {
        let hit = |&id: &u32| (truth.hit_time(&self.items[id as usize]).unwrap(), id);
        let mut hits = Vec::from_iter(met.iter().map(hit));
        hits.sort();
        let Some(&(ref time, first)) = hits.first() else { return };
        let t = oracle::round(time).min(f64::MAX);
        let cases = [(0.0, None), (t, None), (t.next_down(), Some(first)), (-1.0, Some(first))];
        for (min_t, skip) in cases {
            let after = oracle::exact(min_t);
            let expected = hits.iter().find(|(t, id)| *t > after && Some(*id) != skip);
            let expected = expected.map(|(t, id)| (*id, oracle::round(t)));
            let limits = skip.into_iter().fold(ShotLimits::new().min_t(min_t), ShotLimits::skip);
            for index in &self.indexes {
                let found = index.shoot_with(&ray, &limits).map(|hit| (hit.id(), hit.t()));
                assert_eq!(found, expected, "{ray:?} {limits:?} {:?}", plan(index));
            }
        }
    }
}
