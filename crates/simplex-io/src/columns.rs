//! From the names in a header to the columns that are read.

use std::collections::{BTreeMap, BTreeSet};

use simplex_shapes::internal::{Fault, Kind, fault, quote};

use crate::guess::{self, Content, Sample};
use crate::moment::Span;
use crate::pair::Order;
use crate::picks::{Pick, Place, Purpose};
use crate::request::{Request, Weights};
use crate::roles::{Role, Spelling, angle_in, is_angle};
use crate::units::Unit;

/// The most names that a message lists.
pub(crate) const LISTED: usize = 12;

/// One entry of `--columns`: a role, and the column that plays it.
#[derive(Debug, Clone, PartialEq)]
pub struct Choice {
    role: Role,
    is_angle: bool,
    column: String,
}

impl Choice {
    /// Reads `ROLE=COLUMN`, or a name that is both.
    pub fn parse(entry: &str) -> Result<Self, String> {
        let (role, column) = entry.split_once('=').unwrap_or((entry, entry));
        let is_angle = is_angle(role);
        let role = Role::of(role).or(Order::in_name(role).map(Role::Pair)).ok_or_else(|| {
            format!("`{role}` is no role such as x, y1, dx, nx, offset, wkt or lat_lon; write x={column}")
        })?;
        Ok(Self { role, is_angle, column: column.trim().to_owned() })
    }
}

/// Where a row keeps its shape, weight and name.
#[derive(Debug, Clone)]
pub(crate) struct Columns {
    pub(crate) names: Vec<String>,
    /// The kind and dimension, unless the one geometry column is WKT.
    pub(crate) shape: Option<(Kind, usize)>,
    pub(crate) geometry: Vec<usize>,
    /// The order of the coordinates, if the one geometry column holds both as text.
    pub(crate) pair: Option<Order>,
    /// Whether the names, or the roles as the user spelled them, are longitude and latitude.
    pub(crate) are_angles: bool,
    /// The option that takes x for y and y for x, if there are columns for them.
    pub(crate) swap: Option<String>,
    pub(crate) weight: Option<usize>,
    pub(crate) id: Option<usize>,
    /// For each pick of the request, its column unless it is of the shape.
    pub(crate) picks: Vec<(Option<usize>, Purpose)>,
    /// What was assumed in choosing them.
    pub(crate) note: Option<String>,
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

impl From<Refusal> for Fault {
    fn from(refusal: Refusal) -> Self {
        let (Refusal::Unrelated(fault) | Refusal::Incomplete(fault) | Refusal::Unusable(fault)) =
            refusal;
        fault
    }
}

/// Which column plays which role.
type Cast = Vec<(Role, usize)>;

/// A shape, its columns in the order of its coordinates, and what to say of the choice.
struct Found {
    shape: Option<(Kind, usize)>,
    cast: Cast,
    note: Option<String>,
}

impl Columns {
    /// For a table whose names and contents must tell where the shape is.
    pub(crate) fn resolve(
        names: Vec<String>,
        request: &Request,
        sample: Sample,
    ) -> Result<Self, Refusal> {
        let found = match request.format.columns[..] {
            [] => detect(&names, request, sample)?,
            _ => spell(chosen(&names, None, request)?, &names, request)?,
        };
        Self::with_shape(names, found, request).map_err(Refusal::Unusable)
    }

    /// For a format that says which column is the geometry. The user may still choose others.
    #[allow(dead_code, reason = "all such formats are optional")]
    pub(crate) fn with_geometry(
        names: Vec<String>,
        column: usize,
        request: &Request,
    ) -> Result<Self, Fault> {
        let found = match request.format.columns[..] {
            [] => Found { shape: None, cast: vec![(Role::Wkt, column)], note: None },
            _ => spell(chosen(&names, Some(column), request)?, &names, request)?,
        };
        Self::with_shape(names, found, request)
    }

    /// The same where it says so of several columns, and the user must choose.
    #[allow(dead_code, reason = "all such formats are optional")]
    pub(crate) fn among_geometries(
        names: Vec<String>,
        columns: &[usize],
        request: &Request,
    ) -> Result<Self, Fault> {
        let casts = Vec::from_iter(columns.iter().map(|&at| vec![(Role::Wkt, at)]));
        if request.format.columns.is_empty() {
            return Err(ambiguous("several geometries", &casts, &names, request).into());
        }
        Ok(Self::resolve(names, request, &mut |_| Content::Unknown)?)
    }

    /// The same where the geometry is apart from the named columns. It is numbered after them.
    #[allow(dead_code, reason = "all such formats are optional")]
    pub(crate) fn beside_geometry(names: Vec<String>, request: &Request) -> Result<Self, Fault> {
        let column = names.len();
        let mut columns = Self::with_geometry(names, column, request)?;
        columns.names.push("geometry".into());
        Ok(columns)
    }

    fn with_shape(
        names: Vec<String>,
        Found { shape, cast, note }: Found,
        request: &Request,
    ) -> Result<Self, Fault> {
        let weight = match request.weights {
            Weights::Ignored => None,
            Weights::IfPresent => find(&names, &request.weight_column)?,
            Weights::Required => {
                Some(require(&names, &request.weight_column, request.weight_option())?)
            }
        };
        let id =
            request.id.as_ref().map(|id| require(&names, id, &request.option("id"))).transpose()?;
        let column_of = |Pick { place, purpose }: &Pick| {
            let column = match place {
                Place::Named(name) => Some(require(&names, name, purpose.option())?),
                &Place::Listed(at, _) => Some(at),
                Place::Shape => None,
            };
            Ok((column, purpose.clone()))
        };
        let picks = request.picks.iter().map(column_of).collect::<Result<_, Fault>>()?;
        let geometry = Vec::from_iter(cast.iter().map(|it| it.1));
        let pair = if let Role::Pair(order) = cast[0].0 { Some(order) } else { None };
        let are_angles = pair.is_some()
            || shape.is_some_and(|(_, dimension)| dimension > 1)
                && (geometry.iter().any(|&at| is_angle(&names[at]))
                    || request.format.columns.iter().any(|choice| choice.is_angle));
        let swapped = Cast::from_iter(cast.iter().map(|&(role, at)| (role.swapped(), at)));
        let swap = shape.map(|_| advice(&swapped, &names, request));
        Ok(Self { names, shape, geometry, pair, are_angles, swap, weight, id, picks, note })
    }

    /// The column of geometries, if there is one.
    pub(crate) fn wkt(&self) -> Option<usize> {
        self.shape.is_none().then(|| self.geometry[0])
    }

    /// Each column that is read, once.
    #[allow(dead_code, reason = "the formats that can skip a column are optional")]
    pub(crate) fn used(&self) -> impl Iterator<Item = usize> {
        let picked = self.picks.iter().filter_map(|it| it.0);
        BTreeSet::from_iter(
            self.geometry.iter().copied().chain(self.weight).chain(self.id).chain(picked),
        )
        .into_iter()
    }
}

/// The columns that some names give to x, y and so on, and whether those are longitude and latitude.
pub fn axes_among(names: Vec<String>) -> Option<(Vec<usize>, bool)> {
    let only = |axis| {
        let mut found =
            (0..names.len()).filter(|&at| angle_in(&names[at]) == Some(Role::Axis(axis)));
        found.next().filter(|_| found.next().is_none())
    };
    let angles = only(0).zip(only(1)).map(|(x, y)| (vec![x, y], true));
    let columns = Columns::resolve(names, &Request::default(), &mut |_| Content::Number).ok();
    let are_axes =
        |it: &Columns| matches!(it.shape, Some((Kind::Points, 2..))) && it.pair.is_none();
    columns.filter(are_axes).map(|it| (it.geometry, it.are_angles)).or(angles)
}

/// The columns that the user chose. A role that is named alone goes to the one column that has it.
fn chosen(names: &[String], geometry: Option<usize>, request: &Request) -> Result<Cast, Refusal> {
    let column_of = |Choice { role, column, .. }: &Choice| {
        let mut players = (0..names.len()).filter(|&at| Role::of(&names[at]) == Some(*role));
        let only = players.next().filter(|_| players.next().is_none());
        let implied = geometry.filter(|_| *role == Role::Wkt).or(only);
        let named = require(names, column, &request.option("columns"));
        Ok((
            *role,
            named.or_else(|it| implied.filter(|_| Role::of(column) == Some(*role)).ok_or(it))?,
        ))
    };
    request
        .format
        .columns
        .iter()
        .map(column_of)
        .collect::<Result<_, _>>()
        .map_err(Refusal::Unrelated)
}

/// The shape that the usual names spell, or else the one that the other columns hold.
fn detect(names: &[String], request: &Request, sample: Sample) -> Result<Found, Refusal> {
    let mut cast =
        Cast::from_iter((0..).zip(names).filter_map(|(at, name)| Some((Role::of(name)?, at))));
    let is_taken = |cast: &Cast, role| cast.iter().filter(|it| it.0 == role).count();
    // R gives its row numbers this name.
    let row_numbers =
        names.iter().position(|it| it == "X").filter(|_| !names.iter().any(|it| it == "Y"));
    if is_taken(&cast, Role::Axis(0)) > 1 {
        cast.retain(|it| Some(it.1) != row_numbers);
    }
    let (mut geometries, others): (Cast, Cast) = cast.iter().partition(|it| it.0 == Role::Wkt);
    let rival = spell(others, names, request);
    let has_rival = !matches!(rival, Err(Refusal::Unrelated(_) | Refusal::Incomplete(_)));
    if has_rival && !geometries.is_empty() {
        let has_pair = rival.as_ref().is_ok_and(|it| it.cast.len() > 1);
        geometries.retain(|&(_, at)| match sample(at) {
            Content::Unknown => !has_pair,
            content => content == Content::Geometry,
        });
        if geometries.is_empty() {
            return rival;
        }
        let found = spell(geometries, names, request)?;
        let other = rival.ok().filter(|it| it.cast.len() > 1).map(|other| {
            format!("; for the coordinates beside it, pass {}", advice(&other.cast, names, request))
        });
        let (taken, other) = (quote(&names[found.cast[0].1]), other.unwrap_or_default());
        return Ok(Found { note: Some(format!("took the shapes from {taken}{other}")), ..found });
    }

    let usual = spell(cast, names, request);
    let is_doubtful =
        |found: &Found| matches!(found.cast[..], [(_, at)] if Some(at) == row_numbers);
    if usual.as_ref().map_or_else(|it| matches!(it, Refusal::Unusable(_)), |it| !is_doubtful(it)) {
        return usual;
    }
    let mut casts = Vec::from_iter(
        guess::geometries(names, sample).into_iter().map(|at| vec![(Role::Wkt, at)]),
    );
    if casts.is_empty() {
        let axes = |columns| Cast::from_iter((0..).map(Role::Axis).zip(columns));
        casts.extend(guess::points(names, sample).into_iter().map(axes));
    }
    if casts.is_empty() {
        let pairs = guess::pairs(names, sample).into_iter();
        casts.extend(pairs.map(|(order, at)| vec![(Role::Pair(order), at)]));
    }
    match &casts[..] {
        [] => usual,
        [only] => {
            let found = spell(only.clone(), names, request)?;
            let taken = list(found.cast.iter().map(|it| &names[it.1]));
            Ok(Found { note: Some(format!("took the shapes from {taken}")), ..found })
        }
        [first, second] if first[0].1 == second[0].1 && first.len() == 1 => Err(ambiguous(
            "two coordinates in a column, and not their order",
            &casts,
            names,
            request,
        )),
        several => Err(ambiguous("several shapes", several, names, request)),
    }
}

/// The one shape that the roles spell. Roles that spell none are other columns, and are ignored.
fn spell(mut cast: Cast, names: &[String], request: &Request) -> Result<Found, Refusal> {
    cast.retain(|&(role, _)| !request.planar || role.is_planar());
    let mut families = BTreeMap::<u8, BTreeSet<Role>>::new();
    for &(role, _) in &cast {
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
    // The first column of each role, and the last.
    let casts = |spelling: &Spelling| {
        let players =
            |role: &Role| Cast::from_iter(cast.iter().copied().filter(|it| it.0 == *role));
        let players = Vec::from_iter(spelling.roles.iter().map(players));
        [<[_]>::first, <[_]>::last]
            .map(|end| Cast::from_iter(players.iter().filter_map(|it| end(it)).copied()))
    };
    let option = request.option("columns");
    match (&Vec::from_iter(spellings.iter().flatten())[..], spellings.first()) {
        ([only], _) => match casts(only) {
            [first, last] if first == last => {
                Ok(Found { shape: only.shape, cast: first, note: None })
            }
            both => Err(ambiguous("more than one column for a role", &both, names, request)),
        },
        ([first, second, ..], _) => {
            let both = [first, second].map(|it| casts(it)[0].clone());
            Err(ambiguous("two shapes", &both, names, request))
        }
        (_, Some(Err(cause))) => {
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

fn ambiguous(what: &str, casts: &[Cast], names: &[String], request: &Request) -> Refusal {
    let options =
        Vec::from_iter(casts.iter().take(LISTED).map(|cast| advice(cast, names, request)));
    Refusal::Unusable(fault!("the header holds {what}; choose with {}", options.join(" or ")))
}

/// The option that chooses some columns. A name that a shell would trip on goes by its position.
fn advice(cast: &Cast, names: &[String], request: &Request) -> String {
    let mut cast = cast.clone();
    cast.sort();
    let entries = cast.iter().map(|&(role, at)| {
        let name = &names[at];
        let is_plain =
            name.len() < 60 && name.chars().all(|c| c.is_alphanumeric() || "_.-".contains(c));
        match is_plain && find(names, name) == Ok(Some(at)) {
            true => format!("{role}={name}"),
            false => format!("{role}={}", at + 1),
        }
    });
    format!("`{} {}`", request.option("columns"), Vec::from_iter(entries).join(","))
}

/// The column of this very name, or else in another letter case, or else at this position from 1.
pub(crate) fn find(names: &[String], wanted: &str) -> Result<Option<usize>, Fault> {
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
    find(names, wanted)?.ok_or_else(|| lacking("column", wanted, &list(names), option))
}

/// For an option that names what a file does not have.
pub(crate) fn lacking(noun: &str, wanted: &str, present: &str, option: &str) -> Fault {
    let advice = match ["--radius", "--max-distance"].contains(&option)
        && wanted.starts_with(|c: char| c.is_ascii_digit())
    {
        true => format!("if that is a distance, its unit must be {}", Unit::NAMES),
        false if option == "--by" && wanted.contains(':') => {
            format!("a time is grouped by {}", Span::NAMES)
        }
        false => format!("name one with {option}"),
    };
    fault!("there is no {noun} {} (there are {present}); {advice}", quote(wanted))
}

/// The first few names, for a message.
pub(crate) fn list<'a>(names: impl IntoIterator<Item = &'a String>) -> String {
    let mut names = names.into_iter();
    let mut shown = Vec::from_iter(names.by_ref().take(LISTED).map(|name| quote(name)));
    shown.extend(names.next().map(|_| "...".to_owned()));
    if shown.is_empty() { "none".to_owned() } else { shown.join(", ") }
}
