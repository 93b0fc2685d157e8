//! The equations that the points satisfy. `finding::degrees` has the loop, and `docs/equations.md` the method.

pub(crate) mod adjusting;
mod builder;
pub(crate) mod finding;
pub(crate) mod input;
pub(crate) mod model;
pub(crate) mod output;
mod stages;
pub(crate) mod statistics;

pub use builder::VarietyBuilder;
pub use output::quadric::{Quadric, QuadricKind};
pub use output::report::{DegreeTrial, Stop, VarietyProgress};
pub use output::result::Variety;
pub use output::surface::Projections;
pub use output::uncertainty::ErrorBars;
