//! Saving and loading, to a path or as bytes.

use std::io::Write;
use std::path::{Path, PathBuf};

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use simplex_engine::internal::Database;
use simplex_store::internal::AtomicFile;
use simplex_store::{Archive, Error};

use crate::index::{Index, family_named};
use crate::mesh::Mesh;
use crate::surface::Surface;
use crate::work::{refusal, run};

fn name(path: Option<&Path>) -> String {
    path.map_or("the pickled index".into(), |path| path.display().to_string())
}

fn explain(path: Option<&Path>, error: Error) -> PyErr {
    match error {
        // Python chooses the subclass by the number.
        Error::Io(error) => match error.raw_os_error() {
            Some(number) => {
                let text = error.to_string();
                let cause = text.split(" (os error").next().unwrap_or(&text).to_owned();
                PyOSError::new_err((number, cause, name(path)))
            }
            None => PyOSError::new_err(format!("{}: {error}", name(path))),
        },
        other => refusal(&name(path), other),
    }
}

/// Replaces a file whole or not at all. Without a path it gives the bytes.
pub(crate) fn save(
    py: Python<'_>,
    path: Option<PathBuf>,
    write: impl Fn(&mut dyn Write) -> Result<(), Error> + Sync,
) -> PyResult<Bound<'_, PyBytes>> {
    let (path, mut bytes) = (path.as_deref(), Vec::new());
    let mut save = || {
        let Some(path) = path else { return write(&mut bytes) };
        let mut file = AtomicFile::create(path)?;
        write(&mut file)?;
        Ok(file.commit()?)
    };
    run(py, Some(1), || Ok(save().map_err(|error| explain(path, error))?))?;
    Ok(PyBytes::new(py, &bytes))
}

/// Opens a file, or else the bytes, as a `Mesh`, a `Surface` or an `Index` of the family that suits it best,
/// unless one is named.
#[pyfunction]
pub(crate) fn load(
    py: Python,
    path: Option<PathBuf>,
    mut bytes: &[u8],
    family: Option<&str>,
    threads: Option<usize>,
) -> PyResult<Py<PyAny>> {
    let path = path.as_deref();
    let mut read = || path.map_or_else(|| Archive::read_all(&mut bytes), Archive::open);
    let archive = run(py, threads, || Ok(read().map_err(|error| explain(path, error))?))?;
    if archive.label().kind() == "mesh" {
        let open = || Ok(Mesh::open(&archive).map_err(|error| explain(path, error))?);
        return run(py, threads, open)?.into_py_any(py);
    } else if archive.label().kind() == "surface" {
        let open = || Ok(Surface::open(&archive).map_err(|error| explain(path, error))?);
        return run(py, threads, open)?.into_py_any(py);
    }
    let open = || {
        let database = Database::load(&archive)?;
        let family = family.and_then(family_named).unwrap_or(database.family());
        database.into_family(family).map(Index)
    };
    run(py, threads, || Ok(open().map_err(|error| refusal(&name(path), error))?))?.into_py_any(py)
}
