//! What the formats of text share: rows are spelled on all threads, and may be compressed.

use std::io::{self, Write};

use rayon::prelude::*;

use super::{Batch, Layout, Packing, Sink, Writer};

/// A thread spells about so many bytes at a time, and each has so many such pieces in memory.
const PIECE_BYTES: usize = 1 << 17;
const PIECES_PER_THREAD: usize = 8;

type SpellRow = Box<dyn Fn(&Layout, &Batch, usize, &mut Vec<u8>) -> io::Result<()> + Sync>;

/// One such format.
pub(super) struct Syntax {
    pub(super) head: Vec<u8>,
    pub(super) row: SpellRow,
    /// What stands between two rows.
    pub(super) between: &'static [u8],
    pub(super) tail: &'static [u8],
}

enum Stream<'a> {
    Plain(Sink<'a>),
    #[cfg(feature = "compression")]
    Gzip(flate2::write::GzEncoder<Sink<'a>>),
    #[cfg(feature = "compression")]
    Zstd(zstd::Encoder<'static, Sink<'a>>),
}

pub(super) struct TextWriter<'a> {
    /// Its head waits for the first batch, so that an early fault leaves nothing printed.
    syntax: Syntax,
    layout: Layout,
    stream: Stream<'a>,
    has_rows: bool,
}

impl<'a> TextWriter<'a> {
    pub(super) fn new(
        syntax: Syntax,
        layout: Layout,
        out: Sink<'a>,
        packing: Packing,
    ) -> io::Result<Self> {
        let stream = match packing {
            Packing::None => Stream::Plain(out),
            #[cfg(feature = "compression")]
            Packing::Gzip => {
                Stream::Gzip(flate2::write::GzEncoder::new(out, flate2::Compression::new(3)))
            }
            #[cfg(feature = "compression")]
            Packing::Zstd => Stream::Zstd(zstd::Encoder::new(out, 0)?),
            #[cfg(not(feature = "compression"))]
            _ => {
                return Err(io::Error::other(
                    "this program was built without the feature `compression`",
                ));
            }
        };
        Ok(Self { syntax, layout, stream, has_rows: false })
    }

    fn put(&mut self, bytes: &[u8]) -> io::Result<()> {
        match &mut self.stream {
            Stream::Plain(out) => out.write_all(bytes).and_then(|()| out.flush()),
            #[cfg(feature = "compression")]
            Stream::Gzip(out) => out.write_all(bytes),
            #[cfg(feature = "compression")]
            Stream::Zstd(out) => out.write_all(bytes),
        }
    }
}

impl Writer for TextWriter<'_> {
    fn write(&mut self, batch: Batch) -> io::Result<()> {
        let head = std::mem::take(&mut self.syntax.head);
        self.put(&head)?;
        let rows = batch.rows.len();
        let own = (batch.added.size() + batch.streamed.size()) / rows.max(1);
        let step = (PIECE_BYTES / (own + self.layout.held_row_size()).max(64)).max(1);
        let starts = Vec::from_iter((0..rows).step_by(step));
        for starts in starts.chunks(PIECES_PER_THREAD * rayon::current_num_threads()) {
            let Self { syntax, layout, has_rows, .. } = &*self;
            let spell = |&start: &usize| {
                let mut piece = Vec::new();
                for row in start..rows.min(start + step) {
                    piece.extend_from_slice(if *has_rows || row > 0 {
                        syntax.between
                    } else {
                        b""
                    });
                    (syntax.row)(layout, &batch, row, &mut piece)?;
                }
                Ok(piece)
            };
            let pieces: Vec<io::Result<_>> = starts.par_iter().map(spell).collect();
            pieces.into_iter().try_for_each(|piece| self.put(&piece?))?;
            self.has_rows = true;
        }
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> io::Result<()> {
        self.write(Batch::default())?;
        self.put(self.syntax.tail)?;
        match self.stream {
            Stream::Plain(_) => Ok(()),
            #[cfg(feature = "compression")]
            Stream::Gzip(out) => out.finish()?.flush(),
            #[cfg(feature = "compression")]
            Stream::Zstd(out) => out.finish()?.flush(),
        }
    }
}

pub(super) fn integer(out: &mut Vec<u8>, value: i128) {
    let mut digits = itoa::Buffer::new();
    out.extend_from_slice(match i64::try_from(value) {
        Ok(short) => digits.format(short).as_bytes(),
        Err(_) => digits.format(value).as_bytes(),
    });
}

/// The shortest digits that read back as the same number. A figure that was found has no `.0`, and no sign on a zero.
pub(super) fn float(out: &mut Vec<u8>, value: f64, is_figure: bool) -> io::Result<()> {
    write!(out, "{:?}", if is_figure { value + 0.0 } else { value })?;
    if is_figure && out.ends_with(b".0") {
        out.truncate(out.len() - 2);
    }
    Ok(())
}
