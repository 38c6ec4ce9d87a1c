//! Numbers, predicates and shapes against exact rationals. The conversions behind features are
//! tested in `simplex-index`, whose tests turn the features on.

mod numbers;
mod precise;
mod predicates;
mod serde_forms;
mod shapes;
