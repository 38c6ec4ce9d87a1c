//! The columns that the first file of a join or a tally gives to the output.

use simplex_engine::internal::Database;
use simplex_io::internal::{CellList, Form, Passing, Role, Type, Weights};

use crate::args::Data;
use crate::error::{Error, Result};
use crate::files::Input;
use crate::output::located;

/// What is known of them before the file is read.
pub(super) struct ZoneColumns {
    /// None for a saved index, which has only names and shapes.
    passing: Option<Passing>,
    name: String,
    keep: Option<Vec<String>>,
    how: (Role, Form),
}

impl ZoneColumns {
    /// Chooses those to `keep`, or else all, and has the data read with them.
    pub(super) fn choose(
        input: &mut Input,
        data: &mut Data,
        keep: Option<&[String]>,
        how: (Role, Form),
    ) -> Result<Self> {
        let mut request = data.request(Weights::Ignored);
        let is_wanted = !input.is_saved_index() && (keep != Some(&[]) || how.0 != Role::Held);
        let passing = is_wanted
            .then(|| Passing::new(&mut input.source, &mut request, keep, how))
            .transpose()?;
        data.picks = request.picks;
        Ok(Self { passing, name: input.source.name.clone(), keep: keep.map(Into::into), how })
    }

    /// The columns and their cells, which are those that were read or else come from the index. Zones that have none to give a join are known by their numbers.
    pub(super) fn with_cells(
        self,
        cells: CellList,
        database: Option<&Database>,
    ) -> Result<(Passing, CellList)> {
        let (role, form) = self.how;
        let wants_all = self.keep.is_none() && role == Role::Held;
        let is_saved = self.passing.is_none();
        if let Some(passing) = self.passing.filter(|it| !it.columns.is_empty() || !wants_all) {
            return Ok((passing, cells));
        }
        let Some(database) = database else { return Ok(Default::default()) };
        let catalog = database.catalog();
        let kept = Vec::from_iter(self.keep.iter().flatten().filter(|it| !it.is_empty()));
        if let Some(other) =
            kept.iter().find(|&&it| is_saved && Some(it) != catalog.id_column.as_ref())
        {
            return Err(Error::in_file(
                self.name,
                format!("the index has no column `{other}`; give the file of its data"),
            ));
        }
        let (mut passing, has_name) = (Passing::default(), wants_all || !kept.is_empty());
        if has_name {
            let (name, kind) =
                catalog.id_column.as_ref().map_or(("item", Type::INTEGER), |it| (it, Type::Text));
            passing.add_column(name, kind);
        }
        let mut polygons = Vec::new();
        if role == Role::HeldWithGeometry {
            let cause =
                "an index gives back only polygons; write CSV, or give the file of its data";
            polygons = database.polygons().map_err(|_| Error::in_file(self.name, cause))?;
            passing.add_column("geometry", Type::Geometry(None));
        }
        let mut cells = CellList::default();
        for row in 0..catalog.rows.count() {
            cells.extend(has_name.then(|| located(catalog, Some(row as u32))));
            cells.extend(polygons.get(row).map(|it| form.notation().of_polygon(&it.parts())));
        }
        Ok((passing, cells))
    }
}
