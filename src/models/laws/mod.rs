//! Short laws among the columns of a table. `docs/laws.md` has the method.
//!
//! `search` looks for the terms of each law on a sample. `settling` then fits it to the whole table.

mod builder;
mod formula;
mod harvest;
pub(crate) mod law;
pub(crate) mod result;
mod scatter;
mod search;
mod settling;
mod sheet;
mod simple;

pub use builder::LawsBuilder;
pub use harvest::LawsProgress;
pub use law::{Closeness, Law};
pub use result::Laws;
