//! Choosing the columns of a file that pass through to the output, and finding their types.
//!
//! A format that declares no types is read twice, so that a late row cannot contradict the first ones.

use std::collections::HashSet;
use std::path::PathBuf;

use simplex_shapes::internal::{Fault, fault, quote};

use crate::blocks::Pace;
use crate::columns::{find, lacking, list};
use crate::field::{Declared, Evidence, Type};
use crate::geometry::Notation;
use crate::layers::Scratch;
use crate::list::CellList;
use crate::number::Decimal;
use crate::picks::{Pick, Place, Purpose};
use crate::reader::{Reader, Syntax};
use crate::record::Record;
use crate::request::Request;
use crate::source::Source;
use crate::write::{Column, Form, Origin};

/// What a file is to the output.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// Its rows come through in order, with their geometry.
    Streamed,
    /// Its rows are kept in memory, and their columns go beside others.
    Held,
    /// The same, with their geometry.
    HeldWithGeometry,
}

/// The columns of a file that are written.
#[derive(Default)]
pub struct Passing {
    /// In the order of the file.
    pub columns: Vec<Column>,
    /// The number of cells in a record.
    pub width: usize,
    /// Where the columns are that are taken as they are stored.
    #[allow(dead_code, reason = "the format is optional")]
    pub(crate) parquet: Option<PathBuf>,
    /// These hold any temporary copies.
    first_reader: Option<Reader>,
    copy: Scratch,
}

/// A column of the file, and its position.
type Listed = (usize, String, Declared);

impl Passing {
    /// Chooses the columns to `keep`, or else all, and adds their cells to a request. A pipe becomes a temporary file.
    pub fn new(
        source: &mut Source,
        request: &mut Request,
        keep: Option<&[String]>,
        (role, form): (Role, Form),
    ) -> Result<Self, Fault> {
        let (mut passing, name) = (Self::default(), source.name.clone());
        let in_file = |Fault(cause)| fault!("{name}: {cause}");
        source.make_rereadable(&mut passing.copy).map_err(in_file)?;
        let open = |request| Reader::new(source.again().map_err(|it| in_file(it.into()))?, request);
        let mut reader = open(Request { lists_properties: true, ..request.clone() })?;
        let all = reader.list_columns()?;
        let shape = reader.shape_column(&all);
        if let Syntax::Layer(layer) = &reader.syntax {
            if let Some(late) = layer.late_column.as_ref().filter(|_| keep.is_none()) {
                let (late, option) = (quote(late), request.option("keep"));
                return Err(in_file(fault!(
                    "only some files have the column {late}; name the others with {option}"
                )));
            }
            passing.parquet = layer.parquet.clone().filter(|_| form == Form::Parquet);
        }
        let is_copied = passing.parquet.is_some() && role == Role::Streamed;
        let mut chosen = choose(&all, keep, is_copied, request).map_err(in_file)?;

        let is_geometry = |it: &Listed| matches!(it.2.kind, Some(Type::Geometry(_)));
        if role == Role::Held {
            chosen.retain(|it| keep.is_some() || !is_geometry(it));
        } else if form != Form::Csv || keep.is_none() {
            chosen.extend(
                shape.filter(|at| chosen.iter().all(|it| it.0 != *at)).map(|at| all[at].clone()),
            );
        }
        let unknown = Vec::from_iter(chosen.iter_mut().filter(|it| it.2.kind.is_none()));
        if !unknown.is_empty() {
            let picks = unknown.iter().map(|it| pick(it, Purpose::Passed(None))).collect();
            let kinds = open(Request { picks, ..request.clone() })?.infer_types()?;
            for (at, column) in unknown.into_iter().enumerate() {
                column.2.kind = kinds.get(at).cloned().or(Some(Type::Text));
            }
        }

        // The writer copies the stored columns before any other.
        chosen.sort_by_key(|it| is_copied && it.2.root.is_none());
        let mut roots = HashSet::new();
        for column in &chosen {
            let (at, name, Declared { kind, root, .. }) = column;
            let (kind, is_shape) =
                (kind.clone().unwrap_or(Type::Text), role != Role::Held && shape == Some(*at));
            match root
                .as_ref()
                .filter(|_| is_copied || passing.parquet.is_some() && !is_geometry(column))
            {
                Some(root) if !roots.insert(root) => {}
                Some(root) => passing.columns.push(Column {
                    name: root.clone(),
                    kind,
                    origin: Origin::Stored(root.clone()),
                }),
                // Those formats have one geometry for a row.
                None if is_geometry(column)
                    && !is_shape
                    && (form.is_map() || role == Role::Held) =>
                {
                    passing.add(
                        name,
                        Type::Text,
                        pick(column, Purpose::Geometry(Notation::Wkt)),
                        request,
                    )
                }
                None if is_geometry(column) => passing.add(
                    name,
                    kind,
                    pick(column, Purpose::Geometry(form.notation())),
                    request,
                ),
                None => passing.add(
                    name,
                    kind.clone(),
                    pick(column, Purpose::Passed(Some(kind))),
                    request,
                ),
            }
        }
        form.check(&passing.columns, &request.option("keep")).map_err(in_file)?;
        if shape.is_none()
            && (role == Role::HeldWithGeometry || role == Role::Streamed && form.is_map())
        {
            passing.add_shape(form, request);
        }
        request.is_streamed_out = role == Role::Streamed;
        passing.first_reader = Some(reader);
        Ok(passing)
    }

    /// The geometry alone, which needs no look at the file.
    pub fn of_shapes(form: Form, request: &mut Request) -> Self {
        let mut passing = Self::default();
        passing.add_shape(form, request);
        passing
    }

    fn add_shape(&mut self, form: Form, request: &mut Request) {
        let name = form.free_name("geometry", &self.columns);
        let pick = Pick { place: Place::Shape, purpose: Purpose::Geometry(form.notation()) };
        self.add(&name, Type::Geometry(None), pick, request);
    }

    fn add(&mut self, name: &str, kind: Type, pick: Pick, request: &mut Request) {
        request.picks.push(pick);
        self.add_column(name, kind);
    }

    /// Adds a column for one more cell of each row.
    pub fn add_column(&mut self, name: &str, kind: Type) {
        self.columns.push(Column { name: name.into(), kind, origin: Origin::Cell(self.width) });
        self.width += 1;
    }
}

fn pick((at, name, _): &Listed, purpose: Purpose) -> Pick {
    Pick { place: Place::Listed(*at, name.clone()), purpose }
}

/// The name of a struct stands for all its members.
fn choose(
    all: &[Listed],
    keep: Option<&[String]>,
    is_copied: bool,
    request: &Request,
) -> Result<Vec<Listed>, Fault> {
    let Some(keep) = keep else {
        return Ok(all.iter().filter(|it| is_copied || !it.2.is_hidden).cloned().collect());
    };
    let (names, mut chosen) =
        (Vec::from_iter(all.iter().map(|it| it.1.clone())), Vec::<Listed>::new());
    for wanted in keep.iter().map(|it| it.trim()).filter(|it| !it.is_empty()) {
        let mut found =
            Vec::from_iter(all.iter().filter(|it| it.2.root.as_deref() == Some(wanted)));
        if found.is_empty() {
            let lacks = || lacking("column", wanted, &list(&names), &request.option("keep"));
            found.push(&all[find(&names, wanted)?.ok_or_else(lacks)?]);
        }
        if found.iter().any(|new| chosen.iter().any(|it| it.0 == new.0)) {
            return Err(fault!("{} names {} twice", request.option("keep"), quote(wanted)));
        }
        chosen.extend(found.into_iter().cloned());
    }
    Ok(chosen)
}

impl Reader {
    /// For GeoJSON this reads the whole file.
    fn list_columns(&mut self) -> Result<Vec<Listed>, Fault> {
        let geometry = || Declared::from(Type::Geometry(None));
        let (names, mut declared) = match &self.syntax {
            Syntax::Nothing => Default::default(),
            Syntax::Table(table, _) => {
                let names = &table.header.columns.names;
                (names.clone(), vec![Declared::default(); names.len()])
            }
            Syntax::Layer(layer) => (layer.columns.names.clone(), layer.declared.clone()),
            Syntax::GeoJson(..) => {
                let kinds = self.infer_types()?.into_iter().map(Declared::from);
                let Syntax::GeoJson(json, _) = &self.syntax else {
                    unreachable!("a file keeps its format")
                };
                let mut names = json.picks.listed();
                names.push(
                    if names.iter().any(|it| it == "geometry") { "geom" } else { "geometry" }
                        .into(),
                );
                (names, kinds.chain([geometry()]).collect())
            }
        };
        if let Some(at) = self.columns().and_then(|it| it.wkt())
            && !matches!(declared[at].kind, Some(Type::Geometry(_)))
        {
            declared[at].kind = geometry().kind;
        }
        Ok((0..).zip(names).zip(declared).map(|((at, name), it)| (at, name, it)).collect())
    }

    /// The column that holds the shapes, or else the file's own geometries.
    fn shape_column(&self, all: &[Listed]) -> Option<usize> {
        let own = || all.iter().position(|it| matches!(it.2.kind, Some(Type::Geometry(_))));
        self.columns().and_then(|it| it.wkt()).or_else(own)
    }

    /// Reads to the end, and gives the type of each cell of its records.
    fn infer_types(&mut self) -> Result<Vec<Type>, Fault> {
        let (mut all, is_untyped) = (Vec::<Evidence>::new(), self.assembler.is_untyped);
        let gather = |seen: &mut Vec<Evidence>, record: &Record| {
            seen.resize(record.cells.iter().len(), Evidence::default());
            seen.iter_mut()
                .zip(record.cells.iter())
                .for_each(|(seen, it)| seen.add(&it, is_untyped));
            Ok(())
        };
        while let blocks @ [_, ..] = &self.read_blocks(Pace::Bulk, &gather)?[..] {
            for block in blocks {
                all.resize(block.records.len(), Evidence::default());
                all.iter_mut().zip(&block.records).for_each(|(all, &seen)| all.join(seen));
            }
        }
        Ok(all.into_iter().map(|it| it.to_type(self.decimal_mark())).collect())
    }

    /// The type of one of its groups: as the file declares it, or else as its distinct labels show.
    pub fn group_type(&self, group: usize, labels: &CellList) -> Type {
        let mut spans =
            self.request().picks.iter().enumerate().filter_map(|(at, it)| match it.purpose {
                Purpose::Group(span) => Some((at, span)),
                _ => None,
            });
        let declared = spans.nth(group).and_then(|(pick, span)| {
            let column = match &self.syntax {
                Syntax::Layer(layer) => {
                    layer.columns.picks[pick].0.and_then(|at| layer.declared[at].kind.clone())
                }
                _ => None,
            };
            span.map_or(column.clone(), |span| span.label_type(column))
        });
        let mut seen = Evidence::default();
        labels
            .iter()
            .filter(|_| declared.is_none())
            .for_each(|it| seen.add(&it, self.assembler.is_untyped));
        // Labels are written by their names.
        match declared.unwrap_or(seen.to_type(Decimal::Point)) {
            Type::Bytes | Type::Json | Type::Geometry(_) => Type::Text,
            kind => kind,
        }
    }
}
