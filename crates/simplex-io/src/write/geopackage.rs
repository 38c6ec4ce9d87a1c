//! A GeoPackage of one layer.

use std::collections::BTreeSet;
use std::io;
use std::path::Path;

use rusqlite::types::Value as Stored;
use rusqlite::{Connection, OpenFlags, params};
use simplex_geom::internal::round_decimal;
use simplex_shapes::internal::fault;

use super::{Batch, Column, Form, Layout, Writer};
use crate::crs::Crs;
use crate::field::Type;
use crate::geometry::{WITH_Z, type_name};
use crate::value::Value;

/// The tables that version 1.4 of the standard requires. The file is private until it is whole, so it needs no journal.
const TABLES: &str = "
    PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;
    PRAGMA application_id = 0x47504B47; PRAGMA user_version = 10400;
    BEGIN;
    CREATE TABLE gpkg_spatial_ref_sys (srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY,
        organization TEXT NOT NULL, organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL,
        description TEXT);
    CREATE TABLE gpkg_contents (table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL,
        identifier TEXT UNIQUE, description TEXT DEFAULT '',
        last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
        min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE,
        srs_id INTEGER REFERENCES gpkg_spatial_ref_sys (srs_id));
    CREATE TABLE gpkg_geometry_columns (table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents (table_name),
        column_name TEXT NOT NULL, geometry_type_name TEXT NOT NULL,
        srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys (srs_id), z TINYINT NOT NULL, m TINYINT NOT NULL,
        PRIMARY KEY (table_name, column_name));
    INSERT INTO gpkg_spatial_ref_sys VALUES ('Undefined Cartesian SRS', -1, 'NONE', -1, 'undefined', NULL),
        ('Undefined geographic SRS', 0, 'NONE', 0, 'undefined', NULL);";

/// The id under which GDAL reads a layer as having no system, and that of a system without a code.
const NO_SYSTEM: u32 = 99_999;
const OWN_SYSTEM: u32 = 100_000;

pub(super) struct GeoPackage {
    database: Connection,
    layout: Layout,
    layer: String,
    insert: String,
    srs_id: u32,
    /// The numbers of the types of its geometries.
    types: BTreeSet<u32>,
}

/// A name as a statement must spell it.
fn identifier(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

fn declared(kind: &Type) -> &'static str {
    match *kind {
        Type::Bool => "BOOLEAN",
        Type::Integer { bits: 8, .. } | Type::Integer { bits: 16, is_signed: true } => "SMALLINT",
        Type::Integer { bits: 16, .. } | Type::Integer { bits: 32, is_signed: true } => "MEDIUMINT",
        Type::Integer { .. } => "INTEGER",
        Type::Single => "FLOAT",
        Type::Double | Type::Decimal { .. } => "REAL",
        Type::Bytes => "BLOB",
        Type::Date => "DATE",
        Type::Timestamp { .. } => "DATETIME",
        Type::Geometry(_) => "GEOMETRY",
        Type::Text | Type::Json | Type::Lists => "TEXT",
    }
}

fn add_system(database: &Connection, crs: Option<&Crs>) -> rusqlite::Result<u32> {
    let (name, (authority, code), wkt) = match crs {
        Some(crs) => (crs.to_string(), crs.code().unwrap_or(("NONE", OWN_SYSTEM)), crs.to_wkt()),
        None => ("Undefined SRS".into(), ("GDAL", NO_SYSTEM), None),
    };
    let insert = "INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES (?1, ?2, ?3, ?2, ifnull(?4, 'undefined'), NULL)";
    database.execute(insert, params![name, code, authority, wkt]).map(|_| code)
}

/// The statement that makes the layer, with its key under a name that no column has.
fn creation(layout: &Layout, layer: &str, geometry: &str) -> String {
    let key = Form::GeoPackage.names(layout.columns.iter().map(|it| &it.1)).take("fid");
    let columns = String::from_iter(layout.columns.iter().map(|(_, Column { name, kind, .. })| {
        let kind = if matches!(kind, Type::Geometry(_)) { geometry } else { declared(kind) };
        format!(", {} {kind}", identifier(name))
    }));
    format!(
        "CREATE TABLE {} ({} INTEGER PRIMARY KEY NOT NULL{columns})",
        identifier(layer),
        identifier(&key)
    )
}

impl GeoPackage {
    pub(super) fn new(layout: Layout, path: Option<&Path>, layer: &str) -> io::Result<Self> {
        let path = path.ok_or_else(|| io::Error::other("a GeoPackage must be a plain file"))?;
        let is_reserved =
            ["gpkg", "sqlite_", "rtree_"].iter().any(|it| layer.to_lowercase().starts_with(it));
        let layer =
            if is_reserved || layer.is_empty() { format!("layer_{layer}") } else { layer.into() };
        let crs = layout.geometry().and_then(|it| it.1);
        if let Some(crs) =
            crs.filter(|it| it.code().is_none_or(|it| it.0 != "EPSG") && it.to_wkt().is_none())
        {
            return Err(io::Error::other(format!(
                "{crs} has no known definition in WKT; write another format"
            )));
        }
        let start = || {
            let database = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
            database.execute_batch(TABLES)?;
            add_system(&database, Some(&Crs::wgs84()))?;
            let srs_id = add_system(&database, crs)?;
            database.execute(&creation(&layout, &layer, "GEOMETRY"), [])?;
            Ok::<_, rusqlite::Error>((database, srs_id))
        };
        let (database, srs_id) = start().map_err(io::Error::other)?;
        let insert = format!(
            "INSERT INTO {} VALUES (NULL{})",
            identifier(&layer),
            ", ?".repeat(layout.columns.len())
        );
        Ok(Self { database, layout, layer, insert, srs_id, types: BTreeSet::new() })
    }

    fn end(&self) -> rusqlite::Result<()> {
        let Self { database, layout, layer, srs_id, types, .. } = self;
        let names = BTreeSet::from_iter(types.iter().map(|&it| type_name(it).to_uppercase()));
        let kind = names.first().filter(|_| names.len() == 1).map_or("GEOMETRY", |it| it);
        // Heights are on none of the geometries, on all, or on some.
        let raised = types.range(WITH_Z..).count();
        let z = u8::from(raised > 0) + u8::from(raised > 0 && raised < types.len());
        let column = layout.geometry().map(|it| &it.0.1.name);
        database.execute(
            "INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id) VALUES (?1, 'features', ?1, ?2)",
            params![layer, srs_id],
        )?;
        database.execute(
            "INSERT INTO gpkg_geometry_columns VALUES (?1, ?2, ?3, ?4, ?5, 0)",
            params![layer, column, kind, srs_id, z],
        )?;
        // Only now is the type known. To SQLite its name means nothing, so no row has to change.
        database.execute_batch("PRAGMA writable_schema = ON")?;
        database.execute(
            "UPDATE sqlite_master SET sql = ?1 WHERE type = 'table' AND name = ?2",
            params![creation(layout, layer, kind), layer],
        )?;
        database.execute_batch("COMMIT")
    }
}

/// Puts the header of the format before our own WKB, and gives the number of its type too.
fn blob(wkb: &[u8], srs_id: u32) -> (Vec<u8>, u32) {
    let number = u32::from_le_bytes([wkb[1], wkb[2], wkb[3], wkb[4]]);
    let is_empty = wkb.len() == 9 || wkb[5..].starts_with(&f64::NAN.to_le_bytes());
    ([&[b'G', b'P', 0, 1 | u8::from(is_empty) << 4], &srs_id.to_le_bytes(), wkb].concat(), number)
}

impl Writer for GeoPackage {
    fn write(&mut self, batch: Batch) -> io::Result<()> {
        let mut insert = self.database.prepare(&self.insert).map_err(io::Error::other)?;
        for row in 0..batch.rows.len() {
            for (place, column @ (_, own)) in (1..).zip(&self.layout.columns) {
                let stored = match self.layout.value(&batch, row, column)? {
                    Value::Null => Stored::Null,
                    Value::Bool(value) => Stored::Integer(value.into()),
                    Value::Integer(value) | Value::Decimal(value, 0) => {
                        Stored::Integer(value.try_into().map_err(|_| {
                            own.failure(fault!(
                                "a GeoPackage cannot hold {value}; write another format"
                            ))
                        })?)
                    }
                    Value::Float(value) => Stored::Real(value),
                    Value::Single(value) => Stored::Real(value.into()),
                    Value::Decimal(units, scale) => Stored::Real(round_decimal(units, scale)),
                    Value::Bytes(wkb) if matches!(own.kind, Type::Geometry(_)) => {
                        let (blob, number) = blob(&wkb, self.srs_id);
                        self.types.insert(number);
                        Stored::Blob(blob)
                    }
                    Value::Bytes(bytes) => Stored::Blob(bytes.into()),
                    other => {
                        Stored::Text(other.into_name().map_err(|fault| own.failure(fault))?.into())
                    }
                };
                insert.raw_bind_parameter(place, stored).map_err(io::Error::other)?;
            }
            insert.raw_execute().map_err(io::Error::other)?;
        }
        Ok(())
    }

    fn finish(self: Box<Self>) -> io::Result<()> {
        self.end().and_then(|()| self.database.close().map_err(|it| it.1)).map_err(io::Error::other)
    }
}
