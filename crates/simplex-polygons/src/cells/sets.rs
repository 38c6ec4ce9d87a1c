//! The sets of polygons that cover whole cells.
//!
//! A set lists only the polygons that do not cover the parent cell too, and points to the parent's
//! set for the rest. So deep overlaps take little space.

use std::iter::successors;

use simplex_query::internal::vec_bytes;

/// Among n polygons, an id below n is that polygon alone, n is the empty set, and the others are links.
pub(crate) type SetId = u32;

/// Some polygons, and the set of the rest.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    /// Where its own polygons are among the members.
    pub(super) start: u32,
    pub(super) end: u32,
    /// Less than the link's own id.
    pub(super) rest: SetId,
    pub(super) len: u32,
    pub(super) least: u32,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Sets {
    /// Also the number of polygons.
    pub(crate) empty: SetId,
    pub(super) links: Vec<Link>,
    pub(super) members: Vec<u32>,
}

impl Sets {
    /// The sets that hold at most one of so many polygons.
    pub(crate) fn plain(polygons: usize) -> Self {
        Self { empty: polygons as SetId, ..Self::default() }
    }

    /// One more than the last id.
    pub(crate) fn ids(&self) -> usize {
        self.empty as usize + 1 + self.links.len()
    }

    #[inline]
    fn link(&self, set: SetId) -> Option<&Link> {
        set.checked_sub(self.empty + 1).map(|link| &self.links[link as usize])
    }

    #[inline]
    pub(crate) fn len(&self, set: SetId) -> usize {
        self.link(set).map_or(usize::from(set != self.empty), |link| link.len as usize)
    }

    /// The least polygon of a set, or else the empty set.
    #[inline]
    pub(crate) fn least(&self, set: SetId) -> SetId {
        self.link(set).map_or(set, |link| link.least)
    }

    /// A link's own polygons, and the set of the rest.
    pub(crate) fn unlink(&self, set: SetId) -> Option<(&[u32], SetId)> {
        self.link(set).map(|it| (&self.members[it.start as usize..it.end as usize], it.rest))
    }

    /// The polygons of a set, in runs that are not empty.
    pub(crate) fn runs<'a>(&'a self, set: &'a SetId) -> impl Iterator<Item = &'a [u32]> {
        let chain = successors(Some(set), |&&set| self.link(set).map(|link| &link.rest));
        let own = |set| self.unlink(set).map(|(own, _)| own);
        chain
            .filter(|&&set| set != self.empty)
            .map(move |set| own(*set).unwrap_or(std::slice::from_ref(set)))
    }

    pub(super) fn heap_bytes(&self) -> usize {
        vec_bytes(&self.links) + vec_bytes(&self.members)
    }
}
