//! The development commands, run as `cargo xtask COMMAND`. See docs/development.md.

mod cargo;
mod check;
mod dist;
mod fixtures;
mod layers;
mod measure;
mod python;

use std::process::ExitCode;

const USAGE: &str = "\
Usage: cargo xtask COMMAND

  test [PYTEST...]    Run the Rust and the Python tests, or with arguments only the latter
  check [STEP...]     Run what CI asks for besides the tests
  fixtures [--check]  Regenerate fixtures/, or fail if it is stale
  dist                Build the wheel, the source package and an archive of the command
  package             Install those and the last commit, and package every crate
  bench [OPTIONS]     Time the indexes beside their peers; see `bench --help`
  bounds [OPTIONS]    Fit the growth of steps and bytes; see `bounds --help`";

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    let outcome = match arguments[..] {
        ["test", ref arguments @ ..] => python::test(arguments),
        ["dist"] => dist::build(),
        ["package"] => dist::check(),
        ["bench", "python", ref options @ ..] => python::bench(options),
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
