//! The quotient basis with the largest proven radius of stability that a beam search finds.

mod beam;
mod steepness;

use std::ops::ControlFlow;

use crate::algebra::order_ideal::in_deglex;
use crate::algebra::power_product::PowerProduct;
use crate::error::Result;
use crate::ideals::certificate::{rough_radius, sharpest_radius};
use crate::numbers::linalg::in_pieces;
use crate::numbers::sorting::sort_by;
use crate::points::AnyPoints;
use crate::points::precision::Limits;
use beam::Beam;

/// The multiply-adds, counted as s³ for each, that rough proofs of the beam's order ideals share, and
/// the most of those. The beam ranks without weights on the points, which these correct.
const SCREENING: (usize, usize) = (1 << 21, 64);

/// The same for the full proofs of the best, of which there are two at least.
const PROOFS: (usize, usize) = (1 << 18, 6);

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
pub(crate) fn choose(
    points: &dyn AnyPoints,
    max_degree: Option<u32>,
    limits: Limits,
    observer: Observer<'_>,
    rival: impl FnOnce() -> Option<Vec<PowerProduct>>,
) -> Result<Chosen> {
    let (ideals, bits) = limits.run(
        points,
        &mut Beam {
            max_degree,
            limits,
            observer,
        },
    )?;
    let affordable =
        |(work, most): (usize, usize)| (work / points.count().saturating_pow(3)).clamp(2, most);
    let mut ideals: Vec<_> = ideals
        .into_iter()
        .take(affordable(SCREENING))
        .map(in_deglex)
        .collect();
    if ideals[0].len() < points.count() {
        return Ok(Chosen {
            terms: ideals.swap_remove(0),
            radius: None,
            bits,
        });
    }
    let ranked =
        |ideals: Vec<Vec<PowerProduct>>,
         prove: fn(&dyn AnyPoints, &[PowerProduct], Limits) -> Result<f64>| {
            let radii = in_pieces(ideals.len(), 1, |i| prove(points, &ideals[i.start], limits));
            let mut ranked: Vec<_> = ideals
                .into_iter()
                .zip(radii.into_iter().collect::<Result<Vec<_>>>()?)
                .collect();
            sort_by(&mut ranked, |a, b| b.1.total_cmp(&a.1));
            Ok(ranked)
        };
    if ideals.len() > affordable(PROOFS) {
        let best = ranked(ideals, rough_radius)?
            .into_iter()
            .take(affordable(PROOFS));
        ideals = best.map(|(terms, _)| terms).collect();
    }
    let rival = rival()
        .map(in_deglex)
        .filter(|rival| !ideals.contains(rival));
    ideals.extend(rival);
    let (terms, radius) = ranked(ideals, sharpest_radius)?.swap_remove(0);
    Ok(Chosen {
        terms,
        radius: Some(radius),
        bits,
    })
}
