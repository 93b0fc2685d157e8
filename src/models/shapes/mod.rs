//! Shapes by name, fitted by orthogonal distance. `docs/shapes.md` has the method.
//!
//! Each kind is one file in `forms`, with its distance, its derivatives and its starts. The iteration in
//! `adjustment`, the strays in `guessing` and the error bars in `uncertainty` serve them all.

pub(crate) mod adjustment;
mod builder;
mod extent;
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
