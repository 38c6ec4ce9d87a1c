//! The picks of a feature, whose properties have no fixed places.

use std::collections::HashMap;

use serde_json::value::RawValue;
use simplex_shapes::internal::{Fault, fault};

use super::{Object, Wanted};
use crate::assembler::Assembler;
use crate::geometry::ShapeBuilder;
use crate::limits::COLUMNS;
use crate::picks::{Pick, Place, Purpose};
use crate::properties::{Properties, value_of};
use crate::record::Record;
use crate::request::Request;

#[derive(Default)]
pub(crate) struct Picks {
    all: Vec<(Pick, Wanted)>,
    /// The properties that pass through, numbered.
    numbers: HashMap<String, usize>,
    /// Whether each new property joins those, and all of them are cells.
    lists_all: bool,
}

impl Picks {
    pub(super) fn new(request: &Request) -> Self {
        let mut picks = Self { lists_all: request.lists_properties, ..Self::default() };
        for pick in &request.picks {
            if let (Place::Listed(_, name), Purpose::Passed(_)) = (&pick.place, &pick.purpose) {
                picks.numbers.insert(name.clone(), picks.numbers.len());
            }
            picks.all.push((pick.clone(), Wanted::default()));
        }
        picks
    }

    /// The names of the properties that pass through, in order.
    pub(crate) fn listed(&self) -> Vec<String> {
        let mut names = vec![String::new(); self.numbers.len()];
        self.numbers.iter().for_each(|(name, &at)| names[at].clone_from(name));
        names
    }

    /// Fails if no feature has had a property that the user named.
    pub(super) fn check(&mut self) -> Result<(), Fault> {
        self.all.iter_mut().try_for_each(|it| it.1.check())
    }

    pub(super) fn add(
        &mut self,
        object: &Object,
        geometry: &dyn Fn(&mut ShapeBuilder) -> Result<(), Fault>,
        assembler: &mut Assembler,
        record: &mut Record,
    ) -> Result<(), Fault> {
        let listed = self.values_of(object)?;
        record.clear_picks();
        if self.lists_all {
            record.cells.extend(listed.iter().map(|&it| value_of(it)));
        }
        for (Pick { place, purpose }, wanted) in &mut self.all {
            let (name, value) = match (&*place, &*purpose) {
                (_, &Purpose::Geometry(notation)) => {
                    assembler.add_written(record, notation, |_, out| geometry(out))?;
                    continue;
                }
                (Place::Named(name), _) => {
                    let value = object.property(name)?;
                    wanted.note(value.is_some(), || {
                        Properties::of(object.properties).lacking(name, purpose.option())
                    });
                    (name, value)
                }
                (Place::Listed(_, name), _) => (name, listed[self.numbers[name]]),
                (Place::Shape, _) => continue,
            };
            assembler
                .add_pick(record, purpose, value_of(value))
                .map_err(|fault| fault.within("property", name))?;
        }
        assembler.end_picks(record);
        Ok(())
    }

    /// One for each property that passes through.
    fn values_of<'a>(&mut self, object: &Object<'a>) -> Result<Vec<Option<&'a RawValue>>, Fault> {
        let mut values = vec![None; self.numbers.len()];
        if self.lists_all || !values.is_empty() {
            let mut add = |key: String, value| match self.numbers.get(&key) {
                Some(&at) => values[at] = Some(value),
                None if self.lists_all => {
                    self.numbers.insert(key, values.len());
                    values.push(Some(value));
                }
                None => {}
            };
            object.id.into_iter().for_each(|id| add("id".into(), id));
            Properties::of(object.properties).each(add)?;
        }
        match values.len() > COLUMNS {
            true => Err(fault!("the features have more than the limit of {COLUMNS} properties")),
            false => Ok(values),
        }
    }
}
