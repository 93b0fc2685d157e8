//! Cholesky's factorisation A = RᵀR in f64, by halves so that matrix products do most of the work.

use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{MatMut, MatRef};

use super::columns::{Columns, column_mut};
use super::products::add_combinations;
use super::vectors::{length, scale, weigh};
use crate::numbers::random::Random;
use crate::numbers::scalar::{Kernels, Magnitude, entries, entries_mut};

/// Triangles up to this size are solved entry by entry.
const SMALL: usize = 12;

/// The columns of a symmetric product that are formed at a time.
const PANEL: usize = 48;

/// This is added to the scaled diagonal, to keep the matrix positive. It is 32 roundoffs.
const RIDGE: f64 = 16.0 * f64::EPSILON;

/// Where rounding has made the matrix indefinite even so, the ridge grows by this factor until it is not.
const RIDGE_GROWTH: f64 = 30.0;

/// An eigenvalue that is this many times the ridge is not much changed by it or by rounding.
const CLEAR: f64 = 30.0;

const BITS: u32 = f64::MANTISSA_DIGITS;

fn negated(a: MatRef<'_, f64>) -> Columns<f64> {
    let mut all = Vec::with_capacity(a.nrows() * a.ncols());
    for column in a.col_iter().map(entries) {
        all.extend(column.iter().map(|entry| -entry));
    }
    Columns::from_entries(a.nrows(), all)
}

/// Adds `aᵀ b` to the upper triangle of `out`, and to some entries below it.
pub(crate) fn add_upper(mut out: MatMut<'_, f64>, a: MatRef<'_, f64>, b: MatRef<'_, f64>) {
    for start in (0..b.ncols()).step_by(PANEL) {
        let width = PANEL.min(b.ncols() - start);
        let block = out.rb_mut().submatrix_mut(0, start, start + width, width);
        add_combinations(
            block,
            a.subcols(0, start + width).transpose(),
            b.subcols(start, width),
        );
    }
}

/// `b ← R⁻ᵀ b`, where the diagonal of `r` is inverted.
fn forward(r: MatRef<'_, f64>, b: MatMut<'_, f64>) {
    let k = r.ncols();
    if k > SMALL && b.ncols() > 1 {
        let (first, coupling, _, last) = r.split_at(k / 2, k / 2);
        let (mut top, mut bottom) = b.split_at_row_mut(k / 2);
        forward(first, top.rb_mut());
        add_combinations(
            bottom.rb_mut(),
            coupling.transpose(),
            negated(top.rb()).view(),
        );
        return forward(last, bottom);
    }
    let triangle: Vec<&[f64]> = r.col_iter().map(entries).collect();
    for column in b.col_iter_mut().map(entries_mut) {
        for i in 0..k {
            let mut sum = -column[i];
            let above = &triangle[i][..i];
            let done = &column[..i];
            if i > SMALL {
                f64::add_dot(&mut sum, above, done);
            } else {
                for (a, b) in above.iter().zip(done) {
                    sum.add_product(a, b);
                }
            }
            column[i] = -sum * triangle[i][i];
        }
    }
}

/// Factors in place, with this `ridge` added to the diagonal. `None` if a pivot is not positive.
fn factor(mut a: MatMut<'_, f64>, ridge: f64) -> Option<()> {
    let k = a.ncols();
    if k == 1 {
        let pivot = Some(a[(0, 0)] + ridge).filter(|&pivot| pivot > ridge / 2.0)?;
        a[(0, 0)] = pivot.sqrt().recip();
        return Some(());
    }
    let (mut first, mut coupling, _, mut last) = a.split_at_mut(k / 2, k / 2);
    factor(first.rb_mut(), ridge)?;
    forward(first.rb(), coupling.rb_mut());
    add_upper(last.rb_mut(), coupling.rb(), negated(coupling.rb()).view());
    factor(last, ridge)
}

/// The factor of a matrix that is positive semidefinite up to rounding.
pub(crate) struct Cholesky {
    /// The factor of the matrix with its rows and columns times `scales`, with inverted diagonal.
    triangle: Columns<f64>,
    scales: Vec<f64>,
    /// What was added to the scaled diagonal.
    ridge: f64,
}

impl Cholesky {
    /// Reads the upper triangle of `matrix`. `sizes` are the diagonal entries before any cancellation,
    /// which its errors are relative to. Where one is zero, so is that part of every solution.
    /// `None` if the matrix is far from positive semidefinite, as after an overflow.
    pub fn new(mut matrix: Columns<f64>, sizes: &[f64]) -> Option<Self> {
        let scale_of = |size: &f64| {
            if *size > 0.0 {
                Magnitude::of(size).pow(-0.5).to_scalar(BITS)
            } else {
                0.0
            }
        };
        let scales: Vec<f64> = sizes.iter().map(scale_of).collect();
        for (j, of_column) in scales.iter().enumerate() {
            let column = &mut matrix.column_mut(j)[..=j];
            weigh(column, &scales);
            scale(column, of_column);
            if *of_column == 0.0 {
                column[j] = 1.0;
            }
        }
        let mut ridge = RIDGE;
        while ridge < 1.0 {
            let mut triangle = matrix.clone();
            if factor(triangle.view_mut(), ridge).is_some() {
                return Some(Self {
                    triangle,
                    scales,
                    ridge,
                });
            }
            ridge *= RIDGE_GROWTH;
        }
        None
    }

    /// `b ← R⁻ᵀ b`.
    pub fn halve(&self, b: &mut Columns<f64>) {
        weigh(b.entries_mut(), &self.scales);
        forward(self.triangle.view(), b.view_mut());
    }

    /// R⁻¹, which is upper triangular and finite. A row of size zero gets its column of the identity.
    pub fn inverse(&self) -> Columns<f64> {
        let size = self.scales.len();
        let mut transposed = Columns::zeros(size, size, BITS);
        for (j, &scale) in self.scales.iter().enumerate() {
            transposed.column_mut(j)[j] = if scale > 0.0 { scale } else { 1.0 };
        }
        forward(self.triangle.view(), transposed.view_mut());
        let mut inverse = Columns::zeros(size, size, BITS);
        inverse.view_mut().copy_from(transposed.view().transpose());
        for entry in inverse
            .entries_mut()
            .iter_mut()
            .filter(|entry| !entry.is_finite())
        {
            *entry = 0.0;
        }
        inverse
    }

    fn solve_scaled(&self, b: &mut [f64]) {
        forward(self.triangle.view(), column_mut(b));
        for i in (0..b.len()).rev() {
            let column = self.triangle.column(i);
            b[i] *= column[i];
            let (above, rest) = b.split_at_mut(i);
            f64::add_scaled(above, &-rest[0], column);
        }
    }

    /// `b ← A⁻¹ b`.
    pub fn solve(&self, b: &mut [f64]) {
        weigh(b, &self.scales);
        self.solve_scaled(b);
        weigh(b, &self.scales);
    }

    /// Whether the least eigenvalue stands clear of rounding.
    pub fn is_faithful(&self) -> bool {
        self.condition() * (self.ridge * CLEAR) < Magnitude::ONE
    }

    /// The reciprocal of the least eigenvalue of the scaled matrix, as inverse iteration finds it.
    pub fn condition(&self) -> Magnitude {
        let mut rng = Random::with_seed(0);
        let mut vector: Vec<f64> = self.scales.iter().map(|_| rng.fraction() - 0.5).collect();
        let mut growth = Magnitude::ONE;
        for _ in 0..3 {
            let before = length(&vector);
            self.solve_scaled(&mut vector);
            growth = length(&vector) / before;
        }
        growth
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numbers::linalg::{column, inner_products};

    #[test]
    fn solutions_solve_and_a_lost_rank_is_noticed() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut a = Columns::from_entries(150, (0..150 * 110).map(|_| rng.f64() - 0.5).collect());
        let factored = |a: &Columns<f64>| {
            let mut gram = Columns::zeros(110, 110, 53);
            add_upper(gram.view_mut(), a.view(), a.view());
            let sizes: Vec<_> = (0..110).map(|i| gram.column(i)[i]).collect();
            Cholesky::new(gram, &sizes).unwrap()
        };
        let mut image = vec![0.0; 150];
        a.add_combination(&mut image, &[1.0; 110]);
        let mut solution = inner_products(a.view(), column(&image), 53).into_entries();
        factored(&a).solve(&mut solution);
        assert!(solution.iter().all(|x| (x - 1.0).abs() < 1e-11) && factored(&a).is_faithful());
        let twin = a.column(3).to_vec();
        a.column_mut(90).copy_from_slice(&twin);
        assert!(!factored(&a).is_faithful());
    }
}
