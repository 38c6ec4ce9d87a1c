//! `build`, `info`, and an index in place of the data.

use std::ops::Range;

use simplex_geom::{IntSum, Min};
use simplex_query::Options;
use simplex_search::PointIndex;
use simplex_store::internal::reseal;

use crate::shell::Shell;

/// The payloads of a file's two sections.
pub(crate) fn sections(file: &[u8]) -> [Range<usize>; 2] {
    let source_end = 20 + u64::from_le_bytes(file[12..20].try_into().unwrap()) as usize;
    [20..source_end, source_end + 16..file.len() - 4]
}

/// Makes a file look as if a release with another layout had saved it.
pub(crate) fn with_unknown_layout(mut file: Vec<u8>) -> Vec<u8> {
    let [_, built] = sections(&file);
    file[built.start - 12..][..4].fill(0xee);
    file[built].fill(0xee);
    reseal(&mut file);
    file
}

#[test]
fn an_index_says_what_it_was_not_built_for() {
    let shell = Shell::with(&[]);
    shell.output("build @demo/towns.csv -o t.index --for count,max --weight mass");
    let ask = |verb| format!("{verb} t.index @demo/triangles.csv");
    assert_eq!(
        shell.output(&ask("max")),
        shell.output("max @demo/towns.csv @demo/triangles.csv --weight mass")
    );
    shell.refuses(&ask("report"), "run `simplex build DATA -o t.index --for count,max,report`");
    shell.refuses(&ask("max --weight weight"), "has its weights from `mass`");
    shell.refuses(&ask("count --id name"), "build it again from the data with `--id name`");
    shell.refuses("count @demo/towns.csv t.index", "the data comes first");
    shell.run("build t.index -o other.index --for report", 2);
}

#[test]
fn info_describes_an_index() {
    let shell = Shell::with(&[]);
    shell.output("build @demo/towns.csv -o t.index --strategy guaranteed --seed 5");
    let info = Vec::from_iter(shell.output("info t.index").split_whitespace()).join(" ");
    let expected = "kind: 2D points dimension: 2 items: 2000 rows: 2000 verbs: count,sum,min,max,report \
        weights: weight (integers) names: none strategy: guaranteed space: linear seed: 5";
    assert!(info.starts_with(expected), "{info}");
    assert!(info.contains(&format!("file bytes: {} ", shell.read("t.index").len())), "{info}");
    shell.refuses("info @demo/towns.csv", "not a saved index");
}

#[test]
fn the_bytes_do_not_depend_on_the_threads() {
    let shell = Shell::with(&[]);
    for data in ["demo/towns.csv", "segments/segments.csv", "simplices-2d/simplices.csv"] {
        for strategy in ["auto", "guaranteed"] {
            let [one, two] = [1, 2].map(|threads| {
                shell.output(&format!(
                    "build @{data} -o index --strategy {strategy} --threads {threads}"
                ));
                shell.read("index")
            });
            assert!(one == two, "{data} under {strategy}");
        }
    }
}

#[test]
fn an_unknown_layout_is_rebuilt_and_can_be_saved_anew() {
    let shell = Shell::with(&[]);
    shell.output("build @demo/towns.csv -o new.index");
    shell.write("old.index", with_unknown_layout(shell.read("new.index")));
    let (answers, note) = shell.run("sum old.index @demo/triangles.csv", 0);
    assert_eq!(answers, shell.output("sum @demo/towns.csv @demo/triangles.csv"));
    assert!(note.contains("run `simplex build old.index -o old.index`"), "{note}");
    shell.output("build old.index -o old.index");
    assert!(shell.read("old.index") == shell.read("new.index"));
}

#[test]
fn the_command_and_the_library_open_each_others_files() {
    let shell = Shell::with(&[("p.csv", "x,weight\n1,5\n2,6\n"), ("q.csv", "x1,x2\n0,9\n")]);
    shell.output("build p.csv -o p.index");
    let index = PointIndex::<1, IntSum>::load(shell.path("p.index")).unwrap().index;
    assert_eq!(index.points(), [[1.0], [2.0]]);
    index.save(shell.path("library.index")).unwrap();
    shell.prints("sum library.index q.csv", "query,sum 0,11");
    shell.prints("min library.index q.csv", "query,min 0,5");

    let foreign = PointIndex::weighted(&[[1.0]], vec![Min::from(1)], &Options::new()).unwrap();
    foreign.save(shell.path("foreign.index")).unwrap();
    shell.refuses("count foreign.index q.csv", "points in 1D (weights: min-i64)");
}

#[test]
fn space_settings_are_saved_and_change_no_answer() {
    let shell = Shell::with(&[]);
    for (data, queries, space, shown) in [
        ("points.csv --planar", "regions.wkt", "full", "full"),
        ("points.csv --planar", "probes.csv", "full", "full"),
        ("points.csv --planar", "probes.csv", "1M", "1048576"),
        ("segments.csv", "probes.csv", "1M", "1048576"),
        ("triangles.csv", "sites.csv", "1M", "1048576"),
    ] {
        let [data, queries] = [data, queries].map(|file| format!("@saved/format-1/{file}"));
        shell.output(&format!("build {data} -o index --space {space}"));
        assert!(shell.output("info index").contains(&format!(" {shown}\n")));
        for verb in ["count", "sum", "report"] {
            let expected = shell.output(&format!("{verb} {data} {queries}"));
            assert_eq!(shell.output(&format!("{verb} index {queries}")), expected);
        }
    }
    shell.refuses("build @demo/towns.csv -o index --space full --max-memory 1M", "--max-memory");
    shell.refuses("build @demo/towns.csv -o index --space 1K", "less than");
}

#[test]
fn info_ends_with_the_plan() {
    let shell = Shell::with(&[("s.csv", "x1,y1,x2,y2\n0,0,1,1\n")]);
    let plans = [
        ("@demo/towns.csv", "box tree, partition tree (median splits, leaves of 256)"),
        ("@demo/triangles.csv", "box tree"),
        ("s.csv --strategy guaranteed --for count", "counting trees"),
    ];
    for (data, plan) in plans {
        shell.output(&format!("build {data} -o a.index"));
        assert!(
            shell.output("info a.index").ends_with(&format!("\nplan:           {plan}\n")),
            "{data}"
        );
    }
}
