//! Conics and quadrics by name, with their centres and axes.
//!
//! The eigenvalues of A in vᵀAv + bᵀv + c = 0 decide the kind. With noise, a quantity counts as zero where its error bar
//! cannot tell it from zero. Read `classification.rs` first. `form` has the algebra, and `quadric` the result.

pub(crate) mod classification;
pub(crate) mod form;
pub(crate) mod quadric;
