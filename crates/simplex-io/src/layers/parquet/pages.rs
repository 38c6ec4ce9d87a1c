//! The bytes and the pages of a column, with checks on the sizes that the `parquet` crate would
//! allocate on trust.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::sync::{Arc, Mutex, PoisonError};

use bytes::Bytes;
use parquet::basic::Encoding;
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::reader::{ChunkReader, Length};
use parquet::file::serialized_reader::SerializedPageReader;

use crate::limits::RECORD_BYTES;

fn wrong(what: &str) -> ParquetError {
    ParquetError::General(what.into())
}

/// A file that several threads read. Clones of a `File` would share one position.
pub(crate) struct SharedFile {
    file: Arc<Mutex<File>>,
    len: u64,
}

/// A place in such a file.
pub(crate) struct Place(Arc<Mutex<File>>, u64);

impl SharedFile {
    pub(super) fn new(file: File) -> io::Result<Self> {
        Ok(Self { len: file.metadata()?.len(), file: Arc::new(Mutex::new(file)) })
    }
}

impl Read for Place {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(self.1))?;
        file.read(buffer).inspect(|&read| self.1 += read as u64)
    }
}

impl Length for SharedFile {
    fn len(&self) -> u64 {
        self.len
    }
}

impl ChunkReader for SharedFile {
    type T = BufReader<Place>;

    fn get_read(&self, start: u64) -> Result<Self::T> {
        Ok(BufReader::with_capacity(1024, Place(self.file.clone(), start)))
    }

    fn get_bytes(&self, start: u64, length: usize) -> Result<Bytes> {
        if start.saturating_add(length as u64) > self.len {
            return Err(wrong("a part lies beyond its end"));
        }
        let mut bytes = vec![0; length];
        Place(self.file.clone(), start).read_exact(&mut bytes)?;
        Ok(bytes.into())
    }
}

/// The file as it is read to copy a column.
pub(crate) struct InBulk<'a>(pub(crate) &'a SharedFile);

impl Length for InBulk<'_> {
    fn len(&self) -> u64 {
        self.0.len
    }
}

impl ChunkReader for InBulk<'_> {
    type T = BufReader<Place>;

    fn get_read(&self, start: u64) -> Result<Self::T> {
        Ok(BufReader::with_capacity(1 << 17, Place(self.0.file.clone(), start)))
    }

    fn get_bytes(&self, start: u64, length: usize) -> Result<Bytes> {
        self.0.get_bytes(start, length)
    }
}

/// The file as one column reads it, which streams only the headers of pages.
struct ColumnFile {
    file: Arc<SharedFile>,
    /// The bytes of all its pages, unpacked.
    bytes: u64,
}

impl Length for ColumnFile {
    fn len(&self) -> u64 {
        self.file.len
    }
}

impl ChunkReader for ColumnFile {
    type T = BufReader<Place>;

    /// A header starts with the page's type and its sizes, unpacked and packed.
    fn get_read(&self, start: u64) -> Result<Self::T> {
        let mut header = self.file.get_read(start)?;
        let mut rest = header.fill_buf()?;
        let mut field = || {
            rest = rest.strip_prefix(&[0x15])?;
            varint(&mut rest).map(|zigzag| zigzag / 2)
        };
        match [field(), field(), field()] {
            [Some(_), Some(size), Some(packed)] if size <= self.bytes.max(1 << 20) => {
                let is_plausible = size <= (RECORD_BYTES as u64).max(packed.min(self.len()) * 64);
                is_plausible
                    .then_some(header)
                    .ok_or_else(|| wrong("a page unpacks to too many bytes"))
            }
            _ => Err(wrong("a page has a wrong header")),
        }
    }

    fn get_bytes(&self, start: u64, length: usize) -> Result<Bytes> {
        self.file.get_bytes(start, length)
    }
}

fn varint(bytes: &mut &[u8]) -> Option<u64> {
    let len = 1 + bytes.iter().take(10).position(|byte| byte & 0x80 == 0)?;
    Some(bytes.split_off(..len)?.iter().rev().fold(0, |it, byte| it << 7 | u64::from(byte & 0x7f)))
}

/// The pages of one column of a row group.
pub(super) struct Pages {
    pages: SerializedPageReader<ColumnFile>,
    /// How many of the two kinds of levels a page has.
    levels: usize,
    values_left: u64,
}

impl Pages {
    pub(super) fn new(
        file: Arc<SharedFile>,
        column: &ColumnChunkMetaData,
        rows: usize,
    ) -> Result<Self> {
        let file = Arc::new(ColumnFile { file, bytes: column.uncompressed_size().try_into()? });
        let leaf = column.column_descr();
        let levels = usize::from(leaf.max_def_level() > 0) + usize::from(leaf.max_rep_level() > 0);
        let pages = SerializedPageReader::new(file, column, rows, None)?;
        Ok(Self { pages, levels, values_left: column.num_values().try_into()? })
    }

    /// None unless the page has room for the values that it claims.
    fn check(&mut self, page: &Page) -> Option<()> {
        let (mut bytes, count) = (&page.buffer()[..], u64::from(page.num_values()));
        if let Page::DictionaryPage { .. } = page {
            return (count <= bytes.len() as u64).then_some(());
        }
        self.values_left = self.values_left.checked_sub(count)?;
        if !matches!(
            page.encoding(),
            Encoding::DELTA_LENGTH_BYTE_ARRAY | Encoding::DELTA_BYTE_ARRAY
        ) {
            return Some(());
        }
        if let Page::DataPageV2 { def_levels_byte_len, rep_levels_byte_len, .. } = page {
            bytes.split_off(..*def_levels_byte_len as usize + *rep_levels_byte_len as usize)?;
        } else {
            for _ in 0..self.levels {
                let (&len, rest) = bytes.split_first_chunk()?;
                bytes = rest.get(u32::from_le_bytes(len) as usize..)?;
            }
        }
        // The lengths come first, after their block size, their miniblocks and their number.
        let header = [varint(&mut bytes), varint(&mut bytes), varint(&mut bytes)];
        header[2].is_none_or(|lengths| lengths <= count).then_some(())
    }
}

impl Iterator for Pages {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Result<Page>> {
        self.get_next_page().transpose()
    }
}

impl PageReader for Pages {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        let Some(page) = self.pages.get_next_page()? else { return Ok(None) };
        self.check(&page).ok_or_else(|| wrong("a page claims more values than it can have"))?;
        Ok(Some(page))
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        self.pages.peek_next_page()
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.pages.skip_next_page()
    }
}
