//! `simplex_index._native`, the compiled part of the Python package.
//!
//! `input` borrows what the Python layer has prepared, `work` runs a job on it without the GIL, and
//! `output` makes arrays of the results. Signatures, documentation and conversions are in `python/`.

mod files;
mod index;
mod input;
mod mesh;
mod output;
mod survey;
mod tally;
mod work;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        files::load,
        index::{Index, join, near_any},
        input::srid,
        mesh::{Mesh, any_has_size},
        survey::{Survey, axes_among, has_edges, is_in_degrees},
        tally::Tally,
    };
}
