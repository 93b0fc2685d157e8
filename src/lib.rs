//! The polynomial relations among measured points, in a form that survives the measurement error.
//!
//! ```
//! use stable_border_basis::{Explanation, ShapeKind};
//!
//! let measured = [[5.01, 0.0], [3.0, 3.99], [0.0, 5.0], [-4.0, 3.01], [-3.0, -4.0], [4.0, -3.0], [0.0, -4.99], [-5.0, 0.0]];
//! let explanation = Explanation::find(measured)?;
//! let circle = explanation.shape().expect("the points lie on a shape with a name");
//! assert_eq!(circle.kind(), ShapeKind::Circle);
//! assert!((circle.geometry().radius().unwrap() - 5.0).abs() < 0.01);
//! # Ok::<(), stable_border_basis::Error>(())
//! ```
//!
//! # Models of measurements
//!
//! These need no tolerance, and give error bars. [`Explanation`] runs those that apply, and keeps the best.
//!
//! | question | call |
//! |---|---|
//! | Which polynomials of lowest degree vanish after the shortest move of the points? | [`Variety`] |
//! | Which short laws hold among the columns of a table, each in a unit of its own? | [`Laws`] |
//! | What is the nearest circle, cylinder, cone or torus? | [`Shape`] |
//! | Which shapes is a scene made of, and which points are strays? | [`Pieces`] |
//!
//! # Stable border bases
//!
//! These start from s points X with a tolerance ε for each coordinate, the [`EmpiricalPoints`].
//!
//! **Which terms stay independent however the points move?** The SOI algorithm of Abbott, Fassino and
//! Torrente goes through the terms 1, y, x, y², … and fits each term t by those that it has accepted,
//! 𝒪. When the points move by e, the residual of that fit is ρ₀ + C_t e to first order. With ê the
//! shortest move that cancels it,
//!
//! ```text
//! t joins 𝒪   if  ‖ê‖ > √s ‖ε‖,
//! ```
//!
//! and otherwise t is a *corner*. If this [`StableOrderIdeal`] ends with s terms, it carries a
//! [`BorderBasis`] of all polynomials that vanish on X. A corner leads a relation that the points
//! almost satisfy, but SOI can miss such a relation.
//!
//! **Which border basis is the most stable?** [`Selection::MostStable`] chooses s terms for any points
//! that differ, and proves how far they are stable.
//!
//! **Which polynomial fits or interpolates values at the points?** [`PolynomialFit`] uses the stable terms, in their
//! [`OrthonormalBasis`], and chooses the degree by cross-validation.
//!
//! **What is the ideal of exact points?** [`ExactIdeal`] has the reduced Gröbner basis and the border basis of
//! [`RationalPoints`], with proven rational coefficients.
//!
//! The guide, `docs/guide.md`, leads from each further question to its call.
//!
//! The versions of [`nalgebra`], [`approx`], `rug`, [`BigInt`] and [`BigRational`] that appear in the API are
//! re-exported.
//!
//! # Features
//!
//! - `csv` (default): `Reader`, for points in files.
//! - `serde`: saving and loading results.
//! - `parallel` (default): threads, through rayon. The result is the same at any thread count.
//! - `mpfr`: [`Scalar`] for `rug::Float`, which automatic precision then uses above 1024 bits.

#![cfg_attr(docsrs, feature(doc_cfg))]

/// Compiles and runs the code in the README and the guide.
#[cfg(all(doctest, feature = "csv"))]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/exact.md")]
#[doc = include_str!("../docs/laws.md")]
#[doc = include_str!("../docs/regression.md")]
#[doc = include_str!("../docs/shapes.md")]
struct Manual;

#[cfg(all(doctest, feature = "csv", feature = "serde"))]
#[doc = include_str!("../docs/guide.md")]
#[doc = include_str!("../docs/formats.md")]
struct Formats;

mod algebra;
mod error;
mod fits;
mod ideals;
mod io;
mod models;
mod numbers;
pub mod points;

#[doc(inline)]
pub use algebra::{evaluation, order_ideal, polynomial, power_product};
pub use approx;
pub use error::{Error, Result};
pub use fits::{FitBuilder, FitLimit, FitProgress, PolynomialFit};
pub use ideals::border_basis::BorderBasis;
pub use ideals::certificate::{
    Certificate, SimplestSurface, Verdict, Witness, certify, simplest_surface,
};
pub use ideals::exact::{ExactBuilder, ExactIdeal, ExactProgress};
#[doc(inline)]
pub use ideals::first_order;
pub use ideals::orthonormal_basis::OrthonormalBasis;
pub use ideals::relations::{Accuracy, Evaluations};
pub use ideals::soi::{
    Builder, Criterion, Decision, Norm, Progress, Selection, StableOrderIdeal, Step, SweepInterval,
};
#[cfg(feature = "csv")]
pub use io::reader::{Reader, Table};
pub use io::text::Variables;
pub use models::equations::{
    DegreeTrial, ErrorBars, Projections, Quadric, QuadricKind, Stop, Variety, VarietyBuilder,
    VarietyProgress,
};
pub use models::explanation::{Best, Explanation, ExplanationBuilder, ExplanationProgress};
pub use models::laws::{Closeness, Law, Laws, LawsBuilder, LawsProgress};
pub use models::noise::{ColumnNoise, PointNoise};
pub use models::pieces::{Patch, Piece, Pieces, PiecesBuilder, PiecesProgress};
pub use models::shapes::{Extent, Geometry, Shape, ShapeBuilder, ShapeKind};
pub use nalgebra;
pub use num_bigint::BigInt;
pub use num_rational::BigRational;
#[doc(inline)]
pub use numbers::scalar;
#[doc(inline)]
pub use order_ideal::OrderIdeal;
pub use points::precision::Precision;
pub use points::rational::RationalPoints;
pub use points::thinning::{Thinned, Thinning, thin};
#[doc(inline)]
pub use points::{EmpiricalPoints, Nodes};
#[doc(inline)]
pub use polynomial::{Polynomial, RationalPolynomial, Readable};
#[doc(inline)]
pub use power_product::{PowerProduct, TermOrder};
#[cfg(feature = "mpfr")]
pub use rug;
#[doc(inline)]
pub use scalar::{Scalar, WideFloat};
