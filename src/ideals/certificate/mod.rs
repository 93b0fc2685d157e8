//! Proofs that an order ideal is stable in the full sense, or that it is not.
//!
//! The *radius of stability* is the largest r such that the terms stay independent while each point moves by up to r
//! tolerances. A lower bound comes from Taylor's formula (`proof`, the file to read first), sharpened for few terms
//! (`dominance`) or one variable (`one_variable`). An upper bound is a polynomial on the order ideal with a zero near
//! every point, which `search` guesses and `witness` checks exactly. `verdict` puts the two together.

mod derivatives;
mod dominance;
mod enclosure;
mod guess;
mod layers;
mod one_variable;
mod proof;
mod reweighting;
mod search;
mod simplest;
mod verdict;
mod witness;

pub(crate) use proof::{proven_radius, rough_radius, sharpest_radius};
pub use simplest::{SimplestSurface, simplest_surface};
pub(crate) use verdict::certify_within;
pub use verdict::{Certificate, Verdict, certify};
pub use witness::Witness;
