//! Lower bounds on ‖ê‖ from Craig's method, without forming C_t.
//!
//! For any y orthogonal to Q and any z, ‖ê‖ ≥ ρ₀ᵀy / ‖Dᵀy + Gᵀz‖. The first try is y = ρ₀;
//! conjugate gradients then improve the pair. Each bound holds by itself, however the iteration
//! has rounded.

use crate::linalg::{
    add_combinations, add_entrywise, column, column_mut, dot, inner_products, length, project,
    scale, weigh, zeros,
};
use crate::scalar::{Magnitude, Scalar};
use crate::soi::acceptance::system::System;

pub(super) enum Outcome {
    /// A lower bound on ‖ê‖ that exceeds 1.
    Above(f64),
    /// The bound would exceed 1 but for the allowance for rounding.
    Drowned,
    /// No such bound turned up for less work than a direct solve.
    Open,
}

pub(super) fn lower_bound<T: Scalar>(system: &System<'_, T>) -> Outcome {
    let (basis, rho) = (system.basis, system.residual.values());
    let (s, bits) = (rho.len(), basis.bits());
    let operator = Operator::new(system);
    // Vectors of multipliers are y followed by z.
    let mut remainder = rho.to_vec();
    remainder.resize(s + basis.len(), T::from_f64(0.0, bits));
    let mut direction = remainder.clone();
    let mut multipliers = zeros::<T>(remainder.len(), bits);
    let mut moves = zeros::<T>(system.residual.gradient().len(), bits);
    let mut square = dot(&remainder, &remainder);

    for round in 0..4 + basis.len() / 2 {
        let image = operator.transposed(&direction, round > 0);
        let curvature = dot(&image, &image);
        if !is_positive(&curvature) {
            // Nothing that may move changes the residual.
            let bound = (Magnitude::ONE / (system.noise * system.steepness)).to_f64();
            return if round == 0 && bound > 1.0 {
                Outcome::Above(bound)
            } else {
                Outcome::Open
            };
        }
        let step = square.clone() / &curvature;
        T::add_scaled(&mut multipliers, &step, &direction);
        T::add_scaled(&mut moves, &step, &image);

        let (y, z) = multipliers.split_at(s);
        let gain = Magnitude::of(&dot(rho, y));
        let slack = system.noise * (system.steepness * length(y) + operator.row_gain * length(z));
        let certain = 1.0 - (system.noise * length(y) / gain).to_f64();
        let bound = (gain / (length(&moves) + slack)).to_f64() * certain * (1.0 - 1e-12);
        if bound > 1.0 {
            return Outcome::Above(bound);
        }
        if gain > length(&moves) && slack > gain {
            return Outcome::Drowned;
        }

        T::add_scaled(&mut remainder, &-step, &operator.applied(image));
        let next = dot(&remainder, &remainder);
        if !is_positive(&next) || length(&remainder).to_f64() < 1e-6 {
            break;
        }
        scale(&mut direction, &(next.clone() / &square));
        direction
            .iter_mut()
            .zip(&remainder)
            .for_each(|(direction, remainder)| *direction += remainder);
        square = next;
    }
    Outcome::Open
}

fn is_positive<T: Scalar>(value: &T) -> bool {
    value.is_finite() && Magnitude::of(value) > Magnitude::ZERO
}

/// The matrix with the rows P D and W G, where the diagonal W evens out their lengths.
struct Operator<'a, T> {
    system: &'a System<'a, T>,
    row_scales: std::cell::OnceCell<Vec<T>>,
    /// The length that W gives to each ∇qᵢ, at most.
    row_gain: Magnitude,
}

impl<'a, T: Scalar> Operator<'a, T> {
    fn new(system: &'a System<'a, T>) -> Self {
        Self {
            system,
            row_scales: std::cell::OnceCell::new(),
            row_gain: system.residual.steepness * 1.5,
        }
    }

    fn row_scales(&self) -> &[T] {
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

    /// Dᵀy + GᵀWz, where z is known to be zero unless `with_z`.
    fn transposed(&self, multipliers: &[T], with_z: bool) -> Vec<T> {
        let System {
            basis, residual, ..
        } = self.system;
        let (y, z) = multipliers.split_at(residual.values().len());
        let mut moves = zeros::<T>(residual.gradient().len(), basis.bits());
        if with_z {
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
    fn applied(&self, mut moves: Vec<T>) -> Vec<T> {
        let System {
            basis, residual, ..
        } = self.system;
        let (s, bits) = (residual.values().len(), basis.bits());
        let mut change = zeros::<T>(s, bits);
        for (moves, slopes) in moves.chunks(s).zip(residual.gradient().chunks(s)) {
            add_entrywise(&mut change, slopes, moves);
        }
        // The bound needs y orthogonal to Q, so deep cancellation gets a second pass.
        project(basis.values(), column_mut(&mut change), 1.0 / 16.0);
        weigh(&mut moves, residual.values());
        let mut turn = inner_products(basis.gradients(), column(&moves), bits).into_entries();
        weigh(&mut turn, self.row_scales());
        change.append(&mut turn);
        change
    }
}
