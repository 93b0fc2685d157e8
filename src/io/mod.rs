//! Files, text, stored results, and the traits of other crates.

mod closeness;
#[cfg(feature = "csv")]
pub(crate) mod reader;
#[cfg(feature = "serde")]
mod stored;
pub(crate) mod text;
