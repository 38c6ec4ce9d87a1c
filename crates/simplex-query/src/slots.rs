//! An index keeps its items in slots, with the id of each.

use std::sync::OnceLock;

/// Copies values from the order of their slots to the order of their ids.
pub fn by_id<'a, T: Clone>(
    ids: impl IntoIterator<Item = &'a u32>,
    by_slot: impl AsRef<[T]>,
) -> Vec<T> {
    let (by_slot, mut by_id) = (by_slot.as_ref(), by_slot.as_ref().to_vec());
    ids.into_iter().zip(by_slot).for_each(|(&id, value)| by_id[id as usize] = value.clone());
    by_id
}

/// The position of each number in a permutation.
pub fn inverse(permutation: impl ExactSizeIterator<Item = u32>) -> Vec<u32> {
    let mut positions = vec![0; permutation.len()];
    permutation.zip(0..).for_each(|(number, at)| positions[number as usize] = at);
    positions
}

/// The slot of each id. Few programs ask for it, so it is made at the first look-up and not saved.
#[derive(Clone, Debug, Default)]
pub struct SlotTable(OnceLock<Box<[u32]>>);

impl SlotTable {
    /// The position of `id` among `len` ids, which must be a permutation and the same at every call.
    pub fn slot<'a>(
        &self,
        len: usize,
        ids: impl IntoIterator<Item = &'a u32>,
        id: u32,
    ) -> Option<usize> {
        let invert = || inverse(Vec::from_iter(ids.into_iter().copied()).into_iter()).into();
        ((id as usize) < len).then(|| self.0.get_or_init(invert)[id as usize] as usize)
    }

    /// Nothing before the first look-up, and then four bytes an item.
    pub fn heap_bytes(&self) -> usize {
        self.0.get().map_or(0, |slots| size_of_val(&**slots))
    }
}
