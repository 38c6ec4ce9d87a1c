//! Batches of a format that is stored row by row.

use std::io::Read;

use simplex_shapes::internal::Fault;

use super::{Batch, Batches, damaged};
use crate::assembler::Assembler;
use crate::columns::Columns;
use crate::limits::{RECORD_BYTES, too_long};
use crate::record::Record;
use crate::value::Cells;

/// A batch ends at whichever comes first.
const BATCH_ROWS: usize = 1 << 16;
const BATCH_BYTES: usize = 16 << 20;

impl<Row: Cells + Send + Sync> Batch for Vec<Row> {
    fn len(&self) -> usize {
        self.len()
    }

    fn fill(
        &self,
        row: usize,
        (columns, assembler): (&Columns, &mut Assembler),
        record: &mut Record,
    ) -> Result<(), Fault> {
        assembler.fill(columns, &self[row], record)
    }
}

/// Gathers rows, each of which comes with its size. A fault waits until the rows before it are read.
pub(super) fn in_batches<Row: Cells + Send + Sync + 'static>(
    mut next: impl FnMut() -> Result<Option<(Row, usize)>, Fault> + 'static,
) -> Batches {
    let mut end = None;
    Box::new(move || {
        let (mut rows, mut bytes) = (Vec::new(), 0);
        while end.is_none() && rows.len() < BATCH_ROWS && bytes < BATCH_BYTES {
            match next() {
                Ok(Some((row, size))) => {
                    rows.push(row);
                    bytes += size;
                }
                last => end = Some(last.map(drop)),
            }
        }
        match rows.is_empty() {
            true => end.replace(Ok(())).transpose().map(|_| Vec::new()),
            false => Ok(vec![Box::new(rows) as Box<dyn Batch>]),
        }
    })
}

/// Appends so many bytes. Memory is taken only for those that are there.
pub(super) fn read_bytes(
    source: &mut dyn Read,
    len: u64,
    bytes: &mut Vec<u8>,
) -> Result<(), Fault> {
    bytes.reserve(len.min(1 << 16) as usize);
    match source.take(len.min(RECORD_BYTES as u64 + 1)).read_to_end(bytes)? {
        read if read > RECORD_BYTES => Err(too_long()),
        read if (read as u64) < len => Err(damaged("it ends too soon")),
        _ => Ok(()),
    }
}
