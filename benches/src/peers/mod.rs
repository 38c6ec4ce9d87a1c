//! The libraries we race, and the baselines that keep us honest.
//!
//! All are bulk loaded, prune by the query's true shape where they can, and refine with `robust`.
//! So they are exact, but only at the ordinary scales where `robust` is.

mod geo_index;
mod kd_tree;
mod lookup;
mod parry;
mod plain_loop;
mod probe;
mod rstar;
mod scan;
mod shapes;
mod shot;
mod sieve;

use probe::{Probe, Query};
use shapes::{Bounds, Item};
use shot::Shot;
use simplex_testkit::workloads::{Pair, Workload};
use simplex_testkit::{Ends, Rng};

use self::geo_index::{GeoIndex, GeoIndexKd, WalkedGeoIndex};
use self::kd_tree::KdTree;
use self::parry::Parry;
use self::plain_loop::PlainLoop;
use self::rstar::{InternalRstar, Rstar, WideRstar};
use self::scan::Scan;
use crate::race::{Contender, Entry, Role};

/// The name of every peer and baseline.
pub const NAMES: [&str; 11] = [
    "rstar",
    "rstar-internal",
    "geo-index",
    "geo-index-kd",
    "parry",
    "parry-ploc",
    "rstar-wide",
    "geo-index-walked",
    "kd-tree",
    "scan",
    "loop",
];

/// Evaluates `$body` on the items and queries of a workload of any kind.
macro_rules! each_kind {
    ($workload:expr, $pair:pat => $body:expr) => {
        match $workload {
            Workload::Points($pair) => $body,
            Workload::Polygons($pair) => $body,
            Workload::Points3($pair) => $body,
            Workload::Triangles($pair) => $body,
            Workload::Tetrahedra($pair) => $body,
            Workload::Segments($pair) => $body,
        }
    };
}
pub(crate) use each_kind;

/// The peers and baselines that can run `workload`.
pub fn entries(workload: &Workload) -> Vec<Entry<'_>> {
    let mut entries = match workload {
        Workload::Points(pair) => [planar(pair), planar_points(pair)],
        Workload::Polygons(pair) => [planar(pair), planar_points(pair)],
        Workload::Points3(pair) => {
            [any_dimension(pair), vec![entry::<3, KdTree<3>, _>(pair, None)]]
        }
        Workload::Triangles(pair) => [planar(pair), vec![]],
        Workload::Tetrahedra(pair) => {
            [any_dimension(pair), vec![entry::<3, PlainLoop<_>, _>(pair, None)]]
        }
        Workload::Segments(pair) => [segments(pair), vec![]],
    }
    .into_iter()
    .flatten()
    .collect::<Vec<_>>();
    entries.sort_by_key(|entry| NAMES.iter().position(|&name| name == entry.name));
    entries
}

fn any_dimension<const D: usize, Q: Query<D>>(pair: &Pair<Q::Item, Q>) -> Vec<Entry<'_>> {
    vec![
        entry::<D, Rstar<D, _>, _>(pair, None),
        entry::<D, InternalRstar<D, _>, _>(pair, None),
        entry::<D, WideRstar<D, _>, _>(pair, None),
        entry::<D, Scan<D, _>, _>(pair, None),
    ]
}

fn planar<Q: Query<2>>(pair: &Pair<Q::Item, Q>) -> Vec<Entry<'_>> {
    let mut entries = any_dimension(pair);
    entries.extend([
        entry::<2, GeoIndex<_>, _>(pair, None),
        entry::<2, WalkedGeoIndex<_>, _>(pair, None),
        entry::<2, Parry<_, false>, _>(pair, None),
        entry::<2, Parry<_, true>, _>(pair, None),
    ]);
    entries
}

fn planar_points<Q: Query<2, Item = [f64; 2]>>(pair: &Pair<[f64; 2], Q>) -> Vec<Entry<'_>> {
    vec![entry::<2, GeoIndexKd, _>(pair, None), entry::<2, KdTree<2>, _>(pair, None)]
}

/// Only parry has a ray query of its own; the baselines walk the others' nodes by hand.
fn segments(pair: &Pair<Ends, Ends>) -> Vec<Entry<'_>> {
    vec![
        entry::<2, Rstar<2, _>, _>(pair, None),
        entry::<2, GeoIndex<_>, _>(pair, None),
        entry::<2, InternalRstar<2, _>, _>(pair, None),
        entry(pair, Some(|parry, ray| Shot::fire(parry, Parry::<_, false>::cast, ray))),
        entry(pair, Some(|parry, ray| Shot::fire(parry, Parry::<_, true>::cast, ray))),
        entry(pair, Some(|rstar, ray| Shot::fire(rstar, WideRstar::cast, ray))),
        entry(pair, Some(|tree, ray| Shot::fire(tree, WalkedGeoIndex::cast, ray))),
        entry(pair, Some(|scan, ray| Shot::fire(scan, Scan::cast, ray))),
    ]
}

/// A structure over items of type `I`.
trait Index<const D: usize, I: Item<D>>: Sync + 'static {
    const NAME: &'static str;
    const ROLE: Role;

    fn build(items: &[I]) -> Self;

    fn bytes(&self) -> usize;

    /// Passes the ids that `probe` accepts to `found`, in runs.
    fn search(&self, probe: &impl Probe<D, I>, found: &mut impl FnMut(&[u32]));

    fn count(&self, probe: &impl Probe<D, I>) -> usize {
        let mut count = 0;
        self.search(probe, &mut |ids| count += ids.len());
        count
    }
}

type Shoot<T, Q> = fn(&T, &Q) -> Option<u32>;

struct Rival<'a, const D: usize, T, Q> {
    index: T,
    queries: &'a [Q],
    reach: f64,
    shoot: Option<Shoot<T, Q>>,
}

fn entry<'a, const D: usize, T: Index<D, Q::Item>, Q: Query<D>>(
    (items, queries): &'a Pair<Q::Item, Q>,
    shoot: Option<Shoot<T, Q>>,
) -> Entry<'a> {
    let reach = Bounds::of_items(items).reach();
    let build = move || -> Box<dyn Contender + 'a> {
        Box::new(Rival { index: T::build(items), queries, reach, shoot })
    };
    Entry { name: T::NAME, role: T::ROLE, build: Box::new(build) }
}

impl<const D: usize, T: Index<D, Q::Item>, Q: Query<D>> Contender for Rival<'_, D, T, Q> {
    fn bytes(&self) -> usize {
        self.index.bytes()
    }

    fn count(&self, query: usize) -> usize {
        self.index.count(&self.queries[query].probe(self.reach))
    }

    fn report(&self, query: usize, ids: &mut Vec<u32>) {
        let probe = self.queries[query].probe(self.reach);
        self.index.search(&probe, &mut |run| ids.extend_from_slice(run));
    }

    fn shoots(&self) -> bool {
        self.shoot.is_some()
    }

    fn shoot(&self, query: usize) -> Option<u32> {
        self.shoot?(&self.index, &self.queries[query])
    }
}

/// The numbers of items and of queries.
pub(crate) fn size(workload: &Workload) -> (usize, usize) {
    each_kind!(workload, (items, queries) => (items.len(), queries.len()))
}

/// Reorders the queries so that the first 16, 32, ... each span cheap and dear ones evenly.
/// A slow contender is timed on so few that a plain random sample could be off by a third.
pub(crate) fn stratify(workload: &mut Workload) {
    each_kind!(workload, (items, queries) => stratify_queries(items, queries));
}

fn stratify_queries<const D: usize, Q: Query<D> + Clone>(items: &[Q::Item], queries: &mut [Q]) {
    let rng = &mut Rng::new(0);
    rng.shuffle(queries);
    let Some(bits @ 1..) = queries.len().min(1024).checked_ilog2() else { return };
    let sample = rng.many(items.len().min(2048), |rng| rng.pick(items).bounds());
    let reach = Bounds::of_items(items).reach();
    let mut by_cost = queries[..1 << bits].to_vec();
    by_cost.sort_by_cached_key(|query| {
        let probe = query.probe(reach);
        sample.iter().filter(|bounds| probe.may_meet(bounds)).count()
    });
    // Reversed bits take one query from each stratum, and the mask keeps it off the edge.
    for (i, query) in queries[..1 << bits].iter_mut().enumerate() {
        let rank = (i.reverse_bits() ^ (usize::MAX / 3)) >> (usize::BITS - bits);
        *query = by_cost[rank].clone();
    }
}
