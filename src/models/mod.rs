//! Models of measurements: `equations`, `laws`, `shapes` and `pieces`, and the `explanation` that compares them.
//!
//! They share the points as a `cloud` in a `frame` or a `space`, their `noise`, the `least_squares` solver, and the
//! `trimming` of outliers.

pub(crate) mod cloud;
pub(crate) mod equations;
pub(crate) mod explanation;
pub(crate) mod frame;
pub(crate) mod laws;
pub(crate) mod least_squares;
pub(crate) mod noise;
pub(crate) mod pieces;
pub(crate) mod shapes;
pub(crate) mod space;
pub(crate) mod statistics;
pub(crate) mod trimming;
