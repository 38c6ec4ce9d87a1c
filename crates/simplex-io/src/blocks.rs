//! Reading a long file in blocks of records, on all threads.
//!
//! The text of a table is cut at line ends, and each piece is parsed on its own. A cut may fall inside a quoted
//! cell, but then the piece before it has a fault. From the first piece with any fault the text is
//! put back and read a row at a time, which also gives a true fault its place. So are the rows of
//! a layer.

use std::sync::OnceLock;

use rayon::prelude::*;
use simplex_shapes::internal::{Fault, fault};

use crate::assembler::Assembler;
use crate::header::Header;
use crate::layers::guarded;
use crate::reader::{Reader, Syntax};
use crate::record::Record;
use crate::table::Table;
use crate::text::Text;

/// A piece ends soon after this many bytes. Its records then stay in the cache.
const PIECE_BYTES: usize = 1 << 18;
const PIECES_PER_THREAD: usize = 16;
const MOST_PIECES: usize = 128;
/// The most records in a block that is not a piece of text.
const BLOCK_ROWS: u64 = 1 << 14;

/// Some records in a row, gathered in the caller's way.
pub struct Block<T> {
    /// The number of the first.
    pub first_row: u64,
    /// What was made of them.
    pub records: T,
}

/// When blocks are due.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Pace {
    /// When there are enough for all threads.
    Bulk,
    /// Before any wait for more of a pipe, whose writer may want its answers first.
    Prompt,
}

/// Adds a record to a block, or says why it does not belong.
type Gather<'a, T> = &'a (dyn Fn(&mut T, &Record) -> Result<(), Fault> + Sync);

/// What a piece without a fault came to.
struct Parsed<T> {
    records: T,
    assembler: Assembler,
    is_labelled_total: bool,
}

impl Reader {
    /// The next blocks, in order. There are none only at the end of the file.
    pub fn read_blocks<T: Default + Send + Sync>(
        &mut self,
        pace: Pace,
        gather: Gather<T>,
    ) -> Result<Vec<Block<T>>, Fault> {
        let mut blocks = Vec::from_iter(self.replay(gather)?);
        // A file's first rows wait for the next ones, so that an early fault comes before any answer.
        let enough = if pace == Pace::Bulk { blocks.len() + 1 } else { 1 };
        while blocks.len() < enough && !self.ended {
            let last_line = match (&self.syntax, pace) {
                // The first row may have been read with the header.
                (Syntax::Table(..), Pace::Bulk) if self.row.is_some() => {
                    self.read_pieces(gather, &mut blocks)?
                }
                (Syntax::Layer(_), _) => self.read_batches(gather, &mut blocks)?.then_some(0),
                _ => Some(0),
            };
            let Some(last_line) = last_line else { continue };
            loop {
                blocks.extend(self.read_rows(pace, gather)?);
                let is_behind =
                    matches!(&self.syntax, Syntax::Table(_, text) if text.line() < last_line);
                if self.ended || !is_behind {
                    break;
                }
            }
        }
        self.check_alignment().map(|()| blocks)
    }

    /// The rows that were read ahead.
    fn replay<T: Default>(&mut self, gather: Gather<T>) -> Result<Option<Block<T>>, Fault> {
        let mut block = None;
        while let Some((place, record)) = self.ahead.pop_front() {
            let first = || Block { first_row: place.row, records: T::default() };
            gather(&mut block.get_or_insert_with(first).records, &record)
                .map_err(|fault| self.locate(place, fault))?;
        }
        Ok(block)
    }

    /// Adds the next piece, and gives its number of rows, unless it contradicts those before it.
    fn accept<T>(&mut self, piece: Parsed<T>, blocks: &mut Vec<Block<T>>) -> Option<u64> {
        let (first_row, rows) = (self.next_row(), piece.assembler.findings.rows);
        self.assembler.join(piece.assembler).then_some(())?;
        if rows > 0 {
            blocks.push(Block { first_row, records: piece.records });
            self.row = Some(first_row + rows - 1);
            if let Syntax::Table(table, _) = &mut self.syntax {
                table.is_labelled_total = piece.is_labelled_total;
            }
        }
        Some(rows)
    }

    /// Reads what a layer has pending. True if rows must then be read one at a time: after a fault,
    /// and to see the end of the file.
    fn read_batches<T: Default + Send + Sync>(
        &mut self,
        gather: Gather<T>,
        blocks: &mut Vec<Block<T>>,
    ) -> Result<bool, Fault> {
        let Syntax::Layer(layer) = &mut self.syntax else { return Ok(true) };
        match layer.advance() {
            Ok(true) => {}
            Ok(false) => return Ok(true),
            Err(fault) => {
                self.row = Some(self.next_row());
                return Err(self.locate(self.place(), fault));
            }
        }
        let slices = layer.pending.iter().enumerate().flat_map(|(at, batch)| {
            let starts =
                (if at == 0 { layer.done } else { 0 }..batch.len()).step_by(BLOCK_ROWS as usize);
            starts.map(move |start| (batch, start..batch.len().min(start + BLOCK_ROWS as usize)))
        });
        let (slices, columns, outer) =
            (Vec::from_iter(slices.take(MOST_PIECES)), &layer.columns, &self.assembler);
        let parsed = slices.into_par_iter().map(|(batch, rows)| {
            let (mut assembler, mut records, mut record) =
                (outer.fork(), T::default(), Record::default());
            let read = |row| {
                batch.fill(row, (columns, &mut assembler), &mut record)?;
                gather(&mut records, &record)
            };
            guarded(|| rows.into_iter().try_for_each(read)).ok()?;
            Some(Parsed { records, assembler, is_labelled_total: false })
        });
        for piece in parsed.collect::<Vec<_>>() {
            match (piece.and_then(|piece| self.accept(piece, blocks)), &mut self.syntax) {
                (Some(rows), Syntax::Layer(layer)) => layer.done += rows as usize,
                _ => return Ok(true),
            }
        }
        Ok(false)
    }

    fn read_rows<T: Default>(
        &mut self,
        pace: Pace,
        gather: Gather<T>,
    ) -> Result<Option<Block<T>>, Fault> {
        let (first_row, mut records, mut record) = (self.next_row(), None, Record::default());
        while self.next_row() < first_row + BLOCK_ROWS && self.read(&mut record)? {
            gather(records.get_or_insert_default(), &record)
                .map_err(|fault| self.locate(self.place(), fault))?;
            if pace == Pace::Prompt && self.is_drained() {
                break;
            }
        }
        Ok(records.map(|records| Block { first_row, records }))
    }

    /// Parses pieces while it cuts the next. Gives the line up to which rows must then be read one
    /// at a time, if any must: after a fault, and to see the end of the file.
    fn read_pieces<T: Default + Send + Sync>(
        &mut self,
        gather: Gather<T>,
        blocks: &mut Vec<Block<T>>,
    ) -> Result<Option<u64>, Fault> {
        let Syntax::Table(table, text) = &mut self.syntax else { return Ok(Some(0)) };
        let most = (PIECES_PER_THREAD * rayon::current_num_threads()).min(MOST_PIECES);
        let slots = Vec::from_iter((0..most).map(|_| (OnceLock::new(), OnceLock::new())));
        let (header, assembler) = (&table.header, &self.assembler);
        let has_more = rayon::in_place_scope(|scope| {
            for (piece, parsed) in &slots {
                let (mut lines, mut has_more) = (String::with_capacity(2 * PIECE_BYTES), true);
                while has_more && lines.len() < PIECE_BYTES {
                    has_more = text.read_lines(&mut lines)?;
                }
                let lines: &String = piece.get_or_init(|| lines);
                scope.spawn(move |_| {
                    parsed.get_or_init(|| parse(lines, header, assembler.fork(), gather));
                });
                if !has_more {
                    return Ok(false);
                }
            }
            Ok(true)
        });
        let last_line = text.line();
        let has_more = has_more
            .map_err(|Fault(cause)| fault!("{}: near line {last_line}: {cause}", self.name))?;

        let pieces = slots.into_iter().map_while(|(a, b)| a.into_inner().zip(b.into_inner()));
        let mut unread = String::new();
        for (lines, parsed) in pieces {
            if parsed.filter(|_| unread.is_empty()).and_then(|it| self.accept(it, blocks)).is_none()
            {
                unread.push_str(&lines);
            }
        }
        if let Syntax::Table(_, text) = &mut self.syntax {
            text.unread(&unread);
        }
        Ok((!has_more || !unread.is_empty()).then_some(last_line))
    }
}

fn parse<T: Default>(
    lines: &str,
    header: &Header,
    mut assembler: Assembler,
    gather: Gather<T>,
) -> Option<Parsed<T>> {
    let (mut text, mut table) = (Text::of(lines.to_owned()), Table::new(header.clone()));
    let (mut records, mut record) = (T::default(), Record::default());
    while table.read(&mut text, &mut assembler, &mut record).ok()? {
        gather(&mut records, &record).ok()?;
    }
    Some(Parsed { records, assembler, is_labelled_total: table.is_labelled_total })
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use super::*;
    use crate::request::{Request, Weights};
    use crate::source::Source;

    type Outcome = Result<(Vec<Record>, Vec<String>), String>;

    /// With no pace, the file is read a record at a time.
    fn read(file: &str, pace: Option<Pace>) -> Outcome {
        let (weight_column, id) = ("w".to_owned(), Some("name".to_owned()));
        let request =
            Request { weights: Weights::Required, weight_column, id, ..Request::default() };
        let source = Source::new("file".into(), Box::new(Cursor::new(file.to_owned()))).unwrap();
        let (mut reader, mut all) = (Reader::new(source, request).unwrap(), Vec::new());
        let gather = |records: &mut Vec<Record>, record: &Record| {
            records.push(record.clone());
            Ok(())
        };
        let mut record = Record::default();
        while !reader.ended {
            if let Some(pace) = pace {
                for block in reader.read_blocks(pace, &gather).map_err(|fault| fault.0)? {
                    assert_eq!(block.first_row, all.len() as u64);
                    all.extend(block.records);
                }
            } else if reader.read(&mut record).map_err(|fault| fault.0)? {
                all.push(record.clone());
            }
        }
        Ok((all, reader.notes()))
    }

    /// Gives the number of rows, or the fault.
    #[track_caller]
    fn read_alike(file: &str) -> Result<usize, String> {
        let wanted = read(file, None);
        assert!(read(file, Some(Pace::Bulk)) == wanted && read(file, Some(Pace::Prompt)) == wanted);
        wanted.map(|(records, _)| records.len())
    }

    const ROWS: usize = 80_000;

    fn table(header: &str, row: impl Fn(usize) -> String) -> String {
        format!("{header}{}", String::from_iter((0..ROWS).map(row)))
    }

    #[test]
    fn line_ends_gaps_and_blank_lines_read_as_they_do_by_rows() {
        for end in ["\n", "\r\n", "\r", "\n\n"] {
            let row = |at| format!("{end}{at},0.5,{},row é{at}", ["1", "", "2.5"][at % 3]);
            assert_eq!(read_alike(&table("x,y,w,name", row)), Ok(ROWS), "{end:?}");
        }
    }

    #[test]
    fn a_cut_in_a_quoted_cell_is_harmless() {
        // Each line of the name looks like a row.
        let row = |at| format!("{at},1,1,\"a\n2,2,2,b\n3,3,3,c\n4,4,4,d\"\n");
        assert_eq!(read_alike(&table("x,y,w,name\n", row)), Ok(ROWS));
    }

    #[test]
    fn empty_rows_missing_shapes_and_bare_quotes_are_counted_alike() {
        let rows = ["1\t1\t1\t\"open\n", "\t\t\t\n", "NA\t1\t1\tgap\n", "1\t1\t1\t3\"\n"];
        let row = |at: usize| rows[[0, 3, 1, 2, 3, 3, 3, 3][at % 8]].repeat(2);
        assert_eq!(read_alike(&table("x\ty\tw\tname\n", row)), Ok(ROWS * 7 / 4));
    }

    #[test]
    fn the_first_fault_has_its_place() {
        for bad in ["1,?,1,a\n", "1,1\n", "1,1,1,\"open\n"] {
            let row =
                |at| if at % 30_000 == 29_999 { bad.into() } else { format!("{at},1,1,row\n") };
            let fault = read_alike(&table("x,y,w,name\n", row)).unwrap_err();
            assert!(fault.contains("row 29999 (line 30001)"), "{fault}");
        }
    }

    #[test]
    fn decimal_marks_must_agree_between_pieces() {
        let row = |at| {
            let y = [(30_000, "1,5"), (70_000, "1.5")].into_iter().find(|it| it.0 == at);
            format!("{at};{};1;some row\n", y.map_or("1", |it| it.1))
        };
        let fault = read_alike(&table("x;y;w;name\n", row)).unwrap_err();
        assert!(fault.contains("row 70000"), "{fault}");
    }
}
