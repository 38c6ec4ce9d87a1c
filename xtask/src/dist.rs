//! What a release would upload, and a check that each of those installs. Nothing is uploaded.

use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;
use std::{env, fs};

use anyhow::{Context, Result, ensure};

use crate::cargo::{self, cargo, root};
use crate::python::{PIP_INSTALL, Venv, target};

fn folder() -> Result<PathBuf> {
    Ok(target()?.join("dist"))
}

/// `cargo xtask dist`: the wheel, the source package and an archive of the command.
pub(crate) fn build() -> Result<()> {
    let (root, dist) = (root()?, folder()?);
    let _ = fs::remove_dir_all(&dist);
    let tools = Venv::with("venv-dist", "xtask/requirements.txt")?;
    // Zig links against an old C library, so that the wheel suits any Linux since 2014.
    let portable = if OS == "linux" { "--zig --compatibility manylinux2014" } else { "" };
    let path = env::var_os("PATH").unwrap_or_default();
    let path = env::join_paths([tools.programs()].into_iter().chain(env::split_paths(&path)))?;
    for words in [&format!("build --release --locked {portable}"), "sdist"] {
        let mut maturin = tools.python(&format!("-m maturin {words} --out"));
        cargo::run(maturin.arg(&dist).current_dir(&root).env("PATH", &path))?;
    }

    cargo::run(&mut cargo("build --release --locked --package simplex-cli"))?;
    let name = format!("simplex-{}-{ARCH}-{OS}", env!("CARGO_PKG_VERSION"));
    let scratch = tempfile::tempdir()?;
    fs::create_dir(scratch.path().join(&name))?;
    let texts = ["README.md", "LICENSE-APACHE", "LICENSE-MIT"].map(|file| root.join(file));
    for file in texts.into_iter().chain([target()?.join(format!("release/simplex{EXE_SUFFIX}"))]) {
        fs::copy(&file, scratch.path().join(&name).join(file.file_name().unwrap_or_default()))?;
    }
    let (module, ending) = if OS == "windows" { ("zipfile", "zip") } else { ("tarfile", "tar.gz") };
    let mut archiver = tools.python(&format!("-m {module} -c"));
    cargo::run(
        archiver.arg(dist.join(format!("{name}.{ending}"))).arg(name).current_dir(scratch.path()),
    )?;
    println!("The files are in {}", dist.display());
    Ok(())
}

/// `cargo xtask package`: installs the wheel, the source package and the last commit, each in an empty environment
/// outside the checkout, and runs the README's first command and example there. Then it packages every crate.
pub(crate) fn check() -> Result<()> {
    let root = root()?;
    let built = |ending: &str| {
        let files = fs::read_dir(folder().ok()?).ok()?.flatten().map(|entry| entry.path());
        let mut names = files.map(|path| path.display().to_string());
        names.find(|name| name.contains("simplex_index-") && name.ends_with(ending))
    };
    let (wheel, source) =
        built(".whl").zip(built(".tar.gz")).context("run `cargo xtask dist` first")?;
    try_package(&root, &wheel, false)?;
    try_package(&root, &source, true)?;
    try_package(&root, &format!("git+file://{}", root.display()), true)?;
    cargo::run(&mut cargo("package --workspace --locked"))
}

fn try_package(root: &Path, package: &str, has_rust: bool) -> Result<()> {
    let (scratch, start) = (tempfile::tempdir()?, Instant::now());
    let venv = Venv::empty(scratch.path().join("venv"))?;
    for file in fs::read_dir(root.join("fixtures/demo"))?.flatten().filter(|it| it.path().is_file())
    {
        fs::copy(file.path(), scratch.path().join(file.file_name()))?;
    }
    let run = |command: &mut Command| {
        if !has_rust {
            command.env("PATH", venv.programs());
        }
        cargo::run(command.current_dir(scratch.path()))
    };
    run(venv.python(PIP_INSTALL).arg("--no-cache-dir").arg(package))?;

    let readme = fs::read_to_string(root.join("README.md"))?;
    let between = |start, end| {
        let found = readme.split_once(start).and_then(|(_, rest)| rest.split_once(end));
        found.map(|it| it.0).context("the README lacks a command or a Python example")
    };
    let words = Vec::from_iter(between("$ simplex ", "\n")?.split(' '));
    run(Command::new(venv.programs().join("simplex")).args(&words))?;
    ensure!(scratch.path().join(words[words.len() - 1]).exists(), "the command wrote no file");
    run(venv.python("-I -c").arg(between("```python\n", "```")?))?;
    println!("{package} installs and runs in {} s", start.elapsed().as_secs());
    Ok(())
}
