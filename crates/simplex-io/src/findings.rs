//! What the rows of a file have shown, for notes and for comparing it with another.

use simplex_shapes::internal::{Fault, Kind, Shape};

use crate::crs::mixed;
use crate::request::Request;
use crate::spread::Spread;

/// Some rows of one sort.
#[derive(Clone, Copy, Default)]
pub(crate) struct Rows {
    count: u64,
    first: u64,
}

impl Rows {
    fn add(&mut self, first: u64, count: u64) {
        self.first = if self.count == 0 { first } else { self.first };
        self.count += count;
    }
}

/// Rows are numbered from the start of the file, or of the piece.
#[derive(Clone, Default)]
pub(crate) struct Findings {
    pub(crate) rows: u64,
    empty_shapes: u64,
    missing_shapes: Rows,
    missing_weights: Rows,
    /// Points that have no place in the system that they are projected into.
    off_the_map: Rows,
    /// Rows of empty cells that got no id, and those among them since the last that did.
    skipped: Rows,
    skipped_last: u64,
    /// Rows whose quotes were taken as text, and those whose quotes might have been.
    bare_quotes: Rows,
    doubtful_quotes: Rows,
    pub(crate) srid: Option<u32>,
    pub(crate) spread: Spread,
}

impl Findings {
    /// Counts a row.
    #[inline(always)]
    pub(crate) fn add_shape(&mut self, shape: &Shape, is_missing: bool) {
        if is_missing {
            self.missing_shapes.add(self.rows, 1);
        } else if shape.kind == Kind::Empty {
            self.empty_shapes += 1;
        }
        self.spread.add(self.rows, shape);
        (self.rows, self.skipped_last) = (self.rows + 1, 0);
    }

    /// For the row that was counted last.
    pub(crate) fn add_missing_weight(&mut self) {
        self.missing_weights.add(self.rows - 1, 1);
    }

    pub(crate) fn forget_missing_weights(&mut self) {
        self.missing_weights = Rows::default();
    }

    pub(crate) fn add_off_the_map(&mut self, row: u64) {
        self.off_the_map.add(row, 1);
    }

    pub(crate) fn add_skipped_row(&mut self) {
        self.skipped.add(self.rows, 1);
        self.skipped_last += 1;
    }

    /// For the row that is counted next.
    pub(crate) fn add_quotes(&mut self, are_text: bool) {
        if are_text { &mut self.bare_quotes } else { &mut self.doubtful_quotes }.add(self.rows, 1);
    }

    pub(crate) fn add_srid(&mut self, srid: u32) -> Result<(), Fault> {
        match *self.srid.get_or_insert(srid) {
            first if first == srid => Ok(()),
            first => Err(mixed(format!("EPSG:{first}"), format!("EPSG:{srid}"))),
        }
    }

    pub(crate) fn fork(&self) -> Self {
        Self { srid: self.srid, ..Self::default() }
    }

    pub(crate) fn fits(&self, piece: &Self) -> bool {
        self.srid.zip(piece.srid).is_none_or(|(own, other)| own == other)
    }

    pub(crate) fn join(&mut self, piece: &Self) {
        for (own, other) in [
            (&mut self.missing_shapes, piece.missing_shapes),
            (&mut self.missing_weights, piece.missing_weights),
            (&mut self.off_the_map, piece.off_the_map),
            (&mut self.skipped, piece.skipped),
            (&mut self.bare_quotes, piece.bare_quotes),
            (&mut self.doubtful_quotes, piece.doubtful_quotes),
        ] {
            own.add(self.rows + other.first, other.count);
        }
        self.skipped_last =
            piece.skipped_last + if piece.rows == 0 { self.skipped_last } else { 0 };
        self.spread.join(&piece.spread, self.rows);
        self.rows += piece.rows;
        self.empty_shapes += piece.empty_shapes;
        self.srid = self.srid.or(piece.srid);
    }

    pub(crate) fn notes(&self, request: &Request) -> Vec<String> {
        let none = format!("`{} none`", request.option("quote"));
        let skipped = Rows { count: self.skipped.count - self.skipped_last, ..self.skipped };
        let weightless = match !request.length_option.is_empty() {
            true => "rows without a radius meet nothing",
            false => "rows without a weight are counted, but left out of the rest",
        };
        let sorts = [
            (self.missing_shapes, "rows without coordinates keep their ids and meet nothing", ""),
            (self.missing_weights, weightless, ""),
            (
                self.off_the_map,
                "points that cannot be projected keep their ids and meet nothing",
                "",
            ),
            (skipped, "rows of empty cells got no id", "; --keep-empty-rows gives them one"),
            (self.bare_quotes, "rows whose quotes enclose no cell were read with them as text", ""),
            (
                self.doubtful_quotes,
                "rows have a quoted cell whose lines look like rows",
                &format!("; if they are, pass {none}"),
            ),
        ];
        let found = sorts.iter().filter(|(rows, ..)| rows.count > 0);
        let mut notes = Vec::from_iter(found.map(|(Rows { count, first }, what, advice)| {
            format!("{what}: {count}, the first at row {first}{advice}")
        }));
        if self.empty_shapes > 0 {
            let count = self.empty_shapes;
            notes.push(format!(
                "rows with an empty geometry keep their ids and meet nothing: {count}"
            ));
        }
        notes
    }
}
