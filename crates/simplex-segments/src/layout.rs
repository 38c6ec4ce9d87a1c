//! Which segments go to which structure.

use std::ops::ControlFlow;

use serde::{Deserialize, Serialize};
use simplex_boxes::internal::{Bounds, BoxTree, Packing, Path};
use simplex_geom::{Segment, Weight};
use simplex_query::{Options, Steps, Strategy, Verb};
use simplex_store::Malformed;

use crate::engine::{Engine, SCAN_LIMIT};
use crate::scan::Scan;
use crate::shelf::{Shelf, Stock};
use crate::shoot::Samples;
use crate::trees::Needs;

/// The scan passes about this many segments in the time that the box tree takes for a step, and is
/// given the benefit of the doubt because queries may be longer than the segments that try the tree.
const SCANNED_PER_STEP: usize = 256;
/// A ray costs the scan about this many such steps before it has passed any segment.
const STEPS_TO_AIM_SCAN: usize = 16;
const TRIALS: usize = 32;

/// All that is built. The box tree has the first slots and the engine the rest.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Layout {
    pub(crate) boxes: BoxTree<2>,
    /// Whether the box tree is only for rays, and its segments are scanned for the other verbs.
    scans_boxed: bool,
    #[serde(skip)]
    pub(crate) boxed_scan: Option<Scan>,
    pub(crate) engine: Engine,
    /// Empty unless the engine has trees and rays are to be shot.
    pub(crate) samples: Samples,
}

/// Whether sums need tables of their own. Other weights are folded over a report.
pub(crate) fn sums_by_difference<W: Weight>(options: &Options) -> bool {
    options.has_verb(Verb::Sum) && W::INVERSE.is_some()
}

pub(crate) fn needs<W: Weight>(options: &Options) -> Needs {
    let folds = options.has_verb(Verb::Sum) && W::INVERSE.is_none();
    Needs {
        count: options.has_verb(Verb::Count) || sums_by_difference::<W>(options),
        report: options.has_verb(Verb::Report) || options.has_verb(Verb::Shoot) || folds,
    }
}

impl Layout {
    pub(crate) fn build(segments: &[Segment], needs: Needs, options: &Options) -> (Self, Stock) {
        let (packing, scans_boxed) = pack(segments, options).unzip();
        let (boxes, mut ids, rest) = match packing {
            Some(Packing { tree, held, rest, .. }) => (tree, held, rest),
            None => (BoxTree::default(), Vec::new(), (0..segments.len() as u32).collect()),
        };
        let ends_of = |id: u32| segments[id as usize].ends();
        let ends: Vec<_> = rest.iter().map(|&id| ends_of(id)).collect();
        let (mut engine, order) = Engine::build(&ends, Engine::scan_limit(options), needs, options);
        ids.extend(order.iter().map(|&at| rest[at as usize]));
        let stock = Stock::new(ids, ends_of);
        let [boxed, rest] = stock.shelf().split_at(boxes.len());
        engine.note_ids(rest.ids);
        let samples = if options.has_verb(Verb::Shoot) {
            Samples::build(&rest, options)
        } else {
            Samples::default()
        };
        let scans_boxed = scans_boxed == Some(true);
        let boxed_scan = scans_boxed.then(|| Scan::new(boxed.ends, options));
        (Self { boxes, scans_boxed, boxed_scan, engine, samples }, stock)
    }

    /// Checks a loaded layout, and computes what is not saved.
    pub(crate) fn restore(&mut self, shelf: Shelf, options: &Options) -> Result<(), Malformed> {
        self.boxes.validate()?;
        Malformed::unless(self.boxes.len() <= shelf.len(), "the box tree has too many segments")?;
        let [boxed, rest] = shelf.split_at(self.boxes.len());
        self.boxed_scan = self.scans_boxed.then(|| Scan::new(boxed.ends, options));
        self.engine.restore(&rest, options)?;
        self.engine.note_ids(rest.ids);
        self.samples.restore(&rest, options)
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.boxes.heap_bytes()
            + self.boxed_scan.as_ref().map_or(0, Scan::heap_bytes)
            + self.engine.heap_bytes()
            + self.samples.heap_bytes()
    }
}

/// The box tree, if the strategy allows one and it is worth having, and whether it is so only for rays.
fn pack(segments: &[Segment], options: &Options) -> Option<(Packing<2>, bool)> {
    if options.get_strategy() != Strategy::Auto {
        return None;
    }
    let packing =
        BoxTree::for_lines(segments.len(), |id| Bounds::around(&segments[id].ends()), options);
    if segments.len() > SCAN_LIMIT {
        return Some((packing, false));
    }
    let trials = packing.held.iter().step_by(packing.held.len() / TRIALS + 1);
    let (count, mut nodes, mut tests) = (trials.len(), Steps::default(), 0);
    for [a, b] in trials.map(|&id| segments[id as usize].ends()) {
        let _ = packing.tree.cross(&Path::segment(a, b), &packing.held, &mut nodes, |slots| {
            tests += slots.len();
            ControlFlow::Continue(())
        });
    }
    let steps = nodes.get() as usize + tests;
    if steps <= count * packing.held.len() / SCANNED_PER_STEP {
        return Some((packing, false));
    }
    let suits_rays = packing.rest.is_empty() && steps <= count * STEPS_TO_AIM_SCAN;
    (suits_rays && options.has_verb(Verb::Shoot)).then_some((packing, true))
}
