//! The Stable Order Ideal algorithm. The loop is in `search`.

mod acceptance;
mod advice;
mod builder;
mod exact;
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
