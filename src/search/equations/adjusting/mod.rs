//! Their best coefficients.

pub(crate) mod bias;
pub(crate) mod linearization;
pub(crate) mod part;
pub(crate) mod polish;
pub(crate) mod refinement;
pub(crate) mod shortening;
pub(crate) mod span;
pub(crate) mod sparsity;
