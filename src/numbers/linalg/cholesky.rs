//! Cholesky's factorisation A = RᵀR, by halves so that matrix products do most of the work.

use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{MatMut, MatRef};

use super::columns::{Columns, column_mut};
use super::products::add_combinations;
use super::vectors::{dot, length, reciprocal, weigh};
use crate::numbers::random::Random;
use crate::numbers::scalar::{DoubleDouble, Kernels, Magnitude, Scalar, entries, entries_mut};

/// Triangles up to this size are solved entry by entry.
const SMALL: usize = 12;

/// The columns of a symmetric product that are formed at a time.
const PANEL: usize = 48;

/// The columns at a time where the arithmetic is so dear that wide panels only waste entries below the diagonal.
const NARROW_PANEL: usize = 8;

/// This many roundoffs are added to the scaled diagonal, to keep the matrix positive.
const RIDGE: f64 = 32.0;

/// An eigenvalue that is this many times the ridge is not much changed by it or by rounding.
const CLEAR: f64 = 30.0;

pub(crate) fn negated<T: Scalar>(a: MatRef<'_, T>) -> Columns<T> {
    let mut all = Vec::with_capacity(a.nrows() * a.ncols());
    for column in a.col_iter().map(entries) {
        all.extend(column.iter().map(|entry| -entry.clone()));
    }
    Columns::from_entries(a.nrows(), all)
}

/// Adds `aᵀ b` to the upper triangle of `out`, and to some entries below it.
pub(crate) fn add_upper<T: Scalar>(mut out: MatMut<'_, T>, a: MatRef<'_, T>, b: MatRef<'_, T>) {
    let panel = if T::COST > DoubleDouble::COST {
        NARROW_PANEL
    } else {
        PANEL
    };
    for start in (0..b.ncols()).step_by(panel) {
        let width = panel.min(b.ncols() - start);
        let block = out.rb_mut().submatrix_mut(0, start, start + width, width);
        add_combinations(
            block,
            a.subcols(0, start + width).transpose(),
            b.subcols(start, width),
        );
    }
}

/// `b ← R⁻ᵀ b`, where the diagonal of `r` is inverted.
fn forward<T: Scalar>(r: MatRef<'_, T>, b: MatMut<'_, T>) {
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
    let triangle: Vec<&[T]> = r.col_iter().map(entries).collect();
    for column in b.col_iter_mut().map(entries_mut) {
        for i in 0..k {
            let mut sum = -column[i].clone();
            let above = &triangle[i][..i];
            let done = &column[..i];
            if i > SMALL {
                T::add_dot(&mut sum, above, done);
            } else {
                for (a, b) in above.iter().zip(done) {
                    sum.add_product(a, b);
                }
            }
            column[i] = -sum * &triangle[i][i];
        }
    }
}

fn factor<T: Scalar>(mut a: MatMut<'_, T>, ridge: &T) {
    let k = a.ncols();
    if k == 1 {
        let pivot = a[(0, 0)].clone() + ridge;
        a[(0, 0)] = reciprocal(&if pivot > *ridge { pivot } else { ridge.clone() }.sqrt());
        return;
    }
    let (mut first, mut coupling, _, mut last) = a.split_at_mut(k / 2, k / 2);
    factor(first.rb_mut(), ridge);
    forward(first.rb(), coupling.rb_mut());
    add_upper(last.rb_mut(), coupling.rb(), negated(coupling.rb()).view());
    factor(last, ridge);
}

/// The factor of a matrix that is positive semidefinite up to rounding.
pub(crate) struct Cholesky<T> {
    /// The factor of the matrix with its rows and columns times `scales`, with inverted diagonal.
    triangle: Columns<T>,
    scales: Vec<T>,
}

impl<T: Scalar> Cholesky<T> {
    /// Reads the upper triangle of `matrix`. `sizes` are the diagonal entries before any cancellation,
    /// which its errors are relative to. Where one is zero, so is that part of every solution.
    pub fn new(mut matrix: Columns<T>, sizes: &[Magnitude]) -> Self {
        let bits = matrix.column(0)[0].precision();
        let scale = |size: &Magnitude| {
            if *size > Magnitude::ZERO {
                size.pow(-0.5).to_scalar(bits)
            } else {
                T::from_f64(0.0, bits)
            }
        };
        let scales: Vec<T> = sizes.iter().map(scale).collect();
        for (j, (scale, size)) in scales.iter().zip(sizes).enumerate() {
            let column = &mut matrix.column_mut(j)[..=j];
            weigh(column, &scales);
            super::vectors::scale(column, scale);
            if *size == Magnitude::ZERO {
                column[j] = T::from_f64(1.0, bits);
            }
        }
        factor(
            matrix.view_mut(),
            &(Magnitude::roundoff(bits) * RIDGE).to_scalar(bits),
        );
        Self {
            triangle: matrix,
            scales,
        }
    }

    /// `b ← R⁻ᵀ b`.
    pub fn halve(&self, b: &mut Columns<T>) {
        weigh(b.entries_mut(), &self.scales);
        forward(self.triangle.view(), b.view_mut());
    }

    fn solve_scaled(&self, b: &mut [T]) {
        forward(self.triangle.view(), column_mut(b));
        for i in (0..b.len()).rev() {
            let column = self.triangle.column(i);
            b[i] *= &column[i];
            let (above, rest) = b.split_at_mut(i);
            T::add_scaled(above, &-rest[0].clone(), column);
        }
    }

    /// `b ← A⁻¹ b`.
    pub fn solve(&self, b: &mut [T]) {
        weigh(b, &self.scales);
        self.solve_scaled(b);
        weigh(b, &self.scales);
    }

    /// Whether the least eigenvalue stands clear of rounding, as inverse iteration finds it.
    pub fn is_faithful(&self) -> bool {
        let bits = self.scales[0].precision();
        let mut rng = Random::with_seed(0);
        let mut vector: Vec<T> = self
            .scales
            .iter()
            .map(|_| T::from_f64(rng.fraction() - 0.5, bits))
            .collect();
        let mut growth = Magnitude::ONE;
        for _ in 0..3 {
            let before = Magnitude::of(&dot(&vector, &vector)).pow(0.5);
            self.solve_scaled(&mut vector);
            growth = length(&vector) / before;
        }
        growth * Magnitude::roundoff(bits) * (RIDGE * CLEAR) < Magnitude::ONE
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
            let sizes: Vec<_> = (0..110)
                .map(|i| Magnitude::of(&gram.column(i)[i]))
                .collect();
            Cholesky::new(gram, &sizes)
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
