//! Every plan that the default options can choose, on both sides of each threshold, on integer
//! coordinates that tie.

use simplex_stab::internal::{plan, scan_limit};
use simplex_stab::{IntSum, Options, Point, Search, StabIndex};
use simplex_testkit::{Rng, oracle};

use super::{assert_finds, index, simplices};

type Vertices<const D: usize> = Vec<[f64; D]>;

fn on_grid<const D: usize>(rng: &mut Rng, side: usize) -> [f64; D] {
    std::array::from_fn(|_| rng.below(side) as f64)
}

/// Simplices within cubes of side `size`, anywhere on a grid of side `side`.
fn scattered<const D: usize>(n: usize, side: usize, size: usize) -> Vec<Vertices<D>> {
    Rng::new(1).many(n, |rng| {
        let corner = on_grid::<D>(rng, side - size + 1);
        rng.many(D + 1, |rng| corner.map(|x| x + rng.below(size) as f64))
    })
}

/// Long triangles whose bases are one unit of a grid of side 2^24, and whose tips are on a coarser one.
fn needles(n: usize) -> Vec<Vertices<2>> {
    Rng::new(2).many(n, |rng| {
        let [tip, base] = [0; 2].map(|_| on_grid(rng, 1 << 10).map(|x| x * 16_384.0));
        vec![tip, base, [base[0], base[1] + 1.0]]
    })
}

/// Checks the default index with a group and with a semigroup, at some vertices and at `points`. Gives
/// their plans, which must survive saving.
fn by_default<const D: usize>(items: &[Vertices<D>], points: &[[f64; D]]) -> [String; 2] {
    by(&Options::new(), items, points)
}

fn by<const D: usize>(
    options: &Options,
    items: &[Vertices<D>],
    points: &[[f64; D]],
) -> [String; 2] {
    let (simplices, weight) = (simplices(items), |id: u32| i64::from(id).pow(2) - 50);
    let weights = (0..items.len() as u32).map(|id| IntSum::from(weight(id))).collect();
    let built = StabIndex::weighted(&simplices, weights, options).unwrap();
    let mut bytes = Vec::new();
    built.write_to(&mut bytes).unwrap();
    let group = StabIndex::<D, IntSum>::read_from(&bytes[..]).unwrap().index;
    assert_eq!(plan(&group), plan(&built));
    let semigroup = index(&simplices, options);

    let vertices = items.iter().step_by(items.len() / 3 + 1).map(|vertices| vertices[D]);
    for point in vertices.chain(points.iter().copied()) {
        let expected = oracle::select(items, |vertices| oracle::in_simplex(vertices, &point));
        assert_finds(&semigroup, point, &expected);
        let point = Point::new(point).unwrap();
        let total = expected.iter().map(|&id| i128::from(weight(id))).reduce(|a, b| a + b);
        let found = (group.count(&point), group.sum(&point).map(|sum| sum.get()));
        assert_eq!(found, (expected.len(), total), "{point:?}");
    }
    [plan(&group), plan(&semigroup)]
}

#[test]
fn small_triangles_are_boxed() {
    assert_eq!(by_default::<2>(&[], &[[0.0; 2]]), ["none"; 2]);
    assert_eq!(by_default::<2>(&scattered(60, 10, 3), &[[4.5, 4.0]]), ["box tree"; 2]);
    for n in [2000, scan_limit(2), scan_limit(2) + 1] {
        assert_eq!(by_default::<2>(&scattered(n, n.isqrt(), 3), &[[4.5, 4.0]]), ["box tree"; 2]);
    }
}

#[test]
fn large_triangles_are_scanned_and_then_get_trees() {
    let plans = |n| by_default::<2>(&scattered(n, 200, 200), &[[0.0, 7.0], [100.5, 99.5]]);
    assert_eq!(plans(scan_limit(2)), ["scan"; 2]);
    assert_eq!(plans(scan_limit(2) + 1), ["scan, counting trees"; 2]);
}

#[test]
fn intervals_of_all_lengths_are_kept_apart() {
    let plans = |n| by_default::<1>(&scattered(n, 500, 500), &[[0.0], [250.5]]);
    assert_eq!([scan_limit(1), scan_limit(1) + 1].map(plans), [["box tree, scan"; 2]; 2]);
}

#[test]
fn long_intervals_are_scanned_and_then_get_trees() {
    let long = |ends: Vertices<1>| vec![ends[0], [ends[1][0] + 250.0]];
    let intervals = |n| Vec::from_iter(scattered(n, 250, 250).into_iter().map(long));
    let plans = |n| by_default::<1>(&intervals(n), &[[0.0], [250.5]]);
    assert_eq!(plans(scan_limit(1)), ["scan"; 2]);
    assert_eq!(plans(scan_limit(1) + 1), ["slabs, scan, counting trees"; 2]);
}

#[test]
fn large_tetrahedra_are_scanned_and_then_get_slabs() {
    let plans = |n| by_default::<3>(&scattered(n, 30, 30), &[[15.0; 3]]);
    assert_eq!(plans(scan_limit(3)), ["scan"; 2]);
    assert_eq!(plans(scan_limit(3) + 1), ["slabs, scan"; 2]);
}

#[test]
fn needles_are_scanned_and_then_get_slabs() {
    let plans = |n| by_default(&needles(n), &[[8_388_608.0; 2]]);
    assert_eq!(plans(scan_limit(2)), ["scan"; 2]);
    assert_eq!(plans(scan_limit(2) + 1), ["slabs"; 2]);
}

#[test]
fn triangles_too_thin_for_the_scan_are_left_to_the_exact_test() {
    let sheared =
        |vertices: Vertices<2>| vertices.iter().map(|[x, y]| [x * 1e6 + y, x * 1e6]).collect();
    let items: Vec<_> = scattered(3000, 200, 200).into_iter().map(sheared).collect();
    assert!(by_default(&items, &[])[0].ends_with("scan"));
}

#[test]
fn small_and_large_triangles_are_kept_apart() {
    // Of 102,400 in all, 40,960 may be scanned.
    let plans = |len: usize| {
        by_default(&[scattered::<2>(102_400 - len, 300, 3), scattered(len, 300, 300)].concat(), &[])
    };
    assert_eq!(plans(20_000), ["box tree, scan"; 2]);
    assert_eq!(plans(43_000)[0], "box tree, scan, counting trees");
}

/// Every slab holds the centre, and few needles do.
#[test]
fn needles_around_a_hole_get_reporting_trees_if_eager() {
    let items = Rng::new(3).many(scan_limit(2) + 1, |rng| {
        let [x, y] = rng.direction().map(|x| (x * 3000.0).round());
        let near = if rng.one_in(10_000) { 0.0 } else { 100.0 };
        vec![
            [near * x, near * y],
            [1000.0 * x - 1.0, 1000.0 * y],
            [1000.0 * x + 1.0, 1000.0 * y + 1.0],
        ]
    });
    let plans = by(&Options::new().eager(true), &items, &[[0.0; 2], [1.0, 0.0]]);
    assert!(plans.iter().all(|plan| plan.ends_with("reporting trees")), "{plans:?}");
}
