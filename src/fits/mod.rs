//! Polynomial regression and interpolation in the orthonormal basis of an order ideal.
//!
//! With an orthonormal basis Q, the least-squares coefficients are Qᵀy, the leverage of a row is its squared norm in Q,
//! and the fit on the first terms is a part of the fit on all. So one run gives the fits of all degrees.
//!
//! Read `search` first, which chooses the terms. `data` checks the input, `regression` does the arithmetic,
//! `validation` scores a degree, `degrees` chooses one, and `model` is what remains to predict with.

mod builder;
mod data;
mod degrees;
pub(crate) mod description;
pub(crate) mod model;
mod regression;
pub(crate) mod result;
mod search;
mod validation;

pub use builder::FitBuilder;
pub use result::{FitLimit, PolynomialFit};
pub use search::FitProgress;
