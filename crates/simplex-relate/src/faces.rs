//! Which parts of two polygons a face is inside. Parts may overlap, so that is a set, which an edge changes by one.

/// Such a set, as a list that shares its tail with others. The default is empty.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Face {
    /// The position of its first link, from 1.
    link: u32,
    /// For each of the two geometries, whether it has any of its parts.
    pub(crate) is_inside: [bool; 2],
}

/// A geometry, and a part of it.
pub(crate) type Part = (usize, u32);

#[derive(Default)]
pub(crate) struct Faces {
    links: Vec<(Part, Face)>,
    passed: Vec<Part>,
}

impl Faces {
    pub(crate) fn clear(&mut self) {
        self.links.clear();
    }

    #[inline]
    fn with(&mut self, mut face: Face, part: Part) -> Face {
        self.links.push((part, face));
        (face.link, face.is_inside[part.0]) = (self.links.len() as u32, true);
        face
    }

    /// The face on the other side of an edge of a part.
    #[inline]
    pub(crate) fn across(&mut self, face: Face, part: Part) -> Face {
        self.passed.clear();
        let mut rest = face;
        while rest.link > 0 {
            let own;
            (own, rest) = self.links[rest.link as usize - 1];
            if own == part {
                while let Some(passed) = self.passed.pop() {
                    rest = self.with(rest, passed);
                }
                return rest;
            }
            self.passed.push(own);
        }
        self.with(face, part)
    }
}
