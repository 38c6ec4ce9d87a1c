//! `simplex-bits`.

use simplex_bits::{PackedInts, RankBits, RankSymbols};

use crate::{Ordinary, through_json};

#[test]
fn packed_arrays() {
    implement!(PackedInts, RankBits, RankSymbols => Ordinary + Eq);

    let ints = PackedInts::new(&[2, 0, 1]);
    assert_eq!((ints.get(0), ints.len(), ints.is_empty()), (2u32, 3usize, false));
    assert_eq!((ints.width(), ints.iter().len()), (2u32, 3));
    assert!(ints.is_permutation_of(3) && ints.heap_bytes() > 0usize);
    assert!(PackedInts::default().is_empty());
    assert_eq!(ints.iter().collect::<PackedInts>(), through_json(&ints));

    let bits = RankBits::new(&[true, false, true]);
    assert_eq!((bits.get(2), bits.rank(2), bits.len()), (true, 1usize, 3usize));
    assert!(!bits.is_empty() && bits.heap_bytes() > 0usize);
    assert_eq!(RankBits::from(PackedInts::from(bits.clone())), through_json(&bits));

    let symbols = RankSymbols::new(&[3, 1, 3]);
    let ranks: [u32; 16] = symbols.ranks(3);
    assert_eq!((symbols.get(1), ranks[3], symbols.len()), (1u8, 2, 3usize));
    assert!(!symbols.is_empty() && symbols.heap_bytes() > 0usize);
    assert_eq!(through_json(&symbols), symbols);
}
