//! The scan and the slabs, and their handing over to the paper's structures.

use simplex_query::Steps;
use simplex_query::internal::{InternalOptions, Vectors};
use simplex_stab::internal::{Candidates, build_as};
use simplex_stab::{Options, Point, Search, Verb};
use simplex_testkit::{Pool, Rng, for_all, oracle, workloads};

use super::{assert_finds, ids, index_by, simplices};

fn crowds<const D: usize>(cases: usize, count: usize) {
    for_all(cases, |pool: &mut Pool<D>| {
        // A few simplices many times over crowd any box tree, and keep the brute force quick.
        let distinct = pool.many(40, Pool::simplex);
        let picks = pool.rng().many(count, |rng| rng.below(distinct.len()));
        let vertices: Vec<_> = picks.iter().map(|&pick| &distinct[pick]).collect();
        let options = Options::new().leaf_size(32).force_vectors(pool.rng().pick(&Vectors::ALL));
        let most = (D < 3).then_some(count / 8);
        let indexes = [
            (Candidates::Scan, None),
            (Candidates::ScannedSlabs, most),
            (Candidates::Slabs, None),
            (Candidates::Scan, most),
        ]
        .map(|(candidates, most)| index_by(candidates, most, &simplices(&vertices), &options));
        for point in pool.many(10, Pool::point) {
            let holds: Vec<_> =
                distinct.iter().map(|vertices| oracle::in_simplex(vertices, &point)).collect();
            let expected = oracle::select(&picks, |&pick| holds[pick]);
            indexes.iter().for_each(|index| assert_finds(index, point, &expected));
        }
    });
}

#[test]
fn crowds_of_degenerate_simplices() {
    crowds::<1>(10, 4000);
    crowds::<2>(12, 4000);
    crowds::<3>(6, 6000);
}

#[test]
fn long_and_short_triangles_together() {
    let rng = &mut Rng::new(1);
    let (mut vertices, points) = workloads::triangles_needles(rng, 4000, 20);
    vertices.extend(workloads::simplices_fat::<2, 3>(rng, 3000, 0).0);
    vertices.extend(workloads::simplices_short::<2, 3>(rng, 4000, 0).0);
    let (simplices, options) = (simplices(&vertices), Options::new());
    let indexes =
        [(Candidates::Scan, 3000), (Candidates::ScannedSlabs, 500)].map(|(candidates, most)| {
            let options = options.clone().force_allowance(most);
            build_as(true, candidates, most == 500, &simplices, &ids(simplices.len()), &options)
                .unwrap()
        });
    for point in points.into_iter().chain(vertices.iter().step_by(1000).map(|triangle| triangle[1]))
    {
        let expected = oracle::select(&vertices, |t| oracle::in_simplex(t, &point));
        indexes.iter().for_each(|index| assert_finds(index, point, &expected));
    }
}

/// Points at every small distance from a facet, where the scan's rounding could give the wrong side.
fn near_facets<const D: usize, const V: usize>() {
    let rng = &mut Rng::new(2);
    let (vertices, _) = workloads::simplices_fat::<D, V>(rng, 300, 0);
    let simplices = simplices(&vertices);
    let scans = Vectors::ALL
        .map(|it| index_by(Candidates::Scan, None, &simplices, &Options::new().force_vectors(it)));
    for turn in 0..4000 {
        let mut shares: [f64; V] = std::array::from_fn(|_| rng.unit());
        shares[turn % V] = (rng.unit() - 0.5) * 0.5f64.powi(7 + rng.below(10) as i32);
        let (simplex, total) = (rng.pick(&vertices), shares.iter().sum::<f64>());
        let mix =
            |k: usize| simplex.iter().zip(shares).map(|(v, share)| v[k] * share / total).sum();
        let point = Point::new(std::array::from_fn(mix)).unwrap();
        let expected = simplices.iter().filter(|simplex| simplex.contains(&point)).count();
        assert_eq!(
            scans.each_ref().map(|scan| scan.count(&point)),
            [expected; Vectors::ALL.len()],
            "{point:?}"
        );
    }
}

#[test]
fn the_scan_leaves_near_misses_to_the_exact_test() {
    near_facets::<1, 2>();
    near_facets::<2, 3>();
    near_facets::<3, 4>();
    near_facets::<4, 5>();
}

/// Copies of one triangle have it for their cover, so a cover that is too tight loses all of them.
#[test]
fn covers_hold_every_point_of_their_triangles() {
    let rng = &mut Rng::new(4);
    let distinct =
        rng.many(4, |rng| [0; 3].map(|_| [0; 2].map(|_| 64.0 * rng.below(1 << 30) as f64)));
    let vertices = Vec::from_iter((0..256).map(|at| distinct[at / 64]));
    let index = index_by(Candidates::Scan, None, &simplices(&vertices), &Options::new());
    let mut steps = Steps::default();
    for (triangle, side) in distinct.iter().flat_map(|it| (0..3).map(move |side| (it, side))) {
        for share in (0..64).map(|part| f64::from(part) / 64.0) {
            let (a, b) = (triangle[side], triangle[(side + 1) % 3]);
            let point = [0, 1].map(|k| a[k] + share * (b[k] - a[k]));
            let expected = oracle::select(&distinct, |it| oracle::in_simplex(it, &point));
            let count = index.count_metered(&Point::new(point).unwrap(), &mut steps);
            assert_eq!(count, 64 * expected.len(), "{point:?}");
        }
    }
    assert!(steps.get() < 12 * 64 * 128, "most blocks were not skipped: {steps:?}");
}

/// Needles that all point at a centre which none of them reaches: every slab holds it.
#[test]
fn a_point_in_every_slab_is_not_a_scan() {
    let needles = Rng::new(1).many(60_000, |rng| {
        let ([x, y], near) = (rng.direction(), 0.1 * (1.0 + rng.unit()));
        [[near * x, near * y], [x - 1e-6 * y, y + 1e-6 * x], [x + 1e-6 * y, y - 1e-6 * x]]
    });
    let options = Options::new().leaf_size(16).verbs(&[Verb::Count, Verb::Report]);
    let index = index_by(Candidates::ScannedSlabs, Some(7500), &simplices(&needles), &options);
    let mut steps = Steps::default();
    let centre = Point::new([0.0; 2]).unwrap();
    assert_eq!(index.count_metered(&centre, &mut steps), 0);
    assert!(
        index
            .visit_metered(&centre, &mut |_| std::ops::ControlFlow::Break(()), &mut steps)
            .is_continue()
    );
    assert!(steps.get() < 20_000, "{steps:?}");
}
