//! The `simplex` command.
//!
//! [`args`] reads the command line and [`files`] opens what it names. `simplex-io` reads shapes from
//! them, and `simplex-engine` builds or loads an index. [`queries`] streams the other file through
//! it, and [`output`] writes the answers. [`commands`] puts these together.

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

use std::process::ExitCode;

use clap::Parser;

use crate::args::Arguments;
use crate::error::Error;
use crate::progress::say;

fn main() -> ExitCode {
    ending::watch_signals();
    let (status, message) = match commands::run(Arguments::parse()) {
        Ok(()) | Err(Error::ClosedPipe) => return ExitCode::SUCCESS,
        Err(Error::Data(message)) => (1, message),
        Err(Error::Usage(message)) => (2, message),
    };
    say(format_args!("error: {message}"));
    ExitCode::from(status)
}
