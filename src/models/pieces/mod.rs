//! A scene split into the curves and surfaces that its points lie on, and its strays.
//!
//! Among the neighbours of a point, let a share πₖ belong to piece k and a share π₀ be strays. The point is then
//! likelier than with no structure by the factor D = π₀ + max πₖ Sₖ, where the sharpness Sₖ falls with its distance
//! from the piece. The search raises
//!
//! ```text
//! score = Σ ln D − Σ (the nats that it takes to state a piece).
//! ```
//!
//! Read `likelihood` first, which has S, and then `search`, which has the loop. The search works on a sample and
//! ends in a `classifier` that labels any point. `fitting` fits each piece to its members, as a shape or a variety.
//! `docs/pieces.md` has the method in words.

mod builder;
mod catalogue;
pub(crate) mod classifier;
mod fitting;
pub(crate) mod likelihood;
pub(crate) mod locus;
pub(crate) mod patches;
pub(crate) mod result;
mod search;

pub use builder::PiecesBuilder;
pub use patches::Patch;
pub use result::{Piece, Pieces};
pub use search::PiecesProgress;
