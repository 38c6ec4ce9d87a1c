use simplex_benches::peers;
use simplex_testkit::Pool;
use simplex_testkit::oracle::{self, Ray};
use simplex_testkit::workloads::{self, Pair, Workload};

fn answers<I, Q>((items, queries): &Pair<I, Q>, finds: impl Fn(&Q, &I) -> bool) -> Vec<Vec<u32>> {
    queries.iter().map(|query| oracle::select(items, |item| finds(query, item))).collect()
}

fn assert_exact(workload: &Workload, label: &str) {
    let expected = match workload {
        Workload::Points(pair) => answers(pair, |q, p| oracle::in_simplex(q, p)),
        Workload::Polygons(pair) => answers(pair, |q, p| oracle::in_polygon(q, p)),
        Workload::Points3(pair) => answers(pair, |q, p| oracle::in_simplex(q, p)),
        Workload::Triangles(pair) => answers(pair, |p, s| oracle::in_simplex(s, p)),
        Workload::Tetrahedra(pair) => answers(pair, |p, s| oracle::in_simplex(s, p)),
        Workload::Segments(pair) => answers(pair, oracle::segments_meet),
    };
    for entry in peers::entries(workload) {
        assert!(peers::NAMES.contains(&entry.name));
        let contender = (entry.build)();
        for (query, expected) in expected.iter().enumerate() {
            let place = format!("{} on {label}, query {query}", entry.name);
            let mut ids = Vec::new();
            contender.report(query, &mut ids);
            ids.sort();
            assert_eq!((&ids, contender.count(query)), (expected, expected.len()), "{place}");
            if let Workload::Segments((segments, queries)) = workload
                && let [a, b] = queries[query]
                && a != b
                && contender.shoots()
            {
                let ray = Ray::through(a, b);
                let first = ray.first_hit(segments).map(|hit| hit.t);
                let time = |id: u32| oracle::round(&ray.hit_time(&segments[id as usize]).unwrap());
                match (contender.shoot(query).map(time), first) {
                    (Some(t), Some(first)) => assert!(t - first <= 1e-9 * (1.0 + first), "{place}"),
                    (t, first) => assert_eq!(t, first, "{place}"),
                }
            }
        }
    }
}

#[test]
fn peers_are_exact_on_every_workload() {
    for name in workloads::NAMES {
        for n in [1, 700] {
            assert_exact(&workloads::generate(name, n, 24, 1).unwrap(), name);
        }
    }
}

/// Rounded to a lattice, since ulp nudges of zero leave the range in which `robust` is valid.
#[test]
fn peers_are_exact_on_ties() {
    fn point<const D: usize>(pool: &mut Pool<D>) -> [f64; D] {
        pool.point().map(|x| (x * 8.0).round() / 8.0)
    }
    fn shape<const D: usize, const V: usize>(pool: &mut Pool<D>) -> [[f64; D]; V] {
        std::array::from_fn(|_| point(pool))
    }
    let polygon = |pool: &mut Pool<2>| vec![pool.many(2, |pool| pool.many(5, point))];
    for seed in 0..20 {
        let (plane, space) = (&mut Pool::moderate(seed), &mut Pool::moderate(seed));
        for workload in [
            Workload::Points((plane.many(90, point), plane.many(12, shape))),
            Workload::Polygons((plane.many(90, point), plane.many(12, polygon))),
            Workload::Points3((space.many(90, point), space.many(12, shape))),
            Workload::Triangles((plane.many(90, shape), plane.many(12, point))),
            Workload::Tetrahedra((space.many(90, shape), space.many(12, point))),
            Workload::Segments((plane.many(90, shape), plane.many(12, shape))),
        ] {
            assert_exact(&workload, &format!("seed {seed}"));
        }
    }
}
