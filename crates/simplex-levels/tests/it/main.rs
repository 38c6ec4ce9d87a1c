//! The levels against exact brute force, on degenerate input and with tiny leaves.

mod levels;
mod spans;

use simplex_query::internal::{InternalOptions, Vectors};
use simplex_query::{Options, Strategy};
use simplex_testkit::{Ends, Pool};

fn any_options(pool: &mut Pool<2>) -> Options {
    let strategy = pool.rng().pick(&[Strategy::Auto, Strategy::Guaranteed]);
    let leaf_size = pool.rng().pick(&[1, 2, 5, 40, 256]);
    Options::new()
        .strategy(strategy)
        .leaf_size(leaf_size)
        .force_vectors(pool.rng().pick(&Vectors::ALL))
}

/// Edges that leave out their right ends.
struct HalfOpen(Vec<Ends>);

impl HalfOpen {
    fn draw(pool: &mut Pool<2>, most: usize) -> Self {
        let slanted = pool.up_to(most, Pool::segment).into_iter().filter(|[a, b]| a[0] != b[0]);
        Self(slanted.map(|[a, b]| if a[0] < b[0] { [a, b] } else { [b, a] }).collect())
    }
}

impl simplex_levels::internal::Edges for HalfOpen {
    fn count(&self) -> usize {
        self.0.len()
    }

    fn ends(&self, index: usize) -> Ends {
        self.0[index]
    }

    fn span(&self, index: usize) -> [f64; 2] {
        [self.0[index][0][0], self.0[index][1][0].next_down()]
    }
}
