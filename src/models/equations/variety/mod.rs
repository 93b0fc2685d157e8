//! The result of a search for equations: the zero set in the user's coordinates.
//!
//! Read `result.rs` first, which is the public type. `assembly` builds it from the fits: `equations` rewrites F(u) in x,
//! `uncertainty` gives the covariance σ² N⁻¹ from the normal matrix N, and `surface` finds the feet of points.

pub(crate) mod assembly;
pub(crate) mod equations;
pub(crate) mod report;
pub(crate) mod result;
pub(crate) mod surface;
pub(crate) mod uncertainty;
