//! Which equations there are, by Taubin's fit: the polynomials f of each degree with the least Σ f² / Σ ‖∇f‖².
//!
//! Read `degrees.rs` first, which has the loop. At each degree, `spectrum` solves that eigenproblem, on the inliers that
//! `consensus` finds. `survey` turns its solutions into candidates, `evidence` tells true ones from those that have zeros
//! everywhere, and `adoption` fits them together with the earlier equations. `ties` does the same for exact columns.

pub(crate) mod adoption;
pub(crate) mod consensus;
pub(crate) mod degrees;
pub(crate) mod evidence;
pub(crate) mod spectrum;
pub(crate) mod survey;
pub(crate) mod ties;
