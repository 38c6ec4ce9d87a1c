//! The edges at which a surface is open.

use foldhash::{HashMap, HashMapExt};

use crate::faces::Source;

/// The edges that an odd number of faces have, in order. Of vertices with the same coordinates, the first stands
/// for all.
pub(crate) fn open_edges(Source { vertices, corners }: &Source) -> Vec<[u32; 2]> {
    let mut seen = HashMap::with_capacity(vertices.len().min(corners.len()));
    // Adding zero makes both zeros one.
    let first = |(vertex, at): (&[f64; 3], u32)| {
        *seen.entry(vertex.map(|it| (it + 0.0).to_bits())).or_insert(at)
    };
    let firsts = Vec::from_iter(vertices.iter().zip(0..=u32::MAX).map(first));
    let mut edges = Vec::with_capacity(3 * corners.len());
    for face in corners {
        let [a, b, c] = face.map(|vertex| u64::from(firsts[vertex as usize]));
        let long = [(a, b), (b, c), (c, a)].into_iter().filter(|(from, to)| from != to);
        edges.extend(long.map(|(from, to)| from.min(to) << 32 | from.max(to)));
    }
    edges.sort_unstable();
    let open = edges.chunk_by(u64::eq).filter(|copies| copies.len() % 2 == 1);
    open.map(|copies| [(copies[0] >> 32) as u32, copies[0] as u32]).collect()
}
