//! Polynomials fitted to points, for terms that are already chosen.

pub(crate) mod border_basis;
pub(crate) mod orthogonal;
pub(crate) mod precision;
pub(crate) mod relations;
pub(crate) mod zero_set;
