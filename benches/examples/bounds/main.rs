//! `cargo xtask bounds`: each module holds the studies of one structure.

mod broken;
mod claims;
mod crossing;
mod cuttings;
mod packing;
mod planar;
mod points;
mod prisms;
mod search;
mod segments;
mod shallow;
mod space;
mod stab;
mod sums;
mod tetrahedra;

use std::ops::ControlFlow::Continue;

use simplex_benches::bounds::Curve;
use simplex_query::internal::Buyer;
use simplex_query::{Search, Steps, Strategy};

/// The sizes of most full runs beyond the plane.
const SIZES: &[usize] = &[10_000, 30_000, 100_000, 300_000, 1_000_000];

const STRATEGIES: [(&str, Strategy); 2] =
    [("auto", Strategy::Auto), ("guaranteed", Strategy::Guaranteed)];

fn main() -> std::process::ExitCode {
    let studies = [
        cuttings::studies(),
        crossing::studies(),
        points::studies(),
        space::studies(),
        segments::studies(),
        stab::studies(),
        tetrahedra::studies(),
        sums::studies(),
        search::studies(),
        packing::studies(),
        prisms::studies(),
        shallow::studies(),
    ];
    let studies = studies.into_iter().flatten().collect();
    simplex_benches::exit(simplex_benches::bounds::main(
        studies,
        claims::CLAIMS,
        &broken::breakages(),
    ))
}

/// What `measure` gives once the index has every stage that its queries miss. That is where batches of them lead,
/// which the study named "Search" checks.
fn settled<Q, T>(index: &impl Search<Q>, measure: impl Fn() -> T) -> T {
    loop {
        let values = measure();
        if !Buyer::buy_all_that_is_missed(|buyer| index.buy(buyer)) {
            return values;
        }
    }
}

/// The mean steps of `ask` over `queries`.
fn mean_steps<Q, T>(queries: &[Q], mut ask: impl FnMut(&Q, &mut Steps) -> T) -> f64 {
    let mut steps = Steps::default();
    for query in queries {
        ask(query, &mut steps);
    }
    steps.get() as f64 / queries.len() as f64
}

/// Reports, and gives the size of the answer.
fn report<Q>(index: &impl Search<Q>, query: &Q, steps: &mut Steps) -> usize {
    let mut found = 0;
    let mut count = |ids: &[u32]| {
        found += ids.len();
        Continue(())
    };
    let _ = index.visit_metered(query, &mut count, steps);
    found
}

/// The paper's exponent for queries in linear space.
fn linear_space_exponent(dimension: usize) -> f64 {
    1.0 - 1.0 / dimension as f64
}

/// The mean steps of a verb in linear space, and their ratio to the paper's bound, which gets the limits.
fn against_bound(verb: &str, dimension: usize, limited: impl Fn(Curve) -> Curve) -> Vec<Curve> {
    let ratio = Curve::new(&format!("{verb} steps / n^({}/{dimension})", dimension - 1), 0.0);
    vec![Curve::new(&format!("{verb} steps"), linear_space_exponent(dimension)), limited(ratio)]
}

/// The values of those two curves.
fn with_ratio(steps: f64, n: usize, dimension: usize) -> Vec<f64> {
    vec![steps, steps / (n as f64).powf(linear_space_exponent(dimension))]
}
