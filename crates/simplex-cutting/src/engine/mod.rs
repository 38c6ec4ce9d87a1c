//! Cutting trees over homogeneous coordinates, in a dimension chosen at run time.
//!
//! A point of d-space is a ray of (d + 1)-space whose coordinate 0 is positive, and a cell is a
//! cone. From the orthants on, a cell is halved by one of its conflicting hyperplanes, or by a
//! vertical wall once it has too many facets. No cut is made through computed vertices, so the
//! degree of the predicates does not grow with depth.

mod cone;
mod filter;
mod forest;
mod grow;
mod planes;

pub use cone::Facet;
pub use filter::Table;
pub use forest::{Definition, Descent, Forest, Locus, Step};
pub use grow::{Explore, Found, Growth, Limit, Next, Stopped};
pub(crate) use planes::zeros;
pub use planes::{MOST_DIMENSIONS, MOST_PLANES, Planes, Vector};
