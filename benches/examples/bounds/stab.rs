//! `StabIndex`: n^(1-1/D) steps a count (Theorem 3.6) and k more a report (Theorem 3.9), in
//! linear space.

use simplex_benches::bounds::{Curve, Study};
use simplex_geom::{Point, Simplex};
use simplex_query::{Options, Search, Strategy};
use simplex_stab::StabIndex;
use simplex_testkit::workloads::{self, Pair};
use simplex_testkit::{Rng, traps};

use crate::planar::{self, COUNT, REPORT, in_linear_space};
use crate::{STRATEGIES, linear_space_exponent, mean_steps, report, settled};

pub(crate) type Make<const D: usize, const V: usize> =
    fn(&mut Rng, usize, usize) -> Pair<[[f64; D]; V], [f64; D]>;

pub(crate) fn studies() -> Vec<Study> {
    let mut studies = triangles();
    studies.extend(beyond_the_plane());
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
                let values = || {
                    [
                        COUNT.measure(n, &queries, |it, steps| index.count_metered(it, steps)),
                        REPORT.measure(n, &queries, |it, steps| report(&index, it, steps)),
                        vec![index.heap_bytes() as f64 / n as f64],
                    ]
                };
                settled(&index, values).concat()
            }),
        }));
    }
    studies
}

fn beyond_the_plane() -> [Study; 4] {
    const SIZES: &[usize] = &[10_000, 30_000, 100_000, 300_000];
    [
        in_space("needles", workloads::tetrahedra_needles, SIZES, &SIZES[..2]),
        in_space("fat", workloads::simplices_fat::<3, 4>, SIZES, &[]),
        // These take chains of trees, which are slow to build.
        in_space("flat", flat_tetrahedra, &SIZES[..3], &[]),
        in_space("fat", workloads::simplices_fat::<4, 5>, &SIZES[..3], &[]),
    ]
}

fn flat_tetrahedra(rng: &mut Rng, n: usize, queries: usize) -> Pair<[[f64; 3]; 4], [f64; 3]> {
    let (items, queries) = workloads::simplices_fat::<3, 4>(rng, n, queries);
    (items.into_iter().map(|[a, b, c, _]| [a, b, c, c]).collect(), queries)
}

/// How much faster than the paper's bound steps may grow beyond the plane. In 3D that is n^0.76.
pub(crate) const SPATIAL_SLACK: f64 = 0.76 - 2.0 / 3.0;

pub(crate) fn spatial_bytes() -> Curve {
    Curve::new("bytes an item", 0.0).exponent_at_most(0.07).at_most(1000.0)
}

fn in_space<const D: usize, const V: usize>(
    input: &str,
    make: Make<D, V>,
    sizes: &'static [usize],
    quick_sizes: &'static [usize],
) -> Study {
    let paper = linear_space_exponent(D);
    let reports = format!("report steps / (n^({}/{D}) + k)", D - 1);
    Study {
        structure: format!("StabIndex<{D}>, guaranteed"),
        input: input.into(),
        sizes,
        quick_sizes,
        curves: vec![
            Curve::new("count steps", paper).exponent_at_most(paper + SPATIAL_SLACK),
            Curve::new(&reports, 0.0).exponent_at_most(SPATIAL_SLACK),
            spatial_bytes(),
        ],
        measure: Box::new(move |n| {
            let ((index, queries), mut found) = (build(make, n, Strategy::Guaranteed), 0);
            let count = mean_steps(&queries, |query, steps| index.count_metered(query, steps));
            let report = mean_steps(&queries, |query, steps| found += report(&index, query, steps));
            let bound = (n as f64).powf(paper) + found as f64 / queries.len() as f64;
            vec![count, report / bound, index.heap_bytes() as f64 / n as f64]
        }),
    }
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
