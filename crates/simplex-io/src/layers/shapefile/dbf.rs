//! The attributes of a shapefile: a dBASE table of text in fixed widths.
//!
//! The `dbase` crate passes over deleted rows, which would shift the others from their shapes, and
//! rounds integers to `f64`.

use std::fs::File;
use std::io::BufReader;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use simplex_shapes::internal::{Fault, fault};

use super::language;
use crate::encoding::Encoding;
use crate::field::Type;
use crate::layers::damaged;
use crate::layers::rows::read_bytes;
use crate::request::Request;
use crate::value::Value;

struct Field {
    name: String,
    kind: u8,
    has_decimals: bool,
    bytes: Range<usize>,
}

/// How to read a row.
#[derive(Default)]
pub(super) struct Fields {
    fields: Vec<Field>,
    encoding: Encoding,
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

        let known = request.format.encoding.or_else(|| declared.and_then(Encoding::named));
        let encoding = known.or_else(|| language::encoding(header[29])).unwrap_or_default();

        let descriptions = header[32..].as_chunks::<32>().0.iter().take_while(|it| it[0] != b'\r');
        // The width of long text runs into the byte for decimals. Some writers leave rubbish there.
        let widths = |is_long: bool| {
            let high = move |it: &[u8; 32]| if is_long && it[11] == b'C' { it[17] } else { 0 };
            descriptions.clone().map(move |it| usize::from(u16::from_le_bytes([it[16], high(it)])))
        };
        // A row starts with its mark of deletion.
        let fits = |is_long: &bool| widths(*is_long).sum::<usize>() < row_bytes.into();
        let is_long = [true, false].into_iter().find(fits);
        let is_long = is_long.ok_or_else(|| damaged("its fields are wider than its rows"))?;
        let mut end = 1;
        let fields =
            Vec::from_iter(descriptions.clone().zip(widths(is_long)).map(|(it, width)| {
                let mut name = String::new();
                let bytes = it[..11].split(|&byte| byte == 0).next().unwrap_or_default();
                encoding.decoder().decode(bytes.trim_ascii(), true, &mut name);
                end += width;
                Field { name, kind: it[11], has_decimals: it[17] > 0, bytes: end - width..end }
            }));
        let fields = Arc::new(Fields { fields, encoding });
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

    pub(super) fn types(&self) -> impl Iterator<Item = Type> {
        self.fields.iter().map(|field| match (field.kind, field.bytes.len()) {
            (b'N' | b'F', _) if field.has_decimals => Type::Double,
            (b'N' | b'F', ..10) => Type::Integer { bits: 32, is_signed: true },
            (b'N' | b'F', ..=20) => Type::INTEGER,
            (b'N' | b'F', _) => Type::Double,
            (b'L', _) => Type::Bool,
            (b'D', _) => Type::Date,
            _ => Type::Text,
        })
    }

    pub(super) fn value<'a>(&self, row: &'a [u8], column: usize) -> Result<Value<'a>, Fault> {
        let Field { kind, bytes: place, .. } = &self.fields[column];
        let bytes =
            row[place.clone()].split(|&byte| byte == 0).next().unwrap_or_default().trim_ascii();
        // A writer cuts text at the width of the field, even within a letter. That is believed only if
        // earlier letters show that the encoding is right.
        let cut_short = || {
            let whole = |cut| self.encoding.decode(bytes.get(..bytes.len().checked_sub(cut)?)?);
            (1..4).find_map(whole).filter(|text| bytes.len() == place.len() && !text.is_ascii())
        };
        let Some(text) = self.encoding.decode(bytes).or_else(cut_short) else {
            return Ok(Value::Damaged);
        };
        Ok(match (kind, bytes) {
            (b'C', []) => Value::Null,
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
