//! An approximate inverse of C Cᵀ, from the normal equations in a scalar F that may be narrower than
//! the system's. It takes O(snk²) time, nearly all of it in matrix products.
//!
//! With d = ‖∇g‖ at each point, A = Q/d, U = D Gᵀ/d and Π the projection away from A,
//!
//! ```text
//! C Cᵀ (y, z) = (r, t)   ⇔   (G Gᵀ − Uᵀ Π U) z = t − Uᵀ Π r/d,   y = Π (r/d − U z) / d.
//! ```
//!
//! So it holds A and U, and the factors of AᵀA, which gives Π, and of G Gᵀ − Uᵀ Π U.

use super::operator::Operator;
use crate::ideals::orthogonal::Basis;
use crate::numbers::linalg::{
    Cholesky, Columns, add_entrywise, add_upper, column, inner_products, negated, reciprocal,
    scale, weigh, zeros,
};
use crate::numbers::scalar::{Magnitude, Scalar, all_converted, converted, vectorized};
use crate::numbers::sorting::rising_indices;

/// The points whose rows of G are held at a time.
const PIECE: usize = 256;

/// A slope is raised to the typical one times this power of the roundoff, before it is divided by.
const FLATTEST: f64 = 0.375;

pub(super) struct Inverse<F> {
    /// 1/d, A and U.
    inverse_slopes: Vec<F>,
    values: Columns<F>,
    along: Columns<F>,
    /// The factors of AᵀA and of G Gᵀ − Uᵀ Π U.
    projection: Cholesky<F>,
    turning: Cholesky<F>,
    /// Whether no slope had to be raised, and no row was lost.
    is_whole: bool,
}

/// The residual in `F`.
struct Narrow<F> {
    rho: Vec<F>,
    inverse_slopes: Vec<F>,
    /// ∇g/d, variable after variable.
    normals: Vec<F>,
    row_scales: Vec<F>,
    /// Whether no slope had to be raised.
    has_true_slopes: bool,
}

/// The sizes on the diagonal, unless one has overflowed.
fn diagonal<F: Scalar>(matrix: &Columns<F>) -> Option<Vec<Magnitude>> {
    let sizes: Vec<_> = (0..matrix.width())
        .map(|i| Magnitude::of(&matrix.column(i)[i]))
        .collect();
    sizes
        .iter()
        .all(|size| *size < Magnitude::INFINITY)
        .then_some(sizes)
}

impl<F: Scalar> Narrow<F> {
    /// `None` if `F` overflows, or g has no slope at most of the points.
    fn new(rho: Vec<F>, gradient: Vec<F>, row_scales: Vec<F>) -> Option<Self> {
        let bits = rho[0].precision();
        let mut normals = gradient;
        let mut squares = zeros::<F>(rho.len(), bits);
        for slopes in normals.chunks(rho.len()) {
            add_entrywise(&mut squares, slopes, slopes);
        }
        if !squares.iter().all(F::is_finite) {
            return None;
        }
        let typical = Magnitude::of(&squares[rising_indices(&squares, 1)[rho.len() / 2]]);
        let least: F = (typical * Magnitude::roundoff(bits).pow(2.0 * FLATTEST)).to_scalar(bits);
        if typical == Magnitude::ZERO || Magnitude::of(&least) == Magnitude::ZERO {
            return None;
        }
        let mut inverse_slopes = Vec::with_capacity(rho.len());
        for square in &squares {
            let raised = if *square < least { &least } else { square };
            inverse_slopes.push(reciprocal(&raised.clone().sqrt()));
        }
        weigh(&mut normals, &inverse_slopes);
        Some(Self {
            has_true_slopes: squares.iter().all(|square| *square >= least),
            row_scales,
            rho,
            inverse_slopes,
            normals,
        })
    }

    fn bits(&self) -> u32 {
        self.rho[0].precision()
    }

    /// A.
    fn values<T: Scalar>(&self, basis: &Basis<T>) -> Columns<F> {
        let mut values = Columns::with_capacity(self.rho.len(), basis.len());
        for i in 0..basis.len() {
            values.push(&all_converted(basis.values_of(i), self.bits()));
        }
        weigh(values.entries_mut(), &self.inverse_slopes);
        values
    }

    /// U, and the upper triangle of G Gᵀ. G itself is as large as the basis, so it is formed in pieces.
    fn along_and_gram<T: Scalar>(&self, basis: &Basis<T>) -> (Columns<F>, Columns<F>) {
        let s = self.rho.len();
        let k = basis.len();
        let bits = self.bits();
        let mut along = Columns::<F>::zeros(s, k, bits);
        let mut gram = Columns::zeros(k, k, bits);
        let mut rows = Columns::<F>::zeros(PIECE.min(s), k, bits);
        for variable in 0..self.normals.len() / s {
            // The rows of G for a variable are zero before the first term that has it.
            let Some(first) = basis
                .terms()
                .iter()
                .position(|term| term.exponents()[variable] > 0)
            else {
                continue;
            };
            for start in (0..s).step_by(PIECE) {
                let count = PIECE.min(s - start);
                let offset = variable * s + start;
                for i in first..k {
                    let row = &mut rows.column_mut(i)[..count];
                    write_row(
                        row,
                        &basis.gradient_of(i)[offset..],
                        &self.rho[start..],
                        &self.row_scales[i],
                    );
                    add_entrywise(
                        &mut along.column_mut(i)[start..],
                        row,
                        &self.normals[offset..],
                    );
                }
                let rows = rows.view().submatrix(0, first, count, k - first);
                add_upper(
                    gram.view_mut()
                        .submatrix_mut(first, first, k - first, k - first),
                    rows,
                    rows,
                );
            }
        }
        (along, gram)
    }
}

/// Writes the `slopes` times `rho` and the `factor`.
fn write_row<T: Scalar, F: Scalar>(row: &mut [F], slopes: &[T], rho: &[F], factor: &F) {
    let bits = factor.precision();
    vectorized(
        #[inline(always)]
        || {
            for (entry, (slope, rho)) in row.iter_mut().zip(slopes.iter().zip(rho)) {
                *entry = converted::<T, F>(slope, bits) * rho * factor;
            }
        },
    );
}

/// `sums −= Mᵀ vector`.
fn subtract_products<F: Scalar>(sums: &mut [F], matrix: &Columns<F>, vector: &[F]) {
    let products = inner_products(matrix.view(), column(vector), vector[0].precision());
    for (sum, product) in sums.iter_mut().zip(products.column(0)) {
        *sum -= product;
    }
}

impl<F: Scalar> Inverse<F> {
    /// `None` if `F` overflows, or g has no slope at most of the points.
    pub fn new<T: Scalar>(operator: &Operator<'_, T>, bits: u32) -> Option<Self> {
        let basis = operator.system.basis;
        let residual = operator.system.residual;
        let narrow = Narrow::<F>::new(
            all_converted(residual.values(), bits),
            all_converted(residual.gradient(), bits),
            all_converted(operator.row_scales(), bits),
        )?;
        let values = narrow.values(basis);
        let (along, turning) = narrow.along_and_gram(basis);
        Self::factored(narrow, values, along, turning)
    }

    /// Starts from A, U and G Gᵀ.
    #[inline(never)]
    fn factored(
        narrow: Narrow<F>,
        values: Columns<F>,
        along: Columns<F>,
        mut turning: Columns<F>,
    ) -> Option<Self> {
        let bits = narrow.bits();
        let mut gram = Columns::zeros(values.width(), values.width(), bits);
        add_upper(gram.view_mut(), values.view(), values.view());
        let value_sizes = diagonal(&gram)?;
        let row_sizes = diagonal(&turning)?;
        let projection = Cholesky::new(gram, &value_sizes);

        // With AᵀA = RᵀR, Uᵀ Π U is UᵀU less the square of R⁻ᵀ AᵀU.
        let mut within = inner_products(values.view(), along.view(), bits);
        projection.halve(&mut within);
        add_upper(turning.view_mut(), within.view(), within.view());
        drop(within);
        let minus_one = F::from_f64(-1.0, bits);
        scale(turning.entries_mut(), &minus_one);
        add_upper(turning.view_mut(), along.view(), along.view());
        scale(turning.entries_mut(), &minus_one);

        // Only the constant has no row. Another that is zero may be so by underflow.
        let has_all_rows = row_sizes[1..].iter().all(|size| *size > Magnitude::ZERO);
        Some(Self {
            turning: Cholesky::new(turning, &row_sizes),
            is_whole: narrow.has_true_slopes && has_all_rows,
            inverse_slopes: narrow.inverse_slopes,
            values,
            along,
            projection,
        })
    }

    /// Whether it is close to the true inverse in every direction.
    pub fn is_faithful(&self) -> bool {
        self.is_whole && self.projection.is_faithful() && self.turning.is_faithful()
    }

    /// Applies Π.
    fn project(&self, vector: &mut [F]) {
        let mut shares = zeros(self.values.width(), vector[0].precision());
        subtract_products(&mut shares, &self.values, vector);
        self.projection.solve(&mut shares);
        self.values.add_combination(vector, &shares);
    }

    /// y and z, one after the other, for this right-hand side.
    fn solve(&self, right: Vec<F>) -> Vec<F> {
        let mut y = right;
        let mut z = y.split_off(self.inverse_slopes.len());
        weigh(&mut y, &self.inverse_slopes);
        self.project(&mut y);
        subtract_products(&mut z, &self.along, &y);
        self.turning.solve(&mut z);
        self.along
            .add_combination(&mut y, negated(column(&z)).column(0));
        self.project(&mut y);
        weigh(&mut y, &self.inverse_slopes);
        y.append(&mut z);
        for entry in &mut y {
            if !entry.is_finite() {
                *entry = F::from_f64(0.0, entry.precision());
            }
        }
        y
    }

    /// The multipliers whose move has the effect `right`.
    pub fn apply<T: Scalar>(&self, operator: &Operator<'_, T>, right: &[T]) -> Vec<T> {
        let solution = self.solve(all_converted(right, self.inverse_slopes[0].precision()));
        let mut multipliers = all_converted(&solution, right[0].precision());
        operator.project(&mut multipliers);
        multipliers
    }
}
