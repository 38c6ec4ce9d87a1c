//! The saved form of the options: tagged numbers, so that later releases can add some.

use serde::{Deserialize, Serialize};

use super::{EVERY_VERB, Options, Space, Strategy};

// These tags, and the numbers of the verbs, never change.
const GUARANTEED: u32 = 0;
const FULL_SPACE: u32 = 1;
const BUDGET: u32 = 2;
const MAX_MEMORY: u32 = 3;
const SEED: u32 = 4;
const VERBS: u32 = 5;
const LEAF_SIZE: u32 = 6;
const SCALAR: u32 = 7;
const EAGER: u32 = 8;

/// Release 0.1.0 saved its default as all 32 bits. It had these four verbs, whatever is added later.
const FIRST_VERBS: u32 = 0b1111;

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
            options.eager.then_some((EAGER, 1)),
        ];
        Self(entries.into_iter().flatten().collect())
    }
}

impl From<SavedOptions> for Options {
    fn from(saved: SavedOptions) -> Self {
        let first = Self { verbs: FIRST_VERBS, ..Self::new() };
        saved.0.into_iter().fold(first, |options, (tag, value)| match tag {
            GUARANTEED => options.strategy(Strategy::Guaranteed),
            FULL_SPACE => options.space(Space::Full),
            BUDGET => options.space(Space::Budget(value)),
            MAX_MEMORY => options.max_memory(value),
            SEED => options.seed(value),
            VERBS if value == u32::MAX.into() => Self { verbs: FIRST_VERBS, ..options },
            // A rebuild by this release would not serve the verbs of a later one.
            VERBS => Self { verbs: value as u32 & EVERY_VERB, ..options },
            LEAF_SIZE => options.leaf_size(value as usize),
            EAGER => options.eager(true),
            SCALAR => options.vectorized(false),
            // No option changes an answer, so one from a later release can be passed over.
            _ => options,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Verb;

    fn saved_verbs(options: Options) -> u64 {
        SavedOptions::from(options).0.into_iter().find(|&(tag, _)| tag == VERBS).unwrap().1
    }

    #[test]
    fn the_default_is_saved_as_the_verbs_that_exist() {
        let listed = Options::new().verbs(&[Verb::Count, Verb::Sum, Verb::Report, Verb::Shoot]);
        assert_eq!(saved_verbs(Options::new()), saved_verbs(listed));
    }

    #[test]
    fn a_file_claims_no_verb_that_it_was_not_built_for() {
        let read = |bits: u32| saved_verbs(SavedOptions(vec![(VERBS, bits.into())]).into());
        assert_eq!(read(u32::MAX), 0b1111);
        assert_eq!(read(0b101), 0b101);
        assert_eq!(read(1 << 30 | 0b10), 0b10);
    }
}
