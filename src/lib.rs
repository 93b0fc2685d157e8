//! Polynomial relations among measured points, in a form that survives the measurement error.
//!
//! Given s points X, each known to within a tolerance ε, the SOI algorithm of Abbott, Fassino and
//! Torrente goes through the terms 1, y, x, y², … and fits each term t by those that it has
//! accepted, 𝒪. When the points move by e, the residual of that fit is ρ₀ + C_t e to first order.
//! With ê the shortest move that cancels it,
//!
//! ```text
//! t joins 𝒪   if  ‖ê‖ > √s ‖ε‖,
//! ```
//!
//! and otherwise t is a *corner*: the leading term of a relation that the points almost satisfy.
//! If 𝒪 ends with s terms, it carries a [`BorderBasis`] of all polynomials that vanish on X.
//!
//! ```
//! use stable_border_basis::{EmpiricalPoints, StableOrderIdeal};
//!
//! let measured = [[5.01, 0.0], [3.0, 3.99], [0.0, 5.0], [-4.0, 3.01], [-3.0, -4.0], [4.0, -3.0]];
//! let points = EmpiricalPoints::new(measured, [0.02, 0.02])?;
//! let ideal = StableOrderIdeal::builder().compute(&points)?;
//! assert_eq!(ideal.corners()[0].to_string(), "x²");
//!
//! let circle = &ideal.almost_vanishing()?[0];
//! assert!(circle.evaluate(&[0.0, -5.0])?.abs() < 0.5);
//! # Ok::<(), stable_border_basis::Error>(())
//! ```
//!
//! # Where to look
//!
//! | to | use |
//! |---|---|
//! | give points | [`EmpiricalPoints`], `Reader`, [`thin`] |
//! | find their relations | [`StableOrderIdeal::builder`], [`StableOrderIdeal::almost_vanishing`] |
//! | check new points against those | [`StableOrderIdeal::evaluate`] |
//! | interpolate, or reduce a polynomial | [`BorderBasis`] |
//! | get a proof | [`certify`], [`simplest_surface`], [`Criterion::Certified`] |
//! | work with more bits | [`Precision`], [`EmpiricalPoints::with_precision`] |
//! | pass polynomials to other programs | [`Variables`] |
//!
//! The versions of [`nalgebra`], [`approx`] and `rug` that appear in the API are re-exported.
//!
//! # Features
//!
//! - `csv` (default): `Reader`, for points in files.
//! - `serde`: saving and loading [`StableOrderIdeal`] and [`BorderBasis`].
//! - `parallel` (default): threads, through rayon. The result is the same at any thread count.
//! - `mpfr`: [`Scalar`] for `rug::Float`, which automatic precision then uses from 256 bits on.

#![cfg_attr(docsrs, feature(doc_cfg))]

/// Compiles and runs the code in the README and the guide.
#[cfg(all(doctest, feature = "csv"))]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/guide.md")]
struct Manual;

mod algebra;
mod certificate;
mod error;
mod fitting;
mod io;
mod numbers;
pub mod points;
mod search;

#[doc(inline)]
pub use algebra::{evaluation, first_order, order_ideal, polynomial, power_product};
pub use approx;
pub use certificate::{Certificate, SimplestSurface, Verdict, Witness, certify, simplest_surface};
pub use error::{Error, Result};
pub use fitting::border_basis::BorderBasis;
pub use fitting::precision::Precision;
pub use fitting::relations::{Accuracy, Evaluations};
#[cfg(feature = "csv")]
pub use io::reader::{Reader, Table};
pub use io::text::Variables;
pub use nalgebra;
#[doc(inline)]
pub use numbers::scalar;
#[doc(inline)]
pub use order_ideal::OrderIdeal;
#[doc(inline)]
pub use points::EmpiricalPoints;
pub use points::thinning::{Thinned, Thinning, thin};
#[doc(inline)]
pub use polynomial::{Polynomial, Readable};
#[doc(inline)]
pub use power_product::{PowerProduct, TermOrder};
#[cfg(feature = "mpfr")]
pub use rug;
#[doc(inline)]
pub use scalar::{Scalar, WideFloat};
pub use search::equations::{
    DegreeTrial, ErrorBars, Projections, Quadric, QuadricKind, Stop, Variety, VarietyBuilder,
    VarietyProgress,
};
pub use search::soi::{
    Builder, Criterion, Decision, Norm, Progress, Selection, StableOrderIdeal, Step, SweepInterval,
};
