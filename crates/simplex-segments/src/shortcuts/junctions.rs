//! The points at which many segments end, as at the hubs of a network.
//!
//! A ray that starts at one hits them all at once, and must find the least id among them and any that pass
//! through. That does not depend on its direction, so the build finds it. The table has O(sqrt n) entries, and
//! each takes O(sqrt n) steps.

use serde::{Deserialize, Serialize};
use simplex_query::internal::{map, vec_bytes};
use simplex_store::Malformed;

use crate::items::Ends;
use crate::tuning::{ENDS_PER_JUNCTION_END, JUNCTION_ENDS, JUNCTION_SAMPLE, MOST_JUNCTIONS};

/// The bits of a point's coordinates, with no negative zero.
type Key = [u64; 2];

#[inline]
fn key(point: [f64; 2]) -> Key {
    point.map(|x| (x + 0.0).to_bits())
}

/// Some points, each with the least id among the segments that meet it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Junctions {
    /// In increasing order.
    #[serde(with = "simplex_store::internal::plain")]
    keys: Vec<Key>,
    #[serde(with = "simplex_store::internal::plain")]
    least_ids: Vec<u32>,
}

impl Junctions {
    /// The table of the points at which the most of these segments end. It is empty if few of them do.
    pub(crate) fn among(ends: &[Ends], least_id: impl Fn([f64; 2]) -> u32 + Send + Sync) -> Self {
        let root = ends.len().isqrt().max(1);
        let sample = ends.iter().step_by(ends.len().div_ceil(JUNCTION_SAMPLE * root).max(1));
        let mut seen = Vec::from_iter(sample.flatten().copied().map(key));
        seen.sort_unstable();
        let mut busy =
            Vec::from_iter(seen.chunk_by(Key::eq).filter(|same| same.len() >= JUNCTION_ENDS));
        busy.sort_by_key(|same| std::cmp::Reverse(same.len()));
        busy.truncate(MOST_JUNCTIONS * root);
        if busy.iter().map(|same| same.len()).sum::<usize>() < seen.len() / ENDS_PER_JUNCTION_END {
            return Self::default();
        }
        let mut keys = Vec::from_iter(busy.iter().map(|same| same[0]));
        keys.sort_unstable();
        Self { least_ids: map(&keys, |key| least_id(key.map(f64::from_bits))), keys }
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.keys.is_empty()
    }

    /// The least id among the segments that meet a point, if that is in the table.
    #[inline]
    pub(crate) fn least_id(&self, point: [f64; 2]) -> Option<u32> {
        if self.is_empty() {
            return None;
        }
        let whole = |[x, y]: Key| u128::from(x) << 64 | u128::from(y);
        let at = self.keys.binary_search_by_key(&whole(key(point)), |&key| whole(key)).ok()?;
        Some(self.least_ids[at])
    }

    /// Checks the loaded table of an index of so many segments.
    pub(crate) fn validate(&self, segments: usize) -> Result<(), Malformed> {
        let sound = self.keys.len() == self.least_ids.len()
            && self.least_ids.iter().all(|&id| (id as usize) < segments);
        Malformed::unless(sound, "a junction is of no segment")
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        vec_bytes(&self.keys) + vec_bytes(&self.least_ids)
    }
}
