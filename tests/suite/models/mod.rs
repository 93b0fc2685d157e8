//! Models of measurements.

mod laws;
mod pieces;
mod shapes;
