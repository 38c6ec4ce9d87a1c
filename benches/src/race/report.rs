//! The tables and plots of races.

use super::{Outcome, Race, Role, Verb};
use crate::markdown::{figure, table, whole};
use crate::plot::Plot;

const COSTS: [&str; 3] = ["build ms", "/ rstar", "bytes an item"];

impl Race {
    /// The least time of `verb` among the contenders with `role`, over the time of `outcome`.
    fn lead(&self, outcome: &Outcome, verb: Verb, role: Role) -> Option<f64> {
        let rivals = self.outcomes.iter().filter(|rival| rival.role == role);
        let best = rivals.filter_map(|rival| micros(rival, verb)).reduce(f64::min)?;
        Some(best / micros(outcome, verb)?)
    }

    /// The cells under [`COSTS`].
    fn costs(&self, outcome: &Outcome) -> [Option<f64>; 3] {
        let rstar = self.outcomes.iter().find(|rival| rival.name == "rstar");
        [
            Some(1e3 * outcome.build_seconds),
            rstar.map(|rstar| outcome.build_seconds / rstar.build_seconds),
            Some(outcome.bytes as f64 / self.items as f64),
        ]
    }

    fn ran(&self, verb: Verb) -> bool {
        self.outcomes.iter().any(|outcome| outcome.run(verb).is_some())
    }

    fn mean_answer(&self) -> Option<f64> {
        let runs = self.outcomes.iter().filter_map(|o| o.run(Verb::Count).or(o.run(Verb::Report)));
        let answers = &runs.max_by_key(|run| run.answers.len())?.answers;
        Some(answers.iter().sum::<usize>() as f64 / answers.len() as f64)
    }
}

fn micros(outcome: &Outcome, verb: Verb) -> Option<f64> {
    Some(1e6 * outcome.run(verb)?.seconds_a_query)
}

fn cell(value: Option<f64>) -> String {
    value.map(figure).unwrap_or_default()
}

fn strings<const N: usize>(words: [&str; N]) -> impl Iterator<Item = String> {
    words.into_iter().map(String::from)
}

/// Every contender's figures in one race.
pub(super) fn details(race: &Race) -> String {
    let verbs = || Verb::ALL.into_iter().filter(|&verb| race.ran(verb));
    let times = verbs().flat_map(|verb| [format!("{} µs", verb.name()), "× peer".into()]);
    let header: Vec<_> =
        strings(["contender", "role"]).chain(times).chain(strings(COSTS)).collect();
    let row = |outcome: &Outcome| {
        let times = verbs().flat_map(|v| [micros(outcome, v), race.lead(outcome, v, Role::Peer)]);
        let role = format!("{:?}", outcome.role).to_lowercase();
        strings([outcome.name, &role]).chain(times.chain(race.costs(outcome)).map(cell)).collect()
    };
    let rows: Vec<_> = race.outcomes.iter().map(row).collect();
    let mut title =
        format!("### {}, {}: {} items", race.workload, race.asking.name(), whole(race.items));
    if let Some(mean) = race.mean_answer() {
        title += &format!(", {} an answer", figure(mean));
    }
    if race.threads > 1 {
        title += &format!(", {} threads", race.threads);
    }
    format!("{title}\n\n{}", table(&header, 2, &rows))
}

/// Our lead in every race.
pub(super) fn summary(races: &[Race]) -> String {
    let verbs = || Verb::ALL.into_iter().filter(|&verb| races.iter().any(|race| race.ran(verb)));
    let labels = strings(["workload", "strategy", "asked", "items", "threads"]);
    let times = verbs()
        .flat_map(|verb| [format!("{} µs", verb.name()), "× peer".into(), "× baseline".into()]);
    let header: Vec<_> = labels.chain(times).chain(strings(COSTS)).collect();
    let mut rows = Vec::new();
    for race in races {
        for ours in race.outcomes.iter().filter(|outcome| outcome.role == Role::Ours) {
            let lead = |verb, role| race.lead(ours, verb, role);
            let times = verbs()
                .flat_map(|v| [micros(ours, v), lead(v, Role::Peer), lead(v, Role::Baseline)]);
            let (items, threads) = (whole(race.items), whole(race.threads));
            let labels = strings([&race.workload, ours.name, race.asking.name(), &items, &threads]);
            rows.push(labels.chain(times.chain(race.costs(ours)).map(cell)).collect());
        }
    }
    let legend = "Each × is the time of the fastest peer, or baseline, over ours.";
    format!("### Summary\n\n{legend}\n\n{}", table(&header, 3, &rows))
}

/// For each workload and verb, every contender's time against size at the first thread count and way of asking.
pub(super) fn plots(races: &[Race]) -> Vec<Plot> {
    let mut plots = Vec::new();
    for sizes in races.chunk_by(|a, b| a.workload == b.workload) {
        let first = &sizes[0];
        for verb in Verb::ALL {
            let line = |(i, outcome): (usize, &Outcome)| {
                let point =
                    |race: &Race| Some((race.items as f64, micros(&race.outcomes[i], verb)?));
                let alike = sizes
                    .iter()
                    .filter(|race| (race.threads, race.asking) == (first.threads, first.asking));
                let prefix = if outcome.role == Role::Ours { "simplex-index, " } else { "" };
                (format!("{prefix}{}", outcome.name), alike.filter_map(point).collect())
            };
            plots.push(Plot {
                title: format!("{}: {}", first.workload, verb.name()),
                against: "items",
                quantity: "microseconds a query".into(),
                lines: first.outcomes.iter().enumerate().map(line).collect(),
                guide: None,
            });
        }
    }
    plots
}
