use std::collections::BTreeMap;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use simplex_store::Archive;
use simplex_store::internal::Plain;

use crate::sorted::Sorted;

/// Saves a value as an attachment, and loads it as a `T`.
fn reread<T: DeserializeOwned>(value: &impl Serialize) -> Result<T, String> {
    let mut file = Vec::new();
    simplex_store::write(&Sorted::new(vec![]), value, &mut file).unwrap();
    let attachment = Archive::read(&mut &file[..]).unwrap().attachment();
    attachment.map(Option::unwrap).map_err(|error| error.to_string())
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
enum Variety {
    Unit,
    Nested(Box<Variety>),
    Numbers(i8, u16, i128, usize, f32, f64),
    Others { text: String, letters: [char; 3], flag: Option<bool>, map: BTreeMap<u8, Vec<()>> },
    Flat(#[serde(with = "simplex_store::internal::plain")] Box<[[f64; 2]]>),
}

#[test]
fn every_serde_shape_comes_back() {
    let map = BTreeMap::from([(1, vec![(); 3]), (2, vec![])]);
    let values = vec![
        Variety::Nested(Box::new(Variety::Unit)),
        Variety::Numbers(-1, 2, i128::MIN, 4, 0.1, 5e-324),
        Variety::Others { text: "né".into(), letters: ['a', 'é', '𝄞'], flag: Some(true), map },
        Variety::Flat(Box::new([[1.5, -2.0]])),
    ];
    assert_eq!(reread(&values), Ok(values));
}

#[test]
fn claimed_lengths_cost_nothing() {
    let claim = u64::MAX >> 1;
    assert!(reread::<String>(&claim).unwrap_err().contains("past the end"));
    assert!(reread::<Vec<u64>>(&claim).unwrap_err().contains("past the end"));
    assert!(reread::<Plain<Vec<u64>>>(&claim).unwrap_err().contains("past the end"));
    assert!(reread::<Vec<()>>(&claim).unwrap_err().contains("past the end"));
    assert!(reread::<BTreeMap<(), ()>>(&claim).unwrap_err().contains("past the end"));
}

#[test]
fn nesting_is_bounded() {
    let endless = Plain(vec![1u32; 100_000]);
    assert!(reread::<(u64, Variety)>(&endless).unwrap_err().contains("nested too deeply"));
}

#[test]
fn partial_values_and_leftovers_are_refused() {
    assert!(reread::<Plain<Vec<u32>>>(&Plain(vec![0u8; 5])).unwrap_err().contains("4-byte"));
    assert!(reread::<u32>(&0u64).unwrap_err().contains("left over"));
}
