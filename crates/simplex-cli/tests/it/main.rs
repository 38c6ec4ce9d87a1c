//! The command as its users run it.

mod damaged;
mod draw;
mod failures;
mod fixtures;
mod frozen;
mod join;
mod meaning;
mod nearest;
mod points;
mod polygons;
mod radius;
mod recorded;
mod relations;
mod saved;
mod segments;
mod shell;
mod simplices;
mod streams;
mod tally;
