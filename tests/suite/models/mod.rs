//! Models of measurements.

mod explanation;
mod laws;
mod pieces;
mod shapes;
