//! The tracings of many shapes, kept in one.

use crate::tracing::Tracing;

/// A tracing whose owners are rows, from which that of one row can be taken.
#[derive(Clone)]
pub struct Rows {
    all: Tracing,
    /// Where the parts and the areas of each row start, and the ends of the last.
    starts: Vec<[usize; 2]>,
}

impl Rows {
    /// The owners must be in order, and below `len`.
    pub fn new(all: Tracing, len: usize) -> Self {
        let (mut starts, mut part, mut area) = (Vec::with_capacity(len + 1), 0, 0);
        for row in 0..=len {
            part += all.owners[part..].iter().take_while(|&&owner| (owner as usize) < row).count();
            area += all.areas[area..].iter().take_while(|it| it.chains.start < part).count();
            starts.push([part, area]);
        }
        Self { all, starts }
    }

    /// The number of rows.
    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The coordinates of all the vertices of a row.
    #[inline]
    pub fn coordinates(&self, row: usize) -> &[f64] {
        let [start, end] = [row, row + 1].map(|row| self.all.start_of(self.starts[row][0]));
        &self.all.coordinates[start..end]
    }

    /// Puts the tracing of a row in the place of another.
    #[inline]
    pub fn copy(&self, row: usize, out: &mut Tracing) {
        let [[first_part, first_area], [parts, areas]] = [self.starts[row], self.starts[row + 1]];
        out.copy_from(&self.all, first_part..parts, first_area..areas);
    }
}
