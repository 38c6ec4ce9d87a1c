//! What a run found for one curve: how it is judged, and how it is shown.

use rayon::prelude::*;

use super::Study;
use super::curve::{Curve, Kind, Point, Verdict, exponent};
use super::record::{Record, rounded};
use crate::markdown::{figure, table, whole};
use crate::plot::Plot;

/// A value may differ from its record by this share, as the inputs are drawn with the system's sines and powers.
const DRIFT: f64 = 0.02;

/// Larger sizes are built one at a time, to spare memory.
const SHARED_SIZE: usize = 2_000_000;

/// Something that a run has to say of a curve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Finding {
    /// A limit is broken, and the record does not break it.
    Broken(Kind),
    /// A value is greater than its record.
    Worse,
    /// A value is less than its record, which would let it slip back unseen.
    Better,
    /// A value has no record.
    NotRecorded,
    /// A limit saw too few values, or one that is not above zero.
    NotJudged,
    /// A limit is broken just as the record breaks it.
    RecordedMiss,
}

pub(super) struct Measured<'a> {
    pub(super) study: &'a Study,
    pub(super) curve: &'a Curve,
    pub(super) points: Vec<Point>,
}

/// The curves of a study, as `measure` gives their values.
pub(super) fn measure<'a>(
    study: &'a Study,
    sizes: &[usize],
    measure: &(dyn Fn(usize) -> Vec<f64> + Sync),
) -> Vec<Measured<'a>> {
    let (small, large) = sizes.split_at(sizes.partition_point(|&n| n <= SHARED_SIZE));
    let mut values: Vec<Vec<f64>> = small.par_iter().map(|&n| measure(n)).collect();
    values.extend(large.iter().map(|&n| measure(n)));
    let complete = values.iter().all(|values| values.len() == study.curves.len());
    assert!(complete, "{} must give one value a curve", study.structure);
    let row = |(i, curve)| {
        let points =
            sizes.iter().zip(&values).map(|(&n, values)| (n, rounded(values[i]))).collect();
        Measured { study, curve, points }
    };
    study.curves.iter().enumerate().map(row).collect()
}

impl Measured<'_> {
    /// Each with its words.
    pub(super) fn findings(&self, record: &Record) -> Vec<(Finding, String)> {
        let Self { study, curve, points } = self;
        let mut recorded = record.points(study, curve);
        recorded.retain(|then| points.iter().any(|now| now.0 == then.0));
        let compare = |&(size, now): &Point| {
            let text = format!("is {} at {}", figure(now), whole(size));
            let Some(&(_, then)) = recorded.iter().find(|it| it.0 == size) else {
                return curve
                    .is_recorded()
                    .then(|| (Finding::NotRecorded, text + ", and has no record"));
            };
            let finding = if now < then { Finding::Better } else { Finding::Worse };
            let is_same = (now - then).abs() <= DRIFT * then;
            (!is_same).then(|| (finding, format!("{text}, and was {}", figure(then))))
        };
        let judged = curve.limits.iter().filter_map(|limit| {
            match (limit.judge(points), limit.judge(&recorded)) {
                (Verdict::Holds, _) => None,
                (Verdict::NotJudged, _) => {
                    Some((Finding::NotJudged, "has a limit that was not judged".into()))
                }
                (Verdict::Broken(found), Verdict::Broken(_)) if recorded.len() == points.len() => {
                    Some((Finding::RecordedMiss, limit.breach(found)))
                }
                (Verdict::Broken(found), _) => {
                    Some((Finding::Broken(limit.kind), limit.breach(found)))
                }
            }
        });
        let named =
            |(finding, text)| (finding, format!("{}: {} {text}", study.name(), curve.quantity));
        judged.chain(points.iter().filter_map(compare)).map(named).collect()
    }

    fn verdict(&self, record: &Record) -> String {
        let word = |(finding, _): &(Finding, _)| match finding {
            Finding::Broken(_) => Some("NO"),
            Finding::Worse => Some("WORSE"),
            Finding::Better => Some("BETTER"),
            Finding::NotJudged => Some("not judged"),
            Finding::RecordedMiss => Some("recorded miss"),
            Finding::NotRecorded => None,
        };
        let mut words = Vec::from_iter(self.findings(record).iter().filter_map(word));
        words.sort_unstable();
        words.dedup();
        if words.is_empty() && !self.curve.limits.is_empty() {
            "yes".into()
        } else {
            words.join(", ")
        }
    }
}

pub(super) fn render(rows: &[Measured], record: &Record) -> String {
    let mut sizes: Vec<usize> = rows.iter().flat_map(|row| &row.points).map(|&(n, _)| n).collect();
    sizes.sort_unstable();
    sizes.dedup();
    let header = ["input", "quantity"].map(String::from).into_iter();
    let header = header
        .chain(sizes.iter().map(|&n| format!("n = {}", whole(n))))
        .chain(["exponent", "paper", "limit", "holds"].map(String::from));
    let line = |row @ Measured { study, curve, points }: &Measured| {
        let at =
            |n: &usize| points.iter().find(|p| p.0 == *n).map_or(String::new(), |p| figure(p.1));
        let exponents = [exponent(points), curve.paper]
            .map(|e| if e.is_nan() { String::new() } else { format!("{e:.2}") });
        let cells = [study.input.clone(), curve.quantity.clone()].into_iter();
        cells
            .chain(sizes.iter().map(at))
            .chain(exponents)
            .chain([curve.limits_text(), row.verdict(record)])
            .collect()
    };
    table(&header.collect::<Vec<_>>(), 2, &rows.iter().map(line).collect::<Vec<_>>())
}

/// One plot for each quantity, with a line for each input and a dashed one for the paper's slope.
pub(super) fn plots(rows: &[Measured]) -> Vec<Plot> {
    let mut plots: Vec<Plot> = Vec::new();
    for Measured { study, curve, points } in rows {
        let line =
            (study.input.clone(), points.iter().map(|&(n, value)| (n as f64, value)).collect());
        match plots.iter_mut().find(|plot| plot.quantity == curve.quantity) {
            Some(plot) => plot.lines.push(line),
            None => plots.push(Plot {
                title: format!("{}: {}", study.structure, curve.quantity),
                against: "n",
                quantity: curve.quantity.clone(),
                lines: vec![line],
                guide: Some(curve.paper).filter(|it| !it.is_nan()),
            }),
        }
    }
    plots
}

#[cfg(test)]
mod tests {
    use super::Finding::*;
    use super::*;

    fn findings(curve: Curve, record: &str, values: [f64; 2]) -> Vec<Finding> {
        let study = Study {
            structure: "tree".into(),
            input: "grid".into(),
            sizes: &[1, 4],
            quick_sizes: &[],
            curves: vec![curve],
            measure: Box::new(move |n| vec![values[n / 4]]),
        };
        let record = Record::parse(&format!("tree: grid\tsteps\t{record}\n")).unwrap();
        measure(&study, study.sizes, &study.measure)[0]
            .findings(&record)
            .iter()
            .map(|it| it.0)
            .collect()
    }

    #[test]
    fn a_miss_passes_only_as_it_was_recorded() {
        let curve = || Curve::new("steps", 0.5).at_most(2.0);
        assert_eq!(findings(curve(), "1=1\t4=3", [1.0, 3.01]), [RecordedMiss]);
        assert_eq!(findings(curve(), "1=1\t4=3", [1.0, 3.1]), [RecordedMiss, Worse]);
        assert_eq!(findings(curve(), "1=1\t4=3", [1.0, 1.9]), [Better]);
        assert_eq!(findings(curve(), "1=1\t4=2", [1.0, 2.01]), [Broken(Kind::Value)]);
        assert_eq!(findings(curve(), "1=3", [3.0, 9.0]), [Broken(Kind::Value), NotRecorded]);
        assert_eq!(findings(curve(), "1=1\t4=1", [1.0, f64::NAN]), [NotJudged, Worse]);
        assert_eq!(findings(curve().of_a_search(), "1=1\t4=3", [1.0, 3.0]), [Broken(Kind::Value)]);
    }
}
