//! Points and their tolerance.

mod empirical;
mod thinning;
