//! Zero sets that pass close to points, in f64: finding them, and moving points onto them.
//!
//! The search for equations and the search for witnesses are both built on this.

mod factors;
mod feet;
mod projection;
mod steepest;

pub(crate) use factors::{factors, orthonormalizer};
pub(crate) use projection::{Local, Projector};
pub(crate) use steepest::{Steep, steepest};
