//! Parallel helpers that run in order on one thread without the `rayon` feature.
//!
//! Tasks reach `rayon` as trait objects. Its generic machinery is then compiled once, and not for
//! every closure in every dimension.

use std::sync::{Mutex, PoisonError};

use crate::stop::checkpoint;

/// A long list is cut into this many runs for each thread, so that uneven runs even out.
const RUNS_PER_THREAD: usize = 32;

/// Runs two tasks, perhaps at once.
pub fn join<A: Send, B: Send>(
    a: impl FnOnce() -> A + Send,
    b: impl FnOnce() -> B + Send,
) -> (A, B) {
    let (mut a, mut b) = (Some(a), Some(b));
    let (mut first, mut second) = (None, None);
    both(&mut || first = a.take().map(|a| a()), &mut || second = b.take().map(|b| b()));
    first.zip(second).expect("both tasks have run")
}

/// Maps a slice on all cores, keeping its order.
pub fn map<T: Sync, U: Send>(items: &[T], task: impl Fn(&T) -> U + Send + Sync) -> Vec<U> {
    let (run, task) = (run_length(items.len()), stoppable(task));
    in_runs(items.len(), run, &|start| {
        items[start..items.len().min(start + run)].iter().map(&task).collect()
    })
}

/// Maps a vector on all cores, keeping its order.
pub fn map_owned<T: Send, U: Send>(items: Vec<T>, task: impl Fn(T) -> U + Send + Sync) -> Vec<U> {
    let (len, run, task) = (items.len(), run_length(items.len()), stoppable(task));
    let mut items = items.into_iter();
    let runs: Vec<Mutex<Vec<T>>> =
        (0..len).step_by(run).map(|_| Mutex::new(items.by_ref().take(run).collect())).collect();
    in_runs(len, run, &|start| take(&runs[start / run]).into_iter().map(&task).collect())
}

fn stoppable<T, U>(task: impl Fn(T) -> U) -> impl Fn(T) -> U {
    move |item| {
        checkpoint();
        task(item)
    }
}

fn take<T>(slot: &Mutex<Vec<T>>) -> Vec<T> {
    std::mem::take(&mut slot.lock().unwrap_or_else(PoisonError::into_inner))
}

/// Joins the results for the runs that start at each multiple of `run` below `len`.
fn in_runs<U: Send>(len: usize, run: usize, task: &(dyn Fn(usize) -> Vec<U> + Sync)) -> Vec<U> {
    if len <= run {
        return if len == 0 { Vec::new() } else { task(0) };
    }
    let mut all = Vec::with_capacity(len);
    let results: Vec<Mutex<Vec<U>>> = (0..len).step_by(run).map(|_| Mutex::default()).collect();
    each(0..results.len(), &|index| {
        let result = task(index * run);
        *results[index].lock().unwrap_or_else(PoisonError::into_inner) = result;
    });
    results.iter().for_each(|result| all.append(&mut take(result)));
    all
}

/// How many tasks can run at once.
pub fn threads() -> usize {
    #[cfg(feature = "rayon")]
    return rayon::current_num_threads();
    #[cfg(not(feature = "rayon"))]
    1
}

pub(crate) fn run_length(len: usize) -> usize {
    let threads = threads();
    len.div_ceil(if threads == 1 { 1 } else { threads * RUNS_PER_THREAD }).max(1)
}

fn each(indices: std::ops::Range<usize>, task: &(dyn Fn(usize) + Sync)) {
    if indices.len() <= 1 {
        return indices.for_each(task);
    }
    let middle = indices.start.midpoint(indices.end);
    both(&mut || each(indices.start..middle, task), &mut || each(middle..indices.end, task));
}

fn both(a: &mut (dyn FnMut() + Send), b: &mut (dyn FnMut() + Send)) {
    checkpoint();
    #[cfg(feature = "rayon")]
    rayon::join(a, b);
    #[cfg(not(feature = "rayon"))]
    {
        a();
        b();
    }
}
