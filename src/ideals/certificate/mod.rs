//! Proofs that an order ideal is stable in the full sense, or that it is not.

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
