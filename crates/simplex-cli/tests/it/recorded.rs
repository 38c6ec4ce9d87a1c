//! The command prints what its releases printed. fixtures/recorded/README.md has the rules.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Output;

use serde_json::{Map, Value};

use crate::shell::{Shell, fixture};

/// The keys of `--stats` and the fields of `info` whose numbers may change.
const FREE_KEYS: [&str; 5] = ["build_s", "load_s", "query_s", "index_bytes", "steps"];
const FREE_FIELDS: [&str; 3] = ["index bytes:", "file bytes:", "layout version:"];

/// The runs whose defaults have moved, each with its upgrade step from CHANGELOG.md.
const UPGRADES: [(&str, &str); 10] = [
    ("tally plots.csv trees.csv --weight age -o plots.geojson", "--keep="),
    ("sum utf-16be.csv triangles.csv", "--encoding utf-16be"),
    ("report utf-16be.csv triangles.csv --id name", "--encoding utf-16be"),
    ("report windows-1252.csv triangles.csv --id name", "--encoding windows-1252"),
    ("report outlines.index segments.csv", "--each-edge"),
    ("report triangles.csv segments.csv --outlines", "--each-edge"),
    ("report lines.csv segments.csv", "--each-edge"),
    ("report polygons.wkt segments.csv", "--each-edge"),
    ("report plots.csv walks.csv", "--each-edge"),
    ("count plots.csv trees.csv --outlines", "--each-edge"),
];

/// A run that was refused, and now has an answer.
const PROJECTED: &str = "simplex tally mercator.geojson national.geojson";

/// What a command did.
#[derive(Debug, Default)]
struct Outcome {
    stdout: String,
    /// The line of `--stats`.
    stats: Option<Map<String, Value>>,
    status: i32,
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path())
}

fn parse(transcript: &str) -> Vec<(&str, Outcome)> {
    let mut runs: Vec<(&str, Outcome)> = Vec::new();
    for line in transcript.split_inclusive('\n') {
        match (line.trim_end().split_at_checked(2), runs.last_mut()) {
            (Some(("$ ", command)), _) => runs.push((command, Outcome::default())),
            (Some(("! ", text)), Some((_, outcome))) => {
                outcome.stats = serde_json::from_str(text).ok()
            }
            (Some(("? ", status)), Some((_, outcome))) => outcome.status = status.parse().unwrap(),
            (_, run) => run.expect("a transcript starts with a command").1.stdout += line,
        }
    }
    runs
}

fn run(shell: &Shell, line: &str) -> Outcome {
    let text = |bytes| String::from_utf8(bytes).unwrap();
    if let Some(file) = line.strip_prefix("cat ") {
        return Outcome { stdout: text(shell.read(file)), ..Outcome::default() };
    }
    let mut parts = line.strip_prefix("simplex ").unwrap().split(" < ");
    let arguments = parts.next().unwrap();
    let upgrade = UPGRADES.iter().find(|it| it.0 == arguments).map_or("", |it| it.1);
    let mut command = shell.command(&format!("{arguments} {upgrade}"));
    if let Some(file) = parts.next() {
        command.stdin(File::open(shell.path(file)).unwrap());
    }
    let Output { status, stdout, stderr } = command.output().unwrap();
    let status = status.code().unwrap();
    let stats = text(stderr).lines().last().and_then(|line| serde_json::from_str(line).ok());
    Outcome { stdout: text(stdout), stats, status }
}

/// Whether `now` has all the fields of `then`, in order.
fn has_fields(then: &str, now: &str) -> bool {
    let mut now = now.lines();
    then.lines().all(|then| now.any(|now| is_same_field(then, now)))
}

fn is_same_field(then: &str, now: &str) -> bool {
    let is_free = |name: &&str| {
        let value = now.strip_prefix(name).map(str::trim_start);
        then.starts_with(name) && value.is_some_and(|value| value.parse::<u64>().is_ok())
    };
    then == now || FREE_FIELDS.iter().any(is_free)
}

fn has_stats(then: &Map<String, Value>, now: &Map<String, Value>) -> bool {
    then.iter().all(|(key, then)| {
        now.get(key).is_some_and(|now| match FREE_KEYS.contains(&key.as_str()) {
            true => now.is_number() && now.is_u64() == then.is_u64(),
            false => now == then,
        })
    })
}

fn keeps_promise(command: &str, then: &Outcome, now: &Outcome) -> bool {
    let stdout_holds = match command.starts_with("simplex info ") && then.status == 0 {
        true => has_fields(&then.stdout, &now.stdout),
        false => then.stdout == now.stdout,
    };
    let stats_hold = match (&then.stats, &now.stats) {
        (Some(then), Some(now)) => has_stats(then, now),
        (then, now) => then == now,
    };
    then.status == now.status && stdout_holds && stats_hold
}

#[test]
fn every_recorded_run_gives_what_it_gave() {
    let mut replayed = 0;
    for release in entries(&fixture("recorded")).filter(|path| path.is_dir()) {
        for transcript in entries(&release).filter(|path| path.is_file()) {
            let shell = Shell::with(&[]);
            for input in entries(&release.join("inputs")) {
                let name = input.file_name().unwrap().to_str().unwrap();
                shell.write(name, fs::read(&input).unwrap());
            }
            for (command, then) in parse(&fs::read_to_string(&transcript).unwrap()) {
                let now = run(&shell, command);
                assert!(
                    keeps_promise(command, &then, &now) || command == PROJECTED && now.status == 0,
                    "{}: {command}\nthen: {then:#?}\nnow: {now:#?}",
                    transcript.display()
                );
                replayed += 1;
            }
        }
    }
    assert!(replayed > 0);
}

#[test]
fn only_additions_and_free_numbers_may_differ() {
    let allows = |command: &str, then: &str, now: &str| {
        let outcome = |text| parse(&format!("$ {command}\n{text}\n")).remove(0).1;
        keeps_promise(command, &outcome(then), &outcome(now))
    };
    let (info, count) = ("simplex info a", "simplex count a b");
    let stats = r#"! {"items":1,"steps":2}"#;
    assert!(allows(info, "items: 1\nfile bytes: 2", "items: 1\nplan: scan\nfile bytes: 3"));
    assert!(allows(count, stats, "! note: new\n! {\"items\":1,\"steps\":3,\"new\":0}"));
    for (command, then, now) in [
        (info, "items: 1", "items: 2"),
        (info, "items: 1\nfile bytes: 2", "items: 1"),
        (count, "0,1", "0,1\n1,1"),
        (count, "0,1", "0,1\n? 1"),
        (count, stats, r#"! {"items":2,"steps":2}"#),
        (count, stats, r#"! {"items":1}"#),
        (count, stats, &format!("{stats}\n! note: late")),
    ] {
        assert!(!allows(command, then, now), "{then:?} became {now:?}");
    }
}

/// Their text grows with each release, so it is not recorded.
#[test]
fn help_and_version_answer_to_both_spellings() {
    let shell = Shell::with(&[]);
    for flag in ["-h", "--help", "help", "count -h", "help count"] {
        assert!(shell.output(flag).contains("Usage: simplex"), "{flag}");
    }
    for flag in ["-V", "--version"] {
        assert_eq!(shell.output(flag), format!("simplex {}\n", env!("CARGO_PKG_VERSION")));
    }
}
