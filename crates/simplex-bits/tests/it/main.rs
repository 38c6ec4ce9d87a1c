//! Each array against a plain vector, also after a trip through serde.

use serde::{Serialize, de::DeserializeOwned};
use serde_json::{from_value, json, to_value};
use simplex_bits::{PackedInts, RankBits, RankSymbols};

const LENGTHS: [usize; 9] = [0, 1, 63, 64, 65, 127, 128, 129, 700];

fn scattered(len: usize, width: u32) -> Vec<u32> {
    (1..=len as u32).map(|i| (i * i).wrapping_mul(0x9E37_79B9) >> (32 - width)).collect()
}

fn reloaded<T: Serialize + DeserializeOwned>(value: T) -> T {
    from_value(to_value(value).unwrap()).unwrap()
}

#[test]
fn integers_of_every_width_come_back() {
    for width in 1..=32 {
        for len in LENGTHS {
            let mut values = scattered(len, width);
            values.push(u32::MAX >> (32 - width));
            let packed = reloaded(PackedInts::new(&values));
            assert_eq!(packed.iter().collect::<Vec<_>>(), values);
            assert_eq!(packed.width(), width);
            assert!(packed.heap_bytes() <= values.len() * width as usize / 8 + 9);
        }
    }
    assert!(reloaded(PackedInts::default()).is_empty());
}

#[test]
fn permutations_are_recognised() {
    assert!(PackedInts::new(&[2, 0, 1]).is_permutation_of(3));
    assert!(!PackedInts::new(&[2, 0, 1]).is_permutation_of(4));
    assert!(!PackedInts::new(&[2, 0, 2]).is_permutation_of(3));
    assert!(!PackedInts::new(&[3, 0, 1]).is_permutation_of(3));
}

#[test]
fn bit_ranks_equal_counts() {
    for len in LENGTHS {
        let plain: Vec<bool> = scattered(len, 1).iter().map(|&bit| bit == 1).collect();
        let bits = reloaded(RankBits::new(&plain));
        assert!((0..len).map(|index| bits.get(index)).eq(plain.iter().copied()));
        for end in 0..len + 200 {
            assert_eq!(bits.rank(end), plain.iter().take(end).filter(|&&bit| bit).count());
        }
    }
}

#[test]
fn symbol_ranks_equal_counts() {
    for len in LENGTHS {
        let plain: Vec<u8> = scattered(len, 4).iter().map(|&symbol| symbol as u8).collect();
        let symbols = reloaded(RankSymbols::new(&plain));
        assert!((0..len).map(|index| symbols.get(index)).eq(plain.iter().copied()));
        let mut counts = [0; 16];
        for end in 0..len + 200 {
            assert_eq!(symbols.ranks(end), counts);
            if let Some(&symbol) = plain.get(end) {
                counts[usize::from(symbol)] += 1;
            }
        }
    }
}

#[test]
fn sizes_that_do_not_fit_are_refused() {
    for (len, width) in [(100, 3), (1, 0), (0, 33), (u64::MAX, 32)] {
        let saved = json!({ "bytes": vec![0; 8], "len": len, "width": width });
        assert!(from_value::<PackedInts>(saved).is_err());
    }
    assert!(from_value::<RankSymbols>(json!([vec![0; 64], 128])).is_err());
}
