//! Their best coefficients.

pub(crate) mod linearization;
pub(crate) mod polish;
pub(crate) mod refinement;
pub(crate) mod span;
pub(crate) mod sparsity;
