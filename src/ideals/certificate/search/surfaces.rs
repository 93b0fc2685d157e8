//! Polynomials of the span near the points, with moves measured in tolerances.

use nalgebra::{DMatrix, DVector, RowDVector};

use crate::algebra::zero_set::Projector;
use crate::ideals::certificate::guess::{Guess, Shape};
use crate::ideals::orthogonal::{Span, products};
use crate::points::EmpiricalPoints;

/// A move, in tolerances, that is far shorter than the brackets of a witness.
const NEGLIGIBLE: f64 = 1e-10;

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
        let moved_point = |p| {
            (0..n)
                .map(|j| self.nodes[(p, j)] + moves[(p, j)] * self.tolerance[j])
                .collect()
        };
        self.layers_at(&(0..s).map(moved_point).collect::<Vec<_>>())
    }

    fn layers_at(&self, points: &[Vec<f64>]) -> Vec<DMatrix<f64>> {
        let s = points.len();
        let layers = products::<f64, f64>(&self.span.axes, &self.span.terms, points);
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

    /// Takes every point to the zero set, starting from `moves`.
    pub fn project(&self, products: DVector<f64>, mut moves: DMatrix<f64>) -> Option<Guess> {
        let (s, n) = moves.shape();
        let mut normals = DMatrix::zeros(s, n);
        let mut projector = Projector::new(1, n, f64::MIN_POSITIVE.sqrt(), NEGLIGIBLE);
        for p in 0..s {
            let mut local = |shift: &[f64], out: &mut [f64]| {
                let moved = (0..n).map(|j| self.nodes[(p, j)] + shift[j] * self.tolerance[j]);
                let layers = self.layers_at(&[moved.collect()]);
                for (out, layer) in out.iter_mut().zip(layers) {
                    *out = layer.tr_dot(&products);
                }
            };
            let mut shift: Vec<f64> = moves.row(p).iter().copied().collect();
            projector.land(&mut local, &mut shift);
            let normal = RowDVector::from_row_slice(projector.jacobian()).try_normalize(0.0);
            let normal = normal.unwrap_or_else(|| RowDVector::zeros(n));
            normals.set_row(p, &normal);
            moves.set_row(p, &RowDVector::from_vec(shift));
        }
        moves
            .iter()
            .chain(&normals)
            .all(|x| x.is_finite())
            .then(|| Guess {
                shape: Shape::Products(products.as_slice().to_vec()),
                moves,
                normals,
            })
    }
}
