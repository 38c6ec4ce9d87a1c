//! Cutting a stream of GeoJSON into features, so that one at a time is in memory.
//!
//! This only follows brackets and strings. Every byte that it passes on is parsed as JSON later.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;
use simplex_shapes::internal::{DAMAGE, Fault, fault, printable, quote};

use crate::crs::Members;
use crate::foreign::{CONVERT, unread};
use crate::limits::{DECLARATION_BYTES, NESTING, RECORD_BYTES};
use crate::properties::Properties;
use crate::text::Text;

/// Separates the texts of a GeoJSON sequence (RFC 8142).
const RECORD_SEPARATOR: char = '\u{1e}';

/// Stands for bytes that do not decode. It is half a pair, which can be passed over but is no text.
pub(crate) const DAMAGE_IN_JSON: &str = "\\udc00";

/// Whether a file that starts so is JSON, as opposed to a table under a title in brackets.
pub(crate) fn is_json(start: &str) -> bool {
    let rest = start.trim_start_matches(|c: char| c.is_whitespace() || c == '[');
    rest.starts_with(['{', RECORD_SEPARATOR])
        || start.starts_with('[') && matches!(rest.trim_end(), "" | "]")
}

/// The objects of a feature collection, an array, or a sequence of objects or collections.
#[derive(Default)]
pub(crate) struct Features {
    /// The list being read, if any.
    list: Option<List>,
    /// The line on which the latest object, or the fault, starts.
    pub(crate) line: u64,
    pub(crate) crs: Members,
}

struct List {
    /// The text of the collection up to its `"features": [`. A bare array has none.
    collection: Option<String>,
    items: u64,
}

#[derive(PartialEq)]
enum Stop {
    EndOfObject,
    StartOfFeatures,
}

impl Features {
    /// Puts the text of the next object in `out`. False at the end of the file.
    pub(crate) fn next(&mut self, text: &mut Text, out: &mut String) -> Result<bool, Fault> {
        let found = self.cut(text, out)?;
        if needs_mending(out) {
            *out = mended(out);
        }
        Ok(found)
    }

    /// Web services write `crs` after the features, and queries must be projected before it comes.
    pub(crate) fn read_last_crs(&mut self, path: &Path) {
        #[derive(Deserialize)]
        struct End<'a> {
            #[serde(borrow)]
            crs: &'a RawValue,
        }
        let mut end = Vec::new();
        // A fault is found when the file is read in order.
        let _ = File::open(path).and_then(|mut file| {
            let start = file.metadata()?.len().saturating_sub(DECLARATION_BYTES as u64);
            file.seek(SeekFrom::Start(start))?;
            file.read_to_end(&mut end)
        });
        let end = String::from_utf8_lossy(&end);
        let members = format!("{{{}", &end[end.rfind("\"crs\"").unwrap_or(end.len())..]);
        self.crs.add(serde_json::from_str::<End>(&members).ok().map(|end| end.crs));
    }

    fn cut(&mut self, text: &mut Text, out: &mut String) -> Result<bool, Fault> {
        loop {
            out.clear();
            let next = self.skip_space(text)?;
            let Some(list) = &mut self.list else {
                match next {
                    None => return Ok(false),
                    Some(',' | '\u{1a}') => text.consume(1),
                    Some('[') => {
                        text.consume(1);
                        self.list = Some(List { collection: None, items: 0 });
                    }
                    Some('{') if copy_object(text, out, 0, true)? == Stop::EndOfObject => {
                        return Ok(true);
                    }
                    Some('{') => {
                        // A fault in it is found with the rest of it.
                        let _ = self.read_collection(&format!("{out}]}}"), 0);
                        self.list = Some(List { collection: Some(out.clone()), items: 0 })
                    }
                    _ => return Err(unexpected(text, "`{`")),
                }
                continue;
            };
            if next == Some(']') {
                if let Some(List { collection: Some(mut collection), items }) = self.list.take() {
                    copy_object(text, &mut collection, 2, false)?;
                    self.read_collection(&collection, items)?;
                } else {
                    text.consume(1);
                }
                continue;
            }
            list.items += 1;
            if list.items > 1 {
                if next != Some(',') {
                    return Err(unexpected(text, "`,` or `]`"));
                }
                text.consume(1);
            }
            if self.skip_space(text)? != Some('{') {
                return Err(unexpected(text, "a feature"));
            }
            return copy_object(text, out, 0, false).map(|_| true);
        }
    }

    /// Checks a collection whose features are taken out, and notes its coordinate system.
    fn read_collection(&mut self, collection: &str, items: u64) -> Result<(), Fault> {
        #[derive(Deserialize)]
        struct Collection<'a> {
            r#type: Option<String>,
            #[serde(borrow)]
            crs: Option<&'a RawValue>,
            /// How web services say that they have sent only a part.
            #[serde(default, rename = "exceededTransferLimit")]
            is_cut: Value,
            #[serde(default)]
            properties: Option<&'a RawValue>,
            #[serde(default, rename = "numberMatched")]
            matched: Value,
            #[serde(default, rename = "totalFeatures")]
            total: Value,
            /// Named so that a second list of features is an error.
            #[serde(rename = "features")]
            _features: [(); 0],
        }
        let collection = &mended(collection);
        let Collection { r#type, crs, is_cut, properties, matched, total, .. } = parse(collection)?;
        self.crs.add(crs);
        let is_cut = is_cut == true
            || Properties::of(properties)
                .find("exceededTransferLimit")
                .is_ok_and(|it| it.is_some_and(|it| it.get() == "true"));
        let totals = [("numberMatched", matched), ("totalFeatures", total)];
        let greater = totals.iter().find(|it| it.1.as_u64().is_some_and(|all| all > items));
        let sign = is_cut.then_some("exceededTransferLimit").or(greater.map(|it| it.0));
        match r#type.as_deref() {
            Some("FeatureCollection") if let Some(sign) = sign => Err(fault!(
                "its `{sign}` says that the server sent only a part of the features; fetch the rest, \
                 or remove that member if this part is meant"
            )),
            Some("FeatureCollection") => Ok(()),
            Some(other) => Err(fault!("an object with features has the type {}", quote(other))),
            None if collection.contains("esri") => Err(unread("Esri JSON", CONVERT)),
            None => Err(fault!("an object with features has no `type`")),
        }
    }

    /// Returns the next letter that is not white space, and leaves it unread.
    fn skip_space(&mut self, text: &mut Text) -> Result<Option<char>, Fault> {
        loop {
            let chunk = text.peek()?;
            let rest =
                chunk.trim_start_matches(|c: char| c.is_whitespace() || c == RECORD_SEPARATOR);
            let (next, skipped) = (rest.chars().next(), chunk.len() - rest.len());
            text.consume(skipped);
            self.line = text.line();
            if next.is_some() || skipped == 0 {
                return Ok(next);
            }
        }
    }
}

fn needs_mending(json: &str) -> bool {
    json.contains("NaN") || json.contains("Infinity") || json.contains(DAMAGE)
}

/// Python writes `NaN` and `Infinity`, though JSON has no such words. They, and bytes that do not
/// decode, become JSON that is a fault only where it is used.
fn mended(json: &str) -> String {
    let (mut mended, mut in_string) = (String::with_capacity(json.len()), false);
    for piece in json.split_inclusive('"') {
        mended += &match in_string {
            true => piece.replace(DAMAGE, DAMAGE_IN_JSON),
            false => piece.replace("NaN", "null").replace("Infinity", "1e999"),
        };
        let backslashes = piece.bytes().rev().skip(1).take_while(|&byte| byte == b'\\').count();
        in_string = !in_string || backslashes % 2 == 1;
    }
    mended
}

fn unexpected(text: &mut Text, expected: &str) -> Fault {
    match text.peek().map(|rest| rest.lines().next()) {
        Ok(Some(found)) => fault!("the JSON has {} where {expected} should be", quote(found)),
        Ok(None) => cut_short(),
        Err(fault) => fault,
    }
}

fn cut_short() -> Fault {
    fault!("the JSON is cut short: a bracket or a quote is never closed")
}

/// Appends text until the brackets close, of which `depth` are open already. With `may_list`, it
/// stops early after the `"features": [` of the outermost object.
fn copy_object(
    text: &mut Text,
    out: &mut String,
    mut depth: usize,
    may_list: bool,
) -> Result<Stop, Fault> {
    let (mut in_string, mut escaped) = (false, false);
    loop {
        let chunk = text.peek()?;
        let (mut copied, mut stop) = (0, None);
        for (at, byte) in chunk.bytes().enumerate() {
            match byte {
                _ if escaped => escaped = false,
                b'"' => in_string = !in_string,
                _ if in_string => escaped = byte == b'\\',
                b'{' | b'[' if depth == NESTING => {
                    return Err(fault!("the JSON is nested more than {NESTING} deep"));
                }
                b'{' | b'[' => depth += 1,
                b'}' | b']' => depth -= 1,
                _ => continue,
            }
            let opens_member = may_list && byte == b'[' && depth == 2 && !in_string;
            if depth == 0 || opens_member {
                out.push_str(&chunk[copied..=at]);
                copied = at + 1;
                if depth == 0 || ends_in_features(out) {
                    stop = Some(if depth == 0 { Stop::EndOfObject } else { Stop::StartOfFeatures });
                    break;
                }
            }
        }
        if let Some(stop) = stop {
            text.consume(copied);
            return Ok(stop);
        }
        out.push_str(&chunk[copied..]);
        match chunk.len() {
            0 => return Err(cut_short()),
            bytes => text.consume(bytes),
        }
        if out.len() > RECORD_BYTES {
            return Err(fault!(
                "the feature is longer than the limit of {} MiB",
                RECORD_BYTES >> 20
            ));
        }
    }
}

fn ends_in_features(object: &str) -> bool {
    let before_colon = object[..object.len() - 1].trim_end().strip_suffix(':');
    let before_key = before_colon.and_then(|text| text.trim_end().strip_suffix("\"features\""));
    before_key.is_some_and(|text| !text.ends_with('\\'))
}

pub(crate) fn parse<'a, T: Deserialize<'a>>(json: &'a str) -> Result<T, Fault> {
    serde_json::from_str(json).map_err(|error| explain(json, &error))
}

/// Quotes the text, as the parser's position is not one in the file.
pub(crate) fn explain(json: &str, error: &serde_json::Error) -> Fault {
    let message = error.to_string();
    let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
    let line = json.lines().nth(error.line().saturating_sub(1)).unwrap_or("");
    let near = line[line.floor_char_boundary(error.column().saturating_sub(30))..].trim();
    let near = quote(near).replace("1e999", "Infinity");
    fault!("not valid GeoJSON near {near}: {}", printable(cause, 200))
}
