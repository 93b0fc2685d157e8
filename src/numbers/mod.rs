//! Arithmetic: the number types, linear algebra on them, and the model of their rounding error.
//!
//! Read `scalar/mod.rs` first, since every algorithm is written for its trait. `linalg` works in those floats, and
//! `rounding` says when a result of it can be trusted. `modular` and `rational` are exact.

pub(crate) mod linalg;
pub(crate) mod modular;
pub(crate) mod random;
pub(crate) mod rational;
pub(crate) mod rounding;
pub mod scalar;
pub(crate) mod sorting;
