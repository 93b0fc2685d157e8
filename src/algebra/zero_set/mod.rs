//! Zero sets that pass close to points, in f64: finding them, and moving points onto them.
//!
//! The search for equations and the search for witnesses are both built on this. `steepest` finds the polynomials with
//! the least ‖f‖ / ‖∇f‖. Read `projection.rs` first for the shortest e with F(x + e) = 0; `feet` makes that search global.

mod factors;
mod feet;
mod projection;
mod steepest;

pub(crate) use factors::{factors, orthonormalizer};
pub(crate) use projection::{DIFFERENCE_STEP, Local, Projector};
pub(crate) use steepest::{Steep, steepest};
