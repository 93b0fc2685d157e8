//! The equations that the points satisfy. `taubin::degrees` has the loop, and `docs/equations.md` the method.

mod builder;
pub(crate) mod gauss_newton;
pub(crate) mod polynomials;
pub(crate) mod quadrics;
mod search;
pub(crate) mod taubin;
pub(crate) mod variety;

pub use builder::VarietyBuilder;
pub use quadrics::quadric::{Quadric, QuadricKind};
pub use variety::report::{DegreeTrial, Stop, VarietyProgress};
pub use variety::result::Variety;
pub use variety::surface::Projections;
pub use variety::uncertainty::ErrorBars;
