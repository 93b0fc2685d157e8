//! The equations that the points satisfy. `search` has the loop, and `docs/equations.md` the method.

mod adoption;
mod assembly;
mod builder;
mod classification;
mod cloud;
mod consensus;
mod equations;
mod evidence;
mod frame;
mod given;
mod linearization;
mod model;
mod monomials;
mod patch;
mod polish;
mod quadric;
mod refinement;
mod report;
mod result;
mod search;
mod span;
mod sparsity;
mod spectrum;
mod stages;
mod statistics;
#[cfg(feature = "serde")]
mod stored;
mod support;
mod surface;
mod survey;
mod system;
mod trimming;
mod uncertainty;

pub use builder::VarietyBuilder;
pub use quadric::{Quadric, QuadricKind};
pub use report::{DegreeTrial, Stop, VarietyProgress};
pub use result::Variety;
pub use surface::Projections;
pub use uncertainty::ErrorBars;
