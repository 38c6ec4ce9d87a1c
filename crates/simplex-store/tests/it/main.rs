//! The container, the decoder's bounds and atomic writing, through the public API.

mod atomic;
mod container;
mod decoder;
#[allow(dead_code, unreachable_pub)]
#[path = "../../examples/sorted/index.rs"]
mod sorted;
