//! Timing our indexes beside the peers, on equal answers.

mod agree;
mod contender;
pub mod files;
mod report;
mod timing;

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use clap::Parser;
pub use contender::{Build, Contender, Entry, Role, Verb, hit_code};
use simplex_testkit::workloads::{self, Workload};
use timing::{Asking, Run, Timer};

use crate::peers;

/// So many that the fastest contender's working set is its index, not a few hot paths.
const QUERIES: usize = 1 << 17;

/// Times our indexes beside the peers and baselines, checks that all answers are equal, and
/// prints Markdown tables.
#[derive(Parser)]
#[command(name = "cargo xtask bench", bin_name = "cargo xtask bench")]
#[command(after_help = format!("Workloads: {}\n\nFor tallies, see `cargo xtask bench zones --help`.", workloads::NAMES.join(", ")))]
struct Arguments {
    /// Workloads, or the starts of their names [default: all, unless --files is given]
    workloads: Vec<String>,
    /// A CSV file of items and one of queries; may be repeated
    #[arg(long, num_args = 2, value_names = ["DATA", "QUERIES"])]
    files: Vec<PathBuf>,
    /// Numbers of items, such as 1000,3e4,1e7
    #[arg(short = 'n', long, value_delimiter = ',', default_value = "1e6", value_parser = count)]
    sizes: Vec<usize>,
    /// The verbs to time
    #[arg(long, value_delimiter = ',', default_value = "count,report,shoot")]
    verbs: Vec<Verb>,
    /// Our strategies
    #[arg(long, value_delimiter = ',', default_value = "auto", value_parser = ["auto", "guaranteed"])]
    strategy: Vec<String>,
    /// The peers and baselines to run, by name, or `peers` or `none` [default: all]
    #[arg(long, value_delimiter = ',', value_name = "NAMES")]
    against: Vec<String>,
    /// How the queries are asked
    #[arg(long, value_delimiter = ',', default_value = "singly,batches")]
    ask: Vec<Asking>,
    /// Numbers of threads, for builds and batches
    #[arg(long, value_delimiter = ',', default_value = "1", value_parser = count)]
    threads: Vec<usize>,
    /// The least time of each of a contender's five turns at a verb
    #[arg(long, default_value = "0.1", value_parser = seconds)]
    seconds: Duration,
    /// Read the process's CPU time, which a busy machine disturbs less than the wall clock
    #[arg(long)]
    cpu_time: bool,
    /// The seed of the workloads
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Write SVG plots of time against size into this folder
    #[arg(long, value_name = "FOLDER")]
    plot: Option<PathBuf>,
}

pub(crate) fn count(text: &str) -> Result<usize> {
    let value: f64 = text.parse()?;
    ensure!(value >= 1.0 && value.fract() == 0.0, "expected a whole number from 1");
    Ok(value as usize)
}

fn seconds(text: &str) -> Result<Duration> {
    Ok(Duration::try_from_secs_f64(text.parse()?)?)
}

/// Our entries for a workload, each named for its strategy.
pub type Ours = fn(&Workload) -> Vec<Entry<'_>>;

/// All contenders' results on one workload, at one size and number of threads, asked in one way.
struct Race {
    workload: String,
    items: usize,
    threads: usize,
    asking: Asking,
    outcomes: Vec<Outcome>,
}

/// One contender's results.
struct Outcome {
    name: &'static str,
    role: Role,
    build_seconds: f64,
    bytes: usize,
    runs: [Option<Run>; Verb::ALL.len()],
}

impl Outcome {
    fn run(&self, verb: Verb) -> Option<&Run> {
        self.runs[verb as usize].as_ref()
    }
}

/// Runs the races that `command_line` asks for, and prints their tables.
pub fn main(command_line: impl IntoIterator<Item = String>, ours: Ours) -> Result<()> {
    let arguments = Arguments::parse_from(command_line);
    let mut races = Vec::new();
    let mut hold = |name: &str, mut workload: Workload| -> Result<()> {
        peers::stratify(&mut workload);
        for &threads in &arguments.threads {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
            let outcomes =
                pool.install(|| arguments.race(&workload, ours)).context(name.to_owned())?;
            for (&asking, outcomes) in arguments.ask.iter().zip(outcomes) {
                let items = peers::size(&workload).0;
                let race = Race { workload: name.into(), items, threads, asking, outcomes };
                println!("{}", report::details(&race));
                races.push(race);
            }
        }
        Ok(())
    };
    for name in arguments.workload_names()? {
        for &n in &arguments.sizes {
            hold(
                name,
                workloads::generate(name, n, QUERIES, arguments.seed).expect("a listed name"),
            )?;
        }
    }
    for [data, queries] in arguments.files.as_chunks().0 {
        let [a, b] = [data, queries].map(|path| path.file_name().unwrap_or_default().display());
        hold(&format!("{a} by {b}"), files::read(data, queries)?)?;
    }
    print!("{}", report::summary(&races));
    match &arguments.plot {
        Some(folder) => report::plots(&races).into_iter().try_for_each(|plot| plot.save(folder)),
        None => Ok(()),
    }
}

impl Arguments {
    fn workload_names(&self) -> Result<Vec<&'static str>> {
        if self.workloads.is_empty() && self.files.is_empty() {
            return Ok(workloads::NAMES.to_vec());
        }
        let mut names = Vec::new();
        for start in &self.workloads {
            let before = names.len();
            names.extend(workloads::NAMES.iter().filter(|name| name.starts_with(start)));
            ensure!(names.len() > before, "no workload starts with {start:?}; see --help");
        }
        Ok(names)
    }

    fn entries<'a>(&self, workload: &'a Workload, ours: Ours) -> Result<Vec<Entry<'a>>> {
        let known =
            |name: &&String| ["none", "peers"].iter().chain(&peers::NAMES).any(|it| it == name);
        if let Some(name) = self.against.iter().find(|name| !known(name)) {
            bail!("no contender is called {name:?}; they are {}", peers::NAMES.join(", "));
        }
        let wanted = |entry: &Entry| match entry.role {
            Role::Ours => self.strategy.iter().any(|name| name == entry.name),
            Role::Peer if self.against.iter().any(|name| name == "peers") => true,
            _ => self.against.is_empty() || self.against.iter().any(|name| name == entry.name),
        };
        Ok(ours(workload).into_iter().chain(peers::entries(workload)).filter(wanted).collect())
    }

    /// Builds and times all the contenders. Gives the outcomes for each way of asking.
    fn race(&self, workload: &Workload, ours: Ours) -> Result<Vec<Vec<Outcome>>> {
        let (items, queries) = peers::size(workload);
        ensure!(items > 0 && queries > 0, "timing needs an item and a query");
        let timer = Timer { budget: self.seconds, cpu_time: self.cpu_time };
        let entries = self.entries(workload, ours)?;
        let built = Vec::from_iter(entries.iter().map(|entry| timer.build(entry)));
        let outcomes = |&asking: &Asking| {
            let mut outcomes = Vec::new();
            for (&Entry { name, role, .. }, (contender, seconds)) in entries.iter().zip(&built) {
                let (build_seconds, bytes) = (*seconds, contender.bytes());
                outcomes.push(Outcome {
                    name,
                    role,
                    build_seconds,
                    bytes,
                    runs: Default::default(),
                });
            }
            for &verb in &self.verbs {
                let all = built.iter().map(|(contender, _)| &**contender).zip(&mut outcomes);
                let (contenders, outcomes): (Vec<&dyn Contender>, Vec<_>) =
                    all.filter(|(contender, _)| verb != Verb::Shoot || contender.shoots()).unzip();
                let runs = timer.in_turns(&contenders, (verb, asking), queries);
                outcomes
                    .into_iter()
                    .zip(runs)
                    .for_each(|(it, run)| it.runs[verb as usize] = Some(run));
            }
            for (at, outcome) in outcomes.iter().enumerate() {
                outcomes[..at]
                    .iter()
                    .try_for_each(|earlier| agree::check(workload, earlier, outcome))?;
            }
            Ok(outcomes)
        };
        self.ask.iter().map(outcomes).collect()
    }
}
