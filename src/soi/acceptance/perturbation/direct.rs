//! ‖ê‖ by a rank-revealing direct solve, in O(snk²) time.
//!
//! D sees only the part uₚ of each move that lies along ∇g(p), of length dₚ. So P D e = −ρ₀ says
//! that u + ρ₀/d is in the span of Q/d, and one projection gives its shortest solution. What
//! remains is to satisfy the k rows of G within the moves that keep this true.
//!
//! Where dₚ is too small to divide by, the point gets an extra coordinate in which g is steep,
//! and one more row that holds this coordinate still.

use super::bracket::Bracket;
use crate::basis::SAFETY;
use crate::error::Result;
use crate::linalg::{
    Columns, MinimalNorm, add_entrywise, column_mut, dot, for_each, length, project, reciprocal,
    scale, weigh, zeros,
};
use crate::precision::Limits;
use crate::scalar::{Magnitude, Scalar};
use crate::soi::acceptance::system::System;

const UNKNOWN: Bracket = Bracket {
    lower: 0.0,
    upper: f64::INFINITY,
};
const UNREACHABLE: Bracket = Bracket {
    lower: f64::INFINITY,
    upper: f64::INFINITY,
};

/// Brackets ‖ê‖, stopping once it exceeds 1 unless asked to `measure` it. Only with `exact_axes`
/// can the system have no solution.
pub(super) fn solve<T: Scalar>(
    system: &System<'_, T>,
    exact_axes: bool,
    measure: bool,
    limits: &Limits,
) -> Result<Bracket> {
    let (basis, rho) = (system.basis, system.residual.values());
    let (s, bits) = (rho.len(), basis.bits());
    if system.steepness == Magnitude::ZERO {
        return Ok(if exact_axes { UNREACHABLE } else { UNKNOWN });
    }
    let Some(normals) = Normals::new(system) else {
        return Ok(UNKNOWN);
    };
    let height = normals.directions.len() + normals.flat.len();
    limits.check_memory::<T>(
        height as f64 * (2 * basis.len() + normals.flat.len()) as f64,
        bits,
    )?;
    // The error of a row: from ρ₀, from the directions of the normals, and from Q divided by d.
    let basis_noise = system.noise.min(basis.noise() * SAFETY);
    let noise =
        system.noise + (gradient_error(system) + basis_noise * normals.steepest) / normals.flattest;

    let mut span = Columns::with_capacity(s, basis.len());
    for i in 0..basis.len() {
        let mut column = basis.values_of(i).to_vec();
        weigh(&mut column, &normals.inverse_slopes);
        span.project(&mut column);
        if length(&column) == Magnitude::ZERO {
            return Ok(UNKNOWN);
        }
        span.push_normalized(&mut column);
    }
    let mut shortest = rho.to_vec();
    weigh(&mut shortest, &normals.inverse_slopes);
    let unprojected = length(&shortest);
    span.project(&mut shortest);

    // The rows of G, scaled so that each has the same error, and those of the extra coordinates.
    let turning = (0..basis.len())
        .filter(|&i| basis.steepness()[i] > Magnitude::ZERO)
        .map(|i| {
            let mut row = zeros::<T>(height, bits);
            let factor = (Magnitude::ONE / basis.steepness()[i]).to_scalar(bits);
            T::add_scaled(&mut row, &factor, basis.gradient_of(i));
            weigh(&mut row, rho);
            row
        });
    let holding = (normals.directions.len()..height).map(|place| {
        let mut row = zeros::<T>(height, bits);
        row[place] = T::from_f64(1.0, bits);
        row
    });
    let mut equations: Vec<_> = turning
        .chain(holding)
        .map(|row| (row, T::from_f64(0.0, bits)))
        .collect();
    for_each::<T, _>(
        &mut equations,
        2 * s * basis.len(),
        &|(row, right): &mut (Vec<T>, T)| {
            let mut along = normals.components(row);
            *right = dot(&along, &shortest);
            project(span.view(), column_mut(&mut along), 0.0);
            normals.subtract(row, along);
        },
    );

    let mut rows = MinimalNorm::new(equations);
    let mut total = length(&shortest);
    let mut pivot = Magnitude::ONE;
    let error = |total: Magnitude, pivot: Magnitude| {
        noise * (total / pivot + unprojected) + system.noise / normals.flattest
    };
    while let Some(component) = rows.next_component(noise) {
        total = Magnitude::norm([total, Magnitude::of(&component.amount)]);
        pivot = pivot.min(component.pivot);
        let lower = around(total, error(total, pivot)).lower;
        if !measure && lower > 1.0 {
            return Ok(Bracket { lower, ..UNKNOWN });
        }
    }
    let bracket = around(total, error(total, pivot));
    let Some(leftover) = rows.leftover() else {
        return Ok(bracket);
    };
    // Rows at rounding level count as zero only if a clear gap sets them apart from the others,
    // and the points have no fine structure whose powers could hide down there.
    let gap = noise / pivot.pow(2.0) < Magnitude::roundoff(bits).pow(0.25)
        && basis.tells_zero()
        && basis.fineness().min(system.residual.fineness).pow(2.0) > noise;
    Ok(match (gap, leftover <= error(total, pivot)) {
        (true, true) => bracket,
        (true, false) if exact_axes && leftover > error(total, pivot) * 1e3 => UNREACHABLE,
        _ => Bracket {
            lower: bracket.lower,
            ..UNKNOWN
        },
    })
}

/// The error in ∇g, which comes from the multiples of the ∇qᵢ in it. Its own size, huge for a
/// close fit, plays no part.
fn gradient_error<T: Scalar>(system: &System<'_, T>) -> Magnitude {
    system.noise * system.basis.steepness()[system.basis.len() - 1]
}

fn around(value: Magnitude, error: Magnitude) -> Bracket {
    // The logarithms in a magnitude have rounding error of their own.
    let (value, error) = (value.to_f64(), (error + value * 1e-12).to_f64());
    Bracket {
        lower: value - error,
        upper: value + error,
    }
}

/// The direction and length of ∇g at each point.
struct Normals<T> {
    /// Variable after variable, with zero length left for the extra coordinates.
    directions: Vec<T>,
    /// The points that have an extra coordinate, with its part of the direction.
    flat: Vec<(usize, T)>,
    /// 1/d.
    inverse_slopes: Vec<T>,
    /// The least and the largest d.
    flattest: Magnitude,
    steepest: Magnitude,
}

impl<T: Scalar> Normals<T> {
    /// `None` if the gradient is lost in its rounding error.
    fn new(system: &System<'_, T>) -> Option<Self> {
        let (gradient, s, bits) = (
            system.residual.gradient(),
            system.residual.values().len(),
            system.basis.bits(),
        );
        let mut squares = zeros::<T>(s, bits);
        gradient
            .chunks(s)
            .for_each(|slopes| add_entrywise(&mut squares, slopes, slopes));
        let mut slopes: Vec<_> = squares
            .iter()
            .map(|square| Magnitude::of(square).pow(0.5))
            .zip(0..)
            .collect();
        let lost = gradient_error(system);
        if !squares.iter().all(T::is_finite) || !Magnitude::INFINITY.gt(&lost) {
            return None;
        }
        slopes.sort_unstable_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(std::cmp::Ordering::Equal));
        let steep = slopes[s - 1].0.max(system.steepness * 1e-3);

        // An extra row costs as much as a term, so among many points only those that must get one.
        let small = slopes.partition_point(|&(slope, _)| {
            slope < steep * Magnitude::roundoff(bits).pow(1.0 / 6.0)
        });
        let unusable = slopes[..small].partition_point(|&(slope, _)| slope <= lost * 1e4);
        let extra = if s <= 4096 { small } else { unusable };
        let flattest = slopes
            .get(extra)
            .map_or(steep, |&(slope, _)| slope.min(steep));

        let steepest = steep;
        let steep: T = steep.to_scalar(bits);
        slopes[..extra]
            .iter()
            .for_each(|&(_, p)| squares[p].add_product(&steep, &steep));
        let inverse_slopes: Vec<T> = squares
            .into_iter()
            .map(|square| reciprocal(&square.sqrt()))
            .collect();
        let flat = slopes[..extra]
            .iter()
            .map(|&(_, p)| (p, steep.clone() * &inverse_slopes[p]))
            .collect();
        let mut directions = gradient.to_vec();
        weigh(&mut directions, &inverse_slopes);
        Some(Self {
            directions,
            flat,
            inverse_slopes,
            flattest,
            steepest,
        })
    }

    /// The part u of each point's move along its normal.
    fn components(&self, moves: &[T]) -> Vec<T> {
        let s = self.inverse_slopes.len();
        let (own, extra) = moves.split_at(self.directions.len());
        let mut along = zeros::<T>(s, moves[0].precision());
        own.chunks(s)
            .zip(self.directions.chunks(s))
            .for_each(|(own, direction)| add_entrywise(&mut along, own, direction));
        self.flat
            .iter()
            .zip(extra)
            .for_each(|((p, direction), extra)| along[*p].add_product(direction, extra));
        along
    }

    /// Takes from each point's move so much `along` its normal.
    fn subtract(&self, moves: &mut [T], mut along: Vec<T>) {
        let (s, minus_one) = (along.len(), T::from_f64(-1.0, moves[0].precision()));
        scale(&mut along, &minus_one);
        let (own, extra) = moves.split_at_mut(self.directions.len());
        own.chunks_mut(s)
            .zip(self.directions.chunks(s))
            .for_each(|(own, direction)| add_entrywise(own, &along, direction));
        self.flat
            .iter()
            .zip(extra)
            .for_each(|((p, direction), extra)| extra.add_product(direction, &along[*p]));
    }
}
