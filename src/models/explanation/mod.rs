//! The one call: it runs the searches that apply, and `measure` compares what they find.

mod columns;
mod measure;
mod result;
mod searches;

pub use result::{Best, Explanation};
