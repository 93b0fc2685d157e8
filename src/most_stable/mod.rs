//! The quotient basis with the largest proven radius of stability that a beam search finds.

mod beam;
mod steepness;

use std::ops::ControlFlow;

use crate::certificate::sharpest_radius;
use crate::error::{Error, Result};
use crate::linalg::in_pieces;
use crate::order_ideal::in_deglex;
use crate::points::EmpiricalPoints;
use crate::power_product::PowerProduct;
use crate::precision::Limits;
use crate::scalar::Scalar;
use beam::Beam;

/// The multiply-adds, counted as s³ for each, that proofs of the beam's best order ideals share.
const PROOFS: usize = 1 << 19;

/// The least and the most of those order ideals that get a proof.
const FINALISTS: (usize, usize) = (2, 10);

/// Gets the number of terms so far and the working precision.
pub(crate) type Observer<'a> = &'a mut dyn FnMut(usize, u32) -> ControlFlow<()>;

pub(crate) struct Chosen {
    /// In deglex.
    pub terms: Vec<PowerProduct>,
    /// `None` if the search was cancelled.
    pub radius: Option<f64>,
    pub bits: u32,
}

/// `rival` gives another quotient basis, if there is one, that the result must be no worse than.
pub(crate) fn choose<T: Scalar>(
    points: &EmpiricalPoints<T>,
    max_degree: Option<u32>,
    limits: Limits,
    observer: Observer<'_>,
    rival: impl FnOnce() -> Option<Vec<PowerProduct>>,
) -> Result<Chosen> {
    if let Some((first, second)) = points.with_tolerance_times(0.0)?.overlap() {
        return Err(Error::RepeatedPoints { first, second });
    }
    let (ideals, bits) = limits.run(
        points,
        &mut Beam {
            max_degree,
            limits,
            observer,
        },
    )?;
    let finalists = (PROOFS / points.count().saturating_pow(3)).clamp(FINALISTS.0, FINALISTS.1);
    let mut ideals: Vec<_> = ideals.into_iter().take(finalists).map(in_deglex).collect();
    if ideals[0].len() < points.count() {
        return Ok(Chosen {
            terms: ideals.swap_remove(0),
            radius: None,
            bits,
        });
    }
    let rival = rival()
        .map(in_deglex)
        .filter(|rival| !ideals.contains(rival));
    ideals.extend(rival);
    let radii = in_pieces(ideals.len(), 1, |i| {
        sharpest_radius(points, &ideals[i.start], limits)
    });
    let radii = radii.into_iter().collect::<Result<Vec<_>>>()?;
    let best = (0..radii.len()).fold(0, |a, b| if radii[b] > radii[a] { b } else { a });
    Ok(Chosen {
        terms: ideals.swap_remove(best),
        radius: Some(radii[best]),
        bits,
    })
}
