//! The subcommands, one a file.

mod ask;
mod build;
mod draw;
mod info;
mod join;
mod locate;
mod nearest;
mod open;
mod stats;
mod suit;
mod tally;
mod zones;

use simplex_engine::internal::Verb;
use simplex_geom::ShotLimits;

use self::ask::Terms;
use crate::args::{Arguments, Command, Report, Search, Shoot};
use crate::error::{Error, Result};
use crate::progress::{Progress, say};

pub(crate) fn run(arguments: Arguments) -> Result<()> {
    let threads =
        rayon::ThreadPoolBuilder::new().num_threads(arguments.threads.map_or(0, usize::from));
    let started = threads.use_current_thread().build_global();
    started.map_err(|error| {
        Error::Usage(format!("cannot start threads ({error}); lower --threads"))
    })?;
    let progress = Progress::new();
    let search = |Search { ask, radius }: &Search, verb, predicate| {
        ask::run(
            ask,
            verb,
            Terms { radius: radius.clone(), limits: ShotLimits::new(), predicate },
            &progress,
        )
    };
    let stats = match &arguments.command {
        Command::Count(arguments) => search(arguments, Verb::Count, None)?,
        Command::Sum(arguments) => search(arguments, Verb::Sum, None)?,
        Command::Min(arguments) => search(arguments, Verb::Min, None)?,
        Command::Max(arguments) => search(arguments, Verb::Max, None)?,
        Command::Report(Report { search: arguments, predicate }) => {
            search(arguments, Verb::Report, *predicate)?
        }
        Command::Shoot(Shoot { ask, min_t, max_t }) => {
            let limits = min_t.iter().copied().fold(ShotLimits::new(), ShotLimits::min_t);
            let limits = max_t.iter().copied().fold(limits, ShotLimits::max_t);
            ask::run(ask, Verb::Shoot, Terms { radius: None, limits, predicate: None }, &progress)?
        }
        Command::Nearest(nearest) => nearest::run(nearest, &progress)?,
        Command::Tally(tally) => tally::run(tally, &progress)?,
        Command::Join(join) => join::run(join, &progress)?,
        Command::Locate(ask) => locate::run(ask, &progress)?,
        Command::Build(build) => build::run(build, &progress)?,
        Command::Info(info) => return info::run(info, &progress),
        Command::Draw(draw) => return draw::run(draw, &progress),
    };
    drop(progress);
    if let Some(stats) = stats {
        say(format_args!("{stats}"));
    }
    Ok(())
}

/// glibc keeps twice as much freed memory as the largest block that it has seen freed, up to 32 MiB. If
/// it gave back that of each round of blocks, page faults would take a sixth of a tally of Parquet.
fn keep_freed_memory() {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(31 << 20)));
}
