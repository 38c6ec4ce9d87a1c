//! `cargo xtask check`: what CI asks for besides the tests.

use std::thread;

use anyhow::{Result, bail, ensure};

use crate::cargo::{self, cargo};
use crate::{fixtures, layers, measure, python};

type Step = (&'static str, fn() -> Result<()>);

/// The quick ones come first, and those that can keep every core busy last.
const STEPS: [Step; 8] = [
    ("format", format),
    ("layers", layers::check),
    ("fixtures", fixtures::check),
    ("python", python::check),
    ("features", features),
    ("clippy", clippy),
    ("docs", docs),
    ("bounds", bounds),
];

/// Runs the `chosen` steps, or all if none is. A failure does not stop the later ones.
pub(crate) fn run(chosen: &[&str]) -> Result<()> {
    let names = STEPS.map(|(name, _)| name);
    if let Some(unknown) = chosen.iter().find(|name| !names.contains(name)) {
        bail!("no step is called {unknown:?}; the steps are {}", names.join(", "));
    }
    let fails = |(name, step): &&Step| {
        eprintln!("checking {name}");
        step().inspect_err(|error| eprintln!("{error:#}")).is_err()
    };
    let steps = STEPS.iter().filter(|(name, _)| chosen.is_empty() || chosen.contains(name));
    // It builds in a folder of its own, and so can use the cores that the others leave idle.
    let (apart, in_turn): (Vec<_>, Vec<_>) = steps.partition(|(name, _)| *name == "bounds");
    let failed = thread::scope(|scope| {
        let apart = scope.spawn(|| Vec::from_iter(apart.into_iter().filter(fails)));
        let failed = Vec::from_iter(in_turn.into_iter().filter(fails));
        Vec::from_iter(
            failed.into_iter().chain(apart.join().expect("no step panics")).map(|it| it.0),
        )
    });
    ensure!(failed.is_empty(), "these checks failed: {}", failed.join(", "));
    Ok(())
}

fn bounds() -> Result<()> {
    [&["page", "--check"][..], &["broken"], &["--quick"]].into_iter().try_for_each(measure::bounds)
}

fn format() -> Result<()> {
    cargo::run(&mut cargo("fmt --all --check"))
}

fn clippy() -> Result<()> {
    cargo::run(&mut cargo("clippy --quiet --workspace --all-targets --all-features -- -D warnings"))
}

fn docs() -> Result<()> {
    let mut command = cargo("doc --quiet --workspace --all-features --no-deps");
    cargo::run(command.env("RUSTDOCFLAGS", "-D warnings"))
}

/// Builds each product crate alone, since in a workspace build one member's features hide what
/// another forgot to ask for: with no feature, with each one, and with all.
fn features() -> Result<()> {
    for package in cargo::members()?.iter().filter(|p| layers::layer(&p.name).is_some()) {
        let features = package.features.keys().filter(|name| *name != "default");
        let mut choices: Vec<_> = features.map(|name| format!("--features {name}")).collect();
        if choices.len() > 1 {
            choices.push("--all-features".into());
        }
        choices.push(String::new());
        for choice in choices {
            let name = &package.name;
            cargo::run(&mut cargo(&format!(
                "clippy --quiet --package {name} --no-default-features {choice} -- -D warnings"
            )))?;
        }
    }
    Ok(())
}
