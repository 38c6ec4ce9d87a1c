//! Makes a tiny index savable: numbers, and their order as the built part.

/// The index, which the documentation of `Persist` shows too.
pub mod index;

use simplex_store::Error;

use crate::index::Sorted;

fn main() -> Result<(), Error> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("numbers.index");
    Sorted::new(vec![30, 10, 20]).save(&path)?;
    let loaded = Sorted::load(&path)?;
    println!("{} below 25; rebuilt: {}", loaded.index.count_below(25), loaded.rebuilt);
    Ok(())
}
