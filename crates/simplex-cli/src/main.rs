//! The `simplex` command as a program of its own. The Python package holds it too.

use std::process::ExitCode;

use simplex_cli::internal::{Allocator, run};

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

fn main() -> ExitCode {
    run(std::env::args_os().collect()).into()
}
