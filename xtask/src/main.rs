//! The development commands, run as `cargo xtask COMMAND`. See docs/development.md.

mod cargo;
mod check;
mod fixtures;
mod layers;
mod measure;

use std::process::ExitCode;

const USAGE: &str = "\
Usage: cargo xtask COMMAND

  check [STEP...]     Run what CI asks for besides the tests
  fixtures [--check]  Regenerate fixtures/, or fail if it is stale
  bench [OPTIONS]     Time the indexes beside their peers; see `bench --help`
  bounds [OPTIONS]    Fit the growth of steps and bytes; see `bounds --help`";

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    let outcome = match arguments[..] {
        ["check", ref steps @ ..] => check::run(steps),
        ["fixtures"] => fixtures::write(),
        ["fixtures", "--check"] => fixtures::check(),
        ["bench", ref options @ ..] => measure::bench(options),
        ["bounds", ref options @ ..] => measure::bounds(options),
        ["help" | "--help" | "-h"] => {
            println!("{USAGE}");
            Ok(())
        }
        _ => {
            eprintln!("{USAGE}");
            return ExitCode::from(2);
        }
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
