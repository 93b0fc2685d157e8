//! Models of measurements.

mod laws;
mod shapes;
