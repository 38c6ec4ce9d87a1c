//! The encoding that a `.dbf` declares in its language byte.

use crate::encoding::Encoding;

/// The code pages for which the byte has these values.
const LANGUAGES: [(u16, &[u8]); 26] = [
    (437, &[1, 9, 11, 13, 15, 17, 21, 24, 25, 27]),
    (737, &[106, 134]),
    (850, &[2, 10, 14, 16, 18, 20, 22, 26, 29, 37, 55]),
    (852, &[31, 34, 35, 64, 100, 135]),
    (857, &[107, 136]),
    (860, &[36]),
    (861, &[103]),
    (862, &[133]),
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
    (1255, &[125]),
    (1256, &[126]),
    (1257, &[204]),
    (10000, &[4]),
    (10007, &[150]),
];

pub(super) fn encoding(language: u8) -> Option<Encoding> {
    Encoding::numbered(LANGUAGES.iter().find(|it| it.1.contains(&language))?.0)
}
