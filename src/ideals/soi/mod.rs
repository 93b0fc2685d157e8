//! The Stable Order Ideal algorithm.
//!
//! It tries terms t in rising order. With ρ the residual of t(X) against the accepted terms, ê is the shortest move of
//! the points that makes ρ vanish to first order, and t is accepted if ‖ê‖ > √s ‖ε‖. Read `search` first, which is
//! the loop, and then `acceptance`, which bounds ‖ê‖. `history` keeps the books when the loop starts again.

mod acceptance;
mod advice;
mod builder;
mod exact;
mod history;
mod ideal;
mod one_variable;
mod plan;
mod report;
mod search;
mod selection;
mod settings;
mod sweep;

pub use builder::Builder;
pub use ideal::StableOrderIdeal;
#[cfg(feature = "serde")]
pub(crate) use report::Run;
pub use report::{Decision, Progress, Step};
pub use settings::{Criterion, Norm, Selection};
pub use sweep::SweepInterval;
