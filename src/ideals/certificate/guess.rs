//! A polynomial whose zero set seems to pass close to every point.

use nalgebra::DMatrix;

use crate::algebra::polynomial::Polynomial;
use crate::ideals::orthogonal::{Recurrence, Span};
use crate::ideals::relations::Expansion;
use crate::numbers::linalg::zeros;
use crate::numbers::scalar::{Kernels, Magnitude, Scalar, WideFloat};

pub(super) enum Shape {
    /// The coefficients of the span's products.
    Products(Vec<f64>),
    /// Hyperplanes on which `variable` has these values.
    Slices { variable: usize, roots: Vec<f64> },
}

/// Moves and normals are in tolerances, with one row for each point.
pub(super) struct Guess {
    pub shape: Shape,
    /// From each point to the zero set.
    pub moves: DMatrix<f64>,
    /// The unit normal there.
    pub normals: DMatrix<f64>,
}

impl Guess {
    pub fn radius(&self) -> f64 {
        self.moves
            .row_iter()
            .map(|row| row.norm())
            .fold(0.0, f64::max)
    }
}

impl Shape {
    /// The monomial form, with the bits to outlast its cancellation.
    pub fn polynomial(&self, span: &Span<f64>) -> Option<Polynomial<WideFloat>> {
        match self {
            Self::Products(products) => from_products(products, span),
            Self::Slices { variable, roots } => from_roots(*variable, roots, &span.axes),
        }
    }
}

/// Each degree cancels by about the ratio of an axis's distance from the origin to its range.
fn bits_per_degree(axis: &Recurrence<f64>) -> usize {
    let ratio = axis.reach / axis.half_range.max(Magnitude::roundoff(60));
    ratio.exponent().max(0) as usize + 3
}

fn from_roots(
    variable: usize,
    roots: &[f64],
    axes: &[Recurrence<f64>],
) -> Option<Polynomial<WideFloat>> {
    let bits = (128 + roots.len() * (bits_per_degree(&axes[variable]) + 8)) as u32;
    let mut coefficients = vec![WideFloat::from_f64(1.0, bits)];
    for root in roots {
        let factor = WideFloat::from_f64(-root, bits);
        let lower = coefficients.clone();
        coefficients.extend(zeros(1, bits));
        WideFloat::add_scaled(&mut coefficients[1..], &factor, &lower);
    }
    let powers = (0..=roots.len() as u32).rev().map(|degree| {
        let mut exponents = vec![0; axes.len()];
        exponents[variable] = degree;
        exponents
    });
    Polynomial::new(axes.len(), powers.zip(coefficients)).ok()
}

fn from_products(products: &[f64], span: &Span<f64>) -> Option<Polynomial<WideFloat>> {
    let lost = |axis: &Recurrence<f64>| axis.steps.len() * bits_per_degree(axis);
    let bits = (128 + span.axes.iter().map(lost).sum::<usize>()) as u32;
    let wide = |value: &f64| WideFloat::from_f64(*value, bits);
    let last = products.iter().rposition(|share| *share != 0.0)?;
    let leading = wide(&products[last]);
    let fit: Vec<_> = products[..last]
        .iter()
        .map(|share| wide(share) / &leading)
        .collect();
    let axes: Vec<_> = span.axes.iter().map(|axis| axis.widened(bits)).collect();
    let terms = &span.terms[..last];
    let target = std::slice::from_ref(&span.terms[last]);
    // The scalar may have clamped the precision.
    let bits = leading.precision();
    let mut expansion = Expansion::new(axes, terms, target, bits);
    expansion.push_tail(&fit).ok()?;
    expansion.relations(bits).pop()?.rounded().ok()
}
