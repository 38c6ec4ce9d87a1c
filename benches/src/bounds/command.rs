//! The command line of `cargo xtask bounds`, and what makes it fail.

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use clap::{Parser, Subcommand};

use super::claim::{Claim, tables, with_table};
use super::curve::Verdict;
use super::measured::{Finding, Measured, measure, plots, render};
use super::record::Record;
use super::{Breakage, Study};

const RECORD: &str = "benches/measured.tsv";
const PAGES: [&str; 2] = ["docs/paper.md", "benches/README.md"];
const PLOTS: &str = "target/plots";

/// Counts steps and bytes at growing sizes. Fails if they outgrow their bounds, or differ from benches/measured.tsv.
#[derive(Parser)]
#[command(
    name = "cargo xtask bounds",
    bin_name = "cargo xtask bounds",
    args_conflicts_with_subcommands = true
)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    /// Run only the studies whose structure and input contain all of these words
    words: Vec<String>,
    /// Use fewer inputs and smaller sizes
    #[arg(long, global = true)]
    quick: bool,
    /// Use these sizes, such as 1e5,1e6
    #[arg(short = 'n', long, value_delimiter = ',', global = true)]
    sizes: Vec<f64>,
    /// Enter the values in benches/measured.tsv
    #[arg(long, global = true, conflicts_with = "sizes")]
    record: bool,
    /// Write an SVG plot of each quantity into this folder
    #[arg(long, value_name = "FOLDER", global = true)]
    plot: Option<PathBuf>,
    /// Name the studies and run none
    #[arg(long, global = true)]
    list: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Show one result of the paper, with plots in target/plots
    Theorem {
        /// Its number, such as 4.4; lemmas have theirs too
        number: String,
        /// Only its settings that have these words, such as `triangles`
        words: Vec<String>,
    },
    /// Break some structures on purpose, and fail unless the checks notice
    Broken,
    /// Write the tables of docs/paper.md and benches/README.md from benches/measured.tsv
    Page {
        /// Only fail if they are stale
        #[arg(long)]
        check: bool,
    },
}

/// Does what the command line asks.
pub fn main(mut studies: Vec<Study>, claims: &[Claim], breakages: &[Breakage]) -> Result<()> {
    let arguments = Arguments::parse();
    let benches = PathBuf::from(
        std::env::var_os("CARGO_MANIFEST_DIR").context("run this as `cargo xtask bounds`")?,
    );
    let root = benches.parent().context("the benchmarks lie in no workspace")?;
    let structures = Vec::from_iter(studies.iter().map(|it| it.structure.clone()));
    studies.sort_by_cached_key(|study| structures.iter().position(|it| *it == study.structure));
    let mut given = Vec::from_iter(arguments.sizes.iter().map(|&size| size as usize));
    given.sort_unstable();
    let record = Record::read(&root.join(RECORD))?;
    let mut run =
        Run { arguments: &arguments, root, studies: &studies, given, record, faults: Vec::new() };
    match &arguments.command {
        None => run.by_words(claims)?,
        Some(Command::Theorem { number, words }) => run.theorem(claims, number, words)?,
        Some(Command::Broken) => breakages.iter().try_for_each(|it| run.breakage(it))?,
        Some(Command::Page { check }) => run.page(claims, *check)?,
    }
    ensure!(
        run.faults.is_empty(),
        "some checks failed:\n  {}\nIf the values are meant to change, run this with --record, and then `cargo xtask bounds page`.",
        run.faults.join("\n  ")
    );
    Ok(())
}

struct Run<'a> {
    arguments: &'a Arguments,
    root: &'a Path,
    studies: &'a [Study],
    /// The sizes of `-n`.
    given: Vec<usize>,
    record: Record,
    faults: Vec<String>,
}

impl<'a> Run<'a> {
    fn sizes(&self, study: &Study) -> &[usize] {
        let own = if self.arguments.quick { study.quick_sizes } else { study.sizes };
        if own.is_empty() || self.given.is_empty() { own } else { &self.given }
    }

    fn by_words(&mut self, claims: &[Claim]) -> Result<()> {
        let Arguments { words, quick, list, plot, .. } = self.arguments;
        let wanted = |study: &&Study| {
            let name = study.name().to_lowercase();
            !self.sizes(study).is_empty() && words.iter().all(|w| name.contains(&w.to_lowercase()))
        };
        let (chosen, mut all) = (Vec::from_iter(self.studies.iter().filter(wanted)), Vec::new());
        ensure!(!chosen.is_empty(), "no study matches; --list names them");
        for group in chosen.chunk_by(|a, b| a.structure == b.structure) {
            let rows = self.measure(group)?;
            self.show(&rows, plot.as_deref())?;
            all.extend(rows);
        }
        if *quick && !list && words.is_empty() {
            claims.iter().filter(|it| it.in_ci).for_each(|it| self.require_judged(it, &all));
        }
        Ok(())
    }

    fn theorem(&mut self, claims: &[Claim], number: &str, words: &[String]) -> Result<()> {
        let chosen = Vec::from_iter(claims.iter().filter(|it| it.is_called(number, words)));
        let known = Vec::from_iter(claims.iter().map(|it| it.command)).join(", ");
        ensure!(!chosen.is_empty(), "no result is called that; there are {known}");
        let folder = self.arguments.plot.clone().unwrap_or(self.root.join(PLOTS));
        for claim in chosen {
            println!("## {}: {}\n\nThe paper: {}.\n", claim.name, claim.about, claim.bounds);
            let is_run = |it: &&Study| claim.runs(it) && !self.sizes(it).is_empty();
            let mut rows = self.measure(&Vec::from_iter(self.studies.iter().filter(is_run)))?;
            rows.retain(|row| claim.owns(row.study, row.curve));
            self.show(&rows, Some(&folder))?;
        }
        Ok(())
    }

    /// The record is written after each study, so that a long run can be stopped, or go on beside another.
    fn measure(&mut self, group: &[&'a Study]) -> Result<Vec<Measured<'a>>> {
        let mut all = Vec::new();
        for study in group {
            if self.arguments.list {
                println!("{}", study.name());
                continue;
            }
            let start = Instant::now();
            let rows = measure(study, self.sizes(study), &study.measure);
            eprintln!("{}, in {:.0} s", study.name(), start.elapsed().as_secs_f64());
            if self.arguments.record {
                let path = self.root.join(RECORD);
                self.record = Record::read(&path)?;
                rows.iter().for_each(|row| self.record.enter(study, row.curve, &row.points));
                self.record.write(&path, self.studies)?;
            }
            all.extend(rows);
        }
        Ok(all)
    }

    /// Prints the rows of one structure, and notes their faults.
    fn show(&mut self, rows: &[Measured], plot: Option<&Path>) -> Result<()> {
        let Some(first) = rows.first() else { return Ok(()) };
        println!("### {}\n\n{}", first.study.structure, render(rows, &self.record));
        let (is_quick, has_own_sizes) = (self.arguments.quick, self.given.is_empty());
        for row in rows {
            for (finding, text) in row.findings(&self.record) {
                match finding {
                    Finding::RecordedMiss => println!("Recorded miss: {text}\n"),
                    Finding::NotJudged | Finding::NotRecorded if !has_own_sizes => {}
                    // A quick run lacks the sizes for some limits, and the record guards those values instead.
                    Finding::NotJudged if is_quick && row.curve.is_recorded() => {}
                    Finding::NotRecorded if !is_quick => {}
                    _ => self.faults.push(text),
                }
            }
        }
        if let Some(folder) = plot {
            plots(rows).into_iter().try_for_each(|plot| plot.save(folder))?;
            println!("The plots are in {}.\n", folder.display());
        }
        Ok(())
    }

    fn require_judged(&mut self, claim: &Claim, all: &[Measured]) {
        let own = Vec::from_iter(all.iter().filter(|row| claim.owns(row.study, row.curve)));
        let is_judged = |quantity: &str, kind| {
            own.iter().filter(|row| row.curve.quantity == quantity).any(|row| {
                row.curve
                    .limits
                    .iter()
                    .any(|it| it.kind == kind && it.judge(&row.points) != Verdict::NotJudged)
            })
        };
        let is_whole = |row: &&Measured| {
            row.curve.limits.iter().all(|it| is_judged(&row.curve.quantity, it.kind))
        };
        if own.is_empty() || !own.iter().all(is_whole) {
            self.faults.push(format!("{}, {}: not judged at any size", claim.name, claim.about));
        }
    }

    fn breakage(
        &mut self,
        Breakage { what, study, measure: broken, findings }: &Breakage,
    ) -> Result<()> {
        let study = self
            .studies
            .iter()
            .find(|it| it.name() == *study)
            .with_context(|| format!("no study is called {study}"))?;
        let rows = measure(study, study.quick_sizes, broken);
        let found = Vec::from_iter(rows.iter().flat_map(|row| row.findings(&self.record)));
        println!("{what}:");
        for wanted in *findings {
            match found.iter().find(|it| it.0 == *wanted) {
                Some((_, text)) => println!("  {text}"),
                None => self.faults.push(format!("{what}: no check gave {wanted:?}")),
            }
        }
        Ok(())
    }

    fn page(&self, claims: &[Claim], only_checks: bool) -> Result<()> {
        for (name, table) in PAGES.into_iter().zip(tables(claims, self.studies, &self.record)?) {
            let path = self.root.join(name);
            let old =
                std::fs::read_to_string(&path).with_context(|| format!("cannot read {name}"))?;
            let new = with_table(&old, &table)?;
            if old != new {
                ensure!(!only_checks, "{name} is stale: run `cargo xtask bounds page`");
                std::fs::write(&path, new).with_context(|| format!("cannot write {name}"))?;
            }
        }
        Ok(())
    }
}
