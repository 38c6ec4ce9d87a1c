//! GeoPackage: a table of an SQLite database, which is read in one transaction and never changed.

use std::path::Path;
use std::sync::mpsc::{self, SyncSender};
use std::thread;

use rusqlite::config::DbConfig;
use rusqlite::limits::Limit;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, ErrorCode, OpenFlags};
use simplex_shapes::internal::{Fault, fault};

use super::rows::in_batches;
use super::{Layer, choose, damaged};
use crate::columns::Columns;
use crate::crs::Crs;
use crate::encoding::Encoding;
use crate::field::{Declared, Type};
use crate::foreign::{CONVERT, unread};
use crate::geometry::{ShapeBuilder, curved, wkb};
use crate::guess::Content;
use crate::limits::{RECORD_BYTES, too_long};
use crate::request::Request;
use crate::value::{Cells, Value};

/// A view, or a damaged table, can go on for ever. So SQLite gets this many steps for each byte.
const STEPS_PER_BYTE: u64 = 50;
const STEPS_AT_ONCE: u16 = 10_000;

/// The rows that wait between the thread that runs the query and the reader.
const WAITING_ROWS: usize = 64;

fn sqlite_fault(error: rusqlite::Error) -> Fault {
    match error.sqlite_error_code() {
        Some(ErrorCode::TooBig) => too_long(),
        Some(ErrorCode::OperationInterrupted) => {
            fault!("the layer is a view that takes too long; {CONVERT}")
        }
        Some(ErrorCode::DatabaseBusy | ErrorCode::CannotOpen | ErrorCode::ReadOnly) => {
            fault!("{error}; close any program that has the file open")
        }
        _ => damaged(error),
    }
}

/// The cells that are needed, each with its column.
struct Row(Vec<(usize, Value<'static>)>);

pub(super) fn open(path: &Path, request: &Request) -> Result<Layer, Fault> {
    let database = connect(path)?;
    if !database.table_exists(None, "gpkg_contents").map_err(sqlite_fault)? {
        return Err(unread("an SQLite database that is no GeoPackage", CONVERT));
    }
    let contents = "SELECT table_name, data_type = 'features' FROM gpkg_contents \
                    WHERE data_type IN ('features', 'attributes', 'aspatial') ORDER BY 2 DESC, 1";
    let layers: Vec<(String, bool)> = all(&database, contents, &[])?;
    let (tables, are_maps): (Vec<_>, Vec<_>) = layers.into_iter().unzip();
    let chosen = choose(&tables, are_maps.iter().filter(|&&it| it).count(), request)?;
    let table = &tables[chosen];
    let fields: Vec<(String, String, bool)> =
        all(&database, "SELECT name, upper(type), pk > 0 FROM pragma_table_xinfo(?1)", &[table])?;
    let names = Vec::from_iter(fields.iter().map(|it| it.0.clone()));

    let mut declared = Vec::from_iter(fields.iter().map(|(_, kind, is_key)| Declared {
        is_hidden: *is_key && kind == "INTEGER",
        kind: type_named(kind),
        root: None,
    }));
    let (columns, crs) = if are_maps[chosen] {
        // An extension holds the definitions that the first version of WKT cannot.
        let definition = match database
            .column_exists(None, "gpkg_spatial_ref_sys", "definition_12_063")
            .map_err(sqlite_fault)?
        {
            true => "nullif(definition, 'undefined'), definition_12_063",
            false => "definition",
        };
        let query = &format!(
            "SELECT column_name, ifnull(organization, ''), \
             ifnull(cast(organization_coordsys_id AS text), ''), coalesce({definition}, '') \
             FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id) \
             WHERE table_name = ?1 COLLATE NOCASE"
        );
        let found: Option<(String, String, String, String)> =
            all(&database, query, &[table])?.pop();
        let (column, authority, code, wkt) = found.unwrap_or_default();
        let column = names.iter().position(|name| name.eq_ignore_ascii_case(&column));
        let column = column.ok_or_else(|| damaged("the layer lacks its column of geometries"))?;
        let crs = Crs::of_parts(&authority, &code, &wkt);
        declared[column].kind = Some(Type::Geometry(crs.clone().map(Box::new)));
        (Columns::with_geometry(names, column, request)?, crs)
    } else {
        (Columns::resolve(names, request, &mut |_| Content::Unknown)?, None)
    };

    let used = Vec::from_iter(columns.used().map(|at| (at, fields[at].1.clone())));
    let list = Vec::from_iter(used.iter().map(|&(at, _)| identifier(&fields[at].0))).join(",");
    let key = fields.iter().find(|it| it.2).map(|it| format!("ORDER BY {}", identifier(&it.0)));
    let query = format!("SELECT {list} FROM {} {}", identifier(table), key.unwrap_or_default());
    // A query borrows its connection, so both live on a thread of their own.
    let (sender, receiver) = mpsc::sync_channel(WAITING_ROWS);
    let encoding = request.format.encoding.unwrap_or_default();
    thread::Builder::new().spawn(move || {
        let end = super::guarded(|| send_rows(&database, &query, &used, encoding, &sender));
        // Closing it removes the files that SQLite made beside it.
        drop(database);
        sender.send(end.map(|()| None)).ok()
    })?;
    let next = move || receiver.recv().map_err(damaged)?;
    Ok(Layer::new((columns, declared), crs, None, in_batches(next)))
}

/// None for times, whose values tell whether they have a zone, and for what the standard does not name.
fn type_named(name: &str) -> Option<Type> {
    let integer = |bits| Type::Integer { bits, is_signed: true };
    Some(match name.split('(').next()? {
        "BOOLEAN" => Type::Bool,
        "TINYINT" | "SMALLINT" => integer(16),
        "MEDIUMINT" => integer(32),
        "INT" | "INTEGER" => integer(64),
        "FLOAT" => Type::Single,
        "DOUBLE" | "REAL" => Type::Double,
        "TEXT" => Type::Text,
        "BLOB" => Type::Bytes,
        "DATE" => Type::Date,
        _ => return None,
    })
}

fn connect(path: &Path) -> Result<Connection, Fault> {
    let path = path.canonicalize()?;
    let log = |end: &str| {
        Path::new(&format!("{}-{end}", path.display())).metadata().map_or(0, |it| it.len())
    };
    let logged = log("wal") + log("journal");
    let mut database = match logged {
        // Only a connection that may write can remove the empty log that it makes. Where none can be made,
        // no other program has one either.
        0 => begin(&path, "mode=rw")
            .or_else(|error| match error.sqlite_error_code() {
                Some(ErrorCode::CannotOpen | ErrorCode::ReadOnly) => begin(&path, "immutable=1"),
                _ => Err(error),
            })
            .map_err(sqlite_fault)?,
        _ => begin(&path, "mode=ro").map_err(sqlite_fault)?,
    };
    database.set_db_config(DbConfig::SQLITE_DBCONFIG_DEFENSIVE, true).map_err(sqlite_fault)?;
    database
        .set_db_config(DbConfig::SQLITE_DBCONFIG_TRUSTED_SCHEMA, false)
        .map_err(sqlite_fault)?;
    let size = path.metadata()?.len() + logged;
    database
        .set_limit(Limit::SQLITE_LIMIT_LENGTH, (size + (1 << 20)).min(RECORD_BYTES as u64) as i32)
        .map_err(sqlite_fault)?;
    // SQLite itself takes the rest of a page that is cut for zeros.
    let page: u32 =
        database.pragma_query_value(None, "page_size", |row| row.get(0)).map_err(sqlite_fault)?;
    if logged == 0 && !size.is_multiple_of(page.into()) {
        return Err(damaged("its last page is not whole"));
    }
    let mut turns = 100 + size * STEPS_PER_BYTE / u64::from(STEPS_AT_ONCE);
    let is_spent = move || turns.checked_sub(1).map(|left| turns = left).is_none();
    database.progress_handler(STEPS_AT_ONCE.into(), Some(is_spent)).map_err(sqlite_fault)?;
    database.pragma_update(None, "cell_size_check", true).map_err(sqlite_fault)?;
    Ok(database)
}

/// Opens the database, and holds on to its present state.
fn begin(path: &Path, mode: &str) -> rusqlite::Result<Connection> {
    let bytes = path.as_os_str().as_encoded_bytes().iter();
    let uri =
        format!("file:{}?{mode}", String::from_iter(bytes.map(|byte| format!("%{byte:02x}"))));
    let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_URI;
    let database = Connection::open_with_flags(uri, flags)?;
    database.execute_batch("PRAGMA query_only = true; BEGIN")?;
    database.pragma_query_value(None, "schema_version", |_| Ok(()))?;
    Ok(database)
}

fn all<T>(database: &Connection, query: &str, texts: &[&String]) -> Result<Vec<T>, Fault>
where
    T: for<'a> TryFrom<&'a rusqlite::Row<'a>, Error = rusqlite::Error>,
{
    let mut statement = database.prepare(query).map_err(sqlite_fault)?;
    let rows = statement
        .query_map(rusqlite::params_from_iter(texts), |row| T::try_from(row))
        .map_err(sqlite_fault)?;
    rows.collect::<Result<_, _>>().map_err(sqlite_fault)
}

/// A name from the file, as a query must spell it.
fn identifier(name: &str) -> String {
    format!("`{}`", name.replace('`', "``"))
}

/// `used` has the column of each result, and its declared type.
fn send_rows(
    database: &Connection,
    query: &str,
    used: &[(usize, String)],
    encoding: Encoding,
    sender: &SyncSender<Result<Option<(Row, usize)>, Fault>>,
) -> Result<(), Fault> {
    let mut statement = database.prepare(query).map_err(sqlite_fault)?;
    let mut rows = statement.query([]).map_err(sqlite_fault)?;
    while let Some(row) = rows.next().map_err(sqlite_fault)? {
        let (mut cells, mut size) = (Vec::with_capacity(used.len()), 0);
        for (at, (column, declared)) in used.iter().enumerate() {
            let stored = row.get_ref(at).map_err(sqlite_fault)?;
            size += stored.as_bytes().map_or(0, <[u8]>::len);
            let value = match stored {
                ValueRef::Null => Value::Null,
                ValueRef::Integer(value) if declared == "BOOLEAN" => Value::Bool(value != 0),
                ValueRef::Integer(value) => Value::Integer(value.into()),
                ValueRef::Real(value)
                    if declared == "FLOAT" && f64::from(value as f32) == value =>
                {
                    Value::Single(value as f32)
                }
                ValueRef::Real(value) => Value::Float(value),
                ValueRef::Text(text) => encoding
                    .decode(text)
                    .map_or(Value::Damaged, |it| Value::Text(it.into_owned().into())),
                ValueRef::Blob(bytes) => Value::Bytes(bytes.to_vec().into()),
            };
            cells.push((*column, value));
        }
        if sender.send(Ok(Some((Row(cells), size)))).is_err() {
            break;
        }
    }
    Ok(())
}

impl Row {
    fn cell(&self, column: usize) -> &Value<'static> {
        self.0.iter().find(|cell| cell.0 == column).map_or(&Value::Null, |cell| &cell.1)
    }
}

impl Cells for Row {
    fn value(&self, column: usize) -> Result<Value<'_>, Fault> {
        Ok(self.cell(column).clone())
    }

    /// WKB follows a header, whose flags tell the size of its envelope.
    fn geometry(&self, column: usize, out: &mut ShapeBuilder) -> Result<(), Fault> {
        let value = self.cell(column);
        let Value::Bytes(blob) = value else { return value.add_geometry(out) };
        let [b'G', b'P', 0, flags, _, _, _, _, ref rest @ ..] = blob[..] else {
            return value.add_geometry(out);
        };
        if flags & 0x20 != 0 {
            return Err(curved());
        }
        let envelope = [0, 32, 48, 48, 64].get(usize::from(flags >> 1 & 7));
        let wkb = envelope.and_then(|&bytes| rest.get(bytes..));
        let wkb = wkb.ok_or_else(|| damaged("a geometry has a wrong header"))?;
        out.note_form(|| wkb::form(wkb));
        if flags & 0x10 != 0 { Ok(()) } else { wkb::parse(wkb, out) }
    }
}
