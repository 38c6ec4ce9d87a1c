//! `cargo xtask bench`: times our indexes beside the peers.

mod ours;

fn main() -> std::process::ExitCode {
    simplex_benches::exit(simplex_benches::race::main(std::env::args(), ours::entries))
}
