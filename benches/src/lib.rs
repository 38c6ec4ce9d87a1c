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

/// Prints the error, if any, without the backtrace that returning it from `main` might add.
pub fn exit(outcome: anyhow::Result<()>) -> ExitCode {
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    eprintln!("error: {error:#}");
    ExitCode::FAILURE
}
