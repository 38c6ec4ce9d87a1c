//! A path against the nodes of one tree, each in the quickest form that is precise enough.

use simplex_query::internal::fearless_simd::{mask32x16, prelude::*};

use crate::frame::{Frame, in_space};
use crate::node::{FAN_OUT, Node, Passage};
use crate::path::Path;
use crate::place::Place;
use crate::sketch::{Aim, Sketch};
use crate::tree::BoxTree;
use crate::turns::Turns;

/// What a path needs to test the nodes of a tree.
#[derive(Clone, Copy)]
pub(crate) struct Course<'a, const D: usize> {
    sketch: Option<(&'a Sketch<D>, Aim<D>)>,
    /// The tree, if its boxes slant.
    slanted: Option<&'a BoxTree<D>>,
}

impl<'a, const D: usize> Course<'a, D> {
    #[inline(always)]
    pub(crate) fn new(tree: &'a BoxTree<D>, path: &Path<D>) -> Self {
        let sketch = match &tree.sketch {
            Some(sketch) => sketch.aim(path).map(|aim| (sketch, aim)),
            None => None,
        };
        Self { sketch, slanted: Some(tree).filter(|tree| tree.is_slanted()) }
    }

    #[inline(always)]
    fn frame(&self, place: Place) -> Option<&Frame<D>> {
        in_space(self.slanted?.frame_of(place))
    }

    #[inline(always)]
    fn in_doubles<S: Simd>(
        &self,
        simd: S,
        path: &Path<D>,
        (node, place): (&Node<D>, Place),
    ) -> (u16, [f64; FAN_OUT]) {
        match self.frame(place) {
            Some(frame) => node.crossing_in_frame(simd, frame, path),
            None => node.crossing_at_any_scale(simd, path),
        }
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
            None => self.in_doubles(simd, path, (node, place)).0,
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
        let (crossed, times) = self.in_doubles(simd, path, (node, place));
        Turns::of_doubles(lanes & crossed, &times)
    }

    #[inline(always)]
    fn passage<S: Simd>(
        &self,
        simd: S,
        path: &Path<D>,
        (node, place): (&Node<D>, Place),
    ) -> Option<Passage<S>> {
        if let Some((sketch, aim)) = &self.sketch
            && let Some(copy) = sketch.get(place.level, place.index)
        {
            return Some(copy.passage(simd, path, aim));
        }
        if self.frame(place).is_some() { None } else { node.passage(simd, path) }
    }
}
