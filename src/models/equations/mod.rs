//! The equations that noisy points satisfy: the polynomials F of lowest degree with F(xₚ + Lₚ eₚ) = 0 for short moves eₚ.
//!
//! Read `taubin/degrees.rs` first, which has the loop over the degrees. At each one `taubin` proposes equations and
//! `gauss_newton` fits them. `polynomials` holds them meanwhile, `variety` is the result, and `quadrics` names it.
//! `docs/equations.md` has the method.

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
