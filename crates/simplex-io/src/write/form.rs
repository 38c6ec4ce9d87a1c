//! The formats that are written, and what each can hold.

use std::collections::HashSet;

use simplex_shapes::internal::{Fault, fault, quote};

use super::{Column, Origin};
use crate::field::Type;
use crate::geometry::Notation;

/// A format of tables.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names say it")]
pub enum Form {
    Csv,
    GeoJson,
    GeoPackage,
    Parquet,
}

/// The compression round a format of text.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names say it")]
pub enum Packing {
    None,
    Gzip,
    Zstd,
}

/// The names that columns have, as a format tells them apart.
pub(super) struct Names(Form, HashSet<String>);

impl Names {
    fn insert(&mut self, name: &str) -> bool {
        self.1.insert(if self.0 == Form::GeoPackage { name.to_lowercase() } else { name.into() })
    }

    /// This name, with `_right` as often as it takes to be new.
    pub(super) fn take(&mut self, name: &str) -> String {
        let mut name = name.to_owned();
        while !self.insert(&name) {
            name += "_right";
        }
        name
    }
}

impl Form {
    /// Whether every row has one geometry.
    pub fn is_map(self) -> bool {
        matches!(self, Self::GeoJson | Self::GeoPackage)
    }

    /// How it writes a geometry.
    pub fn notation(self) -> Notation {
        match self {
            Self::Csv => Notation::Wkt,
            Self::GeoJson => Notation::Json,
            Self::GeoPackage | Self::Parquet => Notation::Wkb,
        }
    }

    pub(super) fn names<'a>(self, columns: impl Iterator<Item = &'a Column>) -> Names {
        let mut names = Names(self, HashSet::new());
        columns.for_each(|column| _ = names.insert(&column.name));
        names
    }

    pub(crate) fn free_name(self, name: &str, columns: &[Column]) -> String {
        self.names(columns.iter()).take(name)
    }

    /// Fails if it cannot hold one of some columns, which an option chooses.
    pub(crate) fn check(self, columns: &[Column], option: &str) -> Result<(), Fault> {
        let mut names = Names(self, HashSet::new());
        for Column { name, kind, origin } in columns {
            let obstacle = match (self, kind) {
                _ if !names.insert(name) && self != Self::Csv => "a second column of that name",
                _ if matches!(origin, Origin::Stored(_)) => continue,
                (_, Type::Lists) => "its lists",
                (Self::GeoJson, Type::Bytes) => "binary values",
                (Self::GeoPackage, &Type::Decimal { digits, .. })
                    if u32::from(digits) > f64::DIGITS =>
                {
                    "decimals of more than 15 digits"
                }
                _ => continue,
            };
            let format = ["CSV", "GeoJSON", "a GeoPackage", "Parquet"][self as usize];
            let twin = if option == "--keep" { "" } else { ", as --keep does for the zones" };
            return Err(fault!(
                "column {}: {format} cannot hold {obstacle}; name the other columns with {option}{twin}",
                quote(name)
            ));
        }
        Ok(())
    }
}
