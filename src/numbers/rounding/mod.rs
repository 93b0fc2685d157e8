//! The error model: when rounding leaves a decision of SOI sure. `docs/precision.md` derives it.
//!
//! All of it rests on one estimate, ν: the error in the values of a basis polynomial of unit length.
//! These are estimates and not proofs, so `tests` holds them against the true errors.

#[cfg(test)]
mod tests;

use crate::numbers::scalar::Magnitude;

/// How far a true error may exceed its estimate before a conclusion is wrong. The estimates add
/// independent errors in squares, and a sum can be a few times its typical size.
pub(crate) const SAFETY: f64 = 8.0;

/// A ‖ê‖ that is known to be this close to the threshold counts as equal to it. No precision settles
/// a true tie, and decimals as people type them do not come this close by chance.
pub(crate) const TIE: f64 = 1e-10;

/// The relative error of a [`Magnitude`], whose logarithm is itself rounded.
pub(crate) const LOGARITHM: f64 = 1e-12;

/// A vector that one projection shrinks by this factor is projected again, since what rounding left
/// along the earlier vectors has grown as much.
pub(crate) const DEEP_CANCELLATION: f64 = 64.0;

/// A zero is believed only while the basis has lost less than 1 − this share of its digits. Below a
/// half, so that the square of a lost quantity stays far above rounding.
const KEPT_DIGITS: f64 = 0.375;

/// Among s random values the closest two are about 1/s² of the range apart. A gap below this share of
/// that is structure.
const UNUSUAL_GAP: f64 = 1e-3;

/// Two coordinates within this many errors of each other may be all that a residual consists of.
const HIDDEN_GAP: f64 = 64.0 * SAFETY;

/// Clusters of different shapes share fewer moments than this, unless they were designed to.
const SHARED_MOMENTS: f64 = 8.0;

/// One quantity dwarfs another if it is this much larger: no estimate here is off by that much.
pub(crate) const DWARFS: f64 = 1e4;

/// A right-hand side that exceeds its error by this factor is not zero.
pub(crate) const CLEARLY_NOT_ZERO: f64 = 1e3;

/// A leverage is known to this accuracy, so a point this close to 1 counts as interpolated.
pub(crate) const LEVERAGE: f64 = 1e-6;

/// NBM takes two sides that agree to within an error below this as equal.
pub(crate) const NBM_TIE: f64 = 1e-9;

/// Rounding may change the system by this share of its least singular value, at most, for a short
/// move to be believed. Beyond it, the true system could have another rank.
const RANK_MARGIN: f64 = 0.25;

/// The error in the values of a product of `length` on `count` points, from summing over the points
/// in a projection: a roundoff for each of the two products, and a random walk in the sum.
pub(crate) fn of_summation(length: Magnitude, count: usize, bits: u32) -> Magnitude {
    Magnitude::roundoff(bits) * length * (2.0 + (count as f64).sqrt() / 4.0)
}

/// The error of a unit vector on `count` points that was rounded to so many `bits`, and is then summed over in those.
pub(crate) fn of_copy(count: usize, bits: u32) -> Magnitude {
    Magnitude::roundoff(bits) + of_summation(Magnitude::ONE, count, bits)
}

/// Whether a vector of this `length` stands clear of its `error`.
pub(crate) fn is_resolved(length: Magnitude, error: Magnitude) -> bool {
    length > error * SAFETY
}

/// Whether a basis with this `error` is accurate enough to take something at rounding level as zero.
///
/// Where sizes fall off gradually, as in clusters, the next one may be the square of the least
/// `relative_size` so far, and merely small.
pub(crate) fn can_tell_zero(error: Magnitude, relative_size: Magnitude, bits: u32) -> bool {
    error * SAFETY
        < Magnitude::roundoff(bits)
            .pow(KEPT_DIGITS)
            .min(relative_size.pow(2.0))
}

/// Whether the least `gap` between `count` values of a coordinate could hide in an `error`. The
/// residual between two such points is tiny, yet ‖ê‖ does not shrink with it.
pub(crate) fn hides_gap(gap: Magnitude, error: Magnitude, count: usize) -> bool {
    gap < (error * HIDDEN_GAP).min(Magnitude::ONE * (UNUSUAL_GAP / (count as f64).powi(2)))
}

/// Whether a residual with this `error` is nothing beside the `reach` of the tolerance, even if all
/// of that reach is at one of the `count` points.
pub(crate) fn is_negligible(error: Magnitude, reach: Magnitude, count: usize) -> bool {
    error * (SAFETY * DWARFS * (count as f64).sqrt()) < reach
}

/// Whether rows below their `error` are set apart from the least `pivot` by a clear gap. A row that
/// is merely small would be about the square of that pivot.
pub(crate) fn has_rank_gap(error: Magnitude, pivot: Magnitude, bits: u32) -> bool {
    error / pivot.pow(2.0) < Magnitude::roundoff(bits).pow(0.25)
}

/// Whether a power of the points' least `relative_size` could lie below the `error`. In clusters of that width, a row
/// of the system shrinks by another factor of it for each moment that the clusters share.
pub(crate) fn has_fine_structure(relative_size: Magnitude, error: Magnitude) -> bool {
    relative_size.pow(SHARED_MOMENTS) < error
}

/// The share of the largest slope below which dividing by a slope costs more than a sixth of the digits.
pub(crate) fn flat_share(bits: u32) -> Magnitude {
    Magnitude::roundoff(bits).pow(1.0 / 6.0)
}

/// What multipliers (y, z) say about ‖ê‖, with the errors of its parts.
#[derive(Clone, Copy)]
pub(crate) struct Multipliers {
    /// ρ₀ᵀy, and its error ν‖y‖.
    pub gain: Magnitude,
    pub gain_error: Magnitude,
    /// ‖Dᵀy + Gᵀz‖, and its error.
    pub length: Magnitude,
    pub length_error: Magnitude,
}

impl Multipliers {
    /// ‖ê‖ ≥ ρ₀ᵀy / ‖Dᵀy + Gᵀz‖ for any multipliers, so each part is taken at its worst.
    pub fn lower_bound(self) -> f64 {
        let sure = 1.0 - (self.gain_error / self.gain).to_f64();
        (self.gain / (self.length + self.length_error)).to_f64_below() * sure * (1.0 - LOGARITHM)
    }

    /// Whether that bound would exceed 1 with no allowance for rounding.
    pub fn exceeds_without_rounding(self) -> bool {
        self.gain > self.length
    }

    /// Whether only rounding keeps that bound from exceeding 1, and better multipliers cannot help.
    pub fn is_lost_in_rounding(self) -> bool {
        self.exceeds_without_rounding() && self.length_error > self.gain
    }

    /// An upper bound on ‖ê‖, from multipliers whose move is within `remainder` of the shortest.
    /// `weakest` are those that the system shrinks most, and so rounding affects most.
    ///
    /// Rounding changes the move by δ at most. Only the part of δ along the move changes its length to
    /// first order, and the multipliers measure that part.
    pub fn upper_bound(self, remainder: Magnitude, weakest: Self) -> f64 {
        let share = (weakest.length_error / weakest.length).to_f64();
        if share.is_nan() || share > RANK_MARGIN {
            return f64::INFINITY;
        }
        let change =
            (self.length * share + weakest.gain_error / weakest.length) * (1.0 / (1.0 - share));
        let along = self.length_error + (self.gain_error + change.pow(2.0)) / self.length;
        ((self.length + remainder + change.min(along)) * (1.0 + LOGARITHM)).to_f64()
    }
}
