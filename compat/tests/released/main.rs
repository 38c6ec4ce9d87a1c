//! Every released item, used as a program of that time would use it.

/// Compiles only if each type has all the traits.
macro_rules! implement {
    ($($type:ty),+ => $($bounds:tt)+) => {{
        fn has<T: ?Sized + $($bounds)+>() {}
        $(has::<$type>();)+
    }};
}

mod bits;
mod cutting;
mod indexes;
mod inference;
mod items;
mod meshes;
mod more_shapes;
mod old_files;
mod options;
mod partition;
mod polygons;
mod reexports;
mod shapes;
mod store;
mod tallies;
mod weights;

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

use serde::Serialize;
use serde::de::DeserializeOwned;

type Outcome = Result<(), Box<dyn std::error::Error>>;

/// What nearly every released type is.
trait Ordinary: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe {}

impl<T: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe> Ordinary for T {}

fn through_json<T: Serialize + DeserializeOwned>(value: &T) -> T {
    serde_json::from_str(&serde_json::to_string(value).unwrap()).unwrap()
}
