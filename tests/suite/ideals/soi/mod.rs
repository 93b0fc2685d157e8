//! The SOI algorithm.

mod api;
mod differential;
mod expected;
mod limits;
mod paper;
mod properties;
