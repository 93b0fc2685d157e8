//! Shapes by name: the pose and sizes θ that minimise Σ d(xₚ; θ)², where d is the orthogonal distance.
//!
//! Read `fitting.rs` first, which has the steps of a fit. Each kind is one file in `forms`, with its distance, its
//! derivatives and its starts. The iteration in `adjustment`, the choice of a start in `guessing` and the error bars in
//! `uncertainty` serve them all. `docs/shapes.md` has the method.

pub(crate) mod adjustment;
mod builder;
mod extent;
mod fitting;
pub(crate) mod forms;
mod geometry;
pub(crate) mod guessing;
mod kind;
mod naming;
pub(crate) mod pose;
pub(crate) mod result;
mod uncertainty;
pub(crate) mod view;

pub use builder::ShapeBuilder;
pub use extent::Extent;
pub use geometry::Geometry;
pub use kind::ShapeKind;
pub use result::Shape;
