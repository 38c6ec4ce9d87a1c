//! What to build.

use serde::{Deserialize, Serialize};

use self::internal::Forced;
use self::saved::SavedOptions;

pub(crate) mod internal;
mod saved;

/// A kind of query. An index builds only what the verbs asked for need.
///
/// ```
/// use simplex_query::{Options, Verb};
///
/// let options = Options::new().verbs(&[Verb::Count, Verb::Sum]);
/// assert!(options.has_verb(Verb::Sum) && !options.has_verb(Verb::Shoot));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verb {
    /// How many items match.
    Count = 0,
    /// Their total weight.
    Sum = 1,
    /// Which items match, and whether any does.
    Report = 2,
    /// The first item that a ray hits.
    Shoot = 3,
}

/// The bits of the verbs that exist. No other is ever set, or a saved index would claim later verbs.
const EVERY_VERB: u32 = (2 << Verb::Shoot as u32) - 1;

/// How an index trades typical speed against proof. The answers are the same.
///
/// ```
/// use simplex_query::{Options, Strategy};
///
/// let for_hostile_queries = Options::new().strategy(Strategy::Guaranteed);
/// assert_eq!(for_hostile_queries.get_strategy(), Strategy::Guaranteed);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// Starts with structures that are quick to build, and adds the paper's when a batch of queries would have
    /// paid for them. So queries in batches keep to the bound on average. A single one may take linear time, unless
    /// the index is [eager](Options::eager).
    #[default]
    Auto,
    /// Builds only the paper's structures.
    ///
    /// Each planar partition tree is checked at build time to cross O(sqrt n) sites on every line of a
    /// seeded test set. With high probability any other line then crosses at most a logarithmic factor
    /// more. In three or more dimensions the paper's bounds are only an aim.
    Guaranteed,
}

/// How much memory an index may spend on fewer steps. The answers are the same.
///
/// ```
/// use simplex_query::{Options, Space};
///
/// let within_64_mib = Options::new().space(Space::Budget(64 << 20));
/// assert_eq!(within_64_mib.get_space(), Space::Budget(67_108_864));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Space {
    /// Memory in proportion to the items.
    #[default]
    Linear,
    /// About n^d memory for logarithmic time, for points in up to six dimensions. Only small inputs fit.
    ///
    /// Each verb has a structure of its own. Polygons go to the partition tree, which every setting keeps, as do
    /// intersections of more than 12 halfplanes, or of halfspaces that leave a prism more than d walls. For simplices and
    /// segments it means the finest packed leaves within [`Options::max_memory`].
    ///
    /// The size is estimated first, and refused past that limit. The estimate takes points to be in general position, so
    /// it can be several times too high in 3D, and far too high for collinear points: raise the limit to try anyway.
    Full,
    /// At most this many bytes, or [`Options::max_memory`] if that is less. Too few is an error that says what is enough.
    ///
    /// It does not cover heap that weights hold themselves, memory used only during the build, or the table of 4 bytes an
    /// item that the first look-up of an id makes. Part may stay unspent, as items in a box tree or a scan gain nothing.
    Budget(u64),
}

/// How to build an index.
///
/// ```
/// use simplex_query::{Options, Strategy, Verb};
///
/// let options = Options::new().strategy(Strategy::Guaranteed).verbs(&[Verb::Count]);
/// assert!(!options.has_verb(Verb::Report));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "SavedOptions", from = "SavedOptions")]
pub struct Options {
    strategy: Strategy,
    space: Space,
    max_memory: u64,
    seed: u64,
    /// One bit a verb.
    verbs: u32,
    leaf_size: Option<u32>,
    vectorized: bool,
    eager: bool,
    forced: Forced,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            strategy: Strategy::Auto,
            space: Space::Linear,
            max_memory: 4 << 30,
            seed: 0,
            verbs: EVERY_VERB,
            leaf_size: None,
            vectorized: true,
            eager: false,
            forced: Forced::default(),
        }
    }
}

impl Options {
    /// Every verb, [`Strategy::Auto`], [`Space::Linear`] and seed 0.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the strategy.
    #[must_use]
    pub fn strategy(self, strategy: Strategy) -> Self {
        Self { strategy, ..self }
    }

    /// Whether to build at once all that any query might need, so that no batch pauses and no single query is slow.
    /// [`Strategy::Guaranteed`] always does, and so does any space but [`Space::Linear`].
    #[must_use]
    pub fn eager(self, eager: bool) -> Self {
        Self { eager, ..self }
    }

    /// Sets how much memory to spend.
    #[must_use]
    pub fn space(self, space: Space) -> Self {
        Self { space, ..self }
    }

    /// Refuses to build a structure of more than linear space beyond this size. The default is 4 GiB.
    #[must_use]
    pub fn max_memory(self, bytes: u64) -> Self {
        Self { max_memory: bytes, ..self }
    }

    /// Seeds the build. The same items, options and seed give the same index on any number of threads.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Builds only for these verbs. The others still answer rightly, but may take linear time.
    #[must_use]
    pub fn verbs(self, verbs: &[Verb]) -> Self {
        Self { verbs: verbs.iter().fold(0, |bits, &verb| bits | 1 << verb as u32), ..self }
    }

    /// Asks for leaves of at most this many items, in place of each structure's tuned size.
    ///
    /// A structure uses the nearest size that it supports. It does not steer the choice between
    /// structures.
    #[must_use]
    pub fn leaf_size(self, items: usize) -> Self {
        Self { leaf_size: Some(u32::try_from(items).unwrap_or(u32::MAX)), ..self }
    }

    /// Whether queries use the processor's vector instructions, as they do by default.
    #[must_use]
    pub fn vectorized(self, vectorized: bool) -> Self {
        Self { vectorized, ..self }
    }

    /// Whether the index is built for this verb.
    pub fn has_verb(&self, verb: Verb) -> bool {
        self.verbs >> verb as u32 & 1 == 1
    }

    /// The strategy.
    pub fn get_strategy(&self) -> Strategy {
        self.strategy
    }

    /// Whether all is built at once, for any of the reasons that [`eager`](Self::eager) gives.
    pub fn is_eager(&self) -> bool {
        self.eager || self.strategy != Strategy::Auto || self.space != Space::Linear
    }

    /// The space setting.
    pub fn get_space(&self) -> Space {
        self.space
    }

    /// The memory limit in bytes.
    pub fn get_max_memory(&self) -> u64 {
        self.max_memory
    }

    /// The seed.
    pub fn get_seed(&self) -> u64 {
        self.seed
    }

    /// The leaf size asked for, at least 1.
    pub fn get_leaf_size(&self) -> Option<usize> {
        self.leaf_size.map(|items| items.max(1) as usize)
    }

    /// Whether queries use vector instructions.
    pub fn is_vectorized(&self) -> bool {
        self.vectorized
    }
}
