//! `StabIndex` in the plane: √n steps a count (Theorem 3.6) and k more a report (Theorem 3.9), in linear space.

use simplex_benches::bounds::{Curve, Study};
use simplex_geom::{Point, Simplex};
use simplex_query::{Options, Search, Strategy};
use simplex_stab::StabIndex;
use simplex_testkit::workloads::{self, Pair};
use simplex_testkit::{Rng, traps};

use crate::planar::{self, COUNT, REPORT, in_linear_space};
use crate::{STRATEGIES, report, settled};

pub(crate) type Make<const D: usize, const V: usize> =
    fn(&mut Rng, usize, usize) -> Pair<[[f64; D]; V], [f64; D]>;

pub(crate) fn studies() -> Vec<Study> {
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
            quick_sizes: if input == "needles" { planar::QUICK_SIZES } else { &[] },
            curves: curves.clone(),
            measure: Box::new(move |n| measure(make, n, &Options::new().strategy(strategy))),
        }));
    }
    studies
}

pub(crate) fn measure(make: Make<2, 3>, n: usize, options: &Options) -> Vec<f64> {
    let (index, queries) = build(make, n, options);
    let values = || {
        [
            COUNT.measure(n, &queries, |it, steps| index.count_metered(it, steps)),
            REPORT.measure(n, &queries, |it, steps| report(&index, it, steps)),
            vec![index.heap_bytes() as f64 / n as f64],
        ]
    };
    settled(&index, values).concat()
}

pub(crate) fn generate<const D: usize, const V: usize>(
    make: Make<D, V>,
    n: usize,
) -> Pair<Simplex<D>, Point<D>> {
    let (items, queries) = make(&mut Rng::new(1), n, 100);
    let items = items.iter().map(|vertices| Simplex::from_vertices(vertices).expect("finite"));
    (items.collect(), queries.into_iter().map(|point| Point::new(point).expect("finite")).collect())
}

pub(crate) fn build<const D: usize, const V: usize>(
    make: Make<D, V>,
    n: usize,
    options: &Options,
) -> (StabIndex<D>, Vec<Point<D>>) {
    let (items, queries) = generate(make, n);
    (StabIndex::with_options(&items, options).expect("few enough"), queries)
}
