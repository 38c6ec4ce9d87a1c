//! `simplex_index._native`, the compiled part of the Python package.
//!
//! `input` borrows what the Python layer has prepared, `work` runs a job on it without the GIL, and
//! `output` makes arrays of the results. Signatures, documentation and conversions are in `python/`.

mod arrow;
mod command;
mod files;
mod geoarrow;
mod globe;
mod index;
mod input;
mod join;
mod mesh;
mod output;
mod surface;
mod survey;
mod tally;
mod work;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        arrow::{Batches, Column},
        command::command,
        files::load,
        globe::{check_degrees, to_wkb},
        index::Index,
        input::srid,
        join::{join, join_nearest, join_within, near_any, shares},
        mesh::Mesh,
        surface::Surface,
        survey::{Survey, axes_among, is_in_degrees, ruler},
        tally::{Tally, kind_of_size, spans},
    };
}
