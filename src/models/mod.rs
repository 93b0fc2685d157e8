//! Models of measurements. One noise and one least-squares solver serve all their searches.

pub(crate) mod explanation;
pub(crate) mod laws;
pub(crate) mod least_squares;
pub(crate) mod noise;
pub(crate) mod pieces;
pub(crate) mod shapes;
pub(crate) mod space;
