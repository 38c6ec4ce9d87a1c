//! The oracle against known answers and against itself, and the promises of the generators.

mod generators;
mod oracle;
