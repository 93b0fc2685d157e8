//! The tests of the public API, in one binary so that they are compiled once.

mod api;
mod certificate;
mod common;
mod differential;
mod expected;
mod export;
mod limits;
mod most_stable;
mod paper;
mod points;
mod properties;
mod quotient_ring;
mod reader;
mod thinning;
mod variety;
