//! Giving a set of sites a chart, and their coordinates in it.

use std::array;

use simplex_geom::internal::{Exact, Form};
use simplex_query::internal::map;

use super::Record;
use super::fit::{Shear, ShearedBox};
use crate::chart::{Anchor, CHART_ERROR, Chart, Span, Wide};
use crate::sites::Sites;

/// The sites of a subtree are scattered, so each is asked for this many turns before it is read.
const AHEAD: usize = 16;

/// Rewrites the records' coordinates in a chart that they fill, or in their box if it is to be upright. Anchors are named by id.
pub(super) fn chart<const D: usize>(
    records: &mut [Record<D>],
    sites: &dyn Sites<D>,
    is_upright: bool,
) -> Chart {
    let fills = |chart: &Chart, records: &[Record<D>]| {
        !ShearedBox::fit(records, Shear::none()).is_thin(rank::<D>(chart))
    };
    match window(records, sites) {
        Some(chart) if is_upright || fills(&chart, records) => chart,
        _ => anchored(records, sites),
    }
}

/// The dimension of a chart.
pub(super) fn rank<const D: usize>(chart: &Chart) -> usize {
    chart.live_axes::<D>().into_iter().filter(|&live| live).count()
}

/// The bounding box as a chart, if the sites' estimates are precise enough for it.
fn window<const D: usize>(records: &mut [Record<D>], sites: &dyn Sites<D>) -> Option<Chart> {
    let mut error = [0.0f64; D];
    let (mut low, mut high) = ([f64::MAX; D], [f64::MIN; D]);
    for at in 0..records.len() {
        records.get(at + AHEAD).into_iter().for_each(|later| sites.prefetch(later.id as usize));
        let record = &mut records[at];
        for (axis, estimate) in sites.estimate(record.id as usize).into_iter().enumerate() {
            if !(estimate.value.is_finite() && estimate.error.is_finite()) {
                return None;
            }
            record.at[axis] = estimate.value;
            low[axis] = low[axis].min(estimate.value);
            high[axis] = high[axis].max(estimate.value);
            error[axis] = error[axis].max(estimate.error);
        }
    }
    let spans: [Span; D] = array::from_fn(|axis| {
        let centre = low[axis].midpoint(high[axis]);
        Span { centre, radius: (high[axis] - centre).max(centre - low[axis]) }
    });
    // Half the allowance is left for the subtraction and division below.
    if (0..D).any(|axis| error[axis] * (2.0 / CHART_ERROR) > spans[axis].radius) {
        return None;
    }
    let divisors = spans.map(|span| if span.radius > 0.0 { span.radius } else { 1.0 });
    for record in records {
        record.at = array::from_fn(|axis| (record.at[axis] - spans[axis].centre) / divisors[axis]);
    }
    Some(Chart::Window(spans.into_iter().collect()))
}

/// Exact Gaussian elimination. Each function vanishes on the anchors so far; the site where it is
/// largest is the next anchor, and its values, over that largest, are the next coordinate.
fn anchored<const D: usize>(records: &mut [Record<D>], sites: &dyn Sites<D>) -> Chart {
    let origin = sites.exact(records[0].id as usize);
    let mut anchors = vec![Anchor { site: records[0].id, earlier: Vec::new() }];
    let mut forms: [Form<Exact, D>; D] = array::from_fn(|axis| Form {
        normal: array::from_fn(
            |k| if k == axis { origin.weight.clone() } else { Exact::default() },
        ),
        constant: -origin.coords[axis].clone(),
    });
    records.iter_mut().for_each(|record| record.at = [0.0; D]);
    for next in 0..D {
        let form = forms[next].clone();
        let values = map(records, |record| Wide::value(&form, sites, record.id));
        let exponent = values.iter().map(|value| value.exponent).max().unwrap_or(0);
        let size = |position: usize| values[position].over(exponent).abs();
        let farthest =
            (1..values.len()).fold(0, |best, i| if size(i) > size(best) { i } else { best });
        let unit = values[farthest].over(exponent);
        if unit == 0.0 {
            continue;
        }
        let axis = anchors.len() - 1;
        for (record, value) in records.iter_mut().zip(&values) {
            record.at[axis] = value.over(exponent) / unit;
        }
        let Record { at, id } = records[farthest];
        anchors.push(Anchor { site: id, earlier: at[..axis].to_vec() });

        let anchor = sites.exact(id as usize);
        let pivot = form.at_homogeneous(&anchor);
        for later in &mut forms[next + 1..] {
            let factor = later.at_homogeneous(&anchor);
            let combine =
                |a: &Exact, b: &Exact| a.clone() * pivot.clone() - b.clone() * factor.clone();
            *later = Form {
                normal: array::from_fn(|k| combine(&later.normal[k], &form.normal[k])),
                constant: combine(&later.constant, &form.constant),
            };
        }
    }
    anchors.shrink_to_fit();
    Chart::Anchored(anchors)
}
