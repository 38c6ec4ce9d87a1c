//! What column names mean, and which shape a set of them spells.

use std::collections::BTreeSet;
use std::fmt;

use simplex_shapes::internal::Kind;

use crate::pair::Order;

const AXES: [&str; 4] = ["x", "y", "z", "w"];

/// What a column holds. Axes count from 0, and vertices from 1 as in their names.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    Axis(usize),
    Direction(usize),
    Vertex(usize, usize),
    Normal(usize),
    Offset,
    Wkt,
    /// Both coordinates of a point.
    Pair(Order),
}

impl Role {
    /// The meaning of a name in any letter case, with or without spaces and underscores.
    pub(crate) fn of(name: &str) -> Option<Self> {
        let name = name.to_ascii_lowercase().replace([' ', '_'], "");
        let axis = |name: &str| match name {
            "lon" | "lng" | "long" | "longitude" => Some(0),
            "lat" | "latitude" => Some(1),
            _ => AXES.iter().position(|&axis| axis == name),
        };
        let prefixed =
            |prefix| AXES.iter().position(|&axis| name.strip_prefix(prefix) == Some(axis));
        let vertex = || {
            let number = name.chars().next_back()?.to_digit(10)?;
            Some(Self::Vertex(number as usize, axis(&name[..name.len() - 1])?))
        };
        match &*name {
            "wkt" | "geometry" | "geom" | "thegeom" | "wktgeom" => Some(Self::Wkt),
            "offset" => Some(Self::Offset),
            _ => (axis(&name).map(Self::Axis))
                .or_else(|| prefixed('d').map(Self::Direction))
                .or_else(|| prefixed('n').map(Self::Normal))
                .or_else(vertex),
        }
    }

    /// Whether the role exists in the plane.
    pub(crate) fn is_planar(self) -> bool {
        !matches!(
            self,
            Self::Axis(2..) | Self::Direction(2..) | Self::Vertex(_, 2..) | Self::Normal(2..)
        )
    }

    /// The same role, with x and y changing places.
    pub(crate) fn swapped(self) -> Self {
        let other = |axis: usize| if axis < 2 { 1 - axis } else { axis };
        match self {
            Self::Axis(axis) => Self::Axis(other(axis)),
            Self::Direction(axis) => Self::Direction(other(axis)),
            Self::Vertex(vertex, axis) => Self::Vertex(vertex, other(axis)),
            Self::Normal(axis) => Self::Normal(other(axis)),
            Self::Pair(order) => Self::Pair(order.reversed()),
            Self::Offset | Self::Wkt => self,
        }
    }

    /// Roles of one family spell one shape together.
    pub(crate) fn family(self) -> u8 {
        match self {
            Self::Axis(_) | Self::Direction(_) => 0,
            Self::Vertex(..) => 1,
            Self::Normal(_) | Self::Offset => 2,
            Self::Wkt => 3,
            Self::Pair(_) => 4,
        }
    }
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Axis(axis) => write!(f, "{}", AXES[axis]),
            Self::Direction(axis) => write!(f, "d{}", AXES[axis]),
            Self::Vertex(vertex, axis) => write!(f, "{}{vertex}", AXES[axis]),
            Self::Normal(axis) => write!(f, "n{}", AXES[axis]),
            Self::Offset => write!(f, "offset"),
            Self::Wkt => write!(f, "wkt"),
            Self::Pair(Order::LatLon) => write!(f, "lat_lon"),
            Self::Pair(Order::LonLat) => write!(f, "lon_lat"),
        }
    }
}

/// A shape that columns can spell, with its roles in the order of its coordinates.
#[derive(Debug, Clone)]
pub(crate) struct Spelling {
    /// The kind and dimension, unless each row's WKT tells them.
    pub(crate) shape: Option<(Kind, usize)>,
    pub(crate) roles: Vec<Role>,
}

impl Spelling {
    /// Every spelling, the shorter first within a family.
    fn all() -> Vec<Self> {
        let new = |kind, dimension, roles| Self { shape: Some((kind, dimension)), roles };
        let vertices = |count, dimension| {
            let axes = move |vertex| (0..dimension).map(move |axis| Role::Vertex(vertex, axis));
            (1..=count).flat_map(axes).collect()
        };
        let ray = vec![Role::Axis(0), Role::Axis(1), Role::Direction(0), Role::Direction(1)];
        let mut all = vec![
            Self { shape: None, roles: vec![Role::Wkt] },
            new(Kind::Segment, 2, vertices(2, 2)),
            new(Kind::Ray, 2, ray),
        ];
        for order in [Order::LatLon, Order::LonLat] {
            all.push(new(Kind::Points, 2, vec![Role::Pair(order)]));
        }
        for d in 1..=AXES.len() {
            all.push(new(Kind::Points, d, (0..d).map(Role::Axis).collect()));
            all.push(new(Kind::Simplex, d, vertices(d + 1, d)));
            all.push(new(
                Kind::Halfspace,
                d,
                (0..d).map(Role::Normal).chain([Role::Offset]).collect(),
            ));
        }
        all.sort_by_key(|spelling| spelling.roles.len());
        all
    }

    /// The shape that all these roles of one family spell, or else why they spell none.
    pub(crate) fn of(roles: &BTreeSet<Role>) -> Result<Self, String> {
        let covers = |spelling: &Self| roles.iter().all(|role| spelling.roles.contains(role));
        match Self::all().into_iter().find(covers) {
            Some(spelling) if spelling.roles.len() == roles.len() => Ok(spelling),
            Some(Self { shape: Some((kind, dimension)), roles: needed }) => {
                let lacking = join(needed.iter().filter(|role| !roles.contains(role)));
                Err(format!(
                    "has {} but lacks {lacking} for {}",
                    join(roles),
                    kind.plural(dimension)
                ))
            }
            _ => Err(format!("has {}, which make no known shape", join(roles))),
        }
    }
}

/// Roles as a header or `--columns` would list them.
fn join<'a>(roles: impl IntoIterator<Item = &'a Role>) -> String {
    format!("`{}`", Vec::from_iter(roles.into_iter().map(Role::to_string)).join(","))
}

/// Whether a name, such as `pickup_lon` or `decimalLatitude`, says that the column is in degrees.
pub(crate) fn is_angle(name: &str) -> bool {
    angle_in(name).is_some()
}

/// The axis that such a name stands for.
pub(crate) fn angle_in(name: &str) -> Option<Role> {
    // A capital starts a word too, as in `startLng`.
    let mut spaced = String::new();
    for letter in name.chars() {
        if letter.is_uppercase() && spaced.ends_with(char::is_lowercase) {
            spaced.push(' ');
        }
        spaced.push(letter);
    }
    let lower = spaced.to_ascii_lowercase();
    let of_word = |word: &str| {
        let word =
            ["longitude", "latitude"].into_iter().find(|it| word.contains(it)).unwrap_or(word);
        let word = word.strip_prefix(['x', 'y']).unwrap_or(word);
        Role::of(word).filter(|role| word.len() > 2 && matches!(role, Role::Axis(_)))
    };
    lower.split(|c: char| !c.is_ascii_alphabetic()).find_map(of_word)
}
