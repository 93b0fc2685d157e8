//! The polynomial vᵀAv + bᵀv + c in two or three variables, and its principal directions.

use nalgebra::{DMatrix, DVector};

use crate::models::equations::polynomials::monomials::Monomials;
use crate::numbers::sorting::sort_by;

/// Jacobi's method converges quadratically, and three variables need some four sweeps.
const SWEEPS: usize = 10;

#[derive(Clone)]
pub(super) struct Form {
    pub a: DMatrix<f64>,
    pub b: DVector<f64>,
    pub c: f64,
}

/// A form in its principal directions, of which only the first `rank` count as curved.
pub(super) struct Principal {
    /// By falling size.
    pub values: Vec<f64>,
    pub directions: Vec<DVector<f64>>,
    pub centre: DVector<f64>,
    /// The value at the centre, and the part of b that no shift removes.
    pub level: f64,
    pub slope: DVector<f64>,
    /// How far the curved part is from being the same in all its directions.
    pub unevenness: DMatrix<f64>,
}

/// The eigenvalues, and their vectors as columns. Where the axes differ vastly in scale, Jacobi's method
/// keeps the digits of the small values, and QR does not.
fn jacobi(mut a: DMatrix<f64>) -> (DVector<f64>, DMatrix<f64>) {
    let n = a.nrows();
    let mut vectors = DMatrix::identity(n, n);
    for _ in 0..SWEEPS {
        for (p, q) in [(0, 1), (0, 2), (1, 2)].into_iter().filter(|&(_, q)| q < n) {
            let first = a[(p, p)];
            let second = a[(q, q)];
            let mixed = a[(p, q)];
            if mixed == 0.0 {
                continue;
            }
            let ratio = (second - first) / (2.0 * mixed);
            let tangent = ratio.signum() / (ratio.abs() + ratio.hypot(1.0));
            let cosine = tangent.hypot(1.0).recip();
            let mut turn = DMatrix::identity(n, n);
            (turn[(p, p)], turn[(q, q)]) = (cosine, cosine);
            (turn[(p, q)], turn[(q, p)]) = (cosine * tangent, -cosine * tangent);
            a = turn.tr_mul(&a) * &turn;
            (a[(p, p)], a[(q, q)]) = (first - tangent * mixed, second + tangent * mixed);
            (a[(p, q)], a[(q, p)]) = (0.0, 0.0);
            vectors *= turn;
        }
    }
    (a.diagonal(), vectors)
}

impl Form {
    pub fn new(coefficients: impl Iterator<Item = f64>, monomials: &Monomials) -> Self {
        let n = monomials.variables();
        let mut form = Self {
            a: DMatrix::zeros(n, n),
            b: DVector::zeros(n),
            c: 0.0,
        };
        for (term, value) in monomials.terms.iter().zip(coefficients) {
            let factors = term
                .factors()
                .flat_map(|(j, a)| std::iter::repeat_n(j, a as usize));
            match factors.collect::<Vec<_>>()[..] {
                [] => form.c = value,
                [j] => form.b[j] = value,
                [i, j] => {
                    form.a[(i, j)] += value / 2.0;
                    form.a[(j, i)] += value / 2.0;
                }
                _ => {}
            }
        }
        form
    }

    pub fn size(&self) -> f64 {
        self.a.norm() + self.b.norm() + self.c.abs()
    }

    pub fn plus(&self, share: f64, other: &Self) -> Self {
        Self {
            a: &self.a + &other.a * share,
            b: &self.b + &other.b * share,
            c: self.c + other.c * share,
        }
    }

    /// The form in coordinates that are so many times the present ones.
    pub fn stretched(&self, factors: &[f64]) -> Self {
        Self {
            a: self
                .a
                .map_with_location(|i, j, entry| entry / factors[i] / factors[j]),
            b: self.b.map_with_location(|i, _, entry| entry / factors[i]),
            c: self.c,
        }
    }

    /// The form without its curvature past the first `rank` directions, and unless it `is_parabolic`,
    /// without its slope there.
    pub fn flattened(&self, rank: usize, is_parabolic: bool) -> Self {
        let principal = self.principal(rank);
        let mut form = self.clone();
        for (value, direction) in principal
            .values
            .iter()
            .zip(&principal.directions)
            .skip(rank)
        {
            form.a -= direction * direction.transpose() * *value;
        }
        if !is_parabolic {
            form.b -= principal.slope;
        }
        form
    }

    pub fn principal(&self, rank: usize) -> Principal {
        let n = self.b.len();
        let (unsorted, vectors) = jacobi(self.a.clone());
        let mut order: Vec<usize> = (0..n).collect();
        sort_by(&mut order, |&i, &j| {
            unsorted[j].abs().total_cmp(&unsorted[i].abs())
        });
        let values: Vec<f64> = order.iter().map(|&i| unsorted[i]).collect();
        let directions: Vec<DVector<f64>> =
            order.iter().map(|&i| vectors.column(i).into()).collect();
        let mean = values[..rank].iter().sum::<f64>() / rank as f64;
        let mut centre = DVector::zeros(n);
        let mut slope = DVector::zeros(n);
        let mut unevenness = DMatrix::zeros(n, n);
        for (i, (value, direction)) in values.iter().zip(&directions).enumerate() {
            let part = direction * direction.dot(&self.b);
            if i < rank {
                centre -= part / (2.0 * value);
                unevenness += direction * direction.transpose() * (value - mean);
            } else {
                slope += part;
            }
        }
        Principal {
            level: self.c + self.b.dot(&centre) / 2.0,
            values,
            directions,
            centre,
            slope,
            unevenness,
        }
    }
}
