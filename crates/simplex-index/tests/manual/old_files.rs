//! The files in fixtures/saved/library keep opening, in every way. Each has two items, weighing 1 and 2.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use simplex_index::{
    Halfspace, IntSum, Line, Max, Min, Options, Point, PointIndex, Search, SegmentIndex, StabIndex,
};
use simplex_store::Archive;

use crate::Outcome;

fn saved(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures/saved/library").join(name)
}

/// Loads `NAME.index` and `NAME.json`, and asks each copy for a sum over both items.
macro_rules! assert_opens {
    ($name:literal as $type:ty, $query:expr, $sum:expr) => {
        let path = saved(concat!($name, ".index"));
        assert_eq!(Archive::open(&path)?.label().weight(), "custom");
        let copies: [$type; 4] = [
            <$type>::load(&path)?.index,
            <$type>::read_from(File::open(&path)?)?.index,
            Archive::open(&path)?.index()?.index,
            serde_json::from_slice(&fs::read(saved(concat!($name, ".json")))?)?,
        ];
        for index in copies {
            assert_eq!((index.sum(&$query), index.options()), (Some($sum), &Options::new()));
        }
    };
}

#[test]
fn pairs_of_weights() -> Outcome {
    let pair = (Min::new(1.0)?, Max::new(2.0)?);
    let (everywhere, origin) = (Halfspace::closed([0.0; 2], 0.0)?, Point::new([0.0; 2])?);
    let x_axis = Line::through([0.0; 2], [1.0, 0.0])?;
    assert_opens!("points" as PointIndex<2, (Min, Max)>, everywhere, pair);
    assert_opens!("segments" as SegmentIndex<(Min, Max)>, x_axis, pair);
    assert_opens!("triangles" as StabIndex<2, ((Min, Max), IntSum)>, origin, (pair, 3.into()));
    Ok(())
}
