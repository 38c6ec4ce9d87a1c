//! The index against exact brute force, its bounds in counted steps, and its saved form.

mod batches;
mod bounds;
mod compare;
mod exact;
mod faults;
mod plans;
mod rays;
mod saved;
