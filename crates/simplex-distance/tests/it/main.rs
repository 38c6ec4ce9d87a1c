//! Tests of the public interface.

mod brute;
mod flat;
mod globe;
mod work;
