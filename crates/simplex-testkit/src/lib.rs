//! Exact brute force, degenerate generators and workloads for testing simplex-index.
//!
//! Everything takes plain arrays, and no predicate is shared with the crates under test.
//!
//! ```
//! use simplex_testkit::{Pool, for_all, oracle};
//!
//! for_all(20, |pool: &mut Pool<3>| {
//!     let simplex = pool.simplex();
//!     assert!(simplex.iter().all(|vertex| oracle::in_simplex(&simplex, vertex)));
//! });
//! ```

pub mod hard;
pub mod meshes;
pub mod mutants;
pub mod oracle;
mod pool;
mod property;
mod rng;
mod shapes;
pub mod traps;
pub mod workloads;
pub mod zones;

pub use pool::Pool;
pub use property::{check, for_all, setting};
pub use rng::Rng;

/// A segment's two ends.
pub type Ends = [[f64; 2]; 2];

/// A polygon: its parts, each a list of rings. A ring's last vertex joins its first.
pub type Parts = Vec<Vec<Vec<[f64; 2]>>>;
