//! Running a job without the GIL, on threads that Ctrl-C stops and that `fork` may leave behind.
//!
//! A call has a pool to itself, so that stopping it stops nothing else. The caller only waits.

use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use pyo3::exceptions::{PyMemoryError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use simplex_query::internal::{NoRoom, Switch};
use simplex_shapes::internal::Fault;

/// How often the caller lets Python handle signals.
const SIGNAL_CHECKS: Duration = Duration::from_millis(50);
const MOST_IDLE_POOLS: usize = 64;

/// It is locked only by a thread that has the GIL, and so never during a `fork`.
static IDLE: Mutex<Vec<Pool>> = Mutex::new(Vec::new());

struct Pool {
    threads: ThreadPool,
    switch: Switch,
    /// The number of threads that was asked for.
    size: Option<usize>,
    process: u32,
}

impl Pool {
    fn take(_: Python, size: Option<usize>) -> PyResult<Self> {
        let (mut idle, process) =
            (IDLE.lock().unwrap_or_else(PoisonError::into_inner), std::process::id());
        // A child has none of its parent's threads, and must not touch their locks.
        idle.extract_if(.., |pool| pool.process != process).for_each(std::mem::forget);
        if let Some(at) = idle.iter().rposition(|pool| pool.size == size) {
            return Ok(idle.remove(at));
        }
        let switch = Switch::default();
        let obeyed = switch.clone();
        let builder = ThreadPoolBuilder::new().num_threads(size.unwrap_or(0));
        let threads = builder.start_handler(move |_| obeyed.obey()).build();
        let threads = threads.map_err(|error| refusal("threads: cannot start them", error))?;
        Ok(Self { threads, switch, size, process })
    }

    fn put_back(self, _: Python) {
        let mut idle = IDLE.lock().unwrap_or_else(PoisonError::into_inner);
        idle.push(self);
        if idle.len() > MOST_IDLE_POOLS {
            idle.remove(0);
        }
    }
}

/// Why a job failed, as Python will raise it.
pub(crate) struct Failure(pub(crate) PyErr);

impl From<Fault> for Failure {
    fn from(Fault(message): Fault) -> Self {
        Self(PyValueError::new_err(message))
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self(error)
    }
}

/// A `ValueError` that names an argument.
pub(crate) fn refusal(argument: &str, cause: impl Display) -> PyErr {
    PyValueError::new_err(format!("{argument}: {cause}"))
}

/// Runs a job on so many threads, or else on all cores. When this returns, they have all stopped.
pub(crate) fn run<T: Send>(
    py: Python,
    threads: Option<usize>,
    job: impl FnOnce() -> Result<T, Failure> + Send,
) -> PyResult<T> {
    let (mut job, mut result) = (Some(job), None);
    supervise(py, threads, &mut || result = job.take().map(|job| job()))?;
    result.expect("the job has run").map_err(|failure| failure.0)
}

fn supervise(py: Python, threads: Option<usize>, job: &mut (dyn FnMut() + Send)) -> PyResult<()> {
    let pool = Pool::take(py, threads)?;
    let outcome: PyResult<Option<std::thread::Result<()>>> = py.detach(|| {
        let (done, is_done) = mpsc::channel();
        pool.threads.in_place_scope(|scope| {
            scope.spawn(move |_| drop(done.send(catch_unwind(AssertUnwindSafe(job)))));
            loop {
                match is_done.recv_timeout(SIGNAL_CHECKS) {
                    Err(RecvTimeoutError::Timeout) => {}
                    outcome => return Ok(outcome.ok()),
                }
                // While Python shuts down, nothing can attach.
                let signals = Python::try_attach(|py| py.check_signals());
                signals.transpose().inspect_err(|_| pool.switch.throw())?;
            }
        })
    });
    match outcome? {
        Some(Ok(())) => pool.put_back(py),
        Some(Err(ref cause)) if let Some(NoRoom(pairs)) = cause.downcast_ref() => {
            return Err(PyMemoryError::new_err(format!(
                "the answer has over {pairs} pairs, which do not fit in memory; ask with fewer queries \
                 at a time, or use `count`"
            )));
        }
        _ => {
            let cause =
                "simplex_index met a fault of its own, or an array was changed during the call";
            return Err(PyRuntimeError::new_err(cause));
        }
    }
    Ok(())
}
