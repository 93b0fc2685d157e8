//! The quotient basis with the largest proven radius of stability that a beam search finds.
//!
//! The proof gives a radius of about ln 2 / κ, where κ is the most that a polynomial of length 1 in the span can
//! slope. `beam`, the file to read first, grows the order ideals with the least κ, which `steepness` computes. The
//! best of them are then ranked by their proofs.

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

/// The multiply-adds that a kind of proof may take over all order ideals, counted as s³ for each.
#[derive(Clone, Copy)]
struct Allowance {
    work: usize,
    most_ideals: usize,
}

impl Allowance {
    /// How many order ideals that is for so many `points`: two at least.
    fn ideals(self, points: usize) -> usize {
        (self.work / points.saturating_pow(3)).clamp(2, self.most_ideals)
    }
}

/// For rough proofs. The beam ranks without weights on the points, which these correct.
const ROUGH_PROOFS: Allowance = Allowance {
    work: 1 << 21,
    most_ideals: 64,
};

/// For the full proofs of the best.
const FULL_PROOFS: Allowance = Allowance {
    work: 1 << 18,
    most_ideals: 6,
};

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
    let finalists = FULL_PROOFS.ideals(points.count());
    let mut ideals: Vec<_> = ideals
        .into_iter()
        .take(ROUGH_PROOFS.ideals(points.count()))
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
    if ideals.len() > finalists {
        let best = ranked(ideals, rough_radius)?.into_iter().take(finalists);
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
