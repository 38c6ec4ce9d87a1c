//! Checking that contenders give equal answers.

use anyhow::{Result, bail};
use simplex_testkit::oracle::{Ray, round};
use simplex_testkit::workloads::Workload;

use super::{Outcome, Role, Verb};
use crate::peers::size;

/// Fails unless `a` and `b` agree on every query that both were asked.
pub(super) fn check(workload: &Workload, a: &Outcome, b: &Outcome) -> Result<()> {
    let (first, second) = (a.name, b.name);
    for verb in Verb::ALL {
        let (Some(left), Some(right)) = (a.run(verb), b.run(verb)) else { continue };
        for (query, (&x, &y)) in left.answers.iter().zip(&right.answers).enumerate() {
            if x != y
                && !(verb == Verb::Shoot && near_tie(workload, query, [(a.role, x), (b.role, y)]))
            {
                let [x, y] = [x, y].map(|answer| describe(verb, answer));
                let (verb, query) = (verb.name(), show(workload, query));
                bail!("{verb} of {query}: {first} finds {x}, and {second} finds {y}");
            }
        }
        if let Some(back) = left.digests.iter().zip(&right.digests).position(|(x, y)| x != y) {
            let query = show(workload, size(workload).1 - 1 - back);
            bail!("report of {query}: {first} and {second} find different items");
        }
    }
    Ok(())
}

/// The others order their hits in floating point, so they may pick a segment that is hit a hair
/// later. That is excused if both segments are truly hit, and never in our own answer.
fn near_tie(workload: &Workload, query: usize, hits: [(Role, usize); 2]) -> bool {
    let Workload::Segments((segments, queries)) = workload else { return false };
    let ray = Ray::through(queries[query][0], queries[query][1]);
    let exact = |(role, code): (Role, usize)| {
        Some((ray.hit_time(segments.get(code.checked_sub(1)?)?)?, code, role))
    };
    let [Some(a), Some(b)] = hits.map(exact) else { return false };
    let (early, late) = if (&a.0, a.1) < (&b.0, b.1) { (a, b) } else { (b, a) };
    late.2 != Role::Ours && round(&late.0) - round(&early.0) <= 1e-9 * (1.0 + round(&early.0))
}

fn describe(verb: Verb, answer: usize) -> String {
    match (verb, answer) {
        (_, 0) => "nothing".into(),
        (Verb::Shoot, code) => format!("item {}", code - 1),
        (_, count) => format!("{count} items"),
    }
}

/// The query's coordinates. Its number would mislead, since queries are reordered.
fn show(workload: &Workload, query: usize) -> String {
    crate::peers::each_kind!(workload, (_, queries) => format!("{:?}", queries[query]))
}
