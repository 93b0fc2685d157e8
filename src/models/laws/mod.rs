//! Short laws among the columns of a table. `docs/laws.md` has the method.
//!
//! A law is a polynomial in the columns and their logarithms. Its score is what it saves in a message that gives one
//! column's cells from the others: read `search/score.rs` first. `search` finds the terms on a sample of the rows,
//! `rounds` takes the independent ones, and `settling` fits each to the whole table.

mod builder;
mod exactness;
mod fitting;
mod formula;
mod independence;
pub(crate) mod law;
mod residual;
pub(crate) mod result;
mod rounds;
mod search;
mod settling;
mod sheet;
mod simple;
mod subject;
pub(crate) mod written;

pub use builder::LawsBuilder;
pub use law::{Closeness, Law};
pub use result::Laws;
pub use rounds::LawsProgress;
