//! Every plan that the default options can choose, on both sides of each threshold, on integer
//! coordinates that tie.

use simplex_segments::Options;
use simplex_segments::internal::{SCAN_LIMIT, plan};
use simplex_testkit::workloads::{self, Pair};
use simplex_testkit::{Ends, Rng, traps};

use crate::compare::Comparison;

fn by_default(input: Pair<Ends, Ends>) -> String {
    by(Options::new(), input)
}

/// Checks every verb of an index, on the queries and along an item, and gives its plan.
fn by(options: Options, (items, queries): Pair<Ends, Ends>) -> String {
    let comparison = Comparison::new(&items, &[options]);
    queries.iter().chain(items.first()).for_each(|&ends| comparison.through(ends));
    plan(&comparison.indexes[0])
}

fn short(n: usize) -> Pair<Ends, Ends> {
    workloads::segments_lattice(&mut Rng::new(1), n, 3)
}

/// With one query of no length, which the filter takes even to count.
fn long(n: usize) -> Pair<Ends, Ends> {
    let (items, mut queries) = workloads::segments_grid(&mut Rng::new(2), n, 2);
    queries.push([items[1][0]; 2]);
    (items, queries)
}

#[test]
fn short_segments_are_boxed() {
    assert_eq!(by_default((Vec::new(), short(9).1)), "none");
    for n in [1000, SCAN_LIMIT, SCAN_LIMIT + 1] {
        assert_eq!(by_default(short(n)), "box tree");
    }
}

#[test]
fn routes_between_hubs_are_scanned_though_they_are_short_for_the_map() {
    let (mut items, queries) = long(2000);
    items.extend(short(6000).0.iter().map(|ends| ends.map(|[x, y]| [50.0 * x, y])));
    assert_eq!(by_default((items, queries)), "scan");
}

#[test]
fn long_segments_are_scanned_and_then_filtered() {
    assert_eq!(by_default(long(SCAN_LIMIT)), "scan");
    assert_eq!(by_default(long(SCAN_LIMIT + 1)), "filter, counting trees, samples for rays");
}

#[test]
fn short_and_long_segments_are_kept_apart() {
    // Of 102,400 in all, 40,960 may be scanned.
    let beside_short = |n: usize| {
        let (items, queries) = long(n);
        by_default(([short(102_400 - n).0, items].concat(), queries))
    };
    assert_eq!(beside_short(35_000), "box tree, scan");
    assert_eq!(beside_short(50_000), "box tree, filter, counting trees, samples for rays");
}

/// The filter's scan skips the segments whose lines pass a query far from them.
#[test]
fn spokes_and_sticks_are_filtered() {
    let on_grid = |list: Vec<Ends>| {
        list.iter().map(|ends| ends.map(|end| end.map(|x| (x * 2000.0).round()))).collect()
    };
    for make in [traps::spokes, traps::sticks] {
        let (items, queries) = make(&mut Rng::new(1), 100_000, 3);
        let plan = by(Options::new().eager(true), (on_grid(items), on_grid(queries)));
        assert!(plan.contains("filter, counting trees, samples for rays"), "{plan}");
    }
}

#[test]
fn dashes_along_a_line_get_every_stage_only_if_that_is_asked_for() {
    let dashes = |n| traps::dashes(&mut Rng::new(1), n, 3);
    assert_eq!(by_default(dashes(100_000)), "box tree");
    assert_eq!(by(Options::new().eager(true), dashes(SCAN_LIMIT)), "box tree, scan");
    assert_eq!(
        by(Options::new().eager(true), dashes(SCAN_LIMIT + 1)),
        "box tree, filter, counting trees, samples for rays, reporting trees, samples for rays"
    );
}
