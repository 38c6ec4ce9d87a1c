//! `StabIndex`: n^(1-1/D) steps a count (Theorem 3.6) and k more a report (Theorem 3.9), in
//! linear space.

use simplex_benches::bounds::{Curve, Study};
use simplex_geom::{Point, Simplex};
use simplex_query::{Options, Search, Strategy};
use simplex_stab::StabIndex;
use simplex_testkit::workloads::{self, Pair};
use simplex_testkit::{Rng, traps};

use crate::planar::{self, COUNT, REPORT, in_linear_space};
use crate::{STRATEGIES, linear_space_exponent, mean_steps, report};

pub(crate) type Make<const D: usize, const V: usize> =
    fn(&mut Rng, usize, usize) -> Pair<[[f64; D]; V], [f64; D]>;

pub(crate) fn studies() -> Vec<Study> {
    let mut studies = triangles();
    studies.extend(tetrahedra());
    studies
}

fn triangles() -> Vec<Study> {
    let inputs: [(&str, Make<2, 3>); 2] =
        [("needles", workloads::triangles_needles), ("fat", workloads::simplices_fat)];
    let mut studies = Vec::new();
    for (name, strategy) in STRATEGIES {
        let mut bytes = Curve::new("bytes an item", 0.0);
        if strategy == Strategy::Guaranteed {
            bytes = bytes.flat_within(0.25).at_most(1024.0);
        }
        let curves = [COUNT.curves(), REPORT.curves(), vec![in_linear_space(bytes)]].concat();
        studies.extend(inputs.into_iter().chain(traps::TRIANGLES).map(|(input, make)| Study {
            structure: format!("StabIndex<2>, {name}"),
            input: input.into(),
            sizes: planar::SIZES,
            quick_sizes: if input == "needles" { &[10_000, 100_000] } else { &[] },
            curves: curves.clone(),
            measure: Box::new(move |n| {
                let (index, queries) = build(make, n, strategy);
                let values = [
                    COUNT.measure(n, &queries, |it, steps| index.count_metered(it, steps)),
                    REPORT.measure(n, &queries, |it, steps| report(&index, it, steps)),
                    vec![index.heap_bytes() as f64 / n as f64],
                ];
                values.concat()
            }),
        }));
    }
    studies
}

fn tetrahedra() -> [Study; 2] {
    let inputs: [(&str, Make<3, 4>); 2] =
        [("needles", workloads::tetrahedra_needles), ("fat", workloads::simplices_fat)];
    let paper = linear_space_exponent(3);
    inputs.map(|(input, make)| Study {
        structure: "StabIndex<3>, guaranteed".into(),
        input: input.into(),
        sizes: &[10_000, 30_000, 100_000, 300_000],
        quick_sizes: if input == "needles" { &[10_000, 30_000] } else { &[] },
        curves: vec![
            Curve::new("count steps", paper).exponent_at_most(0.76),
            Curve::new("report steps / (n^(2/3) + k)", 0.0).exponent_at_most(0.76 - paper),
            Curve::new("bytes an item", 0.0).exponent_at_most(0.07).at_most(1000.0),
        ],
        measure: Box::new(move |n| {
            let ((index, queries), mut found) = (build(make, n, Strategy::Guaranteed), 0);
            let count = mean_steps(&queries, |query, steps| index.count_metered(query, steps));
            let report = mean_steps(&queries, |query, steps| found += report(&index, query, steps));
            let bound = (n as f64).powf(paper) + found as f64 / queries.len() as f64;
            vec![count, report / bound, index.heap_bytes() as f64 / n as f64]
        }),
    })
}

pub(crate) fn generate<const D: usize, const V: usize>(
    make: Make<D, V>,
    n: usize,
) -> Pair<Simplex<D>, Point<D>> {
    let (items, queries) = make(&mut Rng::new(1), n, 100);
    let items = items.iter().map(|vertices| Simplex::from_vertices(vertices).expect("finite"));
    (items.collect(), queries.into_iter().map(|point| Point::new(point).expect("finite")).collect())
}

fn build<const D: usize, const V: usize>(
    make: Make<D, V>,
    n: usize,
    strategy: Strategy,
) -> (StabIndex<D>, Vec<Point<D>>) {
    let (items, queries) = generate(make, n);
    (
        StabIndex::with_options(&items, &Options::new().strategy(strategy)).expect("few enough"),
        queries,
    )
}
