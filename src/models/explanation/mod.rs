//! One call for a user who does not know what the data hold.
//!
//! Distance means something only among coordinates, and in a table an answer must be free of units. So `columns`
//! first says which of the two the rows are. The `builder` then runs the search for laws, and for coordinates those
//! of `geometry`. Each search has its own score, and `measure` is needed only where two of them have an answer.
//! Start with `builder`. `docs/explanation.md` has the rules in words.

mod builder;
mod columns;
mod geometry;
mod measure;
mod result;

pub use builder::{ExplanationBuilder, ExplanationProgress};
pub use result::{Best, Explanation};
