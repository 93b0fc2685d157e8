//! The orthonormal basis of an order ideal on the points, by Arnoldi's process.
//!
//! The polynomial of a term t starts as Σⱼ cⱼ ξⱼ q(t/xⱼ), a sum over its *parents* t/xⱼ, and is then made orthogonal
//! to the polynomials before it. No monomial is formed, so the basis stays accurate on correlated, skewed and round
//! clouds. What remains of a run is a [`Recipe`], which gives the same polynomials at other points or in other bases.
//!
//! Read `process` first. `lineage` chooses the starts, `newton` has the products that stand in where no parent can be
//! used, and `cholesky_qr` orthogonalises a block. A `panel` follows the recipe in a `space`, and the `probe` is the
//! panel that measures rounding error and stability.
//!
//! SOI decides its terms in the basis of `orthogonal` instead, whose error estimates its decisions rest on.

mod cholesky_qr;
mod lineage;
mod newton;
mod panel;
mod probe;
mod process;
mod recipe;
mod space;

#[cfg(feature = "serde")]
pub(crate) use lineage::Parent;
pub(crate) use lineage::Start;
#[cfg(feature = "serde")]
pub(crate) use newton::push_root;
pub(crate) use newton::roots;
pub(crate) use panel::Panel;
pub(crate) use probe::Trial;
pub(crate) use process::{BLOCK, Process, numbers_in_process};
pub(crate) use recipe::{Derivatives, Recipe, Stage};
pub(crate) use space::{Coefficients, Family};
