//! The triangles of a surface, in a box tree.

use std::array;

use simplex_bits::internal::is_permutation;
use simplex_boxes::internal::{Bounds, BoxTree, Corners, Packing};
use simplex_distance::internal::zoom_for;
use simplex_query::Options;
use simplex_query::internal::{InternalOptions, Vectors, check_counts, map, vec_bytes};
use simplex_store::Malformed;

use crate::beam::{cross, largest, minus};
use crate::error::SurfaceError;
use crate::{Triangle, Vector};

/// Vertices and faces as they were given, once they are checked.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub(crate) vertices: Vec<Vector>,
    pub(crate) corners: Vec<[u32; 3]>,
}

impl Source {
    pub(crate) fn new(
        vertices: Vec<Vector>,
        corners: Vec<[u32; 3]>,
        weights: usize,
    ) -> Result<Self, SurfaceError> {
        let (coordinates, named) = (vertices.as_flattened(), corners.as_flattened());
        if let Some(at) = coordinates.iter().position(|value| !value.is_finite()) {
            let (vertex, axis, value) = (at / 3, at % 3, coordinates[at]);
            return Err(SurfaceError::NonFinite { vertex, axis, value });
        } else if let Some(at) = named.iter().position(|&it| it as usize >= vertices.len()) {
            let (face, vertex, vertices) = (at / 3, named[at], vertices.len());
            return Err(SurfaceError::MissingVertex { face, vertex, vertices });
        }
        check_counts(corners.len(), weights)?;
        Ok(Self { vertices, corners })
    }

    #[inline]
    fn triangle(&self, id: usize) -> Triangle {
        self.corners[id].map(|vertex| self.vertices[vertex as usize])
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Faces {
    pub(crate) source: Source,
    pub(crate) tree: BoxTree<3>,
    /// By slot.
    pub(crate) ids: Vec<u32>,
    /// By slot. A copy saves each test three cache misses.
    pub(crate) triangles: Vec<Triangle>,
    pub(crate) bounds: Bounds<3>,
    /// What brings distances among them into range.
    pub(crate) zoom: f64,
    pub(crate) vectors: Vectors,
}

impl Faces {
    pub(crate) fn build(source: Source, options: &Options) -> Self {
        let flat = |id| {
            let triangle = source.triangle(id);
            Corners::new(|at| triangle[at.min(2)])
        };
        let solid = |id| thickened(source.triangle(id));
        let Packing { tree, held, .. } =
            BoxTree::of_flat(source.corners.len(), [&flat, &solid], options);
        Self::new(source, tree, held, options)
    }

    /// From a tree that was loaded.
    pub(crate) fn assemble(
        source: Source,
        (tree, ids): (BoxTree<3>, Vec<u32>),
        options: &Options,
    ) -> Result<Self, Malformed> {
        tree.validate()?;
        let len = source.corners.len();
        let is_sound = tree.len() == len && is_permutation(ids.iter().copied(), len);
        Malformed::unless(is_sound, "the slots do not hold each face once")?;
        Ok(Self::new(source, tree, ids, options))
    }

    fn new(source: Source, mut tree: BoxTree<3>, ids: Vec<u32>, options: &Options) -> Self {
        tree.add_sketch();
        Self {
            triangles: map(&ids, |&id| source.triangle(id as usize)),
            bounds: Bounds::around(&source.vertices),
            zoom: zoom_for(source.vertices.as_flattened()),
            vectors: options.vectors(),
            source,
            tree,
            ids,
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let given = vec_bytes(&self.source.vertices) + vec_bytes(&self.source.corners);
        given + self.tree.heap_bytes() + vec_bytes(&self.ids) + vec_bytes(&self.triangles)
    }
}

/// A tetrahedron on a triangle, about as high as that is narrow.
fn thickened(triangle @ [a, b, c]: Triangle) -> Corners<3> {
    let edges = [minus(&b, &a), minus(&c, &a)];
    let longest = largest(&edges[0]).max(largest(&edges[1]));
    let rise = cross(&edges[0], &edges[1].map(|it| it / longest));
    let apex = array::from_fn(|k| a[k] + (edges[0][k] + edges[1][k]) / 3.0 + rise[k]);
    let apex = if apex.iter().all(|it| it.is_finite()) { apex } else { c };
    Corners::new(|at| *triangle.get(at).unwrap_or(&apex))
}
