//! The kinds of cell, and the simplices that each is split into.

use simplex_geom::Sign;
use simplex_geom::internal::orient2d;

/// A cell of a mesh, by the positions of its vertices in VTK's order. It may be turned either way.
///
/// One with fewer dimensions than its mesh, such as a mesh file has on the boundary, keeps its id and is never found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cell {
    /// A point.
    Vertex([u32; 1]),
    /// A segment.
    Line([u32; 2]),
    /// Three corners.
    Triangle([u32; 3]),
    /// Four corners in turn.
    Quad([u32; 4]),
    /// Four corners.
    Tetrahedron([u32; 4]),
    /// A quad, and then its apex.
    Pyramid([u32; 5]),
    /// A triangle, and then the corner above each of its own.
    Wedge([u32; 6]),
    /// A quad, and then the corner above each of its own.
    Hexahedron([u32; 8]),
}

macro_rules! kinds {
    ($($code:literal $kind:ident),*) => {
        impl Cell {
            /// Its vertices.
            #[inline]
            pub fn vertices(&self) -> &[u32] {
                match self { $(Self::$kind(vertices) => vertices),* }
            }

            /// VTK's number for its kind.
            pub fn vtk_type(&self) -> u8 {
                match self { $(Self::$kind(_) => $code),* }
            }

            /// The cell of a kind that takes the first few of some vertices. None if the kind is unknown, or they
            /// are too few.
            pub fn from_vtk(vtk_type: u8, vertices: &[u32]) -> Option<Self> {
                match vtk_type {
                    $($code => Some(Self::$kind(*vertices.first_chunk()?)),)*
                    _ => None,
                }
            }
        }
    };
}

kinds!(1 Vertex, 3 Line, 5 Triangle, 9 Quad, 10 Tetrahedron, 12 Hexahedron, 13 Wedge, 14 Pyramid);

impl Cell {
    pub(crate) fn dimension(&self) -> usize {
        match self {
            Self::Vertex(_) => 0,
            Self::Line(_) => 1,
            Self::Triangle(_) | Self::Quad(_) => 2,
            _ => 3,
        }
    }

    /// The corners of each face of a solid, in turn. A triangle repeats its last.
    #[inline]
    pub(crate) fn faces(&self) -> &'static [[usize; 4]] {
        match self {
            Self::Tetrahedron(_) => &[[0, 1, 2, 2], [0, 1, 3, 3], [0, 2, 3, 3], [1, 2, 3, 3]],
            Self::Pyramid(_) => {
                &[[0, 1, 2, 3], [0, 1, 4, 4], [1, 2, 4, 4], [2, 3, 4, 4], [3, 0, 4, 4]]
            }
            Self::Wedge(_) => {
                &[[0, 1, 2, 2], [3, 4, 5, 5], [0, 1, 4, 3], [1, 2, 5, 4], [2, 0, 3, 5]]
            }
            _ => &[
                [0, 1, 2, 3],
                [4, 5, 6, 7],
                [0, 1, 5, 4],
                [1, 2, 6, 5],
                [2, 3, 7, 6],
                [3, 0, 4, 7],
            ],
        }
    }

    /// Appends the vertices of the simplices that fill it. It must have `D` dimensions.
    ///
    /// A solid is the cone from its least corner over the faces that lack it, and each face is cut from its own least
    /// corner. Coordinates decide which that is, so neighbours cut a warped face alike even if they share no vertices.
    pub(crate) fn split<const D: usize>(&self, vertices: &[[f64; D]], out: &mut Vec<u32>) {
        let corners = self.vertices();
        let place = |corner: usize| vertices[corners[corner] as usize];
        match *self {
            Self::Triangle(_) | Self::Tetrahedron(_) => out.extend(corners),
            Self::Quad(_) => {
                let quad = [0, 1, 2, 3].map(|corner| [place(corner)[0], place(corner)[1]]);
                out.extend(halves(quad).as_flattened().iter().map(|&at| corners[at]));
            }
            _ => {
                let least = |len: usize, corner: &dyn Fn(usize) -> usize| {
                    (1..len).fold(0, |best, at| {
                        if place(corner(at)) < place(corner(best)) { at } else { best }
                    })
                };
                let apex = least(corners.len(), &|at| at);
                for face in self.faces().iter().filter(|face| !face.contains(&apex)) {
                    let face = &face[..4 - usize::from(face[2] == face[3])];
                    let first = least(face.len(), &|at| face[at]);
                    let after = |steps: usize| corners[face[(first + steps) % face.len()]];
                    for steps in 2..face.len() {
                        out.extend([corners[apex], after(0), after(steps - 1), after(steps)]);
                    }
                }
            }
        }
    }
}

/// The corners of the two triangles of a quad. One that is not convex has just one diagonal inside.
pub(crate) fn halves([a, b, c, d]: [[f64; 2]; 4]) -> [[usize; 3]; 2] {
    match orient2d(a, c, b) * orient2d(a, c, d) {
        Sign::Positive => [[1, 2, 3], [1, 3, 0]],
        _ => [[0, 1, 2], [0, 2, 3]],
    }
}
