//! Well-known binary, with heights and measures as ISO marks them or as PostGIS does.

use simplex_shapes::internal::{Fault, Kind, fault};

use super::{Form, ShapeBuilder, curved};
use crate::limits::NESTING;

/// What PostGIS adds to the number of a type.
const HAS_Z: u32 = 1 << 31;
const HAS_M: u32 = 1 << 30;
pub(super) const HAS_SRID: u32 = 1 << 29;

/// Reads one geometry, which must be all of `bytes`.
pub(crate) fn parse(bytes: &[u8], out: &mut ShapeBuilder) -> Result<(), Fault> {
    let mut input = Input { rest: bytes, is_little: true };
    input.geometry(out, 0)?;
    match input.rest.len() {
        0 => Ok(()),
        excess => Err(fault!("{excess} bytes follow the WKB geometry")),
    }
}

/// Whether bytes start as WKB does.
pub(crate) fn is_wkb(bytes: &[u8]) -> bool {
    bytes.len() >= 9 && Input { rest: bytes, is_little: true }.header().is_ok()
}

#[cfg(feature = "geopackage")]
pub(crate) fn form(bytes: &[u8]) -> Option<Form> {
    Some(Input { rest: bytes, is_little: true }.header().ok()?.form)
}

pub(super) fn srid(bytes: &[u8]) -> Option<u32> {
    Input { rest: bytes, is_little: true }.header().ok()?.srid
}

/// The digits of text that is hexadecimal, as databases print binary.
pub(crate) fn hex_digits(text: &str) -> Option<&str> {
    let digits = ["\\x", "\\\\x", "0x"].iter().find_map(|it| text.strip_prefix(it)).unwrap_or(text);
    (digits.starts_with('0') && digits.bytes().all(|it| it.is_ascii_hexdigit())).then_some(digits)
}

pub(crate) fn from_hex(digits: &str) -> Result<Vec<u8>, Fault> {
    let value = |digit: u8| char::from(digit).to_digit(16).unwrap_or(0) as u8;
    match digits.as_bytes().as_chunks() {
        (pairs, []) => Ok(pairs.iter().map(|&[high, low]| value(high) << 4 | value(low)).collect()),
        _ => Err(cut_short()),
    }
}

fn cut_short() -> Fault {
    fault!("the WKB is cut short")
}

struct Input<'a> {
    rest: &'a [u8],
    is_little: bool,
}

#[derive(Clone, Copy)]
struct Header {
    form: Form,
    has_z: bool,
    has_m: bool,
    srid: Option<u32>,
}

impl Input<'_> {
    /// The next bytes, the least significant first.
    #[inline]
    fn take<const N: usize>(&mut self) -> Result<[u8; N], Fault> {
        let (&(mut bytes), rest) = self.rest.split_first_chunk().ok_or_else(cut_short)?;
        self.rest = rest;
        if !self.is_little {
            bytes.reverse();
        }
        Ok(bytes)
    }

    fn count(&mut self) -> Result<u32, Fault> {
        self.take().map(u32::from_le_bytes)
    }

    #[inline]
    fn header(&mut self) -> Result<Header, Fault> {
        self.is_little = match self.take()? {
            [order @ (0 | 1)] => order == 1,
            [other] => return Err(fault!("the geometry is not WKB: its byte order is {other}")),
        };
        let code = self.count()?;
        let number = code & !(HAS_Z | HAS_M | HAS_SRID);
        let known = Form::of(number % 1000).filter(|_| number < 4000);
        Ok(Header {
            form: known.ok_or_else(|| fault!("the WKB has the unknown type {number}"))?,
            has_z: code & HAS_Z != 0 || (number / 1000) % 2 == 1,
            has_m: code & HAS_M != 0 || number >= 2000,
            // PostGIS has written 0 and -1 for none.
            srid: (code & HAS_SRID != 0)
                .then(|| self.count())
                .transpose()?
                .filter(|it| it.cast_signed() > 0),
        })
    }

    fn geometry(&mut self, out: &mut ShapeBuilder, depth: usize) -> Result<(), Fault> {
        let header = self.header()?;
        out.srid = out.srid.or(header.srid);
        out.note_form(|| Some(header.form));
        match header.form {
            _ if depth > NESTING => Err(fault!("the WKB is nested more than {NESTING} deep")),
            Form::Point => self.vertex(Kind::Points, header, out),
            Form::Line => self.path(Kind::Lines, header, out),
            Form::Polygon => {
                (0..self.count()?).try_for_each(|_| self.path(Kind::Polygons, header, out))?;
                out.end_part();
                Ok(())
            }
            Form::Many(_) => (0..self.count()?).try_for_each(|_| self.geometry(out, depth + 1)),
            Form::CurvePolygon => {
                for _ in 0..self.count()? {
                    out.start_ring();
                    self.geometry(out, depth + 1)?;
                    out.end_ring();
                }
                out.end_part();
                Ok(())
            }
            Form::Curved => Err(curved()),
        }
    }

    fn path(&mut self, kind: Kind, header: Header, out: &mut ShapeBuilder) -> Result<(), Fault> {
        (0..self.count()?).try_for_each(|_| self.vertex(kind, header, out))?;
        out.end_path(kind);
        Ok(())
    }

    #[inline]
    fn vertex(&mut self, kind: Kind, header: Header, out: &mut ShapeBuilder) -> Result<(), Fault> {
        let mut number = || self.take().map(f64::from_le_bytes);
        let xy = [number()?, number()?];
        let z = header.has_z.then(&mut number).transpose()?;
        header.has_m.then(number).transpose()?;
        out.vertex(kind, xy, z)
    }
}
