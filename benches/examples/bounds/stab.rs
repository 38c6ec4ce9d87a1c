//! `StabIndex`: n^(1-1/D) steps a count (Theorem 3.6) and k more a report (Theorem 3.9), in
//! linear space.

use std::ops::ControlFlow::Continue;

use simplex_benches::bounds::{Curve, Study};
use simplex_geom::{Point, Simplex};
use simplex_query::{Options, Search, Strategy};
use simplex_stab::StabIndex;
use simplex_testkit::Rng;
use simplex_testkit::workloads::{self, Pair, Triangle};

use crate::{STRATEGIES, linear_space_exponent, mean_steps};

type Make<const D: usize, const V: usize> =
    fn(&mut Rng, usize, usize) -> Pair<[[f64; D]; V], [f64; D]>;

pub(crate) fn studies() -> Vec<Study> {
    let mut studies = triangles();
    studies.extend(tetrahedra());
    studies
}

fn curves(dimension: usize) -> [Curve; 3] {
    let paper = linear_space_exponent(dimension);
    let report = format!("report steps / (n^({}/{dimension}) + k)", dimension - 1);
    [Curve::new("count steps", paper), Curve::new(&report, 0.0), Curve::new("bytes an item", 0.0)]
}

fn triangles() -> Vec<Study> {
    let inputs: [(&str, Make<2, 3>); 4] = [
        ("needles", workloads::triangles_needles),
        ("fat", workloads::simplices_fat),
        ("radial", radial),
        ("mixed", mixed),
    ];
    let mut studies = Vec::new();
    for (name, strategy) in STRATEGIES {
        let [count, report, mut bytes] = curves(2);
        if strategy == Strategy::Guaranteed {
            bytes = bytes.flat_within(0.25).at_most(1024.0);
        }
        let curves = vec![count.exponent_at_most(0.6), report.exponent_at_most(0.1), bytes];
        studies.extend(inputs.map(|(input, make)| Study {
            structure: format!("StabIndex<2>, {name}"),
            input: input.into(),
            sizes: &[10_000, 100_000, 1_000_000],
            // At 10,000 a report still reaches most leaves, which a fit over one decade cannot absorb.
            quick_sizes: if input == "needles" { &[25_000, 200_000] } else { &[] },
            curves: curves.clone(),
            measure: Box::new(move |n| measure(make, n, strategy)),
        }));
    }
    studies
}

/// These have no limits: at sizes that can be built, the lower-order terms still dominate.
fn tetrahedra() -> [Study; 2] {
    let inputs: [(&str, Make<3, 4>); 2] =
        [("needles", workloads::tetrahedra_needles), ("fat", workloads::simplices_fat)];
    inputs.map(|(input, make)| Study {
        structure: "StabIndex<3>, guaranteed".into(),
        input: input.into(),
        sizes: &[1_000, 10_000, 100_000],
        quick_sizes: &[],
        curves: curves(3).into(),
        measure: Box::new(move |n| measure(make, n, Strategy::Guaranteed)),
    })
}

/// Needles that point at an empty disc, queried near its centre: every long edge's line passes
/// close to the query, and none of them holds it. A few stray needles keep boxes from showing that.
fn radial(rng: &mut Rng, n: usize, queries: usize) -> Pair<Triangle, [f64; 2]> {
    let width = 10.0 / n as f64;
    let needle = |rng: &mut Rng| {
        if rng.one_in(16) {
            let [a, b] = [rng.point(), rng.point()].map(|end| end.map(|x| 2.0 * x - 1.0));
            return [a, b, [b[0], b[1] + width]];
        }
        let ([x, y], tip, base) =
            (rng.direction(), 0.01 + 0.1 * rng.unit(), 0.5 + 0.5 * rng.unit());
        let at = |along: f64, across: f64| [along * x - across * y, along * y + across * x];
        [at(tip, 0.0), at(base, width), at(base, -width)]
    };
    (rng.many(n, needle), rng.many(queries, |rng| rng.direction().map(|x| x * width)))
}

/// Short triangles, which a box tree suits, shuffled with as many needles, which it does not.
fn mixed(rng: &mut Rng, n: usize, queries: usize) -> Pair<Triangle, [f64; 2]> {
    let (mut triangles, points) = workloads::triangles_needles(rng, n / 2, queries);
    triangles.extend(workloads::simplices_short(rng, n - n / 2, 0).0);
    rng.shuffle(&mut triangles);
    (triangles, points)
}

fn measure<const D: usize, const V: usize>(
    make: Make<D, V>,
    n: usize,
    strategy: Strategy,
) -> Vec<f64> {
    let (items, queries) = make(&mut Rng::new(1), n, 100);
    let items: Vec<_> = items.iter().map(|v| Simplex::from_vertices(v).expect("finite")).collect();
    let queries: Vec<_> = queries.into_iter().map(|p| Point::new(p).expect("finite")).collect();
    let index =
        StabIndex::with_options(&items, &Options::new().strategy(strategy)).expect("finite");
    let mut found = 0;
    let count = mean_steps(&queries, |query, steps| found += index.count_metered(query, steps));
    let report = mean_steps(&queries, |query, steps| {
        index.visit_metered(query, &mut |_| Continue(()), steps)
    });
    let bound = (n as f64).powf(linear_space_exponent(D)) + found as f64 / queries.len() as f64;
    vec![count, report / bound, index.heap_bytes() as f64 / n as f64]
}
