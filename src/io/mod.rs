//! Files, text, stored results, and the traits of other crates.
//!
//! `reader` turns a file into a table of decimals, `text` writes polynomials for other programs and reads them back,
//! and `stored` saves results with serde. Each stands alone, and its `mod.rs` is the file to read first.

mod closeness;
#[cfg(feature = "csv")]
pub(crate) mod reader;
#[cfg(feature = "serde")]
mod stored;
pub(crate) mod text;
