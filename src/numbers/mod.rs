//! Scalars, linear algebra on them, and the model of their rounding error.

pub(crate) mod linalg;
pub(crate) mod modular;
pub(crate) mod random;
pub(crate) mod rational;
pub(crate) mod rounding;
pub mod scalar;
pub(crate) mod sorting;
