//! The test of Fassino's Numerical Buchberger-Möller algorithm: a term is accepted if, at some
//! point, |ρ₀| exceeds |P| Σⱼ εⱼ |∂ⱼg|, with absolute values taken entry by entry.

use super::context::Context;
use super::system::System;
use super::zero::is_zero;
use crate::error::Result;
use crate::ideals::orthogonal::{Basis, Residual};
use crate::ideals::soi::report::{Decision, Step};
use crate::numbers::linalg::{Columns, add_combinations};
use crate::numbers::rounding::{LOGARITHM, NBM_TIE};
use crate::numbers::scalar::Scalar;
use crate::numbers::sorting::sort_by;

pub(super) fn decide<T: Scalar>(
    context: &Context<'_, T>,
    basis: &Basis<T>,
    residual: &mut Residual<T>,
) -> Result<Step> {
    if is_zero(context, basis, residual)? {
        return Ok(context.vanishing(&residual.term));
    }
    residual.normalize();
    let system = System::new(basis, residual);
    compare(&system).ok_or_else(|| system.in_doubt())
}

/// Decides on a residual whose gradient is in tolerances, unless rounding forbids.
fn compare<T: Scalar>(system: &System<'_, T>) -> Option<Step> {
    let basis = system.basis;
    let rho = system.residual.values();
    let s = rho.len();
    let q = basis.values();
    let gradient = system.residual.gradient();
    let reach: Vec<f64> = (0..s)
        .map(|p| {
            gradient
                .iter()
                .skip(p)
                .step_by(s)
                .map(|slope| slope.to_f64().abs())
                .sum()
        })
        .collect();
    let error =
        (system.error + system.error * system.steepness * (gradient.len() as f64).sqrt()).to_f64();
    let size = |p: usize| rho[p].to_f64().abs();
    let mut order: Vec<usize> = (0..s).collect();
    sort_by(&mut order, |&a, &b| {
        (size(b) - reach[b]).total_cmp(&(size(a) - reach[a]))
    });

    let step = |decision, bound| Step::new(&system.residual.term, decision, bound);
    let mut settled = error.is_finite();
    for p in order {
        // The diagonal of P alone often rules a point out, and saves forming its row.
        let free = 1.0
            - (0..basis.len())
                .map(|i| q[(p, i)].to_f64().powi(2))
                .sum::<f64>();
        if size(p) + error < (free - LOGARITHM) * reach[p] {
            continue;
        }
        let mut row = Columns::zeros(s, 1, basis.bits());
        row.column_mut(0)[p] = T::from_f64(-1.0, basis.bits());
        add_combinations(row.view_mut(), q, q.subrows(p, 1).transpose());
        let limit: f64 = row
            .column(0)
            .iter()
            .zip(&reach)
            .map(|(entry, reach)| entry.to_f64().abs() * reach)
            .sum();
        let slack = error + LOGARITHM * limit;
        if size(p) > limit + slack {
            return Some(step(Decision::Accepted, size(p) / (limit + slack)));
        }
        // Both sides are zero at a point that the basis interpolates: a tie, if that is certain.
        settled &= size(p) + slack < limit || (error < NBM_TIE && basis.can_tell_zero());
    }
    settled.then(|| step(Decision::Corner, 1.0))
}
