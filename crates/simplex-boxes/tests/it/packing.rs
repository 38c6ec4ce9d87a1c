//! The tree takes what suits it and turns away what would crowd it.

use simplex_boxes::internal::{Bounds, BoxTree, Packing};
use simplex_query::Options;
use simplex_testkit::{Ends, Rng, workloads};

const N: usize = 40_000;

fn for_lines(items: &[Ends]) -> Packing<2> {
    let packing = BoxTree::for_lines(items.len(), |id| Bounds::around(&items[id]), &Options::new());
    let mut all = [&packing.held[..], &packing.rest].concat();
    all.sort_unstable();
    assert!(all.into_iter().eq(0..items.len() as u32));
    assert_eq!((packing.tree.validate(), packing.tree.len()), (Ok(()), packing.held.len()));
    packing
}

fn short() -> Vec<Ends> {
    workloads::segments_short(&mut Rng::new(1), N, 0).0
}

fn long(n: usize) -> Vec<Ends> {
    workloads::segments_long(&mut Rng::new(2), n, 0).0
}

#[test]
fn short_segments_are_held_with_a_few_long_ones() {
    assert!(for_lines(&[short(), long(200)].concat()).rest.is_empty());
    for n in 0..300 {
        assert!(for_lines(&long(n)).rest.is_empty());
    }
}

#[test]
fn many_long_segments_are_turned_away() {
    assert!(for_lines(&long(N)).held.len() < N / 20);
    let rest = for_lines(&[short(), long(N)].concat()).rest;
    assert!(rest.len() > N * 3 / 4 && rest[0] as usize >= N);
}

#[test]
fn dashes_along_a_line_are_turned_away_from_among_others() {
    let dash =
        |i: usize| [0.0, 0.5].map(|end| (i as f64 + end) / N as f64).map(|x| [x, 0.2 + 0.6 * x]);
    let dashes: Vec<Ends> = (0..N).map(dash).collect();
    assert!(for_lines(&dashes).held.is_empty());
    let rest = for_lines(&[short(), dashes].concat()).rest;
    assert!(rest.iter().filter(|&&id| id as usize >= N).count() > N * 9 / 10);
}

#[test]
fn a_pile_of_boxes_is_turned_away_from_among_others() {
    let items = [short(), vec![[[0.5, 0.5], [0.501, 0.501]]; N / 4]].concat();
    let packing =
        BoxTree::for_points(items.len(), |id| Bounds::around(&items[id]), &Options::new());
    assert!(packing.rest.len() > N / 5 && packing.held.len() > N * 9 / 10);
}
