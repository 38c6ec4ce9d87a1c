//! Every case of fixtures/cases.csv, whose answers come from exact brute force.

use std::collections::BTreeMap;
use std::fs;

use crate::shell::{Shell, fixture};

struct Case {
    verb: String,
    data: String,
    queries: String,
    /// The `--weight` option, or nothing.
    weight: String,
    expected: String,
}

fn cases() -> Vec<Case> {
    let list = fs::read_to_string(fixture("cases.csv")).unwrap();
    let cases = Vec::from_iter(list.lines().skip(1).map(|line| {
        let cells = Vec::from_iter(line.split(',').map(str::to_owned));
        let [verb, data, queries, weight, expected] = cells.try_into().unwrap();
        let weight = if weight.is_empty() { weight } else { format!("--weight {weight}") };
        let expected = fs::read_to_string(fixture(&expected)).unwrap();
        Case { verb, data, queries, weight, expected }
    }));
    assert!(!cases.is_empty());
    cases
}

fn check(shell: &Shell, case: &Case, data: &str, options: &str) {
    let Case { verb, queries, weight, expected, .. } = case;
    let arguments = format!("{verb} {data} @{queries} {weight} {options}");
    assert_eq!(shell.output(&arguments), *expected, "simplex {arguments}");
}

#[test]
fn files_give_the_expected_answers() {
    let shell = Shell::with(&[]);
    for case in cases() {
        check(&shell, &case, &format!("@{}", case.data), "--threads 2");
    }
}

fn check_saved(options: &str) {
    let shell = Shell::with(&[]);
    let mut indexes = BTreeMap::new();
    for case in cases() {
        let name = format!("{}.index", indexes.len());
        let index = indexes.entry((case.data.clone(), case.weight.clone())).or_insert_with(|| {
            shell.output(&format!("build @{} -o {name} {} {options}", case.data, case.weight));
            name
        });
        check(&shell, &case, index, "--threads 1 --stats");
    }
}

#[test]
fn saved_indexes_give_the_same() {
    check_saved("");
}

#[test]
fn saved_guaranteed_indexes_give_the_same() {
    check_saved("--strategy guaranteed --seed 7");
}
