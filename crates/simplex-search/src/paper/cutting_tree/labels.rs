//! The pointers that let face labels steer a level (Lemmas 2.17 and 2.18).
//!
//! The label of a level's own side needs one table: from each face to a witness leaf, whose
//! ancestors are the rest of the descent. The labels of later sides are carried along, by a table
//! from the faces of a cell's parent to those of each subset of the cell (Observation 2.16).

use std::ops::Range;

use simplex_cutting::internal::{Explore, Forest, Found, Signs, Step, Stopped};

use super::build::offset;
use super::layout::{NONE, Passage};
use super::scheme::{Role, Scheme};

/// For each space, a cell of the whole arrangement in each face of a subset's arrangement.
pub(super) type Faces = [Vec<u32>; 2];

/// A subset on the path to the current cell.
struct Stage {
    cell: u32,
    len: usize,
    faces: Faces,
}

/// Makes the tables of one tree. Each method returns the bytes that it adds.
pub(super) struct Labeller<'a> {
    scheme: &'a Scheme,
    /// The level that takes the canonical subsets.
    next: usize,
    explore: Explore,
    passages: &'a mut Vec<Passage>,
    pointers: &'a mut Vec<u32>,
    first_cell: usize,
    /// The whole subset, and then the conflicts of each cell down to the current one.
    path: Vec<Stage>,
    /// The depth of the current cell.
    depth: usize,
    /// For each cell, the hyperplanes that it settles, and where the negative ones start.
    claims: Vec<(Range<usize>, usize)>,
    settled: Vec<u32>,
}

impl<'a> Labeller<'a> {
    pub(super) fn new(
        scheme: &'a Scheme,
        next: usize,
        explore: Explore,
        (passages, pointers): (&'a mut Vec<Passage>, &'a mut Vec<u32>),
        faces: &Faces,
        len: usize,
    ) -> Self {
        let (first_cell, (depth, claims, settled)) = (passages.len(), Default::default());
        let path = vec![Stage { cell: NONE, len, faces: faces.clone() }];
        Self { scheme, next, explore, passages, pointers, first_cell, path, depth, claims, settled }
    }

    /// Starts a cell.
    pub(super) fn enter(
        &mut self,
        cell: &Found<'_>,
        role: Role,
        has_children: bool,
        signs: &[Signs; 2],
    ) -> Result<f64, Stopped> {
        self.depth = cell.depth;
        self.path.truncate(cell.depth + 1);
        let (index, start) = (offset(self.passages.len())?, self.settled.len());
        self.passages.push(Passage { parent: self.path[cell.depth].cell, tables: [[NONE; 2]; 3] });
        cell.settled.iter().for_each(|ids| self.settled.extend_from_slice(ids));
        self.claims.push((start..self.settled.len(), cell.settled[0].len()));
        let mut bytes = size_of::<Passage>() as f64;
        if has_children {
            let (more, faces) = self.tables(role.signs().len(), cell.conflicts, signs)?;
            self.path.push(Stage { cell: index, len: cell.conflicts.len(), faces });
            bytes += more;
        }
        Ok(bytes)
    }

    /// Leads the labels into a canonical subset of the current cell, and gives its faces.
    pub(super) fn canonical(
        &mut self,
        place: usize,
        ids: &[u32],
        signs: &[Signs; 2],
    ) -> Result<(f64, Faces), Stopped> {
        match self.scheme.is_list(self.next, ids.len()) {
            true => Ok(Default::default()),
            false => self.tables(place, ids, signs),
        }
    }

    fn tables(
        &mut self,
        place: usize,
        ids: &[u32],
        signs: &[Signs; 2],
    ) -> Result<(f64, Faces), Stopped> {
        let (mut bytes, mut faces) = (0.0, Faces::default());
        for space in (0..2).filter(|&space| self.scheme.uses_space(self.next, space)) {
            bytes += self.table_bytes(self.depth, space);
            if self.explore == Explore::All {
                let restriction = signs[space].restrict(&self.path[self.depth].faces[space], ids);
                let passage = self.passages.last_mut().expect("a cell was entered");
                passage.tables[place][space] = offset(self.pointers.len())?;
                self.pointers.extend(restriction.pointers);
                faces[space] = restriction.faces;
            }
        }
        Ok((bytes, faces))
    }

    /// The size of a table over the faces of a stage. A random path knows no faces, and takes as
    /// many as hyperplanes in general position have.
    fn table_bytes(&self, depth: usize, space: usize) -> f64 {
        let Stage { len, faces, .. } = &self.path[depth];
        let binomials = (0..self.scheme.dimension - space).scan(1.0, |binomial, k| {
            *binomial *= len.saturating_sub(k) as f64 / (k + 1) as f64;
            Some(*binomial)
        });
        let count = match self.explore {
            Explore::All => faces[space].len() as f64,
            Explore::OnePath => 1.0 + binomials.sum::<f64>(),
        };
        count * size_of::<u32>() as f64
    }

    /// Makes the table of witness leaves, and says where it starts.
    pub(super) fn witnesses(
        self,
        tree: &Forest,
        space: usize,
        signs: &Signs,
    ) -> Result<(f64, u32), Stopped> {
        let start = offset(self.pointers.len())?;
        for &face in self.path[0].faces[space].iter().filter(|_| self.explore == Explore::All) {
            let leaf = self.witness(tree, 0, face, signs).expect("the leaves cover every face");
            self.pointers.push(self.first_cell as u32 + leaf);
        }
        Ok((self.table_bytes(0, space), start))
    }

    /// A leaf on whose path every settled hyperplane has the sign that it has on a face. Any leaf
    /// that overlaps the face is one, and any other serves as well.
    fn witness(&self, tree: &Forest, node: u32, face: u32, signs: &Signs) -> Option<u32> {
        let from = |node| self.witness(tree, node, face, signs);
        match tree.step(node) {
            Step::Cut(Some(id), halves) => from(halves[usize::from(!signs.is_positive(face, id))]),
            Step::Cut(None, halves) => from(halves[0]).or_else(|| from(halves[1])),
            Step::Cell(cell, inside) => {
                let (range, positives) = self.claims[cell as usize].clone();
                let mut claims = self.settled[range].iter().enumerate();
                let agrees =
                    claims.all(|(at, &id)| signs.is_positive(face, id) == (at < positives));
                agrees.then(|| inside.map_or(Some(cell), from)).flatten()
            }
        }
    }
}
