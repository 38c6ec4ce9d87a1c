//! A coordinate system in WKT: Esri's, OGC's first version, or its second.

use super::definition::Measure;
use super::{Code, Definition};

/// `KEYWORD["text", 1.5, INNER[...]]`.
#[derive(Default)]
struct Node<'a> {
    keyword: String,
    values: Vec<&'a str>,
    children: Vec<Node<'a>>,
}

impl<'a> Node<'a> {
    /// The node that all of some text is.
    fn parse(mut rest: &'a str) -> Option<Self> {
        let mut open: Vec<Self> = Vec::new();
        while open.len() < crate::limits::NESTING {
            rest = rest.trim_start_matches(|c: char| c == ',' || c.is_whitespace());
            if let Some(quoted) = rest.strip_prefix('"') {
                let (text, after) = quoted.split_once('"')?;
                open.last_mut()?.values.push(text);
                rest = after;
            } else if let Some(after) = rest.strip_prefix(']') {
                let node = open.pop()?;
                let Some(parent) = open.last_mut() else { return Some(node) };
                parent.children.push(node);
                rest = after;
            } else {
                let (word, after) = rest.split_at(rest.find([',', '[', ']'])?);
                rest = after.strip_prefix('[').unwrap_or(after);
                match after.starts_with('[') {
                    true => {
                        open.push(Self { keyword: word.trim().to_uppercase(), ..Self::default() })
                    }
                    false => open.last_mut()?.values.push(word.trim()),
                }
            }
        }
        None
    }

    fn child(&self, keywords: &[&str]) -> Option<&Self> {
        self.children.iter().find(|child| keywords.contains(&&*child.keyword))
    }

    /// The outermost nodes with one of these keywords.
    fn all(&self, keywords: &[&str]) -> Vec<&Self> {
        match keywords.contains(&&*self.keyword) {
            true => vec![self],
            false => self.children.iter().flat_map(|child| child.all(keywords)).collect(),
        }
    }

    /// The number after its name.
    fn number(&self) -> Option<f64> {
        self.values.get(1)?.parse().ok()
    }
}

/// None unless it has a geographic or a projected system.
pub(super) fn parse(text: &str) -> Option<Definition> {
    const SYSTEMS: [&str; 7] =
        ["PROJCS", "PROJCRS", "PROJECTEDCRS", "GEOGCS", "GEOGCRS", "GEOGRAPHICCRS", "GEODCRS"];
    let root = Node::parse(text)?;
    let system = *root.all(&SYSTEMS).first()?;
    let is_projected = system.keyword.starts_with("PROJ");
    let unit_of = |node: &Node| node.child(&["UNIT", "LENGTHUNIT", "ANGLEUNIT"])?.number();
    // In the first version, lengths are in the unit of the system, and angles in that of its base.
    let metres = unit_of(system).or_else(|| unit_of(system.child(&["AXIS"])?)).unwrap_or(1.0);
    let radians = system.child(&["GEOGCS"]).and_then(unit_of).unwrap_or(1f64.to_radians());
    let radii = system.all(&["SPHEROID", "ELLIPSOID"]).into_iter();
    let radii =
        radii.filter_map(|it| Some((Measure::Radius, it.number()? * unit_of(it).unwrap_or(1.0))));
    let parameters = system.all(&["PARAMETER"]).into_iter().filter_map(|it| {
        let (measure, value) = (Measure::of(it.values.first()?)?, it.number()?);
        Some(match measure {
            Measure::Scale => (measure, value),
            _ if measure.is_angle() => {
                (measure, (value * unit_of(it).unwrap_or(radians)).to_degrees())
            }
            _ => (measure, value * unit_of(it).unwrap_or(metres)),
        })
    });
    let numbers = Vec::from_iter(
        radii.chain(parameters).chain(is_projected.then_some((Measure::Unit, metres))),
    );
    let method =
        system.all(&["PROJECTION", "METHOD"]).first().and_then(|it| it.values.first().copied());
    let id = system.child(&["AUTHORITY", "ID"]);
    let code = id.and_then(|id| Code::new(id.values.first()?, id.values.get(1)?));
    Some(Definition::new(
        system.values.first()?,
        code,
        is_projected.then(|| method.unwrap_or("")),
        &numbers,
    ))
}
