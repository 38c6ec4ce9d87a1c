//! A damaged index is refused. One whose checksums were made good again may be answered from,
//! but never panics or hangs. Each kind in fixtures/saved/ is built anew, to be in today's layout.

use std::process::Stdio;
use std::thread;
use std::time::{Duration, Instant};

use simplex_geom::IntSum;
use simplex_query::{Space, Strategy};
use simplex_search::PointIndex;
use simplex_segments::SegmentIndex;
use simplex_stab::StabIndex;
use simplex_store::Loaded;
use simplex_store::internal::reseal;
use simplex_testkit::{Pool, Rng, for_all};

use crate::frozen::{self, Frozen};
use crate::saved::sections;
use crate::shell::Shell;

/// Runs a property on each kind of index: its bytes, and a command that reads `damaged.index`.
fn for_each_kind(cases: usize, property: impl Fn(&Shell, &mut Rng, Vec<u8>, &str)) {
    let shell = Shell::with(&[]);
    for Frozen { build, answers, .. } in frozen::all() {
        shell.output(&format!("build {build} -o whole.index"));
        let whole = shell.read("whole.index");
        for file in with_tiny_leaves(&whole).into_iter().chain([whole]) {
            for_all(cases, |pool: &mut Pool<1>| {
                let [verb, queries, _] = pool.rng().pick(&answers);
                let arguments = format!("{verb} damaged.index {queries} --threads 1");
                property(&shell, pool.rng(), file.clone(), &arguments);
            });
        }
    }
}

/// A planar index of integer sums again under each strategy and a budget, with leaves so small
/// that it has every level. Nothing for other indexes.
fn with_tiny_leaves(file: &[u8]) -> Vec<Vec<u8>> {
    let mut files = Vec::new();
    macro_rules! rebuild {
        ($index:ty, $items:ident) => {
            if let Ok(Loaded { index, .. }) = <$index>::read_from(file) {
                let tiny = index.options().clone().leaf_size(2);
                let guaranteed = tiny.clone().strategy(Strategy::Guaranteed);
                let budget = guaranteed.clone().leaf_size(8).space(Space::Budget(1 << 20));
                for options in [tiny, guaranteed, budget] {
                    let deep = <$index>::weighted(&index.$items(), index.weights(), &options);
                    deep.unwrap().write_to(files.push_mut(Vec::new())).unwrap();
                }
            }
        };
    }
    rebuild!(PointIndex<2, IntSum>, points);
    rebuild!(SegmentIndex<IntSum>, segments);
    rebuild!(StabIndex<2, IntSum>, simplices);
    files
}

#[test]
fn cut_or_altered_files_are_refused() {
    for_each_kind(4, |shell, rng, mut file, arguments| {
        let at = 1 + rng.below(file.len() - 1);
        shell.write("damaged.index", &file[..at]);
        shell.refuses(arguments, "damaged.index: the saved index is cut short");
        file[at] ^= 1 << rng.below(8);
        shell.write("damaged.index", file);
        shell.refuses(arguments, "damaged.index: ");
    });
}

#[test]
fn resealed_files_neither_panic_nor_hang() {
    for_each_kind(40, |shell, rng, mut file, arguments| {
        let section = rng.pick(&sections(&file));
        for _ in 0..=rng.below(3) {
            alter(&mut file[section.clone()], rng);
        }
        reseal(&mut file);
        shell.write("damaged.index", file);
        let mut child =
            shell.command(arguments).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        let deadline = Instant::now() + Duration::from_secs(60);
        while child.try_wait().unwrap().is_none() && Instant::now() < deadline {
            thread::sleep(Duration::from_millis(1));
        }
        child.kill().unwrap();
        let output = child.wait_with_output().unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert!(
            matches!(output.status.code(), Some(0 | 1)),
            "{arguments}: {}\n{stderr}",
            output.status
        );
    });
}

/// Writes what validation tends to overlook: near misses, extremes, and values from elsewhere.
fn alter(bytes: &mut [u8], rng: &mut Rng) {
    // Small numbers are counts, ids and links, and most start where a byte follows zeros.
    let links = Vec::from_iter(
        (0..bytes.len() - 8).filter(|&at| bytes[at] != 0 && bytes[at + 2..at + 4] == [0, 0]),
    );
    let at = if rng.one_in(2) && !links.is_empty() {
        rng.pick(&links)
    } else {
        rng.below(bytes.len() - 8)
    };
    match rng.below(6) {
        0 => bytes[at] ^= 1 << rng.below(8),
        1 => bytes[at] = bytes[at].wrapping_add(rng.pick(&[1, 255])),
        2 => bytes[at..at + 4].fill(rng.pick(&[0, 0xff])),
        3 => bytes[at..at + 8]
            .copy_from_slice(&rng.pick(&[f64::NAN, f64::INFINITY, f64::MAX, 0.0]).to_le_bytes()),
        _ => {
            let from = rng.below(bytes.len() - 8);
            bytes.copy_within(from..from + rng.pick(&[4, 8]), at);
        }
    }
}
