//! The paper's half: order ideals of points, their border bases, and proofs that they are stable.
//!
//! `soi` and `most_stable` choose the terms. `orthogonal` is the basis that they work in, `relations` and
//! `border_basis` turn chosen terms into polynomials, and `certificate` proves stability or breaks it.

pub(crate) mod border_basis;
mod candidates;
pub(crate) mod certificate;
pub(crate) mod exact;
pub(crate) mod most_stable;
pub(crate) mod orthogonal;
pub(crate) mod relations;
pub(crate) mod soi;
mod target;
