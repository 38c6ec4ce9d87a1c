//! Packs a field of short segments and a fan of long ones, and shows which the tree takes.

use simplex_boxes::internal::{Bounds, BoxTree};
use simplex_query::Options;

fn main() {
    let corner = |i: u32| [f64::from(i % 200), f64::from(i / 200)];
    let short = (0..40_000).map(|i| [corner(i), corner(i).map(|x| x + 0.5)]);
    let long = (0..20_000).map(|i| [corner(i), corner(39_999 - i).map(|x| x + 100.0)]);
    let segments: Vec<_> = short.chain(long).collect();
    let packing =
        BoxTree::of_short(segments.len(), &|id| Bounds::around(&segments[id]), &Options::new());
    println!("{} held in {} bytes", packing.held.len(), packing.tree.heap_bytes());
    println!("{} turned away", packing.rest.len());
}
