//! An index keeps its items in slots, with the id of each.

/// Whether `ids` holds each number below `count` once, as a loaded index's slots must.
pub fn is_permutation(ids: &[u32], count: usize) -> bool {
    let mut seen = vec![false; ids.len()];
    let first_sight =
        |&id: &u32| seen.get_mut(id as usize).is_some_and(|s| !std::mem::replace(s, true));
    ids.len() == count && ids.iter().all(first_sight)
}

/// Copies values from the order of their slots to the order of their ids.
pub fn by_id<T: Clone>(ids: &[u32], by_slot: &[T]) -> Vec<T> {
    let mut by_id = by_slot.to_vec();
    ids.iter().zip(by_slot).for_each(|(&id, value)| by_id[id as usize] = value.clone());
    by_id
}
