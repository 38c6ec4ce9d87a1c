//! The convex hull of sorted points in the plane.

use crate::Sign;

/// The corners of the lower chain and of the upper one, for points in lexicographic order. `turn` is
/// positive for three that turn left.
pub fn hull_chains<T: Copy>(sorted: &[T], turn: impl Fn([T; 3]) -> Sign) -> [Vec<T>; 2] {
    [Sign::Positive, Sign::Negative].map(|outward| {
        let mut chain = Vec::new();
        for &next in sorted {
            while chain.last_chunk().is_some_and(|&[a, b]| turn([a, b, next]) != outward) {
                chain.pop();
            }
            chain.push(next);
        }
        chain
    })
}
