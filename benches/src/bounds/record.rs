//! The file of measured values, which each run is compared with.
//!
//! A line has a study, a quantity, and then a `size=value` for each size, with tabs between them.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;

use anyhow::{Context, Result};

use super::Study;
use super::curve::{Curve, Point};

/// A value as it is recorded and judged: to four digits.
pub(super) fn rounded(value: f64) -> f64 {
    format!("{value:.3e}").parse().expect("a float reads back")
}

#[derive(Default)]
pub(super) struct Record(BTreeMap<[String; 2], BTreeMap<usize, f64>>);

fn key(study: &Study, curve: &Curve) -> [String; 2] {
    [study.name(), curve.quantity.clone()]
}

impl Record {
    pub(super) fn read(path: &Path) -> Result<Self> {
        let read = || Self::parse(&std::fs::read_to_string(path)?);
        read().with_context(|| format!("cannot read {}", path.display()))
    }

    pub(super) fn parse(text: &str) -> Result<Self> {
        let point = |cell: &str| {
            let (size, value) = cell.split_once('=')?;
            Some((size.parse().ok()?, value.parse().ok()?))
        };
        let entry = |line: &str| {
            let mut cells = line.split('\t');
            let key = [cells.next()?.into(), cells.next()?.into()];
            Some((key, cells.map(point).collect::<Option<_>>()?))
        };
        let entries = text.lines().zip(1..).map(|(line, at)| {
            entry(line).with_context(|| format!("line {at} is not a study, a quantity and values"))
        });
        entries.collect::<Result<_>>().map(Self)
    }

    /// Leaves out whatever none of the studies measures any more.
    pub(super) fn write(&self, path: &Path, studies: &[Study]) -> Result<()> {
        let mut text = String::new();
        for study in studies {
            for curve in &study.curves {
                let points = self.points(study, curve);
                if !points.is_empty() {
                    text += &key(study, curve).join("\t");
                    points.iter().try_for_each(|(size, value)| write!(text, "\t{size}={value}"))?;
                    text.push('\n');
                }
            }
        }
        std::fs::write(path, text).with_context(|| format!("cannot write {}", path.display()))
    }

    /// The recorded points of a curve at the study's own sizes, ascending.
    pub(super) fn points(&self, study: &Study, curve: &Curve) -> Vec<Point> {
        let values = self.0.get(&key(study, curve)).filter(|_| curve.is_recorded());
        let is_own =
            |(size, _): &Point| study.sizes.contains(size) || study.quick_sizes.contains(size);
        values.into_iter().flatten().map(|(&size, &value)| (size, value)).filter(is_own).collect()
    }

    pub(super) fn enter(&mut self, study: &Study, curve: &Curve, points: &[Point]) {
        self.0.entry(key(study, curve)).or_default().extend(points.iter().copied());
    }
}
