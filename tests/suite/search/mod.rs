//! The three searches.

mod equations;
mod most_stable;
mod soi;
