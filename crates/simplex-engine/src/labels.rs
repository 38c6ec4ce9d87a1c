//! Numbering the groups of a long file, which may go by several columns.
//!
//! Each block numbers its own values on its own thread. So only the values that are new to the file are spelled out.

use foldhash::HashMap;
use simplex_io::internal::{CellList, Moment, Value};
use simplex_shapes::internal::Fault;

/// A value that is cheaper to look up than its name.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    Decimal(i128, u8),
    Float(u64),
    Time(Moment),
}

/// Values, numbered as they come.
#[derive(Default)]
struct Numbering {
    of_names: HashMap<String, u32>,
    of_keys: HashMap<Key, u32>,
    values: CellList,
}

impl Numbering {
    #[inline]
    fn number(&mut self, value: Value) -> Result<u32, Fault> {
        let next = self.values.iter().len() as u32;
        let mut of_key = |key| *self.of_keys.entry(key).or_insert(next);
        let number = match value {
            Value::Integer(integer) => of_key(Key::Decimal(integer, 0)),
            Value::Decimal(units, scale) => of_key(Key::Decimal(units, scale)),
            Value::Float(float) => of_key(Key::Float(float.to_bits())),
            Value::Time(moment) => of_key(Key::Time(moment)),
            _ => {
                let name = value.clone().into_name()?;
                let known = self.of_names.get(&*name).copied();
                known.unwrap_or_else(|| *self.of_names.entry(name.into()).or_insert(next))
            }
        };
        if number == next {
            self.values.push(value);
        }
        Ok(number)
    }
}

/// The labels that the rows of a block have in one column.
#[derive(Default)]
pub(crate) struct BlockLabels {
    numbering: Numbering,
    rows: Vec<u32>,
}

impl BlockLabels {
    #[inline]
    pub(crate) fn push(&mut self, label: Value) -> Result<(), Fault> {
        self.numbering.number(label).map(|number| self.rows.push(number))
    }
}

/// The labels of one column. Values that have one name are one label.
#[derive(Default)]
struct Labels {
    values: Numbering,
    names: Numbering,
    name_of_value: Vec<u32>,
    /// The groups of the columns up to this one, each as a group of the earlier ones and a label.
    groups: HashMap<[u32; 2], u32>,
}

impl Labels {
    fn number(&mut self, value: Value) -> Result<u32, Fault> {
        let at = self.values.number(value.clone())? as usize;
        if at == self.name_of_value.len() {
            self.name_of_value.push(self.names.number(Value::Text(value.into_name()?))?);
        }
        Ok(self.name_of_value[at])
    }

    /// The names in the order of the file if it has one. Otherwise numbers come first, by value, and so do times, and then
    /// the others in order of their bytes. Also gives the place of each label among those.
    fn sorted(&self, order: &[String]) -> (Vec<String>, Vec<u32>) {
        let ranks: HashMap<&str, usize> = order.iter().map(|it| &**it).zip(0..).collect();
        let are_times = self.values.values.iter().any(|it| matches!(it, Value::Time(_)));
        let value = |name: &str| match are_times {
            true => Moment::parse(name).map(Moment::instant),
            false => name.parse().ok().filter(|value: &f64| value.is_finite()),
        };
        let mut all = Vec::from_iter(self.names.of_names.iter().map(|(name, &label)| {
            let rank = ranks.get(&**name).copied().unwrap_or(usize::MAX);
            (rank, value(name).unwrap_or(f64::INFINITY), name, label)
        }));
        all.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)).then(a.2.cmp(b.2)));
        let mut places = vec![0; all.len()];
        (0..).zip(&all).for_each(|(place, it)| places[it.3 as usize] = place);
        (all.into_iter().map(|it| it.2.clone()).collect(), places)
    }
}

/// The groups so far, by column.
#[derive(Default)]
pub(crate) struct Grouping(Vec<Labels>);

/// All the groups of a file.
#[derive(Default)]
pub(crate) struct Groups {
    /// The labels of each column, in order.
    pub(crate) names: Vec<Vec<String>>,
    /// The distinct values of each column, as they were read.
    pub(crate) values: Vec<CellList>,
    /// For each group, the place of its label in each column.
    pub(crate) places: Vec<Vec<u32>>,
}

impl Grouping {
    /// The group of each row of a block, if there are any columns.
    pub(crate) fn number(&mut self, block: Vec<BlockLabels>) -> Result<Option<Vec<u32>>, Fault> {
        self.0.resize_with(block.len(), Labels::default);
        let mut groups: Option<Vec<u32>> = None;
        for (labels, BlockLabels { numbering, mut rows }) in self.0.iter_mut().zip(block) {
            let numbers = numbering
                .values
                .iter()
                .map(|it| labels.number(it))
                .collect::<Result<Vec<_>, _>>()?;
            rows.iter_mut().for_each(|label| *label = numbers[*label as usize]);
            for (label, &earlier) in rows.iter_mut().zip(groups.iter().flatten()) {
                let next = labels.groups.len() as u32;
                *label = *labels.groups.entry([earlier, *label]).or_insert(next);
            }
            groups = Some(rows);
        }
        Ok(groups)
    }

    /// `orders` has the labels that the file puts in an order of its own, for any of so many columns.
    pub(crate) fn finish(mut self, columns: usize, orders: &[Vec<String>]) -> Groups {
        self.0.resize_with(columns, Labels::default);
        let mut groups = Groups::default();
        for (column, labels) in self.0.into_iter().enumerate() {
            let (names, places) = labels.sorted(orders.get(column).map_or(&[], |it| it));
            let mut longer = vec![Vec::new(); labels.groups.len()];
            for (&[earlier, label], &group) in &labels.groups {
                longer[group as usize] =
                    [&groups.places[earlier as usize][..], &[places[label as usize]]].concat();
            }
            groups.places =
                if column == 0 { places.iter().map(|&it| vec![it]).collect() } else { longer };
            groups.names.push(names);
            groups.values.push(labels.values.values);
        }
        groups
    }
}
