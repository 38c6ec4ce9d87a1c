//! Parallel helpers that run in order on one thread without the `rayon` feature.

#[cfg(feature = "rayon")]
use rayon::prelude::*;

/// Runs two tasks, perhaps at once.
pub fn join<A: Send, B: Send>(
    a: impl FnOnce() -> A + Send,
    b: impl FnOnce() -> B + Send,
) -> (A, B) {
    #[cfg(feature = "rayon")]
    return rayon::join(a, b);
    #[cfg(not(feature = "rayon"))]
    (a(), b())
}

/// Maps a slice on all cores, keeping its order.
pub fn map<T: Sync, U: Send>(items: &[T], task: impl Fn(&T) -> U + Send + Sync) -> Vec<U> {
    #[cfg(feature = "rayon")]
    return items.par_iter().map(task).collect();
    #[cfg(not(feature = "rayon"))]
    items.iter().map(task).collect()
}

/// Maps a vector on all cores, keeping its order.
pub fn map_owned<T: Send, U: Send>(items: Vec<T>, task: impl Fn(T) -> U + Send + Sync) -> Vec<U> {
    #[cfg(feature = "rayon")]
    return items.into_par_iter().map(task).collect();
    #[cfg(not(feature = "rayon"))]
    items.into_iter().map(task).collect()
}
