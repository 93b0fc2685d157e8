//! Terms, order ideals and polynomials, and the matrices of their values.

pub mod evaluation;
pub mod first_order;
pub(crate) mod names;
pub mod order_ideal;
pub mod polynomial;
pub mod power_product;
pub(crate) mod zero_set;
