//! The system as products with vectors, without forming C_t.

use std::sync::OnceLock;

use crate::ideals::soi::acceptance::system::System;
use crate::numbers::linalg::{
    add_combinations, add_entrywise, column, column_mut, dot, inner_products, length, project,
    weigh, zeros,
};
use crate::numbers::rounding::Multipliers;
use crate::numbers::scalar::{Magnitude, Scalar};

/// The bound needs y orthogonal to Q, so a projection that keeps less than this is repeated.
const LEAST_KEPT: f64 = 1.0 / 16.0;

/// The row scales are powers of two, which can be √2 above their aim.
const ROW_SLACK: f64 = 1.5;

/// The matrix C with the rows P D and W G, where the diagonal W evens out their lengths. Its vectors of
/// multipliers are y followed by z.
pub(super) struct Operator<'a, T> {
    pub system: &'a System<'a, T>,
    row_scales: OnceLock<Vec<T>>,
    inverse_row_scales: OnceLock<Vec<T>>,
}

impl<'a, T: Scalar> Operator<'a, T> {
    pub fn new(system: &'a System<'a, T>) -> Self {
        Self {
            system,
            row_scales: OnceLock::new(),
            inverse_row_scales: OnceLock::new(),
        }
    }

    /// W, which gives each ∇qᵢ the length of ∇g at most.
    pub fn row_scales(&self) -> &[T] {
        let System {
            basis, residual, ..
        } = self.system;
        let scale = |&steepness: &Magnitude| {
            if steepness > Magnitude::ZERO {
                (residual.steepness / steepness).to_scalar(basis.bits())
            } else {
                T::from_f64(0.0, basis.bits())
            }
        };
        self.row_scales
            .get_or_init(|| basis.steepness().iter().map(scale).collect())
    }

    /// The inverse of W, with a zero for a row that is zero.
    pub fn inverse_row_scales(&self) -> &[T] {
        let invert = |scale: &T| match Magnitude::of(scale) {
            Magnitude::ZERO => scale.clone(),
            size => (Magnitude::ONE / size).to_scalar(scale.precision()),
        };
        self.inverse_row_scales
            .get_or_init(|| self.row_scales().iter().map(invert).collect())
    }

    /// The errors of a row of P D and of a row of W G.
    pub fn row_errors(&self) -> [Magnitude; 2] {
        let System {
            error,
            steepness,
            residual,
            ..
        } = *self.system;
        [error * steepness, error * residual.steepness * ROW_SLACK]
    }

    /// What `multipliers` with these `moves` say about ‖ê‖.
    pub fn judge(&self, multipliers: &[T], moves: &[T]) -> Multipliers {
        let rho = self.system.residual.values();
        let (y, z) = multipliers.split_at(rho.len());
        let errors = self.row_errors();
        Multipliers {
            gain: Magnitude::of(&dot(rho, y)),
            gain_error: self.system.error * length(y),
            length: length(moves),
            length_error: errors[0] * length(y) + errors[1] * length(z),
        }
    }

    /// Makes the y of `multipliers` orthogonal to Q.
    pub fn project(&self, multipliers: &mut [T]) {
        let values = self.system.basis.values();
        project(
            values,
            column_mut(&mut multipliers[..values.nrows()]),
            LEAST_KEPT,
        );
    }

    /// Dᵀy + GᵀWz.
    pub fn transposed(&self, multipliers: &[T]) -> Vec<T> {
        let System {
            basis, residual, ..
        } = self.system;
        let (y, z) = multipliers.split_at(residual.values().len());
        let mut moves = zeros::<T>(residual.gradient().len(), basis.bits());
        if length(z) != Magnitude::ZERO {
            let mut z = z.to_vec();
            weigh(&mut z, self.row_scales());
            add_combinations(column_mut(&mut moves), basis.gradients(), column(&z));
            weigh(&mut moves, residual.values());
        }
        for (moves, slopes) in moves
            .chunks_mut(y.len())
            .zip(residual.gradient().chunks(y.len()))
        {
            add_entrywise(moves, slopes, y);
        }
        moves
    }

    /// P D e, followed by W G e.
    pub fn applied(&self, mut moves: Vec<T>) -> Vec<T> {
        let System {
            basis, residual, ..
        } = self.system;
        let s = residual.values().len();
        let bits = basis.bits();
        let mut change = zeros::<T>(s, bits);
        for (moves, slopes) in moves.chunks(s).zip(residual.gradient().chunks(s)) {
            add_entrywise(&mut change, slopes, moves);
        }
        self.project(&mut change);
        weigh(&mut moves, residual.values());
        let mut turn = inner_products(basis.gradients(), column(&moves), bits).into_entries();
        weigh(&mut turn, self.row_scales());
        change.append(&mut turn);
        change
    }
}
