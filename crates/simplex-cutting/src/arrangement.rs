//! The faces of an arrangement, and the pointers into a subarrangement (Observation 2.16).
//!
//! A nudged vector lies on no hyperplane, so only faces of full dimension matter. Such a face is
//! the union of the conflict-free cells that share a sign vector.

use serde::{Deserialize, Serialize};
use simplex_query::Meter;
use simplex_query::internal::vec_bytes;
use simplex_store::Malformed;

use crate::engine::{Definition, Forest, Found, Growth, Limit, Locus, Next, Planes, Stopped};

/// Finds the label of the face that holds a vector.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Arrangement {
    forest: Forest,
    /// For each cell.
    #[serde(with = "simplex_store::internal::plain")]
    labels: Vec<u32>,
}

/// The sign vector of each cell of an arrangement. A cell can stand for its face in the arrangement
/// of any subset.
#[derive(Default)]
pub struct Signs {
    words: usize,
    rows: Vec<u64>,
}

/// The faces of a subarrangement. Their labels depend on nothing but the subset.
pub struct Restriction {
    /// For each label, a cell in that face.
    pub faces: Vec<u32>,
    /// For each face of the larger arrangement, the label of the face that holds it.
    pub pointers: Vec<u32>,
}

impl Arrangement {
    /// Arranges the hyperplanes `0..count`, telling `charge` of the bytes that it takes. Also
    /// gives the sign vectors, and a cell in each face.
    pub fn build(
        growth: Growth<'_>,
        count: usize,
        charge: &mut dyn FnMut(f64) -> Result<(), Stopped>,
    ) -> Result<(Self, Signs, Vec<u32>), Stopped> {
        let (mut forest, mut cells) = (Forest::default(), Vec::new());
        let mut signs = Signs { words: count.div_ceil(64), rows: Vec::new() };
        let ids: Vec<u32> = (0..count as u32).collect();
        growth.run(&mut forest, &ids, Limit::of(0), &mut |cell: &Found<'_>| {
            let start = signs.rows.len();
            signs.rows.resize(start + signs.words, 0);
            for &id in cell.settled[0] {
                signs.rows[start + id as usize / 64] |= 1 << (id % 64);
            }
            cells.push(cells.len() as u32);
            charge(cell.new_bytes + cell.multiplicity * size_of::<u32>() as f64)?;
            Ok(Next::Leaf)
        })?;
        forest.shrink_to_fit();
        let Restriction { faces, pointers } = signs.restrict(&cells, &ids);
        Ok((Self { forest, labels: pointers }, signs, faces))
    }

    /// The label of a vector's face, or of the opposite vector's if [`Locus::is_opposite`].
    pub fn locate(
        &self,
        planes: &impl Planes,
        locus: &Locus<impl Definition>,
        meter: &mut impl Meter,
    ) -> u32 {
        self.labels[self.forest.descend(0, planes, locus).leaf(meter)]
    }

    /// The heap that the arrangement holds.
    pub fn heap_bytes(&self) -> usize {
        self.forest.heap_bytes() + vec_bytes(&self.labels)
    }

    /// Checks that every location ends. A label may still be any number.
    pub fn validate(&self, dimension: usize, planes: usize) -> Result<(), Malformed> {
        Malformed::unless(self.forest.has_node(0), "an arrangement has no faces")?;
        self.forest.validate(dimension, planes, self.labels.len())
    }
}

impl Signs {
    /// Whether a hyperplane is positive on a cell.
    #[inline]
    pub fn is_positive(&self, cell: u32, id: u32) -> bool {
        self.rows[cell as usize * self.words + id as usize / 64] >> (id % 64) & 1 == 1
    }

    /// Merges the faces of an arrangement that the hyperplanes `ids`, ascending, do not tell apart.
    pub fn restrict(&self, faces: &[u32], ids: &[u32]) -> Restriction {
        let mut pointers = vec![0; faces.len()];
        let mut merged = Vec::from_iter(faces.first().copied());
        for chunk in ids.chunks(64) {
            let key = |(index, (&face, &label)): (usize, (&u32, &u32))| {
                let bits = chunk.iter().map(|&id| u64::from(self.is_positive(face, id)));
                let signs = bits.fold(0, |word, bit| word << 1 | bit);
                u128::from(label) << 96 | u128::from(signs) << 32 | index as u128
            };
            let mut keys: Vec<u128> = faces.iter().zip(&pointers).enumerate().map(key).collect();
            keys.sort_unstable();
            merged.clear();
            for run in keys.chunk_by(|a, b| a >> 32 == b >> 32) {
                run.iter().for_each(|&key| pointers[key as u32 as usize] = merged.len() as u32);
                merged.push(faces[run[0] as u32 as usize]);
            }
        }
        Restriction { faces: merged, pointers }
    }
}
