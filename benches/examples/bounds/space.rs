//! `PointIndex` beyond linear space: log n steps in n^D bytes, and the trade-off below that.

use std::cell::Cell;
use std::ops::ControlFlow::Continue;

use simplex_benches::bounds::{Curve, Study};
use simplex_geom::{Simplex, Weight};
use simplex_query::{Options, Search, Space, Verb};
use simplex_search::PointIndex;
use simplex_search::internal::{build_classic, count_full_bytes};
use simplex_testkit::{Rng, hard};

use crate::mean_steps;

thread_local!(static OPERATIONS: Cell<u64> = const { Cell::new(0) });

/// A semigroup that counts how often it is used, on each thread.
#[derive(Clone)]
struct Tallied(#[expect(dead_code, reason = "it gives a sum a usual size")] u64);

impl Weight for Tallied {
    fn combine(&mut self, _: &Self) {
        OPERATIONS.set(OPERATIONS.get() + 1);
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Structure {
    Count,
    Report,
    Semigroup,
    Classic,
}

impl Structure {
    fn name_and_verb(self) -> (&'static str, Verb) {
        match self {
            Self::Count => ("counts", Verb::Count),
            Self::Report => ("reports", Verb::Report),
            Self::Semigroup => ("semigroup sums", Verb::Sum),
            Self::Classic => ("the classic tree", Verb::Sum),
        }
    }

    /// Bytes may outgrow n^D like n^0.1 or, where the paper allows logarithmic factors, like n^0.5.
    fn slack(self) -> f64 {
        if self.name_and_verb().1 == Verb::Sum { 0.5 } else { 0.1 }
    }
}

/// The random paths along which bytes are counted.
const PATHS: usize = 2_000;

type Sizes = &'static [usize];

pub(crate) fn studies() -> Vec<Study> {
    use Structure::{Classic, Count, Report, Semigroup};
    vec![
        full::<2>(Count, &[500, 1_000, 2_000, 4_000], &[500, 4_000]),
        full::<2>(Report, &[375, 750, 1_500], &[375, 750]),
        full::<2>(Semigroup, &[50, 100, 200, 400], &[50, 100]),
        full::<2>(Classic, &[50, 100, 200], &[50, 100]),
        full::<3>(Count, &[32, 48, 64], &[]),
        full::<3>(Report, &[32, 48, 64], &[]),
        full::<3>(Semigroup, &[16, 24, 32], &[]),
        full::<3>(Classic, &[16, 24, 32], &[]),
        counted::<2>(Report, &[375, 1_500, 6_000, 24_000]),
        counted::<2>(Semigroup, &[400, 1_600, 6_400, 25_600]),
        counted::<3>(Count, &[64, 256, 1_024, 4_096, 16_384]),
        counted::<3>(Report, &[64, 256, 1_024, 4_096, 16_384]),
        counted::<3>(Semigroup, &[64, 256, 1_024, 4_096, 16_384]),
        budget(100_000, &[16, 32, 64, 256, 1024], &[]),
        budget(10_000, &[2, 16, 128, 512], &[2, 16]),
    ]
}

fn queries<const D: usize>() -> Vec<Simplex<D>> {
    let draw = |rng: &mut Rng| Simplex::from_vertices(&rng.many(D + 1, Rng::point));
    Rng::new(2).many(500, |rng| draw(rng).expect("finite points"))
}

/// Steps may outgrow their bound like n^0.1.
fn full<const D: usize>(structure: Structure, sizes: Sizes, quick_sizes: Sizes) -> Study {
    let (name, verb) = structure.name_and_verb();
    let (bound, logs) = match structure {
        Structure::Report => ("(log n + k)".into(), 1),
        Structure::Classic => (format!("log^{} n", D + 1), D as i32 + 1),
        _ => (String::from("log n"), 1),
    };
    let mut curves = vec![
        Curve::new("steps", 0.0),
        Curve::new(&format!("steps / {bound}"), 0.0).exponent_at_most(0.1).at_most(25.0 * D as f64),
        Curve::new(&format!("bytes / n^{D}"), 0.0).exponent_at_most(structure.slack()),
    ];
    if D == 2 && structure == Structure::Count {
        // Over an eightfold n, these are 1.6 times the steps and 96 times the bytes.
        curves[0] = curves[0].clone().exponent_at_most(1.6_f64.log(8.0));
        curves[2] = curves[2].clone().flat_within(0.5);
    }
    if verb == Verb::Sum {
        curves.push(Curve::new("semigroup operations / log n", 0.0));
    }
    let measure = move |n: usize| {
        let (points, weights) = (hard::uniform::<D>(&mut Rng::new(1), n), vec![Tallied(0); n]);
        let options = Options::new().space(Space::Full).verbs(&[verb]);
        let index = match structure {
            Structure::Classic => build_classic(&points, &weights, &options),
            _ => PointIndex::weighted(&points, weights, &options),
        };
        let (index, queries, mut output) = (index.expect("it fits"), queries::<D>(), 0);
        let mut tally = |ids: &[u32]| {
            output += ids.len();
            Continue(())
        };
        OPERATIONS.set(0);
        let steps = mean_steps(&queries, |query, steps| match verb {
            Verb::Count => _ = index.count_metered(query, steps),
            Verb::Sum => _ = index.sum_metered(query, steps),
            _ => _ = index.visit_metered(query, &mut tally, steps),
        });
        let (log, mean) = ((n as f64).log2(), |total: f64| total / queries.len() as f64);
        let bytes = index.heap_bytes() as f64 / n.pow(D as u32) as f64;
        let mut values = vec![steps, steps / (log.powi(logs) + mean(output as f64)), bytes];
        values.extend((verb == Verb::Sum).then(|| mean(OPERATIONS.get() as f64) / log));
        values
    };
    let structure = format!("Full space in {D}D, {name}");
    Study {
        structure,
        input: "uniform".into(),
        sizes,
        quick_sizes,
        curves,
        measure: Box::new(measure),
    }
}

/// The bytes of structures that are too large to build, from a count of their parts. The last three sizes are judged.
fn counted<const D: usize>(structure: Structure, sizes: Sizes) -> Study {
    let (name, verb) = structure.name_and_verb();
    let bytes =
        Curve::new(&format!("counted bytes / n^{D}"), 0.0).then_from(sizes[sizes.len() - 3]);
    Study {
        structure: format!("Parts of full space in {D}D, {name}"),
        input: "uniform".into(),
        sizes,
        quick_sizes: &[],
        curves: vec![
            bytes.exponent_at_most(structure.slack()),
            Curve::new("standard error of those bytes, in %", f64::NAN),
        ],
        measure: Box::new(move |n| {
            let bytes =
                count_full_bytes::<D, Tallied>(&hard::uniform(&mut Rng::new(1), n), verb, PATHS);
            let mean = bytes.iter().sum::<f64>() / PATHS as f64;
            let error =
                bytes.iter().map(|it| (it / mean - 1.0).powi(2)).sum::<f64>().sqrt() / PATHS as f64;
            vec![mean / (n as f64).powi(D as i32), 100.0 * error]
        }),
    }
}

/// By Theorem 5.1 steps fall as the root of the space. Packed leaves serve the least budgets.
fn budget(n: usize, sizes: Sizes, quick_sizes: Sizes) -> Study {
    let measure = move |mebibytes: usize| {
        let (points, budget) = (hard::uniform::<2>(&mut Rng::new(1), n), (mebibytes as u64) << 20);
        let [(linear, _), (steps, bytes)] = [Space::Linear, Space::Budget(budget)].map(|space| {
            let options = Options::new().space(space).verbs(&[Verb::Count]);
            let index = PointIndex::with_options(&points, &options).expect("it fits");
            (
                mean_steps(&queries(), |query, steps| index.count_metered(query, steps)),
                index.heap_bytes(),
            )
        });
        vec![
            steps,
            steps * (budget as f64).sqrt() / n as f64,
            steps / linear,
            bytes as f64 / budget as f64,
        ]
    };
    Study {
        structure: "PointIndex<2>, budget sweep, with the budget in MiB for n".into(),
        input: format!("{n} uniform points"),
        sizes,
        quick_sizes,
        curves: vec![
            Curve::new("count steps", -0.5),
            Curve::new("count steps / (points / √budget)", 0.0).exponent_at_most(0.1),
            Curve::new("count steps / those of linear space", -0.5).at_most(1.0 / 3.0),
            Curve::new("bytes / budget", 0.0).at_most(1.0),
        ],
        measure: Box::new(measure),
    }
}
