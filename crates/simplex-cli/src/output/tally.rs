//! A tally as a table or as a map.

use simplex_engine::internal::{Names, Size, Tallied, TallyRow, Total};
use simplex_geom::Polygon;
use simplex_io::internal::{Batch, Passing, Reader, Type, Value};

use super::{Output, figure, query_label};
use crate::args::{Shading, Tally};
use crate::error::Result;
use crate::picture::{Map, Shade};

const BATCH_ROWS: usize = 1 << 12;

/// A tally, and what it is of.
pub(crate) struct Sheet<'a> {
    pub(crate) tallied: &'a Tallied,
    pub(crate) asked: &'a Tally,
    pub(crate) names: &'a Names,
    pub(crate) size: Option<Size>,
}

impl Sheet<'_> {
    /// How many of the figures of each weight it has. Weights that are shared out have only a sum.
    fn figures(&self) -> usize {
        if self.size.is_some() { 1 } else { 4 }
    }

    /// The columns of its figures. A group has the type that it had among the points.
    pub(crate) fn columns(&self, points: &Reader) -> Passing {
        let (Tally { by, weight, .. }, mut added) = (self.asked, Passing::default());
        added.add_column(
            "item",
            if self.names.get(0).is_some() { Type::Text } else { Type::INTEGER },
        );
        for (at, (group, labels)) in by.iter().zip(self.tallied.labels()).enumerate() {
            added.add_column(
                match &*group.title {
                    _ if by.len() == 1 => "group",
                    "size" if self.size.is_some() => "size_group",
                    title => title,
                },
                points.group_type(at, labels),
            );
        }
        added.add_column("count", Type::INTEGER);
        if self.size.is_some() {
            added.add_column("size", Type::Double);
        }
        for (at, name) in weight.iter().enumerate() {
            let (sum, end) = match self.tallied.has_short_sums(at) {
                None => (Type::Double, Type::Double),
                Some(true) => (Type::INTEGER, Type::INTEGER),
                Some(false) => (Type::Decimal { digits: 38, scale: 0 }, Type::INTEGER),
            };
            let prefix = if weight.len() == 1 { String::new() } else { format!("{name}_") };
            for (name, kind) in
                [("sum", sum), ("mean", Type::Double), ("min", end.clone()), ("max", end)]
                    .into_iter()
                    .take(self.figures())
            {
                added.add_column(&format!("{prefix}{name}"), kind);
            }
        }
        added
    }

    pub(crate) fn write(&self, mut output: Output) -> Result<()> {
        let mut rows: Box<dyn Iterator<Item = TallyRow>> = match self.asked.by.is_empty() {
            true => Box::new(self.tallied.by_polygon()),
            false => Box::new(self.tallied.by_group()),
        };
        loop {
            let mut batch = Batch::default();
            for TallyRow { item, labels, count, size, figures } in rows.by_ref().take(BATCH_ROWS) {
                batch.rows.push([0, item]);
                batch.added.push(query_label(self.names.get(item), item.into()));
                batch.added.extend(
                    labels
                        .into_iter()
                        .map(|it| if it.is_empty() { Value::Null } else { Value::Text(it.into()) }),
                );
                batch.added.push(Value::Integer(count.into()));
                batch.added.extend(size.map(Value::Float));
                batch.added.extend(
                    figures
                        .into_iter()
                        .flat_map(|it| it.into_iter().take(self.figures()))
                        .map(figure),
                );
            }
            if batch.rows.is_empty() {
                return output.finish();
            }
            output.write(batch)?;
        }
    }

    /// Of several weights it shows the first.
    pub(crate) fn map(&self, polygons: &[Polygon], is_in_degrees: bool) -> String {
        let (shading, weight) =
            (self.asked.shading(self.size.is_some()), self.asked.weight.first());
        let shade = |TallyRow { item, count, size, figures, .. }| {
            let value = match (shading, figures.first()) {
                (Shading::Sum, Some(&[sum, Some(_), ..])) => sum,
                (Shading::Mean, Some(&[_, mean, ..])) => mean,
                (Shading::Count, _) if count > 0 => Some(Total::Integer(count.into())),
                (Shading::Size, _) if count > 0 => size.map(Total::Float),
                _ => None,
            };
            Shade {
                name: self.names.get(item).map_or_else(|| item.to_string(), str::to_owned),
                value: value.map(|it| match it {
                    Total::Integer(value) => value as f64,
                    Total::Float(value) => value,
                }),
            }
        };
        let (heading, blank) = match (shading, weight) {
            (Shading::Sum, Some(weight)) => (format!("sum of {weight}"), "no data"),
            (Shading::Mean, Some(weight)) => (format!("mean {weight}"), "no data"),
            (Shading::Size, _) => (self.size.map_or("", Size::name).into(), "none"),
            _ => ("count".into(), if self.size.is_some() { "none" } else { "no points" }),
        };
        let shades = &Vec::from_iter(self.tallied.by_polygon().map(shade));
        Map { polygons, shades, heading: &heading, blank, crop: self.asked.view, is_in_degrees }
            .to_svg()
    }
}
