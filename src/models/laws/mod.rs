//! Short laws among the columns of a table. `docs/laws.md` has the method.
//!
//! This is symbolic regression over sparse polynomials in the columns and their logarithms. `search` proposes terms and
//! ranks them by minimum description length: read `search/score.rs` first. `verdict` has the checks that a candidate must
//! also pass. `rounds` takes the independent laws, and `settling` fits each to the whole table.

mod builder;
mod draft;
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
mod verdict;
pub(crate) mod written;

pub use builder::LawsBuilder;
pub use law::{Closeness, Law};
pub use result::Laws;
pub use rounds::LawsProgress;
