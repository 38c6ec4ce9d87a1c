//! The attributes of a shapefile: a dBASE table of text in fixed widths.
//!
//! The `dbase` crate passes over deleted rows, which would shift the others from their shapes, and
//! rounds integers to `f64`.

use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::code_page::CodePage;
use crate::encoding::Census;
use crate::fault::{Fault, fault};
use crate::layers::damaged;
use crate::layers::rows::read_bytes;
use crate::request::Request;
use crate::value::Value;

struct Field {
    name: String,
    kind: u8,
    bytes: Range<usize>,
}

/// How to read a row.
#[derive(Default)]
pub(super) struct Fields {
    fields: Vec<Field>,
    code_page: CodePage,
    /// Whether no code page was declared, and the text is not UTF-8.
    pub(super) is_guessed: bool,
}

pub(super) struct Dbf {
    file: BufReader<File>,
    pub(super) fields: Arc<Fields>,
    pub(super) rows_left: u32,
    row_bytes: u16,
}

impl Dbf {
    /// `declared` is what the `.cpg` says.
    pub(super) fn open(
        path: &Path,
        declared: Option<&str>,
        request: &Request,
    ) -> Result<Self, Fault> {
        let (mut file, mut header) = (BufReader::new(File::open(path)?), Vec::new());
        read_bytes(&mut file, 32, &mut header)?;
        let rows = u32::from_le_bytes([header[4], header[5], header[6], header[7]]);
        let [header_bytes, row_bytes] =
            [8, 10].map(|at| u16::from_le_bytes([header[at], header[at + 1]]));
        read_bytes(&mut file, u64::from(header_bytes).saturating_sub(32), &mut header)?;

        let known = request.format.encoding.map(CodePage::Common);
        let known = known.or_else(|| CodePage::declared(declared, header[29]));
        let mut is_guessed = false;
        if known.is_none() && request.id.is_some() {
            let all = u64::from(rows) * u64::from(row_bytes);
            is_guessed = Census::of(&mut file.by_ref().take(all))?.is_utf8() == Some(false);
            file.seek(SeekFrom::Start(header.len() as u64))?;
        }
        let code_page =
            known.unwrap_or(if is_guessed { CodePage::WESTERN } else { CodePage::default() });

        // A row starts with its mark of deletion.
        let mut end = 1;
        let descriptions = header[32..].as_chunks::<32>().0.iter().take_while(|it| it[0] != b'\r');
        let fields = Vec::from_iter(descriptions.map(|it| {
            let name = it[..11].split(|&byte| byte == 0).next().unwrap_or_default();
            let start = end;
            end += usize::from(it[16]);
            Field {
                name: code_page.decode(name.trim_ascii()).into_owned(),
                kind: it[11],
                bytes: start..end,
            }
        }));
        if end > row_bytes.into() {
            return Err(damaged("its fields are wider than its rows"));
        }
        let fields = Arc::new(Fields { fields, code_page, is_guessed });
        Ok(Self { file, fields, rows_left: rows, row_bytes })
    }

    pub(super) fn next(&mut self) -> Result<Option<Vec<u8>>, Fault> {
        let Some(left) = self.rows_left.checked_sub(1) else { return Ok(None) };
        let mut row = Vec::new();
        let read = read_bytes(&mut self.file, self.row_bytes.into(), &mut row);
        self.rows_left = left;
        read.map(|()| Some(row)).map_err(|Fault(cause)| fault!("its .dbf: {cause}"))
    }
}

impl Fields {
    pub(super) fn len(&self) -> usize {
        self.fields.len()
    }

    pub(super) fn names(&self) -> Vec<String> {
        self.fields.iter().map(|field| field.name.clone()).collect()
    }

    pub(super) fn value<'a>(&self, row: &'a [u8], column: usize) -> Result<Value<'a>, Fault> {
        let Field { kind, bytes, .. } = &self.fields[column];
        let bytes =
            row[bytes.clone()].split(|&byte| byte == 0).next().unwrap_or_default().trim_ascii();
        let text = self.code_page.decode(bytes);
        Ok(match (kind, bytes) {
            (b'C', _) => Value::Text(text),
            (b'N' | b'F' | b'D' | b'L', [] | [b'*' | b'?', ..]) | (b'D', b"00000000") => {
                Value::Null
            }
            // GDAL pads a fraction with zeros, and some programs write a decimal comma.
            (b'N' | b'F', _) if text.contains(['.', ',']) && !text.contains(['e', 'E']) => {
                let padded = text.replace(',', ".");
                let number = padded.trim_end_matches('0').trim_end_matches('.');
                Value::Literal(
                    if matches!(number, "" | "-") { "0" } else { number }.to_owned().into(),
                )
            }
            (b'N' | b'F', _) => Value::Literal(text),
            (b'L', [mark, ..]) => Value::Bool(b"TtYy1".contains(mark)),
            (b'D', _) if text.len() == 8 && text.is_ascii() => {
                Value::Text(format!("{}-{}-{}", &text[..4], &text[4..6], &text[6..]).into())
            }
            (b'D', _) => Value::Text(text),
            _ => return Err(fault!("its type {:?} is not read", char::from(*kind))),
        })
    }
}
