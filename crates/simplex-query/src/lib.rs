//! The verbs and build options that every index of `simplex-index` shares.
//!
//! [`Search`] has the verbs, [`Options`] says what to build, and a [`Meter`] counts a query's steps.

mod batch;
mod error;
mod leaders;
mod meter;
mod options;
mod random;
mod room;
mod search;
mod slots;
mod stages;
mod stop;
mod threads;
mod vector;

pub use error::BuildError;
pub use meter::{Meter, Steps};
pub use options::{Options, Space, Strategy, Verb};
pub use search::Search;

/// Plumbing for the other `simplex-*` crates. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use fearless_simd;

    pub use crate::batch::{
        Buy, Spot, TOGETHER, map_buying, map_nearby, map_together, spot, z_order,
    };
    pub use crate::error::{
        build_again, build_within_budget, check_counts, check_dimension, check_finite, spare_bytes,
        too_large,
    };
    pub use crate::leaders::leaders;
    pub use crate::meter::metered;
    pub use crate::options::internal::{Buying, InternalOptions, Splits};
    pub use crate::random::Random;
    pub use crate::room::{NoRoom, Room};
    pub use crate::search::answer_in_turn;
    pub use crate::slots::{SlotTable, by_id, inverse};
    pub use crate::stages::{
        Allowance, Answers, Buyer, IdSink, Later, Stage, Stages, Terms, WeightTables,
    };
    pub use crate::stop::{Switch, checkpoint};
    pub use crate::threads::{join, map, map_owned, threads};
    pub use crate::vector::{InstructionSet, Vectors, fuses};

    /// The heap that a vector holds itself.
    pub fn vec_bytes<T>(vector: &Vec<T>) -> usize {
        vector.capacity() * size_of::<T>()
    }
}
