//! Finding the shape among columns whose names are not the usual ones.

use std::collections::HashMap;

use crate::geometry::{is_geometry, wkb};
use crate::pair::{Order, is_pair};
use crate::roles::Role;
use crate::value::{Value, is_gap};

/// The words for x, y and z that go together.
const AXIS_WORDS: [[&str; 3]; 7] = [
    ["longitude", "latitude", ""],
    ["long", "lat", ""],
    ["lon", "lat", ""],
    ["lng", "lat", ""],
    ["easting", "northing", ""],
    ["east", "north", ""],
    ["x", "y", "z"],
];

/// What may be joined to a lone letter without a break, as in `xcoord`.
const JOINED_WORDS: [&str; 7] = ["coord", "cord", "koord", "pos", "point", "cent", "utm"];

/// Longer names are sentences.
const LONGEST_NAME: usize = 64;

/// What the first cell of a column holds, of those that are not missing.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Content {
    Number,
    Geometry,
    /// Two numbers.
    Pair,
    Other,
    /// There is no such cell near the top.
    Unknown,
}

impl Content {
    pub(crate) fn of(value: &Value) -> Self {
        let is_numeric = |text: &str| {
            let is_mark = |c: char| c.is_whitespace() || "+-\u{2212}.,'\u{2019}eE".contains(c);
            text.contains(|c: char| c.is_ascii_digit())
                && text.chars().all(|c| c.is_ascii_digit() || is_mark(c))
        };
        match value {
            Value::Null => Self::Unknown,
            Value::Text(text) | Value::Literal(text) if is_gap(text.trim()) => Self::Unknown,
            Value::Text(text) if is_geometry(text.trim()) => Self::Geometry,
            Value::Bytes(bytes) if wkb::is_wkb(bytes) => Self::Geometry,
            Value::Text(text) if is_pair(text) => Self::Pair,
            Value::Text(text) if is_numeric(text) => Self::Number,
            Value::Integer(_) | Value::Float(_) | Value::Literal(_) => Self::Number,
            Value::Single(_) | Value::Decimal(..) => Self::Number,
            _ => Self::Other,
        }
    }
}

/// Tells what a column holds.
pub(crate) type Sample<'a> = &'a mut dyn FnMut(usize) -> Content;

/// The columns of geometries.
pub(crate) fn geometries(names: &[String], sample: Sample) -> Vec<usize> {
    // A damaged first row of WKT or WKB is no name.
    let is_name = |name: &str| !name.contains('(') && !name.starts_with(['0', '\\']);
    (0..names.len()).filter(|&at| is_name(&names[at]) && sample(at) == Content::Geometry).collect()
}

/// The columns that hold both coordinates, each with every order that its name leaves open. Names that
/// give the order win.
pub(crate) fn pairs(names: &[String], sample: Sample) -> Vec<(Order, usize)> {
    let named = (0..names.len()).filter_map(|at| Some((Order::in_name(&names[at])?, at)));
    let named = Vec::from_iter(named.filter(|&(_, at)| sample(at) != Content::Other));
    if !named.is_empty() {
        return named;
    }
    // A first row of data is no name.
    let is_name = |at: &usize| names[*at].starts_with(char::is_alphabetic);
    let others = (0..names.len()).filter(is_name).filter(|&at| sample(at) == Content::Pair);
    others.flat_map(|at| [(Order::LatLon, at), (Order::LonLat, at)]).collect()
}

/// The columns of numbers whose names differ only in a word for the axis, as `stop_lon` and
/// `stop_lat` do. Each list has x, y and perhaps z.
pub(crate) fn points(names: &[String], sample: Sample) -> Vec<Vec<usize>> {
    let lower = Vec::from_iter(names.iter().map(|name| name.to_ascii_lowercase()));
    let places: HashMap<&str, usize> = lower.iter().map(|name| &**name).zip(0..).collect();
    let is_free = |at: &usize| names[*at].len() <= LONGEST_NAME && Role::of(&names[*at]).is_none();
    let axes_of = |x: usize| {
        AXIS_WORDS.iter().find_map(|[word, others @ ..]| {
            let mut starts = lower[x].match_indices(word).map(|(start, _)| start);
            starts.find_map(|start| {
                let (before, after) = (&lower[x][..start], &lower[x][start + word.len()..]);
                let named = |other: &&str| places.get(&*format!("{before}{other}{after}")).copied();
                let others = others.iter().filter(|other| !other.is_empty()).map_while(named);
                let axes = Vec::from_iter([x].into_iter().chain(others));
                (axes.len() > 1 && (word.len() > 1 || stands_alone(&names[x], start)))
                    .then_some(axes)
            })
        })
    };
    let mut found = Vec::from_iter((0..names.len()).filter(is_free).filter_map(axes_of));
    found.retain(|axes| {
        axes[..2].iter().all(|&at| matches!(sample(at), Content::Number | Content::Unknown))
    });
    found
}

/// Whether the letter at a place in a name is a word.
fn stands_alone(name: &str, at: usize) -> bool {
    let (before, after) = (&name[..at], &name[at + 1..]);
    let is_capital = name[at..].starts_with(char::is_uppercase);
    let starts = !before.ends_with(char::is_alphabetic)
        || is_capital && before.ends_with(char::is_lowercase);
    let mut next = after.chars();
    let ends = match (next.next(), next.next()) {
        (Some(first), second) if first.is_alphabetic() => {
            first.is_uppercase() && second.is_some_and(char::is_lowercase)
        }
        _ => true,
    };
    let rest = format!("{before}{after}").to_ascii_lowercase();
    starts && ends || JOINED_WORDS.iter().any(|word| rest.starts_with(word))
}
