//! The indexes in fixtures/saved/, which earlier versions wrote, keep giving their answers.

use std::collections::BTreeSet;
use std::fs;

use simplex_store::FORMAT_VERSION;

use crate::saved::with_unknown_layout;
use crate::shell::{Shell, fixture};

/// An index, and what it was asked when it was saved. Paths are within fixtures/.
pub(crate) struct Frozen {
    pub(crate) index: String,
    /// The options that built it, with the data first.
    pub(crate) build: String,
    /// Each verb, its file of queries and its output.
    pub(crate) answers: Vec<[String; 3]>,
}

/// Reads each `NAME.txt`: a line `$ build ...`, then lines `$ VERB QUERIES` with their output.
pub(crate) fn all() -> Vec<Frozen> {
    let mut all = Vec::new();
    for folder in (1..=FORMAT_VERSION).map(|version| format!("saved/format-{version}")) {
        let names = fs::read_dir(fixture(&folder)).unwrap().map(|entry| entry.unwrap().file_name());
        let names = BTreeSet::from_iter(names.map(|name| name.into_string().unwrap()));
        for name in names.iter().filter_map(|name| name.strip_suffix(".index")) {
            let record = fs::read_to_string(fixture(&format!("{folder}/{name}.txt"))).unwrap();
            let mut runs = record.split("$ ").skip(1).map(|run| {
                let (command, output) = run.split_once('\n').unwrap();
                let (verb, file) = command.split_once(' ').unwrap();
                [verb.to_owned(), format!("@{folder}/{file}"), output.to_owned()]
            });
            let [_, build, _] = runs.next().unwrap();
            all.push(Frozen {
                index: format!("{folder}/{name}.index"),
                build,
                answers: runs.collect(),
            });
        }
    }
    assert!(!all.is_empty() && all.iter().all(|frozen| !frozen.answers.is_empty()));
    all
}

#[test]
fn every_frozen_index_answers_as_it_did_and_so_does_its_rebuild() {
    let shell = Shell::with(&[]);
    for Frozen { index, answers, .. } in all() {
        shell.write("rebuilt.index", with_unknown_layout(fs::read(fixture(&index)).unwrap()));
        for [verb, queries, expected] in answers {
            for data in [&format!("@{index}"), "rebuilt.index"] {
                assert_eq!(
                    shell.output(&format!("{verb} {data} {queries}")),
                    expected,
                    "{verb} {index}"
                );
            }
        }
    }
}
