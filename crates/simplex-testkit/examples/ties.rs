//! Prints how often triples from a pool are exactly collinear, and how often plain floating
//! point gets their orientation wrong.

use simplex_testkit::{Pool, oracle};

fn main() {
    let triples: Vec<_> =
        (0..1000).flat_map(|seed| Pool::new(seed).many(1000, Pool::triangle)).collect();
    let (mut collinear, mut wrong) = (0, 0);
    for &[a, b, c] in &triples {
        let exact = oracle::orient2d(a, b, c);
        let rounded = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
        collinear += usize::from(exact == 0);
        wrong += usize::from(rounded.partial_cmp(&0.0) != Some(exact.cmp(&0)));
    }
    println!("{} triples: {collinear} collinear, {wrong} wrong in floating point", triples.len());
}
