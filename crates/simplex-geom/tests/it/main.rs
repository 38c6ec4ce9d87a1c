//! Numbers and predicates against exact rationals.

mod conversions;
mod numbers;
mod predicates;
