//! Models of measurements: what do noisy points satisfy?
//!
//! Every model here is a set Z with a few parameters, fitted by orthogonal distance:
//!
//! ```text
//! minimise Σ ‖eₚ‖²   subject to   xₚ + Lₚ eₚ ∈ Z   for each inlier p,
//! ```
//!
//! where Lₚ Lₚᵀ is the covariance of the noise at the point xₚ. We call eₚ its *move*, and the end of the move its *foot*.
//!
//! | folder | Z is |
//! |---|---|
//! | `equations` | the common zeros of the polynomials of lowest degree |
//! | `laws` | the zeros of a short formula in a few columns of a table |
//! | `shapes` | a circle, cylinder or other shape with a name |
//! | `pieces` | a union of such sets, among strays |
//!
//! `explanation` compares them. Read `cloud.rs` and `noise` first, which hold the xₚ and Lₚ for all of them. A `frame`
//! or a `space` leads there from the user's coordinates, and `trimming` says which points are inliers.

pub(crate) mod cloud;
pub(crate) mod equations;
pub(crate) mod explanation;
pub(crate) mod frame;
pub(crate) mod laws;
pub(crate) mod least_squares;
pub(crate) mod noise;
pub(crate) mod pieces;
pub(crate) mod principal;
pub(crate) mod shapes;
pub(crate) mod space;
pub(crate) mod statistics;
pub(crate) mod trimming;
