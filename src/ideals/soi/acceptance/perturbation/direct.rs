//! ‖ê‖ by a rank-revealing direct solve, in O(snk²) time.
//!
//! D sees only the part uₚ of each move that lies along ∇g(p), of length dₚ. So P D e = −ρ₀ says
//! that u + ρ₀/d is in the span of Q/d, and one projection gives its shortest solution. What
//! remains is to satisfy the k rows of G within the moves that keep this true.
//!
//! Those moves are free across ∇g, and along it within that span. Each extra coordinate of
//! [`Normals`] gets one more row, which holds it still.

use super::bracket::Bracket;
use super::normals::Normals;
use crate::error::Result;
use crate::ideals::exact::exact_rank;
use crate::ideals::soi::acceptance::context::Context;
use crate::ideals::soi::acceptance::system::System;
use crate::numbers::linalg::{
    Columns, MinimalNorm, column, dot, for_each, inner_products, length, weigh, zeros,
};
use crate::numbers::rounding::{self, CLEARLY_NOT_ZERO, DWARFS, LOGARITHM, SAFETY};
use crate::numbers::scalar::{Magnitude, Scalar};

const UNKNOWN: Bracket = Bracket {
    lower: 0.0,
    upper: f64::INFINITY,
};
const UNREACHABLE: Bracket = Bracket {
    lower: f64::INFINITY,
    upper: f64::INFINITY,
};

/// Brackets ‖ê‖, stopping once it exceeds 1 unless asked to `measure` it.
pub(super) fn solve<T: Scalar>(
    context: &Context<'_, T>,
    system: &System<'_, T>,
    measure: bool,
) -> Result<Bracket> {
    let basis = system.basis;
    let bits = basis.bits();
    // Only with an exact axis can the system have no solution.
    let exact_axes = (0..context.points.variables()).any(|j| context.is_exact(j));
    if system.steepness == Magnitude::ZERO {
        return Ok(if exact_axes { UNREACHABLE } else { UNKNOWN });
    }
    // The solve sums squares of slopes, which lose digits at the end of the range of f64.
    let last_digit = (system.steepness * Magnitude::roundoff(bits)).pow(2.0);
    if Magnitude::of(&last_digit.to_scalar::<T>(bits)) == Magnitude::ZERO {
        return Ok(UNKNOWN);
    }
    let Some(normals) = Normals::new(system) else {
        return Ok(UNKNOWN);
    };
    let extra = normals.extra();
    context.settings.limits.check_memory::<T>(
        extra.end as f64 * (2 * basis.len() + extra.len()) as f64,
        bits,
    )?;
    // The error of a row: from ρ₀, from the directions of the normals, and from Q divided by d.
    let basis_error = system.error.min(basis.error() * SAFETY);
    let row_error = system.error
        + (system.gradient_error() + basis_error * normals.steepest) / normals.flattest;

    let Some(Reduced {
        mut rows,
        shortest: mut total,
        unprojected,
    }) = reduce(system, &normals)
    else {
        return Ok(UNKNOWN);
    };
    let mut pivot = Magnitude::ONE;
    let mut used_rows = 0;
    let error = |total: Magnitude, pivot: Magnitude| {
        row_error * (total / pivot + unprojected) + system.error / normals.flattest
    };
    while let Some(component) = rows.next_component(row_error) {
        total = Magnitude::norm([total, Magnitude::of(&component.amount)]);
        pivot = pivot.min(component.pivot);
        used_rows += 1;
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
    let relative_size = basis.relative_size().min(system.residual.relative_size);
    let hides_rows = || {
        let rank = context.points.count() - basis.len() + used_rows;
        let variables = 0..context.points.variables();
        let moving: Vec<usize> = variables.filter(|&j| !context.is_exact(j)).collect();
        exact_rank(
            context.points,
            &moving,
            basis.terms(),
            &system.residual.term,
        )
        .is_some_and(|exact| exact + extra.len() > rank)
    };
    let gap = rounding::has_rank_gap(row_error, pivot, bits)
        && basis.can_tell_zero()
        && relative_size.pow(2.0) > row_error
        && !(rounding::has_fine_structure(relative_size, row_error) && hides_rows());
    Ok(match (gap, leftover <= error(total, pivot)) {
        (true, true) => bracket,
        (true, false) if exact_axes && leftover > error(total, pivot) * CLEARLY_NOT_ZERO => {
            UNREACHABLE
        }
        _ => Bracket {
            lower: bracket.lower,
            ..UNKNOWN
        },
    })
}

/// What is left to solve after P D e = −ρ₀.
struct Reduced<T> {
    /// The other rows, on the moves that keep it true.
    rows: MinimalNorm<T>,
    /// The length of its shortest solution.
    shortest: Magnitude,
    /// ‖ρ₀/d‖, which that was projected from.
    unprojected: Magnitude,
}

/// `None` if Q/d has lost rank.
fn reduce<T: Scalar>(system: &System<'_, T>, normals: &Normals<T>) -> Option<Reduced<T>> {
    let basis = system.basis;
    let rho = system.residual.values();
    let s = rho.len();
    let k = basis.len();
    let bits = basis.bits();
    let mut span = Columns::with_capacity(s, k);
    for i in 0..k {
        let mut column = basis.values_of(i).to_vec();
        weigh(&mut column, &normals.inverse_slopes);
        span.project(&mut column);
        if length(&column) == Magnitude::ZERO {
            return None;
        }
        span.push_normalized(&mut column);
    }
    let mut shortest = rho.to_vec();
    weigh(&mut shortest, &normals.inverse_slopes);
    let unprojected = length(&shortest);
    span.project(&mut shortest);

    let turning = (0..k).filter(|&i| basis.steepness()[i] > Magnitude::ZERO);
    let rows = turning
        .map(Row::Turning)
        .chain(normals.extra().map(Row::Holding));
    let zero = T::from_f64(0.0, bits);
    let mut equations: Vec<_> = rows.map(|row| (row, Vec::new(), zero.clone())).collect();
    let moves = normals.extra().end;
    let entries = |row: &Row| row.entries(system, moves);
    for_each::<T, _>(&mut equations, s * k, &|(row, free, right)| {
        let along = normals.along(&entries(row));
        *free = inner_products(span.view(), column(&along), bits).into_entries();
        *right = dot(&along, &shortest);
    });
    // The parts across are long, so they wait for the span's memory.
    drop(span);
    for_each::<T, _>(&mut equations, 4 * moves, &|(row, free, _)| {
        free.extend(normals.across(&entries(row)));
    });
    let rows = MinimalNorm::new(equations.into_iter().map(|(_, free, right)| (free, right)));
    Some(Reduced {
        rows,
        shortest: length(&shortest),
        unprojected,
    })
}

enum Row {
    /// The row of G for this basis vector, scaled so that each has the same error.
    Turning(usize),
    /// The row that holds the extra coordinate at this index still.
    Holding(usize),
}

impl Row {
    fn entries<T: Scalar>(&self, system: &System<'_, T>, count: usize) -> Vec<T> {
        let basis = system.basis;
        let bits = system.basis.bits();
        let mut entries = zeros::<T>(count, bits);
        match *self {
            Self::Turning(i) => {
                let factor = (Magnitude::ONE / basis.steepness()[i]).to_scalar(bits);
                T::add_scaled(&mut entries, &factor, basis.gradient_of(i));
                weigh(&mut entries, system.residual.values());
            }
            Self::Holding(index) => entries[index] = T::from_f64(1.0, bits),
        }
        entries
    }
}

fn around(value: Magnitude, error: Magnitude) -> Bracket {
    let error = error + value * LOGARITHM;
    if value.to_f64().is_infinite() && error * DWARFS < value {
        return UNREACHABLE;
    }
    let value = value.to_f64();
    let error = error.to_f64();
    Bracket {
        lower: value - error,
        upper: value + error,
    }
}
