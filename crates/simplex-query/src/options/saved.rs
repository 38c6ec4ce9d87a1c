//! The saved form of the options: tagged numbers, so that later releases can add some.

use serde::{Deserialize, Serialize};

use super::{Options, Space, Strategy};

// These tags, and the numbers of the verbs, never change.
const GUARANTEED: u32 = 0;
const FULL_SPACE: u32 = 1;
const BUDGET: u32 = 2;
const MAX_MEMORY: u32 = 3;
const SEED: u32 = 4;
const VERBS: u32 = 5;
const LEAF_SIZE: u32 = 6;
const SCALAR: u32 = 7;

#[derive(Serialize, Deserialize)]
pub(super) struct SavedOptions(Vec<(u32, u64)>);

impl From<Options> for SavedOptions {
    fn from(options: Options) -> Self {
        let entries = [
            (options.strategy == Strategy::Guaranteed).then_some((GUARANTEED, 1)),
            match options.space {
                Space::Linear => None,
                Space::Full => Some((FULL_SPACE, 1)),
                Space::Budget(bytes) => Some((BUDGET, bytes)),
            },
            Some((MAX_MEMORY, options.max_memory)),
            Some((SEED, options.seed)),
            Some((VERBS, options.verbs.into())),
            options.leaf_size.map(|items| (LEAF_SIZE, items.into())),
            (!options.vectorized).then_some((SCALAR, 1)),
        ];
        Self(entries.into_iter().flatten().collect())
    }
}

impl From<SavedOptions> for Options {
    fn from(saved: SavedOptions) -> Self {
        saved.0.into_iter().fold(Self::new(), |options, (tag, value)| match tag {
            GUARANTEED => options.strategy(Strategy::Guaranteed),
            FULL_SPACE => options.space(Space::Full),
            BUDGET => options.space(Space::Budget(value)),
            MAX_MEMORY => options.max_memory(value),
            SEED => options.seed(value),
            VERBS => Self { verbs: value as u32, ..options },
            LEAF_SIZE => options.leaf_size(value as usize),
            SCALAR => options.vectorized(false),
            // No option changes an answer, so one from a later release can be passed over.
            _ => options,
        })
    }
}
