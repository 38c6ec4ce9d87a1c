//! The subcommands, one a file.

mod ask;
mod build;
mod draw;
mod info;
mod locate;
mod open;
mod stats;
mod tally;

use simplex_dynamic::internal::Verb;

use crate::args::{Arguments, Command};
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
    let stats = match &arguments.command {
        Command::Count(ask) => ask::run(ask, Verb::Count, None, &progress)?,
        Command::Sum(ask) => ask::run(ask, Verb::Sum, None, &progress)?,
        Command::Min(ask) => ask::run(ask, Verb::Min, None, &progress)?,
        Command::Max(ask) => ask::run(ask, Verb::Max, None, &progress)?,
        Command::Report(ask) => ask::run(ask, Verb::Report, None, &progress)?,
        Command::Shoot(shoot) => ask::run(&shoot.ask, Verb::Shoot, shoot.max_t, &progress)?,
        Command::Tally(tally) => tally::run(tally, &progress)?,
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
