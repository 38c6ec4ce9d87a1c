//! Many cells in a few allocations.

use std::ops::Range;

use crate::value::Value;

#[derive(Debug, Clone, PartialEq)]
enum Slot {
    Text(Range<usize>),
    Literal(Range<usize>),
    Bytes(Range<usize>),
    Other(Value<'static>),
}

/// The cells of some rows, one row after another.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct CellList {
    slots: Vec<Slot>,
    text: String,
    bytes: Vec<u8>,
}

impl CellList {
    /// Adds a cell.
    #[inline]
    pub fn push(&mut self, value: Value) {
        let mut keep = |text: &str| {
            self.text.push_str(text);
            self.text.len() - text.len()..self.text.len()
        };
        let slot = match value {
            Value::Text(text) => Slot::Text(keep(&text)),
            Value::Literal(text) => Slot::Literal(keep(&text)),
            Value::Bytes(bytes) => {
                self.bytes.extend_from_slice(&bytes);
                Slot::Bytes(self.bytes.len() - bytes.len()..self.bytes.len())
            }
            other => Slot::Other(other.into_owned()),
        };
        self.slots.push(slot);
    }

    /// Adds all the cells of another.
    #[inline]
    pub fn append(&mut self, other: &Self) {
        other.iter().for_each(|value| self.push(value));
    }

    /// The cell at a position.
    #[inline]
    pub fn get(&self, at: usize) -> Value<'_> {
        match &self.slots[at] {
            Slot::Text(place) => Value::Text(self.text[place.clone()].into()),
            Slot::Literal(place) => Value::Literal(self.text[place.clone()].into()),
            Slot::Bytes(place) => Value::Bytes(self.bytes[place.clone()].into()),
            Slot::Other(value) => value.clone(),
        }
    }

    /// Each cell in turn.
    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Value<'_>> {
        (0..self.slots.len()).map(|at| self.get(at))
    }

    pub(crate) fn clear(&mut self) {
        self.slots.clear();
        self.text.clear();
        self.bytes.clear();
    }

    /// The memory that its cells take.
    pub fn size(&self) -> usize {
        size_of_val(&self.slots[..]) + self.text.len() + self.bytes.len()
    }
}

impl<'a> Extend<Value<'a>> for CellList {
    fn extend<I: IntoIterator<Item = Value<'a>>>(&mut self, values: I) {
        values.into_iter().for_each(|value| self.push(value));
    }
}
