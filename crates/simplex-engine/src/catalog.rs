//! What is known about the data beyond what the index holds.
//!
//! A catalog is saved in the source section of an index, so its encoding must never change.

use serde::{Deserialize, Serialize};
use simplex_geom::Polygon;
use simplex_store::Malformed;

use crate::verb::Verb;

/// What the items of the index are to the rows of the file.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Pieces {
    /// Whole shapes, or the points of a multipoint. A row counts once.
    #[default]
    Shapes,
    /// The edges of line strings. Each counts.
    Edges,
    /// Edges, of which some outline polygons.
    Outlines,
}

/// What an index was built for, and the way from its items back to rows and names.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Catalog {
    /// The verbs that may be asked.
    pub verbs: Vec<Verb>,
    /// What the items are to the rows.
    pub pieces: Pieces,
    /// The row of each item.
    pub rows: Rows,
    /// The column of weights.
    pub weight_column: Option<String>,
    /// Whether any weight is not an integer.
    pub has_float_weights: bool,
    /// The column of names.
    pub id_column: Option<String>,
    /// A name for each row, if there is an `id_column`.
    pub names: Names,
    /// Saved beside the rest, and only if there are any.
    #[serde(skip)]
    pub extras: Extras,
    /// Likewise.
    #[serde(skip)]
    pub counting: Counting,
    /// Whether distances are metres on the globe, if the user said so. Likewise.
    #[serde(skip)]
    pub geodesic: Option<bool>,
}

/// How items and weights are counted.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Counting {
    /// Whether a row counts once unless its edges are asked for, though the index holds edges.
    pub by_rows: bool,
    /// The weights are decimals with so many digits after the point, and are kept as integers.
    pub weight_scale: u8,
}

/// What not every catalog has.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Extras {
    /// The rows that lack their weights, in order.
    pub(crate) unweighted: Vec<u32>,
    /// The coordinate system, as the data declared it.
    pub crs: Option<String>,
}

/// The saved form of a catalog. A change of content becomes a new variant.
#[derive(Serialize, Deserialize)]
pub(crate) enum Versioned<C, P> {
    First(C),
    /// Beside an index of outlines: the polygon of each row.
    WithPolygons(C, P),
    /// Those polygons, which may be none, and the extras.
    WithExtras(C, P, Extras),
    /// All that, and the way of counting.
    WithCounting(C, P, Extras, Counting),
    /// And whether distances are geodesic.
    WithGeodesic(C, P, Extras, Counting, Option<bool>),
}

impl Catalog {
    /// Whether sums are integers.
    pub fn has_integer_weights(&self) -> bool {
        !self.has_float_weights && self.counting.weight_scale == 0
    }

    /// Whether the row of an item has a weight.
    pub(crate) fn has_weight(&self, item: u32) -> bool {
        self.extras.unweighted.is_empty()
            || self.extras.unweighted.binary_search(&self.rows.row_of(item)).is_err()
    }

    /// Checks a loaded catalog against the number of items in its index.
    pub(crate) fn validate(&self, items: usize) -> Result<(), Malformed> {
        let Rows { count, owners } = &self.rows;
        let rows_fit = match owners.last() {
            None => *count as usize == items || items == 0,
            Some(last) => owners.len() == items && owners.is_sorted() && last < count,
        };
        Malformed::unless(rows_fit, "its rows do not match its items")?;
        let gaps = &self.extras.unweighted;
        let gaps_fit = gaps.is_sorted_by(|a, b| a < b) && gaps.last().is_none_or(|it| it < count);
        Malformed::unless(gaps_fit, "its missing weights do not match its rows")?;
        let Names { text, ends } = &self.names;
        let names_fit = ends.len() == self.id_column.as_ref().map_or(0, |_| *count as usize)
            && ends.is_sorted()
            && ends
                .iter()
                .all(|&end| usize::try_from(end).is_ok_and(|end| text.is_char_boundary(end)));
        Malformed::unless(names_fit, "its names do not match its rows")
    }
}

/// Which row each item came from.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Rows {
    count: u32,
    /// The row of each item. Empty while every item's id is its row.
    #[serde(with = "simplex_store::internal::plain")]
    owners: Vec<u32>,
}

impl Rows {
    /// One row for each item.
    pub(crate) fn one_each(items: usize) -> Self {
        Self { count: items as u32, owners: Vec::new() }
    }

    /// Adds a row of `items` items to the `before` that there are.
    pub(crate) fn push(&mut self, before: usize, items: usize) {
        let is_one_each = self.owners.is_empty() && before == self.count();
        if items != 1 || !is_one_each {
            if is_one_each {
                self.owners.extend(0..self.count);
            }
            self.owners.resize(before + items, self.count);
        }
        self.count += 1;
    }

    /// The number of items in each row, of so many in all.
    pub(crate) fn sizes(&self, items: usize) -> impl Iterator<Item = usize> {
        let mut rest = &self.owners[..];
        (0..self.count).map(move |row| match self.owners.is_empty() {
            true => usize::from(items > 0),
            false => rest
                .split_off(..rest.iter().take_while(|&&it| it == row).count())
                .map_or(0, <[_]>::len),
        })
    }

    /// The number of rows, with those that have no item.
    pub fn count(&self) -> usize {
        self.count as usize
    }

    /// The row that an item came from.
    pub fn row_of(&self, item: u32) -> u32 {
        self.owners.get(item as usize).copied().unwrap_or(item)
    }

    /// An item's position among those of its row.
    pub fn position_in_row(&self, item: u32) -> u32 {
        match self.owners.get(item as usize) {
            Some(row) => item - self.owners.partition_point(|owner| owner < row) as u32,
            None => 0,
        }
    }

    /// The first item of a row that has any.
    pub fn first_item(&self, row: u32) -> u32 {
        if self.owners.is_empty() {
            row
        } else {
            self.owners.partition_point(|&it| it < row) as u32
        }
    }

    /// The union of each row's items, which have so many corners each.
    pub(crate) fn polygons(&self, vertices: &[[f64; 2]], corners: usize) -> Vec<Polygon> {
        let mut parts = vec![Vec::new(); self.count()];
        for (item, ring) in (0..).zip(vertices.chunks(corners)) {
            parts[self.row_of(item) as usize].push(vec![ring.to_vec()]);
        }
        parts
            .into_iter()
            .map(|parts| Polygon::new(parts).expect("the vertices are finite"))
            .collect()
    }

    /// Whether a row has more than one item.
    pub fn any_has_several_items(&self) -> bool {
        self.owners.array_windows().any(|[first, second]| first == second)
    }
}

/// Many short texts in one allocation.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Names {
    text: String,
    #[serde(with = "simplex_store::internal::plain")]
    ends: Vec<u64>,
}

impl Names {
    /// Adds the name of the next row.
    pub fn push(&mut self, name: &str) {
        self.text.push_str(name);
        self.ends.push(self.text.len() as u64);
    }

    /// The name of a row, if rows have names.
    pub fn get(&self, row: u32) -> Option<&str> {
        let end = *self.ends.get(row as usize)?;
        let start = row.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        Some(&self.text[start as usize..end as usize])
    }
}
