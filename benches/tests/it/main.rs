//! The peers against exact brute force, and the harness against contenders that cheat.

mod peers;
mod race;
