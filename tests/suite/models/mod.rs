//! Models of measurements.

mod laws;
