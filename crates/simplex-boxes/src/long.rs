//! Telling in one pass which items boxes are useless for.

use simplex_query::internal::map;

use crate::bounds::Bounds;

/// An item may be long if it spans more than this share of the data.
const LONG: f64 = 1.0 / 8.0;

/// An item is far if it is this many radii of the usual data away.
const FAR: f64 = 64.0;
/// The boxes that show where most of the data is.
const SAMPLE: usize = 256;

/// The ids that suit a box tree, and those that are long and overlap deeply. Each list is in order.
pub(crate) fn split_off_long<const D: usize>(
    len: usize,
    bounds: &(dyn Fn(usize) -> Bounds<D> + Sync),
) -> [Vec<u32>; 2] {
    let all = Vec::from_iter(0..len as u32);
    let radii = map(&all, |&id| bounds(id as usize).radius());
    let limit = LONG * usual_reach(&all, bounds);
    let (short, long): (Vec<u32>, Vec<u32>) =
        all.iter().partition(|&&id| radii[id as usize] <= limit);
    // Large items that tile, such as the far cells of a graded mesh, do no harm.
    let reach = usual_reach(&long, bounds);
    let volume = |&id: &u32| [(radii[id as usize] / reach).min(1.0); D].iter().product::<f64>();
    let depth: f64 = long.iter().map(volume).sum();
    match depth > 2.0 * (long.len() as f64).sqrt() {
        false => [all, Vec::new()],
        // A tree for a few would only be one more search.
        true if short.len() < long.len() / 4 => [Vec::new(), all],
        true => [short, long],
    }
}

/// The ids of the items that lie among the others, and of those that are far from all those, as marks for no data are.
pub(crate) fn split_off_far<const D: usize>(
    len: usize,
    bounds: &(dyn Fn(usize) -> Bounds<D> + Sync),
) -> [Vec<u32>; 2] {
    let mut near = Vec::from_iter(0..len as u32);
    let usual = usual_bounds(&near, bounds);
    let around = usual.widened(FAR * usual.radius());
    let far = near
        .extract_if(.., |&mut id| usual.radius() > 0.0 && !around.meets(&bounds(id as usize)))
        .collect();
    [near, far]
}

fn usual_reach<const D: usize>(ids: &[u32], bounds: &dyn Fn(usize) -> Bounds<D>) -> f64 {
    usual_bounds(ids, bounds).radius()
}

/// The box around some items, less the outermost tenth on each side.
fn usual_bounds<const D: usize>(ids: &[u32], bounds: &dyn Fn(usize) -> Bounds<D>) -> Bounds<D> {
    let sample = Vec::from_iter(scattered(ids.len(), SAMPLE).map(|at| bounds(ids[at] as usize)));
    let decile = |side: &dyn Fn(&Bounds<D>) -> f64| {
        let mut sides = Vec::from_iter(sample.iter().map(side));
        sides.sort_unstable_by(f64::total_cmp);
        sides.get(sides.len() / 10).copied().unwrap_or(0.0)
    };
    Bounds {
        low: std::array::from_fn(|k| decile(&|it| it.low[k])),
        high: std::array::from_fn(|k| -decile(&|it| -it.high[k])),
    }
}

/// Up to `most` positions below `len`. A stride of the golden ratio falls in step with no pattern in them.
pub fn scattered(len: usize, most: usize) -> impl ExactSizeIterator<Item = usize> {
    let place = move |at: usize| ((at as u64 * 0x9E37_79B9) & 0xFFFF_FFFF) * len as u64;
    (0..len.min(most)).map(move |at| (place(at) >> 32) as usize)
}
