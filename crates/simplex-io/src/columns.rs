//! From the names in a header to the columns that are read.

use std::collections::{BTreeMap, BTreeSet};

use crate::fault::{Fault, fault, quote};
use crate::request::{Request, Weights};
use crate::roles::{Role, Spelling, join};
use crate::shape::Kind;

/// One entry of `--columns`: a role, and the column that plays it.
#[derive(Debug, Clone)]
pub struct Choice {
    role: Role,
    column: String,
}

impl Choice {
    /// Reads `ROLE=COLUMN`, or a name that is both.
    pub fn parse(entry: &str) -> Result<Self, String> {
        let (role, column) = entry.split_once('=').unwrap_or((entry, entry));
        let role = Role::of(role).ok_or_else(|| {
            format!("`{role}` is no role such as x, y1, dx, nx, offset or wkt; write x={column}")
        })?;
        Ok(Self { role, column: column.trim().to_owned() })
    }
}

/// Where a row keeps its shape, weight and name.
#[derive(Debug, Clone)]
pub(crate) struct Columns {
    pub(crate) names: Vec<String>,
    /// The kind and dimension, unless the one geometry column is WKT.
    pub(crate) shape: Option<(Kind, usize)>,
    pub(crate) geometry: Vec<usize>,
    pub(crate) weight: Option<usize>,
    pub(crate) id: Option<usize>,
}

/// Why names are not a usable header.
pub(crate) enum Refusal {
    /// They say nothing of shapes, as the words of a title do.
    Unrelated(Fault),
    /// They spell part of a shape.
    Incomplete(Fault),
    /// They spell a shape, so this is the header, but it cannot be used.
    Unusable(Fault),
}

impl Columns {
    pub(crate) fn resolve(names: Vec<String>, request: &Request) -> Result<Self, Refusal> {
        let weight = match request.weights {
            Weights::Ignored => Ok(None),
            Weights::IfPresent => find(&names, &request.weight_column),
            Weights::Required | Weights::WithGaps => {
                require(&names, &request.weight_column, request.weight_option()).map(Some)
            }
        };
        let id =
            request.id.as_ref().map(|id| require(&names, id, &request.option("id"))).transpose();
        let mut cast = cast(&names, request)?;
        cast.retain(|&(role, _)| !request.planar || role.is_planar());
        let spelling = spell(&cast, &names, request)?;
        let column_of = |role: &Role| {
            let mut columns = cast.iter().filter(|(played, _)| played == role).map(|&(_, at)| at);
            match (columns.next(), columns.next()) {
                (Some(only), None) => Ok(only),
                _ => Err(fault!(
                    "more than one column could be `{role}`; choose by name or by position, as in \
                     {} {}",
                    request.option("columns"),
                    example(&spelling.roles, &cast)
                )),
            }
        };
        let geometry = spelling.roles.iter().map(column_of).collect::<Result<_, _>>();
        let assemble = || {
            Ok(Self { shape: spelling.shape, geometry: geometry?, weight: weight?, id: id?, names })
        };
        assemble().map_err(Refusal::Unusable)
    }

    /// The column of WKT, if there is one.
    pub(crate) fn wkt(&self) -> Option<usize> {
        self.shape.is_none().then(|| self.geometry[0])
    }
}

/// Which column plays which role: those that the user chose, or else all with a known name.
fn cast(names: &[String], request: &Request) -> Result<Vec<(Role, usize)>, Refusal> {
    let choices = &request.format.columns;
    if choices.is_empty() {
        let roles = names.iter().enumerate().filter_map(|(at, name)| Some((Role::of(name)?, at)));
        return Ok(roles.collect());
    }
    let option = request.option("columns");
    let chosen = |choice: &Choice| Ok((choice.role, require(names, &choice.column, &option)?));
    choices.iter().map(chosen).collect::<Result<_, _>>().map_err(Refusal::Unrelated)
}

/// The one shape that the roles spell. Roles that spell none are other columns, and are ignored.
fn spell(cast: &[(Role, usize)], names: &[String], request: &Request) -> Result<Spelling, Refusal> {
    let mut families = BTreeMap::<u8, BTreeSet<Role>>::new();
    for &(role, _) in cast {
        families.entry(role.family()).or_default().insert(role);
    }
    // Without a `z`, a `w` is more likely a weight or a width than a fourth axis.
    if let Some(axes) = families.get_mut(&Role::Axis(0).family())
        && !axes.contains(&Role::Axis(2))
    {
        axes.remove(&Role::Axis(3));
    }
    let mut families = Vec::from_iter(families.into_values().filter(|roles| !roles.is_empty()));
    families.sort_by_key(|roles| std::cmp::Reverse(roles.len()));
    let spellings = Vec::from_iter(families.iter().map(Spelling::of));
    let mut complete = spellings.iter().flatten();
    let option = request.option("columns");
    match (complete.next(), complete.next(), spellings.first()) {
        (Some(only), None, _) => Ok(only.clone()),
        (Some(first), Some(second), _) => Err(Refusal::Unusable(fault!(
            "the header holds two shapes, {} and {}; choose one with {option}",
            join(&first.roles),
            join(&second.roles)
        ))),
        (_, _, Some(Err(cause))) => {
            let flatten = cast.iter().any(|(role, _)| !role.is_planar());
            let or = if flatten { ", or ignore all but x and y with --planar" } else { "" };
            Err(Refusal::Incomplete(fault!(
                "the header {cause}; name the columns with {option}{or}"
            )))
        }
        _ => Err(Refusal::Unrelated(fault!(
            "no column is named like `x`, `lon`, `x1` or `wkt` (there are {}); name them, as in \
             {option} x=east,y=north",
            list(names)
        ))),
    }
}

fn example(roles: &[Role], cast: &[(Role, usize)]) -> String {
    let first = |role: &Role| cast.iter().find(|(played, _)| played == role);
    let entries = roles.iter().filter_map(first).map(|(role, at)| format!("{role}={}", at + 1));
    Vec::from_iter(entries).join(",")
}

/// The column of this very name, or else in another letter case, or else at this position from 1.
fn find(names: &[String], wanted: &str) -> Result<Option<usize>, Fault> {
    let lower = wanted.to_lowercase();
    let tests: [&dyn Fn(&str) -> bool; 2] =
        [&|name| name == wanted, &|name| name.to_lowercase() == lower];
    for test in tests {
        match Vec::from_iter((0..names.len()).filter(|&at| test(&names[at])))[..] {
            [] => {}
            [only] => return Ok(Some(only)),
            [first, second, ..] => {
                let (wanted, first, second) = (quote(wanted), first + 1, second + 1);
                return Err(fault!(
                    "columns {first} and {second} are both {wanted}; name one by its number"
                ));
            }
        }
    }
    Ok(wanted.parse::<usize>().ok().filter(|at| (1..=names.len()).contains(at)).map(|at| at - 1))
}

fn require(names: &[String], wanted: &str, option: &str) -> Result<usize, Fault> {
    find(names, wanted)?.ok_or_else(|| {
        fault!(
            "there is no column {} (there are {}); name one with {option}",
            quote(wanted),
            list(names)
        )
    })
}

/// The first few names, for a message.
pub(crate) fn list<'a>(names: impl IntoIterator<Item = &'a String>) -> String {
    const SHOWN: usize = 12;
    let mut names = names.into_iter();
    let mut shown = Vec::from_iter(names.by_ref().take(SHOWN).map(|name| quote(name)));
    shown.extend(names.next().map(|_| "...".to_owned()));
    if shown.is_empty() { "none".to_owned() } else { shown.join(", ") }
}
