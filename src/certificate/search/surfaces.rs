//! Polynomials of the span near the points, with moves measured in tolerances.

use nalgebra::{DMatrix, DVector};

use crate::basis::{Span, products};
use crate::certificate::guess::{Guess, Shape};
use crate::points::EmpiricalPoints;

pub(super) struct Surfaces<'a> {
    pub span: &'a Span<f64>,
    /// The points in ξ.
    nodes: DMatrix<f64>,
    tolerance: Vec<f64>,
}

impl<'a> Surfaces<'a> {
    pub fn new(points: &EmpiricalPoints, span: &'a Span<f64>) -> Self {
        let nodes = points
            .iter()
            .flat_map(|point| point.iter().zip(&span.axes).map(|(x, axis)| axis.node(*x)));
        Self {
            span,
            nodes: DMatrix::from_row_iterator(points.count(), points.variables(), nodes),
            tolerance: span.tolerance(points),
        }
    }

    pub fn at_rest(&self) -> DMatrix<f64> {
        DMatrix::zeros(self.nodes.nrows(), self.nodes.ncols())
    }

    /// The products at the moved points, then their derivatives by each move.
    pub fn layers(&self, moves: &DMatrix<f64>) -> Vec<DMatrix<f64>> {
        let (s, n) = moves.shape();
        let place = |p| {
            (0..n)
                .map(|j| self.nodes[(p, j)] + moves[(p, j)] * self.tolerance[j])
                .collect()
        };
        let layers = products::<f64, f64>(
            &self.span.axes,
            &self.span.terms,
            &(0..s).map(place).collect::<Vec<_>>(),
        );
        let factors = std::iter::once(&1.0).chain(&self.tolerance);
        layers
            .into_iter()
            .zip(factors)
            .map(|(layer, factor)| DMatrix::from_vec(s, self.span.terms.len(), layer) * *factor)
            .collect()
    }

    /// The values of a polynomial at the moved points, and its gradients there.
    pub fn evaluate(
        layers: &[DMatrix<f64>],
        products: &DVector<f64>,
    ) -> (DVector<f64>, DMatrix<f64>) {
        let slopes: Vec<_> = layers[1..].iter().map(|layer| layer * products).collect();
        (&layers[0] * products, DMatrix::from_columns(&slopes))
    }

    /// Takes every point to the zero set by Newton's method, starting from `moves`.
    pub fn project(&self, products: DVector<f64>, mut moves: DMatrix<f64>) -> Option<Guess> {
        for _ in 0..12 {
            let (values, mut normals) = Self::evaluate(&self.layers(&moves), &products);
            let mut longest = 0.0_f64;
            for (p, mut normal) in normals.row_iter_mut().enumerate() {
                let step =
                    Some(values[p] / normal.normalize_mut()).filter(|step| step.is_finite())?;
                moves.set_row(p, &(moves.row(p) - normal * step));
                longest = longest.max(step.abs());
            }
            if longest <= 1e-6 * moves.amax().max(1e-3) {
                return Some(Guess {
                    shape: Shape::Products(products.as_slice().to_vec()),
                    moves,
                    normals,
                });
            }
        }
        None
    }
}
