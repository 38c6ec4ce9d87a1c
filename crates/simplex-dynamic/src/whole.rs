//! Making an index of edges or of triangles answer for whole rows. The changes are not saved.

use std::mem::take;

use simplex_geom::Polygon;
use simplex_polygons::internal::Zones;
use simplex_query::{Options, Space, Verb};
use simplex_search::PointIndex;

use crate::areas;
use crate::catalog::{Names, Pieces};
use crate::database::{Database, merges_rows};
use crate::error::Error;
use crate::index::{Contents, Family, of_polygons};
use crate::items::Regions;

impl Database {
    /// Builds what the index lacks for such queries. True if there was anything to build.
    pub fn adapt(&mut self, regions: Regions, is_whole: bool) -> Result<bool, Error> {
        let has_outlines = self.catalog.pieces == Pieces::Outlines;
        match regions {
            Regions::Interiors if has_outlines => self.index_insides(&[])?,
            Regions::Whole if has_outlines || self.has_triangles() => {
                self.index_insides(&[Verb::Report])?;
            }
            _ if is_whole && self.contents().family == Family::Segments => {
                self.merge_rows();
                return Ok(false);
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Without verbs, only points can be asked.
    fn index_insides(&mut self, verbs: &[Verb]) -> Result<(), Error> {
        let polygons = self.take_polygons()?;
        self.insides = Some(of_polygons(polygons, &self.options_for(verbs))?);
        (self.catalog.pieces, self.is_for_points) = (Pieces::Shapes, verbs.is_empty());
        Ok(())
    }

    /// Makes the edges of a row count once.
    pub(crate) fn merge_rows(&mut self) {
        (self.catalog.pieces, self.takes_areas) = (Pieces::Shapes, true);
        self.merges_rows = merges_rows(&self.catalog);
    }

    /// Lets a polygon find the merged edges that are inside it. It must be called before one is asked.
    pub fn index_ends(&self) -> Result<(), Error> {
        if self.takes_areas && self.ends.get().is_none() {
            let coordinates = self.index.coordinates();
            let ends = Vec::from_iter(coordinates.chunks(4).map(|ends| [ends[0], ends[1]]));
            // Built outside the lock, since a thread that waits for it might be needed for the build.
            let index = PointIndex::with_options(&ends, &self.options_for(&[Verb::Report]))?;
            self.ends.get_or_init(|| index);
        }
        Ok(())
    }

    /// Whether it holds outlines, and the polygons beside them.
    pub fn has_polygons_beside(&self) -> bool {
        !self.polygons.is_empty()
    }

    /// The polygon of each row, and their names.
    pub fn into_polygons(mut self) -> Result<(Vec<Polygon>, Names), Error> {
        Ok((self.take_polygons()?, self.catalog.names))
    }

    /// The polygon of each row, if those are what answers queries.
    pub(crate) fn indexed_polygons(&self) -> &[Polygon] {
        self.insides.as_ref().unwrap_or(&self.index).polygons()
    }

    /// The same polygons, ready for a tally.
    pub(crate) fn zones(&self) -> Zones<'_> {
        self.insides.as_ref().unwrap_or(&self.index).zones().expect("the index holds polygons")
    }

    fn has_triangles(&self) -> bool {
        self.contents() == Contents { family: Family::Simplices, dimension: 2 }
    }

    fn take_polygons(&mut self) -> Result<Vec<Polygon>, Error> {
        if self.has_polygons_beside() {
            Ok(take(&mut self.polygons))
        } else if self.contents() == Contents::POLYGONS {
            Ok(self.indexed_polygons().to_vec())
        } else if self.has_triangles() || self.item_count() == 0 {
            Ok(areas::of_rows(self.index.coordinates().as_chunks().0, 3, &self.catalog.rows))
        } else if self.catalog.pieces == Pieces::Outlines {
            Err(Error::OnlyOutlines)
        } else {
            Err(Error::NoInside("tally", "polygons", self.contents()))
        }
    }

    /// The options of the index, for another one beside it.
    pub fn options_for(&self, verbs: &[Verb]) -> Options {
        self.options().clone().space(Space::Linear).verbs(verbs)
    }
}
