//! One call for a user who does not know what the data hold.
//!
//! Distance means something only among coordinates, and in a table an answer must be free of units. So `columns`
//! first says which of the two the rows are. The `builder` then runs the search for laws, and for coordinates those
//! of `geometry`, and `rules` says which answer stands. Where two searches have one, `measure` compares them by
//!
//! ```text
//! worth = Σ ln(miss of a shuffled row / miss of a real row) − cost of the parameters.
//! ```
//!
//! Read `builder.rs` first. `docs/explanation.md` has the rules in words.

mod builder;
mod columns;
mod geometry;
mod measure;
mod result;
mod rules;

pub use builder::{ExplanationBuilder, ExplanationProgress};
pub use result::{Best, Explanation};
