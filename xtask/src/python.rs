//! The commands that need Python. Each makes a virtual environment of its own.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX, EXE_SUFFIX};
use std::path::PathBuf;
use std::process::Command;
use std::{env, fs, thread};

use anyhow::{Context, Result};

use crate::cargo::{self, cargo, root};

pub(crate) const PIP_INSTALL: &str = "-m pip install --quiet --disable-pip-version-check";

/// A virtual environment.
pub(crate) struct Venv(PathBuf);

impl Venv {
    pub(crate) fn empty(folder: PathBuf) -> Result<Self> {
        let default = if cfg!(windows) { "python" } else { "python3" };
        let mut python = Command::new(env::var_os("PYTHON").unwrap_or(default.into()));
        cargo::run(python.args(["-m", "venv", "--clear"]).arg(&folder))?;
        Ok(Self(folder))
    }

    /// The one in `target/`, which is made again when its list of packages changes. Commands that build in other
    /// folders share it, and wait while one of them makes it.
    pub(crate) fn with(name: &str, requirements: &str) -> Result<Self> {
        let (folder, list) = (root()?.join("target").join(name), root()?.join(requirements));
        fs::create_dir_all(&folder)?;
        let lock = fs::File::create(folder.with_extension("lock"))?;
        lock.lock()?;
        let (installed, wanted) = (folder.join("requirements.txt"), fs::read(&list)?);
        if fs::read(&installed).is_ok_and(|installed| installed == wanted) {
            return Ok(Self(folder));
        }
        let venv = Self::empty(folder)?;
        cargo::run(venv.python(PIP_INSTALL).args(["--no-compile", "-r"]).arg(list))?;
        fs::write(installed, wanted)?;
        Ok(venv)
    }

    fn for_tests() -> Result<Self> {
        Self::with("venv", "python/requirements.txt")
    }

    /// The folder of its programs.
    pub(crate) fn programs(&self) -> PathBuf {
        self.0.join(if cfg!(windows) { "Scripts" } else { "bin" })
    }

    /// Its Python, with the space-separated `words` as its first arguments.
    pub(crate) fn python(&self, words: &str) -> Command {
        let mut command = Command::new(self.programs().join("python"));
        command.args(words.split_whitespace());
        command
    }

    /// The same in the checkout, whose package it imports.
    fn in_checkout(&self, words: &str) -> Result<Command> {
        let mut command = self.python(words);
        command.current_dir(root()?).env("PYTHONPATH", root()?.join("python"));
        Ok(command)
    }
}

pub(crate) fn target() -> Result<PathBuf> {
    Ok(root()?.join(env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into())))
}

/// Puts the compiled module of a profile among the Python sources.
fn place_module(profile: &str) -> Result<()> {
    let built = target()?.join(profile).join(format!("{DLL_PREFIX}simplex_python{DLL_SUFFIX}"));
    let name = if cfg!(windows) { "_native.pyd" } else { "_native.abi3.so" };
    let placed = root()?.join("python/simplex_index").join(name);
    // Writing over it would crash a Python that has it open.
    let _ = fs::remove_file(&placed);
    fs::copy(&built, placed).with_context(|| format!("cannot copy {}", built.display()))?;
    Ok(())
}

/// `cargo xtask test`.
pub(crate) fn test(arguments: &[&str]) -> Result<()> {
    let venv = thread::spawn(Venv::for_tests);
    // With the tests, the module shares their features, and so all that they compile.
    let built = cargo::run(&mut cargo("build --workspace --lib --tests"));
    let venv = venv.join().expect("making the environment does not panic")?;
    built?;
    if arguments.is_empty() {
        // Examples have no tests, and clippy compiles them.
        cargo::run(&mut cargo("test --workspace --no-fail-fast --tests"))?;
        cargo::run(&mut cargo("test --workspace --doc"))?;
    }
    place_module("debug")?;
    let command = target()?.join(format!("debug/simplex{EXE_SUFFIX}"));
    cargo::run(venv.in_checkout("-m pytest -q")?.args(arguments).env("SIMPLEX_COMMAND", command))
}

/// The step `python` of `cargo xtask check`.
pub(crate) fn check() -> Result<()> {
    let venv = Venv::for_tests()?;
    let tools = ["-m ruff check", "-m ruff format --check", "-m mypy"];
    tools.iter().try_for_each(|tool| cargo::run(&mut venv.in_checkout(tool)?))
}

/// `cargo xtask bench python`.
pub(crate) fn bench(options: &[&str]) -> Result<()> {
    let venv = Venv::with("venv-bench", "benches/python/requirements.txt")?;
    cargo::run(&mut cargo("build --quiet --release --package simplex-python"))?;
    place_module("release")?;
    if options.contains(&"files") || options.contains(&"tables") {
        cargo::run(&mut cargo("build --quiet --release --bin simplex"))?;
    }
    let command = target()?.join(format!("release/simplex{EXE_SUFFIX}"));
    cargo::run(
        venv.in_checkout("benches/python/race.py")?.args(options).env("SIMPLEX_COMMAND", command),
    )
}
