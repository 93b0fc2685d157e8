//! The equations that the points satisfy. `search` has the loop, and `docs/equations.md` the method.

mod adoption;
mod builder;
mod cloud;
mod consensus;
mod equations;
mod evidence;
mod frame;
mod linearization;
mod model;
mod monomials;
mod patch;
mod polish;
mod refinement;
mod report;
mod result;
mod search;
mod spectrum;
mod statistics;
#[cfg(feature = "serde")]
mod stored;
mod support;
mod surface;
mod survey;
mod system;
mod trimming;

pub use builder::VarietyBuilder;
pub use report::{DegreeTrial, Stop, VarietyProgress};
pub use result::Variety;
pub use surface::Projections;
