use simplex_store::internal::reseal;
use simplex_store::{Archive, Error};

use crate::sorted::Sorted;

fn sample() -> (Sorted, Vec<u8>) {
    let (index, mut file) = (Sorted::new(vec![30, 10, 20]), Vec::new());
    index.write_to(&mut file).unwrap();
    (index, file)
}

/// The built section of the sample: its head, an array of three ids, and its checksum.
const BUILT_BYTES: usize = 12 + (8 + 12) + 4;

#[test]
fn indexes_in_one_stream_load_as_they_were_saved() {
    let (index, file) = sample();
    let mut stream = &file.repeat(2)[..];
    for _ in 0..2 {
        let loaded = Sorted::read_from(&mut stream).unwrap();
        assert_eq!((&loaded.index, loaded.rebuilt), (&index, false));
    }
    assert!(matches!(Archive::read_all(&mut &file.repeat(2)[..]), Err(Error::Malformed(_))));
}

#[test]
fn an_unknown_layout_is_rebuilt_without_a_look_at_it() {
    let (index, mut file) = sample();
    let built = file.len() - BUILT_BYTES;
    file[built] = 99;
    file[built + 12..].fill(0xff);
    reseal(&mut file);
    let loaded = Sorted::read_from(&file[..]).unwrap();
    assert_eq!((loaded.index, loaded.rebuilt), (index, true));
}

#[test]
fn every_cut_and_every_flipped_bit_is_refused() {
    let (_, file) = sample();
    for length in 1..file.len() {
        assert!(matches!(Sorted::read_from(&file[..length]), Err(Error::Truncated)), "{length}");
    }
    for bit in 0..file.len() * 8 {
        let mut altered = file.clone();
        altered[bit / 8] ^= 1 << (bit % 8);
        assert!(Sorted::read_from(&altered[..]).is_err(), "{bit}");
        reseal(&mut altered);
        if let Ok(loaded) = Sorted::read_from(&altered[..]) {
            assert!(loaded.index.count_below(25) <= 3);
        }
    }
}

#[test]
fn sections_of_two_files_do_not_mix() {
    let (_, mut file) = sample();
    let mut other = Vec::new();
    Sorted::new(vec![1, 2, 3]).write_to(&mut other).unwrap();
    let built = file.len() - BUILT_BYTES;
    file[built..].copy_from_slice(&other[built..]);
    assert!(matches!(Sorted::read_from(&file[..]), Err(Error::Checksum("built"))));
}

#[test]
fn foreign_newer_and_mismatched_files_say_so() {
    assert!(matches!(Sorted::read_from(&b"x,y\n1,2\n"[..]), Err(Error::Foreign)));
    assert!(matches!(Sorted::read_from(&b""[..]), Err(Error::Foreign)));
    let (_, mut file) = sample();
    file[8] = 2;
    assert!(matches!(Sorted::read_from(&file[..]), Err(Error::Newer(2))));
    file[8] = 1;
    file[28] = b'l';
    reseal(&mut file);
    assert_eq!(
        Sorted::read_from(&file[..]).unwrap_err().to_string(),
        "the saved index holds lumbers in 1D (weights: none), not numbers in 1D (weights: none)"
    );
}

#[test]
fn the_serde_form_has_two_parts_and_rebuilds_too() {
    let (index, _) = sample();
    let mut form = serde_json::to_value(&index).unwrap();
    assert_eq!(serde_json::from_value::<Sorted>(form.clone()).unwrap(), index);
    form["built"] = serde_json::json!([1, 2, 3]);
    assert!(serde_json::from_value::<Sorted>(form.clone()).is_err());
    form["layout"] = 7.into();
    assert_eq!(serde_json::from_value::<Sorted>(form).unwrap(), index);
}
