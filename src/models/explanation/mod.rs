//! The one call: it runs the searches that apply, and `measure` compares what they find.

mod choice;
mod columns;
mod measure;
mod result;
mod searches;

pub use result::{Best, Explanation};
