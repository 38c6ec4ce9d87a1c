//! The command as its users run it.

mod failures;
mod points;
mod shell;
mod streams;
