//! A scene split into its pieces and its strays. `docs/pieces.md` has the method.
//!
//! The `search` works on a sample, with light descriptions of the pieces: each a `locus` and a `profile` of
//! the distances from it. It ends in an `atlas`, which labels every point, and `fitting` then fits each piece
//! as a shape or a variety.

pub(crate) mod atlas;
mod builder;
mod fitting;
pub(crate) mod locus;
pub(crate) mod profile;
pub(crate) mod result;
mod search;

pub use builder::PiecesBuilder;
pub use result::{Piece, Pieces};
pub use search::PiecesProgress;
