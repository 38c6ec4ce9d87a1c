//! `cargo xtask bench`: times our indexes beside the peers.

mod ours;

fn main() -> anyhow::Result<()> {
    simplex_benches::race::main(std::env::args(), ours::entries)
}
