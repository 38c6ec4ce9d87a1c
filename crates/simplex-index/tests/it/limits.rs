//! The most simplices that an index holds, which in 12 dimensions are few enough to try, and the
//! least space.

use serde::Serialize;
use simplex_index::{BuildError, Options, Point, Search, Simplex, Space, StabIndex};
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

/// Writes the source of an index of so many simplices, under some layout version.
struct Source<const LAYOUT: u32>(u32, Options);

impl<const LAYOUT: u32> Persist for Source<LAYOUT> {
    const LAYOUT: u32 = LAYOUT;

    fn label() -> Label {
        Index::label()
    }

    fn source(&self) -> impl Serialize {
        let vertices = Vec::from_iter(specks(self.0).iter().flat_map(Simplex::vertices));
        (&self.1, Plain(vertices), vec![(); self.0 as usize])
    }

    fn built(&self) -> impl Serialize {}

    fn rebuild(_: Part<'_>) -> Result<Self, Malformed> {
        Err(Malformed::new("it is only written"))
    }

    fn assemble(_: Part<'_>, _: Part<'_>) -> Result<Self, Malformed> {
        Err(Malformed::new("it is only written"))
    }
}

#[test]
fn a_load_refuses_more_whether_or_not_it_rebuilds() {
    let mut files = [Vec::new(), Vec::new()];
    simplex_store::write(&Source::<{ Index::LAYOUT }>(256, Options::new()), &(), &mut files[0])
        .unwrap();
    simplex_store::write(&Source::<0>(256, Options::new()), &(), &mut files[1]).unwrap();
    for file in files {
        assert_eq!(
            Index::read_from(&file[..]).unwrap_err().to_string(),
            "the saved index is malformed: 256 items are more than the 255 that this index can hold"
        );
    }
}

#[test]
fn a_budget_that_only_another_layout_could_meet_does_not_stop_a_load() {
    let (options, mut file) = (Options::new().space(Space::Budget(100)), Vec::new());
    assert!(Index::with_options(&specks(255), &options).is_err());
    simplex_store::write(&Source::<0>(255, options.clone()), &(), &mut file).unwrap();
    let index = Index::read_from(&file[..]).unwrap().index;
    assert_eq!((index.options(), index.count(&Point::new([8.0; 12]).unwrap())), (&options, 1));
}
