//! `StabIndex` beyond the plane: n^(1-1/D) steps a count (Theorem 3.6) and k more a report (Theorem 3.9), in linear space.

use simplex_benches::bounds::{Curve, Study};
use simplex_geom::Point;
use simplex_query::{Options, Search, Strategy, Verb};
use simplex_stab::StabIndex;
use simplex_testkit::Rng;
use simplex_testkit::workloads::{self, Pair};

use crate::stab::{Make, build};
use crate::{against_bound, linear_space_exponent, mean_steps, report, with_ratio};

/// How much faster than the paper's bound steps may grow. In 3D that is n^0.76, and from a million items n^0.72.
pub(crate) const SLACK: f64 = 0.76 - 2.0 / 3.0;
const LATE_SLACK: f64 = 0.72 - 2.0 / 3.0;

const SMALL: &[usize] = &[10_000, 30_000, 100_000, 300_000];

/// The inner levels begin at about a million. Counts take 11 GB at the last.
const LARGE: &[usize] = &[300_000, 1_000_000, 3_000_000, 10_000_000];

pub(crate) fn studies() -> Vec<Study> {
    let fat = workloads::simplices_fat::<3, 4>;
    let late = |ratio: Curve| ratio.exponent_at_most(LATE_SLACK);
    let counts = against_bound("count", 3, |ratio| {
        late(late(ratio.then_between(LARGE[1], LARGE[2])).then_from(LARGE[1]))
    });
    vec![
        of_both_verbs("needles", workloads::tetrahedra_needles, SMALL, &SMALL[..2]),
        of_both_verbs("fat", fat, SMALL, &[]),
        // These take chains of trees, which are slow to build.
        of_both_verbs("flat", flat, &SMALL[..3], &[]),
        of_both_verbs("fat", workloads::simplices_fat::<4, 5>, &SMALL[..3], &[]),
        of_one_verb(Verb::Count, ("fat", fat), &LARGE[1..], counts),
        of_one_verb(Verb::Report, ("fat", fat), LARGE, report_curves(3)),
        // Few of these hold any one point, so their output cannot pay for a scan.
        of_one_verb(
            Verb::Report,
            ("needles", workloads::tetrahedra_needles),
            &LARGE[..3],
            report_curves(3),
        ),
    ]
}

fn flat(rng: &mut Rng, n: usize, queries: usize) -> Pair<[[f64; 3]; 4], [f64; 3]> {
    let (items, queries) = workloads::simplices_fat::<3, 4>(rng, n, queries);
    (items.into_iter().map(|[a, b, c, _]| [a, b, c, c]).collect(), queries)
}

pub(crate) fn bytes() -> Curve {
    Curve::new("bytes an item", 0.0).exponent_at_most(0.07).at_most(1000.0)
}

fn report_curves(dimension: usize) -> Vec<Curve> {
    let ratio = format!("report steps / (n^({}/{dimension}) + k)", dimension - 1);
    vec![
        Curve::new("report steps", f64::NAN),
        Curve::new("k, the mean items reported", f64::NAN),
        Curve::new(&ratio, 0.0).exponent_at_most(SLACK),
    ]
}

fn values<const D: usize>(verb: Verb, index: &StabIndex<D>, queries: &[Point<D>]) -> Vec<f64> {
    let (n, mut found) = (index.len(), 0);
    if verb == Verb::Count {
        return with_ratio(
            mean_steps(queries, |query, steps| index.count_metered(query, steps)),
            n,
            D,
        );
    }
    let steps = mean_steps(queries, |query, steps| found += report(index, query, steps));
    let found = found as f64 / queries.len() as f64;
    vec![steps, found, steps / ((n as f64).powf(linear_space_exponent(D)) + found)]
}

fn of_both_verbs<const D: usize, const V: usize>(
    input: &str,
    make: Make<D, V>,
    sizes: &'static [usize],
    quick_sizes: &'static [usize],
) -> Study {
    let counts = against_bound("count", D, |ratio| ratio.exponent_at_most(SLACK));
    Study {
        structure: format!("StabIndex<{D}>, guaranteed"),
        input: input.into(),
        sizes,
        quick_sizes,
        curves: [counts, report_curves(D), vec![bytes()]].concat(),
        measure: Box::new(move |n| {
            let (index, queries) = build(make, n, &Options::new().strategy(Strategy::Guaranteed));
            let [counts, reports] =
                [Verb::Count, Verb::Report].map(|verb| values(verb, &index, &queries));
            [counts, reports, vec![index.heap_bytes() as f64 / n as f64]].concat()
        }),
    }
}

fn of_one_verb(
    verb: Verb,
    (input, make): (&str, Make<3, 4>),
    sizes: &'static [usize],
    curves: Vec<Curve>,
) -> Study {
    let name = if verb == Verb::Count { "Counts" } else { "Reports" };
    Study {
        structure: format!("{name} of tetrahedra, guaranteed"),
        input: input.into(),
        sizes,
        quick_sizes: &[],
        curves: [curves, vec![bytes()]].concat(),
        measure: Box::new(move |n| {
            let options = Options::new().strategy(Strategy::Guaranteed).verbs(&[verb]);
            let (index, queries) = build(make, n, &options);
            [values(verb, &index, &queries), vec![index.heap_bytes() as f64 / n as f64]].concat()
        }),
    }
}
