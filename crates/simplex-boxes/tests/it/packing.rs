//! The tree takes what suits it and turns away the items that are long and overlap deeply.

use simplex_boxes::internal::{Bounds, BoxTree, Packing};
use simplex_query::Options;
use simplex_testkit::{Ends, Rng, workloads};

const N: usize = 40_000;

fn pack(items: &[Ends]) -> Packing<2> {
    let packing = BoxTree::of_short(items.len(), &|id| Bounds::around(&items[id]), &Options::new());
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
fn short_segments_are_held_however_they_lie() {
    let dash =
        |i: usize| [0.0, 0.5].map(|end| (i as f64 + end) / N as f64).map(|x| [x, 0.2 + 0.6 * x]);
    let (dashes, pile) =
        (Vec::from_iter((0..N).map(dash)), vec![[[0.5, 0.5], [0.501, 0.501]]; N / 4]);
    for items in [short(), dashes, [short(), pile].concat(), [short(), long(3)].concat()] {
        assert!(pack(&items).rest.is_empty());
    }
}

#[test]
fn many_long_segments_are_turned_away_also_beside_an_outlier() {
    assert!(pack(&long(N)).held.len() < N / 4);
    let rest = pack(&[short(), vec![[[1e300; 2]; 2]], long(N)].concat()).rest;
    assert!(rest.len() > N * 3 / 4 && rest[0] as usize > N);
}

#[test]
fn large_items_that_tile_are_held_beside_small_ones() {
    let tile = |at: usize| [0, 1].map(|end| [at % 40 + end, at / 40 + end].map(|x| x as f64));
    assert!(pack(&[short(), (0..1600).map(tile).collect()].concat()).rest.is_empty());
}
