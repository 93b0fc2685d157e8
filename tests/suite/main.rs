//! The tests of the public API, laid out as the source is. They are one binary, so that they compile once.

mod algebra;
mod common;
mod fits;
mod ideals;
mod io;
mod models;
mod numbers;
mod points;
