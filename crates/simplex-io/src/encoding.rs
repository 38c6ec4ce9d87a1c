//! Bytes to text, in the encoding that is declared. Nothing is guessed.

use std::borrow::Cow;

use encoding_rs::{DecoderResult, UTF_8};
use oem_cp::code_table::DECODING_TABLE_CP_MAP;
use oem_cp::code_table_type::TableType;
use simplex_shapes::internal::DAMAGE;

/// A text encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// One of the WHATWG Encoding Standard.
    Standard(&'static encoding_rs::Encoding),
    /// A code page of DOS, by its number.
    Dos(u16),
}

impl Default for Encoding {
    fn default() -> Self {
        Self::Standard(UTF_8)
    }
}

impl Encoding {
    /// Reads `UTF-8`, `shift_jis`, `1252`, `ANSI 1252`, `CP850`, `88591` and the like.
    pub fn named(name: &str) -> Option<Self> {
        let name = name.trim_start_matches('\u{feff}').trim();
        let labelled = |label: &str| {
            encoding_rs::Encoding::for_label_no_replacement(label.as_bytes()).map(Self::Standard)
        };
        let digits = name.trim_start_matches(|c: char| !c.is_ascii_digit());
        labelled(name).or_else(|| match digits.strip_prefix("8859") {
            Some(part) => labelled(&format!("iso-8859-{}", part.trim_start_matches(['-', '_']))),
            None => Self::numbered(digits.parse().ok()?),
        })
    }

    /// By the number of a code page.
    pub(crate) fn numbered(number: u16) -> Option<Self> {
        let dos = DECODING_TABLE_CP_MAP.contains_key(&number).then_some(Self::Dos(number));
        codepage::to_encoding_no_replacement(number).map(Self::Standard).or(dos)
    }

    /// None if the bytes are not text in this encoding.
    #[allow(dead_code, reason = "only formats that are optional have cells of their own")]
    pub(crate) fn decode(self, bytes: &[u8]) -> Option<Cow<'_, str>> {
        match self {
            Self::Standard(it) => it.decode_without_bom_handling_and_without_replacement(bytes),
            Self::Dos(number) => {
                DECODING_TABLE_CP_MAP[&number].decode_string_checked(bytes).map(Cow::from)
            }
        }
    }

    /// For a stream, whose byte-order mark overrules this encoding.
    pub(crate) fn decoder(self) -> Decoder {
        match self {
            Self::Standard(encoding) => Decoder::Standard(encoding.new_decoder()),
            Self::Dos(number) => Decoder::Dos(&DECODING_TABLE_CP_MAP[&number]),
        }
    }
}

pub(crate) enum Decoder {
    Standard(encoding_rs::Decoder),
    Dos(&'static TableType),
}

impl Decoder {
    /// Appends the text of some bytes, with [`DAMAGE`] for those that do not decode. Gives how many
    /// times that is.
    pub(crate) fn decode(&mut self, mut bytes: &[u8], is_last: bool, out: &mut String) -> usize {
        let decoder = match self {
            Self::Standard(decoder) => decoder,
            Self::Dos(table) => {
                let letters = bytes.iter().map(|&byte| table.decode_char_checked(byte));
                out.extend(letters.clone().map(|letter| letter.unwrap_or(DAMAGE)));
                return letters.filter(Option::is_none).count();
            }
        };
        let mut damaged = 0;
        loop {
            out.reserve(decoder.max_utf8_buffer_length(bytes.len()).unwrap_or(0));
            let (result, read) = decoder.decode_to_string_without_replacement(bytes, out, is_last);
            bytes = &bytes[read..];
            match result {
                DecoderResult::InputEmpty => return damaged,
                DecoderResult::OutputFull => {}
                DecoderResult::Malformed(..) => {
                    out.push(DAMAGE);
                    damaged += 1;
                }
            }
        }
    }
}
