//! The polynomial vᵀAv + bᵀv + c in two or three variables, and its principal directions.

use nalgebra::{DMatrix, DVector};

use crate::models::equations::polynomials::monomials::Monomials;
use crate::models::principal::jacobi;
use crate::numbers::sorting::sort_by;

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
        let (unsorted, vectors) = jacobi(self.a.clone().fixed_resize::<3, 3>(0.0), n);
        let mut order: Vec<usize> = (0..n).collect();
        sort_by(&mut order, |&i, &j| {
            unsorted[j].abs().total_cmp(&unsorted[i].abs())
        });
        let values: Vec<f64> = order.iter().map(|&i| unsorted[i]).collect();
        let directions: Vec<DVector<f64>> = order
            .iter()
            .map(|&i| vectors.column(i).rows(0, n).into())
            .collect();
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
