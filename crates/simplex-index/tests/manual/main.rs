//! The names that the manual shows, used as a program would use them. Such programs must keep working.

/// Compiles only if each type has all the traits.
macro_rules! implement {
    ($($type:ty),+ => $($bounds:tt)+) => {{
        fn has<T: ?Sized + $($bounds)+>() {}
        $(has::<$type>();)+
    }};
}

mod indexes;
mod inference;
mod items;
mod meshes;
mod more_shapes;
mod old_files;
mod options;
mod polygons;
mod recipe;
mod shapes;
mod tallies;
mod weights;

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

use serde::Serialize;
use serde::de::DeserializeOwned;

type Outcome = Result<(), Box<dyn std::error::Error>>;

/// What nearly every public type is.
trait Ordinary: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe {}

impl<T: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe> Ordinary for T {}

fn through_json<T: Serialize + DeserializeOwned>(value: &T) -> T {
    serde_json::from_str(&serde_json::to_string(value).unwrap()).unwrap()
}
