//! Serde for flat arrays as one run of little-endian bytes, at the speed of a copy.
//!
//! It serves a `Vec<T>` or `Box<[T]>` of [`Pod`] values, through `#[serde(with)]` or [`Plain`]. Keep
//! `usize` out of `T`: its width differs between machines. A [`Pod`] does not tell where its fields
//! are, so a big-endian machine gets an error, not swapped bytes.

use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;

use bytemuck::Pod;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

const BIG_ENDIAN: &str = "saved indexes need a little-endian machine";

/// Writes the values as bytes.
pub fn serialize<T: Pod, S: Serializer>(values: &[T], serializer: S) -> Result<S::Ok, S::Error> {
    if cfg!(target_endian = "big") {
        return Err(ser::Error::custom(BIG_ENDIAN));
    }
    serializer.serialize_bytes(bytemuck::cast_slice(values))
}

/// Reads what [`serialize`] wrote.
pub fn deserialize<'de, T, C, D>(deserializer: D) -> Result<C, D::Error>
where
    T: Pod,
    C: From<Vec<T>> + Deref<Target = [T]>,
    D: Deserializer<'de>,
{
    if cfg!(target_endian = "big") {
        return Err(de::Error::custom(BIG_ENDIAN));
    }
    deserializer.deserialize_byte_buf(Bytes(PhantomData)).map(C::from)
}

/// An array in the plain encoding: save a `Plain(&[T])` or `Plain(Vec<T>)`, load a `Plain<Vec<T>>`.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Plain<C>(pub C);

impl<T: Pod, C: Deref<Target = [T]>> Serialize for Plain<C> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serialize(&self.0, serializer)
    }
}

impl<'de, T: Pod> Deserialize<'de> for Plain<Vec<T>> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserialize(deserializer).map(Self)
    }
}

struct Bytes<T>(PhantomData<T>);

impl<'de, T: Pod> de::Visitor<'de> for Bytes<T> {
    type Value = Vec<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a whole number of {}-byte values", size_of::<T>())
    }

    fn visit_bytes<E: de::Error>(self, bytes: &[u8]) -> Result<Vec<T>, E> {
        if !bytes.len().is_multiple_of(size_of::<T>()) {
            return Err(E::invalid_length(bytes.len(), &self));
        }
        if bytes.is_empty() {
            return Ok(Vec::new());
        }
        Ok(bytemuck::pod_collect_to_vec(bytes))
    }

    // Text formats write bytes as a list of numbers.
    fn visit_seq<A: de::SeqAccess<'de>>(self, mut list: A) -> Result<Vec<T>, A::Error> {
        let mut bytes = Vec::new();
        while let Some(byte) = list.next_element::<u8>()? {
            bytes.push(byte);
        }
        self.visit_bytes(&bytes)
    }
}
