//! Well-known text, with the SRID that PostGIS may put before it.

use simplex_shapes::internal::{Fault, Kind, fault, quote};

use super::{Form, ShapeBuilder, TYPES, curved};
use crate::limits::NESTING;

/// How many numbers a vertex has, and whether the third is a height. Untagged, the first vertex tells.
type Layout = Option<(usize, bool)>;

fn strip_prefix<'a>(text: &'a str, prefix: &str) -> Option<&'a str> {
    let (start, rest) = text.split_at_checked(prefix.len())?;
    start.eq_ignore_ascii_case(prefix).then(|| rest.trim_start())
}

fn split_srid(text: &str) -> (Option<&str>, &str) {
    let prefixed = strip_prefix(text, "SRID=").and_then(|rest| rest.split_once(';'));
    prefixed.map_or((None, text), |(srid, rest)| (Some(srid.trim_end()), rest.trim_start()))
}

pub(super) fn srid(text: &str) -> Option<u32> {
    split_srid(text.trim_start()).0?.parse().ok().filter(|&srid| srid != 0)
}

/// The form, the tag and the body of text that starts as a geometry does.
fn opening(text: &str) -> Option<(Form, Layout, &str)> {
    const TAGS: [(&str, Layout); 4] =
        [("ZM", Some((4, true))), ("Z", Some((3, true))), ("M", Some((3, false))), ("", None)];
    let (form, rest) = TYPES.iter().find_map(|it| Some((it.2, strip_prefix(text, it.0)?)))?;
    let (layout, body) = TAGS.iter().find_map(|it| Some((it.1, strip_prefix(rest, it.0)?)))?;
    (body.starts_with('(') || strip_prefix(body, "EMPTY").is_some()).then_some((form, layout, body))
}

/// Whether text starts as WKT does.
pub(crate) fn is_wkt(text: &str) -> bool {
    opening(split_srid(text).1).is_some_and(|(.., body)| {
        // `Point (north)` is a name.
        let first = body.trim_start_matches(|c: char| c == '(' || c.is_whitespace());
        let is_word = |word| strip_prefix(first, word).is_some();
        !first.starts_with(char::is_alphabetic)
            || ["EMPTY", "NAN", "INF"].into_iter().any(is_word)
            || opening(first).is_some()
    })
}

/// Reads one geometry, which must be all of `text`.
pub(crate) fn parse(text: &str, out: &mut ShapeBuilder) -> Result<(), Fault> {
    out.srid = srid(text);
    let text = split_srid(text.trim()).1;
    let (form, layout, rest) = opening(text).ok_or_else(|| {
        fault!("{} is not a point, line string, polygon or collection in WKT or WKB", quote(text))
    })?;
    out.note_form(|| Some(form));
    let mut parser = Parser { text, rest, layout, out };
    parser.body(form, 0)?;
    match parser.rest {
        "" => Ok(()),
        rest => Err(fault!("{} follows the geometry", quote(rest))),
    }
}

struct Parser<'a, 'b> {
    text: &'a str,
    /// It never starts with white space.
    rest: &'a str,
    layout: Layout,
    out: &'a mut ShapeBuilder<'b>,
}

impl Parser<'_, '_> {
    fn body(&mut self, form: Form, depth: usize) -> Result<(), Fault> {
        match form {
            _ if depth > NESTING => Err(fault!("the WKT is nested more than {NESTING} deep")),
            _ if self.take("EMPTY") => Ok(()),
            Form::Point => {
                self.expect("(")?;
                self.vertex(Kind::Points)?;
                self.expect(")")
            }
            Form::Line => self.path(Kind::Lines),
            Form::Polygon => self.list(|it| it.path(Kind::Polygons)).map(|()| self.out.end_part()),
            Form::Many(bare) => self.list(|it| it.member(bare.copied(), depth + 1)),
            Form::CurvePolygon => {
                let ring = |it: &mut Self| {
                    it.out.start_ring();
                    it.member(Some(Form::Line), depth + 1).map(|()| it.out.end_ring())
                };
                self.list(ring).map(|()| self.out.end_part())
            }
            Form::Curved => Err(curved()),
        }
    }

    fn member(&mut self, bare: Option<Form>, depth: usize) -> Result<(), Fault> {
        let is_listed = self.rest.starts_with('(') || strip_prefix(self.rest, "EMPTY").is_some();
        match (bare, opening(self.rest)) {
            (_, Some((form, layout, body))) => {
                let outer = self.layout;
                (self.layout, self.rest) = (layout.or(outer.filter(|it| !it.1 && it.0 == 3)), body);
                self.body(form, depth).map(|()| self.layout = outer)
            }
            (Some(Form::Point), None) if !is_listed => self.vertex(Kind::Points),
            (Some(form), None) => self.body(form, depth),
            (None, None) => Err(self.invalid("a geometry")),
        }
    }

    fn path(&mut self, kind: Kind) -> Result<(), Fault> {
        if self.take("EMPTY") {
            return Ok(());
        }
        self.list(|it| it.vertex(kind)).map(|()| self.out.end_path(kind))
    }

    fn list(&mut self, mut item: impl FnMut(&mut Self) -> Result<(), Fault>) -> Result<(), Fault> {
        self.expect("(")?;
        item(self)?;
        while self.take(",") {
            item(self)?;
        }
        self.expect(")")
    }

    fn vertex(&mut self, kind: Kind) -> Result<(), Fault> {
        let (mut numbers, mut count) = ([0.0; 4], 0);
        let (least, most) = self.layout.map_or((2, 4), |(count, _)| (count, count));
        while count < most {
            let ends = |byte: u8| matches!(byte, b',' | b'(' | b')') || byte.is_ascii_whitespace();
            let (word, rest) =
                self.rest.split_at(self.rest.bytes().position(ends).unwrap_or(self.rest.len()));
            match word {
                "" if count < least => return Err(self.invalid("a coordinate")),
                "" => break,
                _ => {}
            }
            let number = word.parse();
            numbers[count] =
                number.map_err(|_| fault!("the coordinate {} is not a number", quote(word)))?;
            (self.rest, count) = (rest.trim_start(), count + 1);
        }
        let (_, has_z) = *self.layout.get_or_insert((count, count > 2));
        self.out.vertex(kind, [numbers[0], numbers[1]], has_z.then_some(numbers[2]))
    }

    fn take(&mut self, word: &str) -> bool {
        strip_prefix(self.rest, word).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, mark: &str) -> Result<(), Fault> {
        if self.take(mark) { Ok(()) } else { Err(self.invalid(&quote(mark))) }
    }

    fn invalid(&self, wanted: &str) -> Fault {
        match self.rest {
            "" => fault!("the WKT lacks a closing parenthesis"),
            rest => {
                let (text, rest) = (quote(self.text), quote(rest));
                fault!("{text} is not valid WKT: it has {rest} where {wanted} should be")
            }
        }
    }
}
