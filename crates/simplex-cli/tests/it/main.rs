//! The command as its users run it.

mod failures;
mod points;
mod segments;
mod shell;
mod streams;
