//! The items with the best weights, which settle most minima and maxima.
//!
//! If a query meets any of the best 4 sqrt n items, its answer is among them. Asking those takes O(sqrt n) steps
//! however they lie. Unless the weights follow the geometry, a query that meets none has about sqrt n matches at most.

use std::cmp::Ordering;

use crate::options::internal::InternalOptions;
use crate::options::{Options, Space, Strategy, Verb};

const LEADERS_PER_ROOT: usize = 4;

/// Fewer items are quick to go through.
const LEAST_ITEMS: usize = 1 << 12;

/// The first few of some items, in order, with the options for their index. None if the items are few, or if the
/// options allow only the paper's structures or set the space.
pub fn leaders<T>(
    items: impl Iterator<Item = T>,
    order: impl Fn(&T, &T) -> Ordering,
    options: &Options,
) -> Option<(Vec<T>, Options)> {
    let is_wanted = options.get_strategy() == Strategy::Auto
        && options.get_space() == Space::Linear
        && options.has_verb(Verb::Sum);
    let mut items =
        is_wanted.then(|| Vec::from_iter(items)).filter(|it| it.len() >= LEAST_ITEMS)?;
    let len = LEADERS_PER_ROOT * items.len().isqrt();
    items.select_nth_unstable_by(len, &order);
    items.truncate(len);
    items.sort_unstable_by(order);
    Some((items, options.clone().never_buying()))
}
