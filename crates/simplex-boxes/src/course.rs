//! A path against the nodes of one tree, each in the quickest form that is precise enough.

use simplex_query::internal::fearless_simd::{mask32x16, prelude::*};

use crate::node::{Node, Passage};
use crate::path::Path;
use crate::place::Place;
use crate::sketch::{Aim, Sketch};
use crate::tree::BoxTree;
use crate::turns::Turns;

/// What a path needs to use the sketch of a tree, if it can.
#[derive(Clone, Copy)]
pub(crate) struct Course<'a, const D: usize>(Option<(&'a Sketch<D>, Aim<D>)>);

impl<'a, const D: usize> Course<'a, D> {
    #[inline(always)]
    pub(crate) fn new(tree: &'a BoxTree<D>, path: &Path<D>) -> Self {
        let Some(sketch) = &tree.sketch else { return Self(None) };
        Self(sketch.aim(path).map(|aim| (sketch, aim)))
    }

    /// The lanes of a node whose boxes the path may meet.
    #[inline(always)]
    pub(crate) fn crossing<S: Simd>(
        &self,
        simd: S,
        path: &Path<D>,
        (node, place): (&Node<D>, Place),
    ) -> u16 {
        match self.passage(simd, path, (node, place)) {
            Some(passage) => passage.lanes().to_bitmask() as u16,
            None => node.crossing_at_any_scale(simd, path).0,
        }
    }

    /// Those among some lanes, in the order in which it enters them.
    #[inline(always)]
    pub(crate) fn turns<S: Simd>(
        &self,
        simd: S,
        path: &Path<D>,
        (node, place): (&Node<D>, Place),
        lanes: u16,
    ) -> Turns {
        if let Some(passage) = self.passage(simd, path, (node, place)) {
            let wanted = mask32x16::from_bitmask(simd, lanes.into());
            return Turns::of_singles(simd, wanted & passage.lanes(), passage.enter);
        }
        let (crossed, times) = node.crossing_at_any_scale(simd, path);
        Turns::of_doubles(lanes & crossed, &times)
    }

    #[inline(always)]
    fn passage<S: Simd>(
        &self,
        simd: S,
        path: &Path<D>,
        (node, place): (&Node<D>, Place),
    ) -> Option<Passage<S>> {
        if let Some((sketch, aim)) = &self.0
            && let Some(copy) = sketch.get(place.level, place.index)
        {
            return Some(copy.passage(simd, path, aim));
        }
        node.passage(simd, path)
    }
}
