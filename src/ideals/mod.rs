//! Order ideals of points, their border bases, and proofs that they are stable.
//!
//! For points X and an order ideal 𝒪, M(X) is the matrix of the values of its terms at the points. 𝒪 is *stable* if
//! M(X + e) has full rank for every move e within the tolerance. If it also has a term for each point, each term b on
//! its border gives a polynomial b − Σ αᵢ tᵢ, where M α = b(X). These are the border basis.
//!
//! Read `soi/search.rs` first. `soi` and `most_stable` choose the terms, and `exact` does so for points with no
//! tolerance. `orthogonal` is the basis that floats work in, `relations` and `border_basis` turn chosen terms into
//! polynomials, and `certificate` proves stability or breaks it. `first_order` has the paper's dense matrices, for study.
//! Functions on the points are held in the basis of `arnoldi`, which `orthonormal_basis` makes public.

pub(crate) mod arnoldi;
pub(crate) mod border_basis;
mod candidates;
pub(crate) mod certificate;
pub(crate) mod exact;
pub mod first_order;
pub(crate) mod most_stable;
pub(crate) mod orthogonal;
pub(crate) mod orthonormal_basis;
pub(crate) mod relations;
pub(crate) mod soi;
mod target;
