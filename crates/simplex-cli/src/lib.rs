//! The `simplex` command, for its program and for the Python package. It has no supported interface.

// `args` reads the command line and `files` opens what it names. `simplex-io` reads shapes from
// them, and `simplex-engine` builds or loads an index. `queries` streams the other file through
// it, and `output` writes the answers. `commands` puts these together.

mod args;
mod commands;
mod ending;
mod error;
mod files;
mod output;
mod overlap;
mod picture;
mod progress;
mod queries;

use std::ffi::OsString;
use std::io::Write;

use clap::Parser;

use crate::args::Arguments;
use crate::error::Error;
use crate::progress::say;

/// Plumbing for the two. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::ending::Allocator;

    /// Runs the command, and gives its exit status. The first argument is the program. Call it once in a process.
    pub fn run(arguments: Vec<std::ffi::OsString>) -> u8 {
        crate::run(arguments)
    }
}

fn run(arguments: Vec<OsString>) -> u8 {
    ending::watch();
    let outcome = commands::run(Arguments::parse_from(arguments));
    // Within Python nothing else would.
    let _ = std::io::stdout().flush();
    let (status, message) = match outcome {
        Ok(()) | Err(Error::ClosedPipe) => return 0,
        Err(Error::Data(message)) => (1, message),
        Err(Error::Usage(message)) => (2, message),
    };
    say(format_args!("error: {message}"));
    status
}
