//! The harnesses behind `cargo xtask bench` and `cargo xtask bounds`, and the peers we race.
//!
//! This library knows none of the product's crates. The programs in `examples/` join the two.

pub mod bounds;
pub mod markdown;
#[cfg(feature = "peers")]
pub mod peers;
pub mod plot;
#[cfg(feature = "peers")]
pub mod race;
#[cfg(feature = "peers")]
pub mod zones;

use std::process::ExitCode;
use std::time::Instant;

/// Prints the error, if any, without the backtrace that returning it from `main` might add.
pub fn exit(outcome: anyhow::Result<()>) -> ExitCode {
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    eprintln!("error: {error:#}");
    ExitCode::FAILURE
}

/// The result of a task, and the median seconds of as many runs, up to nine, as start in two seconds.
pub fn timed<T>(task: impl Fn() -> T) -> (T, f64) {
    let (all, mut times) = (Instant::now(), Vec::new());
    loop {
        let start = Instant::now();
        let result = task();
        times.push(start.elapsed().as_secs_f64());
        if times.len() == 9 || all.elapsed().as_secs() >= 2 {
            times.sort_by(f64::total_cmp);
            return (result, times[(times.len() - 1) / 2]);
        }
    }
}
