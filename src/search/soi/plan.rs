//! The size of a run, checked against the memory budget before it starts.

use super::settings::Settings;
use crate::error::Result;
use crate::fitting::orthogonal::Basis;
use crate::numbers::scalar::Scalar;
use crate::points::EmpiricalPoints;

pub(super) struct Plan {
    /// The most terms that can be accepted.
    pub at_most: usize,
    /// The number of different points.
    pub different: usize,
}

pub(super) fn plan<W: Scalar>(settings: &Settings, points: &EmpiricalPoints<W>) -> Result<Plan> {
    let (count, n, bits) = (points.count(), points.variables(), points.precision());
    let different = points.count_different();
    // There are (d + n choose n) terms up to degree d.
    let terms = settings.max_degree.map_or(f64::INFINITY, |degree| {
        (1..=n)
            .map(|j| 1.0 + f64::from(degree) / j as f64)
            .product()
    });
    let at_most = different.min(terms.round() as usize);
    // The direct solve holds as much again as the stacks. Each accepted term lists up to n more,
    // of n exponents each, which the result holds twice.
    let direct = (n + 1) as f64 * count as f64 * at_most as f64;
    let listed = terms.min((at_most * n) as f64) * (8 * n + 128) as f64 / W::bytes(bits) as f64;
    settings.limits.check_memory::<W>(
        Basis::<W>::numbers(count, n, n + 1, at_most) + direct + listed,
        bits,
    )?;
    Ok(Plan { at_most, different })
}
