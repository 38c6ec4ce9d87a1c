//! The encoding of a shapefile's text.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use yore::code_pages::{CP437, CP737, CP850, CP852, CP860, CP861, CP863, CP865};

use crate::encoding::DAMAGE;

/// The code pages for which the language byte of a `.dbf` has these values.
const LANGUAGES: [(u16, &[u8]); 21] = [
    (437, &[1, 9, 11, 13, 15, 17, 21, 24, 25, 27]),
    (737, &[106, 134]),
    (850, &[2, 10, 14, 16, 18, 20, 22, 26, 29, 37, 55]),
    (852, &[31, 34, 35, 64, 100, 135]),
    (860, &[36]),
    (861, &[103]),
    (863, &[28, 108]),
    (865, &[8, 23, 102]),
    (866, &[38, 101]),
    (874, &[80, 124]),
    (932, &[19, 123]),
    (936, &[77, 122]),
    (949, &[78, 121]),
    (950, &[79, 120]),
    (1250, &[200]),
    (1251, &[201]),
    // 87 means the writer's own code page, whichever that was, and so declares nothing.
    (1252, &[3, 88, 89]),
    (1253, &[203]),
    (1254, &[202]),
    (1257, &[204]),
    (10000, &[4]),
];

#[derive(Clone, Copy)]
pub(super) enum CodePage {
    Common(&'static Encoding),
    Dos(fn(&[u8]) -> Cow<'_, str>),
}

impl Default for CodePage {
    fn default() -> Self {
        Self::Common(UTF_8)
    }
}

impl CodePage {
    pub(super) const WESTERN: Self = Self::Common(WINDOWS_1252);

    /// From the text of the `.cpg`, or else from the language byte.
    pub(super) fn declared(name: Option<&str>, language: u8) -> Option<Self> {
        let by_language =
            || Self::numbered(LANGUAGES.iter().find(|it| it.1.contains(&language))?.0);
        name.and_then(Self::named).or_else(by_language)
    }

    /// Reads `UTF-8`, `1252`, `ANSI 1252`, `CP850`, `88591` and the like.
    fn named(name: &str) -> Option<Self> {
        let name = name.trim_start_matches('\u{feff}').trim();
        let labelled =
            |label: &str| Encoding::for_label_no_replacement(label.as_bytes()).map(Self::Common);
        let digits = name.trim_start_matches(|c: char| !c.is_ascii_digit());
        labelled(name).or_else(|| match digits.strip_prefix("8859") {
            Some(part) => labelled(&format!("iso-8859-{}", part.trim_start_matches(['-', '_']))),
            None => Self::numbered(digits.parse().ok()?),
        })
    }

    fn numbered(number: u16) -> Option<Self> {
        Some(match number {
            437 => Self::Dos(|bytes| CP437.decode(bytes)),
            737 => Self::Dos(|bytes| CP737.decode(bytes)),
            850 => Self::Dos(|bytes| CP850.decode(bytes)),
            852 => Self::Dos(|bytes| CP852.decode(bytes)),
            860 => Self::Dos(|bytes| CP860.decode(bytes)),
            861 => Self::Dos(|bytes| CP861.decode(bytes)),
            863 => Self::Dos(|bytes| CP863.decode(bytes)),
            865 => Self::Dos(|bytes| CP865.decode(bytes)),
            _ => Self::Common(codepage::to_encoding_no_replacement(number)?),
        })
    }

    pub(super) fn decode(self, bytes: &[u8]) -> Cow<'_, str> {
        match self {
            Self::Dos(decode) => decode(bytes),
            Self::Common(encoding) => match encoding.decode_without_bom_handling(bytes) {
                // A writer cuts text at the width of the field, even within a letter.
                (text, true) => {
                    let whole = text.strip_suffix(char::REPLACEMENT_CHARACTER).unwrap_or(&text);
                    whole.replace(char::REPLACEMENT_CHARACTER, &DAMAGE.to_string()).into()
                }
                (text, false) => text,
            },
        }
    }
}
