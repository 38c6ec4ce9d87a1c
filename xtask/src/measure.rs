//! `cargo xtask bench` and `cargo xtask bounds`, which run programs of benches/ in release.

use anyhow::Result;

use crate::cargo::{self, cargo};

const RUN: &str = "run --quiet --release --package simplex-benches";

pub(crate) fn bench(options: &[&str]) -> Result<()> {
    let (example, options) = match options {
        [own @ ("discs" | "load" | "meshes" | "weights" | "whole" | "zones"), options @ ..] => {
            (*own, options)
        }
        _ => ("bench", options),
    };
    cargo::run(cargo(&format!("{RUN} --example {example} --")).args(options))
}

/// Counting steps needs no peers, so they are not compiled.
pub(crate) fn bounds(options: &[&str]) -> Result<()> {
    cargo::run(cargo(&format!("{RUN} --no-default-features --example bounds --")).args(options))
}
