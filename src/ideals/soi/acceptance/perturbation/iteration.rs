//! Bounds on ‖ê‖ from conjugate gradients on the multipliers, which is Craig's method.
//!
//! For any y orthogonal to Q and any z, ‖ê‖ ≥ ρ₀ᵀy / ‖Dᵀy + Gᵀz‖. So each lower bound holds by itself,
//! however the multipliers were found. The first try is y = ρ₀.

use super::operator::Operator;
use super::recent;
use crate::numbers::linalg::{dot, is_moderate, length, scale, zeros};
use crate::numbers::random::Random;
use crate::numbers::rounding::Multipliers;
use crate::numbers::scalar::{Magnitude, Scalar};

/// An inverse costs about one round in f64 for this many terms.
const TERMS_PER_ROUND: usize = 12;

/// A round on a basis that is out of cache waits for memory, and so is worth this many terms of an inverse.
const TERMS_PER_UNCACHED_ROUND: usize = 16;

/// The most numbers in a basis that stays in cache.
const CACHED: usize = 1 << 20;

/// The iteration has converged once the move is this close to the shortest, relatively.
const CONVERGED: f64 = 1e-7;

/// An allowance for rounding above this share of ‖ê‖ is cut by more bits. A smaller allowance that reaches the threshold may be a tie.
const BLURRED: f64 = 1e-6;

/// Two steps of inverse iteration from a random start miss the least singular value by less than this.
const PROBE_SLACK: f64 = 4.0;

pub(super) enum Outcome {
    /// A lower bound on ‖ê‖ that exceeds 1.
    Above(f64),
    /// An upper bound below 1.
    Below(f64),
    /// The lower bound would exceed 1 but for the allowance for rounding.
    LostInRounding,
    /// The allowance for rounding reaches across the threshold, though a direct solve might get past it.
    Blurred,
    Open,
}

impl Outcome {
    pub fn or_else(self, next: impl FnOnce() -> Self) -> Self {
        if matches!(self, Self::Open) {
            next()
        } else {
            self
        }
    }
}

/// A preconditioner: from the remainder to the multipliers that would about cancel it.
type Guide<'a, T> = &'a dyn Fn(&[T]) -> Vec<T>;

struct Iteration<'a, T> {
    operator: &'a Operator<'a, T>,
    multipliers: Vec<T>,
    moves: Vec<T>,
    remainder: Vec<T>,
    direction: Vec<T>,
    /// The remainder times its guide: with a faithful inverse, the squared distance from the shortest move.
    energy: T,
    /// The last step and the move along its direction, which the remainder does not reflect yet.
    pending: Option<(T, Vec<T>)>,
}

fn is_positive<T: Scalar>(value: &T) -> bool {
    value.is_finite() && *value > T::from_f64(0.0, value.precision())
}

impl<'a, T: Scalar> Iteration<'a, T> {
    fn new(operator: &'a Operator<'a, T>) -> Self {
        let basis = operator.system.basis;
        let residual = operator.system.residual;
        let mut remainder = residual.values().to_vec();
        let bits = basis.bits();
        remainder.resize(remainder.len() + basis.len(), T::from_f64(0.0, bits));
        Self {
            multipliers: zeros(remainder.len(), bits),
            direction: zeros(remainder.len(), bits),
            moves: zeros(residual.gradient().len(), bits),
            energy: T::from_f64(1.0, bits),
            pending: None,
            remainder,
            operator,
        }
    }

    /// Chooses the next direction from what `guide` makes of the remainder, if anything remains.
    fn aim(&mut self, guide: Guide<'_, T>) -> Option<()> {
        if let Some((step, image)) = self.pending.take() {
            T::add_scaled(&mut self.remainder, &-step, &self.operator.applied(image));
        }
        let guided = guide(&self.remainder);
        let energy = dot(&self.remainder, &guided);
        let last = std::mem::replace(&mut self.energy, energy);
        if !is_positive(&self.energy) {
            return None;
        }
        scale(&mut self.direction, &(self.energy.clone() / &last));
        for (direction, part) in self.direction.iter_mut().zip(&guided) {
            *direction += part;
        }
        Some(())
    }

    /// Steps along the direction, unless nothing that may move responds to it.
    fn step(&mut self) -> Option<Multipliers> {
        let image = self.operator.transposed(&self.direction);
        let curvature = Some(dot(&image, &image)).filter(is_moderate)?;
        let step = self.energy.clone() / &curvature;
        T::add_scaled(&mut self.multipliers, &step, &self.direction);
        T::add_scaled(&mut self.moves, &step, &image);
        self.pending = Some((step, image));
        Some(self.operator.judge(&self.multipliers, &self.moves))
    }
}

fn verdict(found: Multipliers) -> Option<Outcome> {
    match found.lower_bound() {
        bound if bound > 1.0 => Some(Outcome::Above(bound)),
        _ => found
            .is_lost_in_rounding()
            .then_some(Outcome::LostInRounding),
    }
}

/// What y = ρ₀ and z = 0 say.
pub(super) fn first<T: Scalar>(operator: &Operator<'_, T>) -> Multipliers {
    let first = Iteration::new(operator).remainder;
    operator.judge(&first, &operator.transposed(&first))
}

/// Iterates for as long as that promises to be cheaper than forming an inverse.
pub(super) fn plain<T: Scalar>(operator: &Operator<'_, T>) -> Outcome {
    let system = operator.system;
    let mut iteration = Iteration::new(operator);
    let k = system.basis.len();
    let is_cached = system.residual.gradient().len() * system.basis.len() <= CACHED;
    let terms = if is_cached {
        TERMS_PER_ROUND
    } else {
        TERMS_PER_UNCACHED_ROUND
    };
    let rounds = 1 + k / (terms * T::COST);
    let mut last = 0.0;
    for round in 0..rounds {
        let Some(found) = iteration
            .aim(&<[T]>::to_vec)
            .and_then(|()| iteration.step())
        else {
            // What may move changes the residual by next to nothing.
            let bound = first(operator).lower_bound();
            return if round == 0 && bound > 1.0 {
                Outcome::Above(bound)
            } else {
                Outcome::Open
            };
        };
        if let Some(outcome) = verdict(found) {
            return outcome;
        }
        if round == 0
            && let Some(bound) = recent::bound_from_few_rows(operator)
        {
            return Outcome::Above(bound);
        }
        let bound = found.lower_bound();

        // Gains come in bursts, so only a long way to go at twice the last gain is hopeless.
        if bound + 2.0 * (bound - last) * ((rounds - 1 - round) as f64) < 1.0 {
            break;
        }
        last = bound;
    }
    Outcome::Open
}

/// Iterates for up to this number of `rounds` with an approximate inverse as the `guide`. Only a guide that
/// `is_faithful`, that is close to the true inverse in every direction, can show that the move cancels the residual.
pub(super) fn guided<T: Scalar>(
    operator: &Operator<'_, T>,
    guide: Guide<'_, T>,
    rounds: usize,
    is_faithful: bool,
) -> Outcome {
    let mut iteration = Iteration::new(operator);
    let mut weakest = None;
    iteration.aim(guide);
    for _ in 0..rounds {
        let Some(found) = iteration.step() else { break };
        if let Some(outcome) = verdict(found) {
            return outcome;
        }
        let goes_on = iteration.aim(guide).is_some();
        let remainder = Magnitude::of(&iteration.energy).pow(0.5) * 2.0;
        let mut allowance = (found.length_error / found.length).to_f64();
        if found.length + remainder < Magnitude::ONE {
            if !is_faithful {
                break;
            }
            let weakest = *weakest.get_or_insert_with(|| probe(operator, guide));
            let bound = found.upper_bound(remainder, weakest);
            if bound < 1.0 {
                return Outcome::Below(bound);
            }
            allowance = bound / found.length.to_f64() - 1.0;
        }
        let has_converged = remainder < found.length * CONVERGED;
        if is_faithful && has_converged && allowance > BLURRED {
            return Outcome::Blurred;
        }
        if !goes_on || has_converged {
            break;
        }
    }
    Outcome::Open
}

/// The multipliers whose move is shortest for its rounding error, by inverse iteration.
fn probe<T: Scalar>(operator: &Operator<'_, T>, guide: Guide<'_, T>) -> Multipliers {
    let basis = operator.system.basis;
    let mut rng = Random::with_seed(0);
    let s = basis.values().nrows();
    let bits = basis.bits();
    let errors = operator.row_errors();
    let weight: T = (errors[1] / errors[0]).to_scalar(bits);
    let mut vector: Vec<T> = (0..s + basis.len())
        .map(|_| T::from_f64(rng.fraction() - 0.5, bits))
        .collect();
    operator.project(&mut vector);
    let mut energy = Magnitude::ZERO;
    for round in 0..2 {
        for _ in 0..=round {
            scale(&mut vector[s..], &weight);
        }
        let size = (Magnitude::ONE / length(&vector)).to_scalar(bits);
        scale(&mut vector, &size);
        let solution = guide(&vector);
        energy = Magnitude::of(&dot(&vector, &solution));
        vector = solution;
    }
    // The inverse is faithful, so this is the length of their move, without forming that.
    Multipliers {
        length: energy.pow(0.5) * PROBE_SLACK.recip(),
        ..operator.judge(&vector, &[])
    }
}
