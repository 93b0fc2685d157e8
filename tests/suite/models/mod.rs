//! Models of measurements.

mod equations;
mod explanation;
mod laws;
mod pieces;
mod shapes;
