//! What the three indexes have in common, and the conversions behind features.

mod conversions;
mod extremes;
mod from_geo;
mod items;
mod limits;
mod pairs;
mod purchases;
mod queries;
