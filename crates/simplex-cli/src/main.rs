//! The `simplex` command.
//!
//! [`input`] reads shapes from files. [`items`] gathers those of the data, and [`database`] builds,
//! saves or loads an [`index`] over them. [`queries`] streams the others through it, and [`output`]
//! writes the answers. [`commands`] puts these together.

mod args;
mod batch;
mod catalog;
mod commands;
mod database;
mod error;
mod files;
mod index;
mod input;
mod items;
mod output;
mod picture;
mod progress;
mod queries;
mod verb;

use std::process::ExitCode;

use clap::Parser;

use crate::args::Arguments;
use crate::error::Error;
use crate::progress::say;

fn main() -> ExitCode {
    let (status, message) = match commands::run(Arguments::parse()) {
        Ok(()) | Err(Error::ClosedPipe) => return ExitCode::SUCCESS,
        Err(Error::Data(message)) => (1, message),
        Err(Error::Usage(message)) => (2, message),
    };
    say(format_args!("error: {message}"));
    ExitCode::from(status)
}
