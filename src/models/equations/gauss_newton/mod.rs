//! The coefficients that are nearest to the points by orthogonal distance, in all terms or in a span.

pub(crate) mod bias;
pub(crate) mod given_span;
pub(crate) mod linearization;
pub(crate) mod part;
pub(crate) mod polish;
pub(crate) mod refinement;
pub(crate) mod shortening;
pub(crate) mod span;
pub(crate) mod sparsity;
