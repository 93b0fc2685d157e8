//! An approximate inverse of C Cᵀ, from the normal equations in a scalar F that may be narrower than
//! the system's. It takes O(snk²) time, nearly all of it in matrix products.
//!
//! With d = ‖∇g‖ at each point, A = Q/d, U = D Gᵀ/d and Π the projection away from A,
//!
//! ```text
//! C Cᵀ (y, z) = (r, t)   ⇔   (G Gᵀ − Uᵀ Π U) z = t − Uᵀ Π r/d,   y = Π (r/d − U z) / d.
//! ```

use std::ops::Range;

use pulp::Arch;

use super::operator::Operator;
use crate::fitting::orthogonal::Basis;
use crate::numbers::linalg::{
    Cholesky, Columns, add_combinations, add_entrywise, add_upper, column, column_mut, in_pieces,
    negated, reciprocal, weigh, zeros,
};
use crate::numbers::scalar::{Magnitude, Scalar, converted, order};

/// More points than this are worked on in two halves, side by side.
const FEW: usize = 96;

/// The points whose rows of G are held at a time.
const PIECE: usize = 256;

/// A slope is raised to the typical one times this power of the roundoff, before it is divided by.
const FLATTEST: f64 = 0.375;

pub(super) struct Inverse<F> {
    inverse_slopes: Vec<F>,
    parts: Vec<Part<F>>,
    /// The factors of AᵀA and of G Gᵀ − Uᵀ Π U.
    projection: Cholesky<F>,
    turning: Cholesky<F>,
    /// Whether no slope had to be raised, and no row was lost.
    is_whole: bool,
}

/// The rows of A and U for some of the points.
struct Part<F> {
    points: Range<usize>,
    values: Columns<F>,
    along: Columns<F>,
}

/// What those points add to G Gᵀ, UᵀU, AᵀA and AᵀU.
type Sums<F> = [Columns<F>; 4];

/// The residual in `F`.
struct Narrow<F> {
    rho: Vec<F>,
    inverse_slopes: Vec<F>,
    /// ∇g/d, variable after variable.
    normals: Vec<F>,
    row_scales: Vec<F>,
}

impl<F: Scalar> Part<F> {
    fn new<T: Scalar>(
        basis: &Basis<T>,
        narrow: &Narrow<F>,
        points: Range<usize>,
    ) -> (Self, Sums<F>) {
        let (s, k, bits) = (narrow.rho.len(), basis.len(), narrow.rho[0].precision());
        let mut sums: Sums<F> = std::array::from_fn(|_| Columns::zeros(k, k, bits));
        let [mut values, mut along] = [(); 2].map(|()| Columns::<F>::zeros(points.len(), k, bits));
        let mut rows = Columns::<F>::zeros(PIECE.min(points.len()), k, bits);
        for start in points.clone().step_by(PIECE) {
            let (count, rho) = (PIECE.min(points.end - start), &narrow.rho[start..]);
            for j in 0..narrow.normals.len() / s {
                // The rows of G for a variable are zero before the first term that has it.
                let Some(first) = basis
                    .terms()
                    .iter()
                    .position(|term| term.exponents()[j] > 0)
                else {
                    continue;
                };
                let normals = &narrow.normals[j * s + start..][..count];
                for i in first..k {
                    let slopes = &basis.gradient_of(i)[j * s + start..][..count];
                    let (row, scale) = (
                        &mut rows.column_mut(i)[..count],
                        narrow.row_scales[i].clone(),
                    );
                    let sums = &mut along.column_mut(i)[start - points.start..][..count];
                    Arch::new().dispatch(
                        #[inline(always)]
                        || {
                            for (entry, (slope, rho)) in row.iter_mut().zip(slopes.iter().zip(rho))
                            {
                                *entry = converted::<T, F>(slope, bits) * rho * &scale;
                            }
                            (sums.iter_mut().zip(row.iter().zip(normals)))
                                .for_each(|(sum, (a, b))| sum.add_product(a, b));
                        },
                    );
                }
                let rows = rows.view().submatrix(0, first, count, k - first);
                add_upper(
                    sums[0]
                        .view_mut()
                        .submatrix_mut(first, first, k - first, k - first),
                    rows,
                    rows,
                );
            }
        }
        for i in 0..k {
            let own = basis.values_of(i)[points.clone()]
                .iter()
                .zip(&narrow.inverse_slopes[points.clone()]);
            for (entry, (value, inverse)) in values.column_mut(i).iter_mut().zip(own) {
                *entry = converted::<T, F>(value, bits) * inverse;
            }
        }
        add_upper(sums[1].view_mut(), along.view(), along.view());
        add_upper(sums[2].view_mut(), values.view(), values.view());
        add_combinations(sums[3].view_mut(), values.view().transpose(), along.view());
        (
            Self {
                points,
                values,
                along,
            },
            sums,
        )
    }
}

fn diagonal<F: Scalar>(matrix: &Columns<F>) -> Vec<Magnitude> {
    (0..matrix.width())
        .map(|i| Magnitude::of(&matrix.column(i)[i]))
        .collect()
}

impl<F: Scalar> Inverse<F> {
    /// `None` if `F` overflows, or g has no slope at most of the points.
    pub fn new<T: Scalar>(operator: &Operator<'_, T>, bits: u32) -> Option<Self> {
        let (basis, residual) = (operator.system.basis, operator.system.residual);
        let narrow =
            |values: &[T]| -> Vec<F> { values.iter().map(|x| converted(x, bits)).collect() };
        let (rho, mut normals) = (narrow(residual.values()), narrow(residual.gradient()));
        let (s, row_scales) = (rho.len(), narrow(operator.row_scales()));
        let mut squares = zeros::<F>(s, bits);
        (normals.chunks(s)).for_each(|slopes| add_entrywise(&mut squares, slopes, slopes));
        if !squares.iter().all(F::is_finite) {
            return None;
        }
        let mut sorted = squares.clone();

        let typical = Magnitude::of(sorted.select_nth_unstable_by(s / 2, order).1);
        let least = typical * Magnitude::roundoff(bits).pow(2.0 * FLATTEST);
        let least = Some(least.to_scalar::<F>(bits))
            .filter(|least| typical > Magnitude::ZERO && Magnitude::of(least) > Magnitude::ZERO)?;
        let has_true_slopes = squares.iter().all(|square| *square >= least);
        let inverse_slope = |square: F| {
            reciprocal(
                &if square < least {
                    least.clone()
                } else {
                    square
                }
                .sqrt(),
            )
        };
        let inverse_slopes: Vec<F> = squares.into_iter().map(inverse_slope).collect();
        weigh(&mut normals, &inverse_slopes);

        let narrow = Narrow {
            rho,
            inverse_slopes,
            normals,
            row_scales,
        };
        let halves = in_pieces(s, s.div_ceil(2).max(FEW), |points| {
            Part::new(basis, &narrow, points)
        });
        let (parts, sums): (Vec<_>, Vec<_>) = halves.into_iter().unzip();
        let one = F::from_f64(1.0, bits);
        let add = |mut sums: Sums<F>, more: Sums<F>| {
            (sums.iter_mut().zip(more)).for_each(|(sum, more)| {
                F::add_scaled(sum.entries_mut(), &one, &more.into_entries())
            });
            sums
        };
        let [mut turning, along, projection, mut within] = sums.into_iter().reduce(add)?;
        let (value_sizes, row_sizes) = (diagonal(&projection), diagonal(&turning));
        if !value_sizes
            .iter()
            .chain(&row_sizes)
            .all(|size| *size < Magnitude::INFINITY)
        {
            return None;
        }
        let projection = Cholesky::new(projection, &value_sizes);
        projection.halve(&mut within);
        F::add_scaled(turning.entries_mut(), &-one, &along.into_entries());
        add_upper(turning.view_mut(), within.view(), within.view());
        // Only the constant has no row. Another that is zero may be so by underflow.
        let has_all_rows = row_sizes[1..].iter().all(|size| *size > Magnitude::ZERO);
        Some(Self {
            turning: Cholesky::new(turning, &row_sizes),
            is_whole: has_true_slopes && has_all_rows,
            inverse_slopes: narrow.inverse_slopes,
            parts,
            projection,
        })
    }

    /// Whether it is close to the true inverse in every direction.
    pub fn is_faithful(&self) -> bool {
        self.is_whole && self.projection.is_faithful() && self.turning.is_faithful()
    }

    /// `sums −= Mᵀ vector`, for the `matrix` M of each part.
    fn subtract_products(&self, sums: &mut [F], matrix: fn(&Part<F>) -> &Columns<F>, vector: &[F]) {
        for part in &self.parts {
            let opposite = negated(column(&vector[part.points.clone()]));
            add_combinations(
                column_mut(sums),
                matrix(part).view().transpose(),
                opposite.view(),
            );
        }
    }

    /// `vector += M shares`.
    fn add_combination(&self, vector: &mut [F], matrix: fn(&Part<F>) -> &Columns<F>, shares: &[F]) {
        (self.parts.iter()).for_each(|part| {
            matrix(part).add_combination(&mut vector[part.points.clone()], shares)
        });
    }

    /// Applies Π.
    fn project(&self, vector: &mut [F]) {
        let mut shares = zeros(self.parts[0].values.width(), vector[0].precision());
        self.subtract_products(&mut shares, |part| &part.values, vector);
        self.projection.solve(&mut shares);
        self.add_combination(vector, |part| &part.values, &shares);
    }

    /// The multipliers whose move has the effect `right`.
    pub fn apply<T: Scalar>(&self, operator: &Operator<'_, T>, right: &[T]) -> Vec<T> {
        let (s, bits) = (
            self.inverse_slopes.len(),
            self.inverse_slopes[0].precision(),
        );
        let mut y: Vec<F> = right.iter().map(|x| converted(x, bits)).collect();
        let mut z = y.split_off(s);
        weigh(&mut y, &self.inverse_slopes);
        self.project(&mut y);
        self.subtract_products(&mut z, |part| &part.along, &y);
        self.turning.solve(&mut z);
        self.add_combination(&mut y, |part| &part.along, negated(column(&z)).column(0));
        self.project(&mut y);
        weigh(&mut y, &self.inverse_slopes);
        let widen = |x: &F| {
            if x.is_finite() {
                converted(x, right[0].precision())
            } else {
                T::from_f64(0.0, right[0].precision())
            }
        };
        let mut multipliers: Vec<T> = y.iter().chain(&z).map(widen).collect();
        operator.project(&mut multipliers);
        multipliers
    }
}
