//! `simplex-store`, with an index of a user's own.

use std::io;

use serde::Serialize;
use simplex_store::{
    Archive, Error, FORMAT_VERSION, Label, Loaded, Malformed, Part, Persist, persistent, write,
};

use crate::{Ordinary, Outcome, through_json};

/// Some numbers and their sum, saved with a layout version of `L`.
#[derive(Clone, Debug, PartialEq)]
struct Total<const L: u32>(Vec<u8>, u8);

impl<const L: u32> Persist for Total<L> {
    const LAYOUT: u32 = L;

    fn label() -> Label {
        Label::new("numbers", 1usize, "none")
    }

    fn source(&self) -> impl Serialize {
        &self.0
    }

    fn built(&self) -> impl Serialize {
        self.1
    }

    fn rebuild(source: Part<'_>) -> Result<Self, Malformed> {
        let numbers: Vec<u8> = source.decode()?;
        Ok(Self(numbers.clone(), numbers.iter().sum()))
    }

    fn assemble(source: Part<'_>, built: Part<'_>) -> Result<Self, Malformed> {
        let total = Self(source.decode()?, built.decode()?);
        Malformed::unless(total == Self::rebuild(source)?, "the sum is wrong")?;
        Ok(total)
    }
}

persistent!([const L: u32] Total<L>);

#[test]
fn a_users_index() -> Outcome {
    implement!(Loaded<Total<1>> => Ordinary);
    implement!(Part<'_> => Ordinary + Copy);

    let (total, folder) = (Total::<1>(vec![1, 2], 3), tempfile::tempdir()?);
    let path = folder.path().join("total");
    total.save(&path)?;
    let Loaded { index, rebuilt, .. } = Total::<1>::load(&path)?;
    assert_eq!((through_json(&index), rebuilt), (total, false));
    let later: Loaded<Total<2>> = Archive::open(&path)?.index()?;
    assert_eq!((later.index.1, later.rebuilt), (3, true));
    Ok(())
}

#[test]
fn archives() -> Outcome {
    implement!(Archive => std::fmt::Debug + Send + Sync + Unpin);
    implement!(Archive => std::panic::UnwindSafe + std::panic::RefUnwindSafe);
    implement!(Label => Ordinary + Eq);

    let mut bytes = Vec::new();
    write(&Total::<7>(vec![], 0), &"a note", &mut bytes)?;
    let archive = Archive::read(&mut &bytes[..])?;
    assert_eq!((archive.format_version(), archive.layout_version()), (FORMAT_VERSION, 7u32));
    assert_eq!(Archive::read_all(&mut &bytes[..])?.attachment()?, Some(String::from("a note")));

    let label: Label = through_json(archive.label());
    assert_eq!((label.kind(), label.dimension(), label.weight()), ("numbers", 1usize, "none"));
    assert_eq!(label.to_string(), "numbers in 1D (weights: none)");
    Ok(())
}

#[test]
fn errors() -> Outcome {
    implement!(Error => std::error::Error + Send + Sync + Unpin);
    implement!(Malformed => Ordinary + Eq + serde::de::Error);

    let refusal = |bytes: &[u8]| Total::<1>::read_from(bytes).unwrap_err();
    let mut bytes = Vec::new();
    Total::<1>(vec![1, 2], 4).write_to(&mut bytes)?;
    let wrong = Malformed::new("the sum is wrong");
    assert!(matches!(refusal(&bytes), Error::Malformed(cause) if cause == wrong));
    assert!(matches!(refusal(b"x,y"), Error::Foreign));
    assert!(matches!(refusal(&bytes[..30]), Error::Truncated));

    let Err(Error::Mismatch { expected, found }) =
        Archive::read(&mut &bytes[..])?
            .index::<simplex_index::PointIndex<2, simplex_index::IntSum>>()
    else {
        panic!("numbers were loaded as points");
    };
    let [expected, found]: [Box<Label>; 2] = [expected, found];
    assert_eq!((expected.kind(), found.kind()), ("points", "numbers"));

    bytes[30] ^= 1;
    assert!(matches!(refusal(&bytes), Error::Checksum("source")));
    bytes[8] = 200;
    assert!(matches!(refusal(&bytes), Error::Newer(200u32)));

    assert!(matches!(io::Error::other("full").into(), Error::Io(io::Error { .. })));
    assert!(Error::from(Malformed::because(404)).to_string().ends_with("404"));
    assert!(Error::Encode(String::from("no")).to_string().ends_with("no"));
    assert_eq!(Malformed::new(String::from("owned")).to_string(), "owned");
    Ok(())
}
