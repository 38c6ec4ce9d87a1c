//! The most simplices that an index holds. In 12 dimensions they are few enough to try.

use serde::Serialize;
use simplex_index::{BuildError, Options, Point, Search, Simplex, StabIndex};
use simplex_store::internal::Plain;
use simplex_store::{Label, Malformed, Part, Persist};

type Index = StabIndex<12>;

fn specks(count: u32) -> Vec<Simplex<12>> {
    (0..count).map(|id| Simplex::from_vertices(&[[f64::from(id); 12]; 13]).unwrap()).collect()
}

#[test]
fn a_build_takes_the_limit_and_no_more() {
    let full = Index::new(&specks(255)).unwrap();
    assert_eq!(full.count(&Point::new([254.0; 12]).unwrap()), 1);
    let error = Index::new(&specks(256)).unwrap_err();
    assert_eq!(error, BuildError::TooManyItems { items: 256, limit: 255 });
}

/// Writes the source of an index with one simplex too many, under some layout version.
struct Overfull<const LAYOUT: u32>;

impl<const LAYOUT: u32> Persist for Overfull<LAYOUT> {
    const LAYOUT: u32 = LAYOUT;

    fn label() -> Label {
        Index::label()
    }

    fn source(&self) -> impl Serialize {
        let vertices = Vec::from_iter(specks(256).iter().flat_map(Simplex::vertices));
        (Options::new(), Plain(vertices), vec![(); 256])
    }

    fn built(&self) -> impl Serialize {}

    fn rebuild(_: Part<'_>) -> Result<Self, Malformed> {
        Ok(Self)
    }

    fn assemble(_: Part<'_>, _: Part<'_>) -> Result<Self, Malformed> {
        Ok(Self)
    }
}

#[test]
fn a_load_refuses_more_whether_or_not_it_rebuilds() {
    let mut files = [Vec::new(), Vec::new()];
    simplex_store::write(&Overfull::<{ Index::LAYOUT }>, &(), &mut files[0]).unwrap();
    simplex_store::write(&Overfull::<0>, &(), &mut files[1]).unwrap();
    for file in files {
        assert_eq!(
            Index::read_from(&file[..]).unwrap_err().to_string(),
            "the saved index is malformed: 256 items are more than the 255 that this index can hold"
        );
    }
}
