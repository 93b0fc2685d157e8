//! Steps S4 and S5: on which side of the threshold ‖ê‖ lies, by the cheapest test that is sure.
//!
//! Let g be the least-squares polynomial, so that ρ₀ = g(X), and P the projection away from the
//! basis Q. Then C_t e = −ρ₀ falls into two orthogonal parts:
//!
//! ```text
//! P D e = −ρ₀    (D e)ₚ = ∇g(p) · eₚ
//!   G e = 0      (G e)ᵢ = Σₚ ρ₀[p] ∇qᵢ(p) · eₚ
//! ```
//!
//! Moves are measured in thresholds, so the question is whether ‖ê‖ exceeds 1.

use super::iteration::Outcome;
use super::{Builder, Decision, Norm, Step, direct, iteration, resampling};
use crate::basis::{Basis, Residual, SAFETY};
use crate::error::Result;
use crate::linalg::{add_entrywise, dot, length, zeros};
use crate::points::EmpiricalPoints;
use crate::power_product::PowerProduct;
use crate::precision::in_doubt;
use crate::scalar::{Magnitude, Scalar};

/// A ‖ê‖ that is known to be this close to the threshold counts as equal to it.
const TIE: f64 = 1e-10;

/// The relative accuracy of a measured ‖ê‖.
const MEASURED: f64 = 1e-6;

/// The system of step S4 for a normalised residual, with what is known of its rounding error.
pub(super) struct System<'a, T> {
    pub basis: &'a Basis<T>,
    pub residual: &'a Residual<T>,
    /// The error in ρ₀ and in each qᵢ, the safety factor included.
    pub noise: Magnitude,
    /// The largest ‖∇g‖ or ‖∇qᵢ‖. Times `noise`, it is the error in a gradient.
    pub steepness: Magnitude,
}

impl<'a, T: Scalar> System<'a, T> {
    pub fn new(basis: &'a Basis<T>, residual: &'a Residual<T>) -> Self {
        Self {
            basis,
            residual,
            noise: basis.noise().max(residual.noise) * SAFETY,
            steepness: basis.steepness()[basis.len() - 1].max(residual.steepness),
        }
    }
}

/// An interval around ‖ê‖.
#[derive(Clone, Copy)]
pub(super) struct Bracket {
    pub lower: f64,
    pub upper: f64,
}

impl Bracket {
    /// The step that this settles, if any.
    fn settle(self, term: &PowerProduct, measure: bool) -> Option<Step> {
        let Self { lower, upper } = self;
        let tight = |width: f64| lower == upper || upper - lower <= width * lower.max(MEASURED);
        let (decision, bound) = if lower > 1.0 {
            (Decision::Accepted, lower)
        } else if upper <= 1.0 || tight(TIE) {
            (Decision::Corner, upper.min(1.0))
        } else {
            return None;
        };
        let perturbation = measure.then(|| lower.midpoint(upper));
        (!measure || tight(MEASURED)).then(|| Step {
            term: term.clone(),
            decision,
            bound,
            perturbation,
        })
    }
}

pub(super) struct PerturbationTest<'a, T> {
    points: &'a EmpiricalPoints<T>,
    /// Whether no wider precision will follow.
    last: bool,
    settings: &'a Builder,
    /// For each axis, the move along it that just reaches the threshold.
    thresholds: Vec<T>,
}

impl<'a, T: Scalar> PerturbationTest<'a, T> {
    pub fn new(settings: &'a Builder, points: &'a EmpiricalPoints<T>, last: bool) -> Self {
        let (tolerance, bits) = (points.tolerance(), points.precision());
        let root = |count: usize| T::from_f64(count as f64, bits).sqrt();
        let exponent = tolerance
            .iter()
            .map(Magnitude::of)
            .fold(Magnitude::ZERO, Magnitude::max)
            .exponent();
        let scaled: Vec<T> = tolerance
            .iter()
            .map(|value| value.clone().shifted(-exponent))
            .collect();
        let euclidean = (root(points.count()) * &dot(&scaled, &scaled).sqrt()).shifted(exponent);
        let threshold = |tolerance: &T| match settings.norm {
            _ if settings.criterion == super::Criterion::Nbm => tolerance.clone(),
            Norm::Euclidean if Magnitude::of(tolerance) > Magnitude::ZERO => euclidean.clone(),
            _ => root(points.count() * points.variables()) * tolerance,
        };
        Self {
            points,
            last,
            settings,
            thresholds: tolerance.iter().map(threshold).collect(),
        }
    }

    pub fn thresholds(&self) -> &[T] {
        &self.thresholds
    }

    /// The step of a term whose residual is zero.
    pub fn vanishing(&self, term: PowerProduct) -> Step {
        let perturbation = self.settings.measure_perturbations.then_some(0.0);
        Step {
            term,
            decision: Decision::Corner,
            bound: 0.0,
            perturbation,
        }
    }

    /// Decides on `term`. If it is accepted, its residual is left normalised.
    pub fn decide(
        &self,
        term: PowerProduct,
        residual: &mut Residual<T>,
        basis: &Basis<T>,
    ) -> Result<Step> {
        let measure = self.settings.measure_perturbations;
        let shrink = self.shrinking_bound(&term, basis);
        if shrink == 0.0 {
            return Ok(self.vanishing(term));
        }
        let nbm = self.settings.criterion == super::Criterion::Nbm;
        if shrink < 1.0 && !measure && !nbm {
            return Ok(Step {
                term,
                decision: Decision::Corner,
                bound: shrink,
                perturbation: None,
            });
        }
        if !residual.is_resolved() {
            return if self.is_zero(&term, residual, basis) {
                Ok(self.vanishing(term))
            } else {
                Err(in_doubt(&term, basis.bits()))
            };
        }
        residual.normalize();
        let system = System::new(basis, residual);
        if nbm {
            return super::nbm::decide(&term, &system).ok_or_else(|| in_doubt(&term, basis.bits()));
        }
        if !measure {
            match iteration::lower_bound(&system) {
                Outcome::Above(bound) => {
                    return Ok(Step {
                        term,
                        decision: Decision::Accepted,
                        bound,
                        perturbation: None,
                    });
                }
                // The direct solve allows more for rounding, so it would only lose time.
                Outcome::Drowned if self.points.count() > resampling::MOST_POINTS => {
                    return Err(in_doubt(&term, basis.bits()));
                }
                Outcome::Drowned | Outcome::Open => {}
            }
        }
        let exact_axes = self
            .thresholds
            .iter()
            .any(|threshold| Magnitude::of(threshold) == Magnitude::ZERO);
        let limits = &self.settings.limits;
        let second_opinion = || {
            let terms = [basis.terms(), std::slice::from_ref(&term)].concat();
            resampling::bracket(self.points, &self.thresholds, &terms, limits)?
                .settle(&term, measure)
        };
        direct::solve(&system, exact_axes, measure, limits)?
            .settle(&term, measure)
            .or_else(|| self.last.then(second_opinion)?)
            .ok_or_else(|| in_doubt(&term, basis.bits()))
    }

    /// An upper bound on ‖ê‖. Shrinking axis j towards its mean by the fraction f scales ρ₀ by
    /// 1 − aⱼf to first order, where aⱼ is the term's exponent.
    fn shrinking_bound(&self, term: &PowerProduct, basis: &Basis<T>) -> f64 {
        let axes = term
            .exponents()
            .iter()
            .zip(&basis.axes)
            .zip(&self.thresholds);
        let rates = axes.filter(|((exponent, _), _)| **exponent > 0).map(
            |((&exponent, axis), threshold)| {
                if axis.spread == Magnitude::ZERO {
                    return Magnitude::INFINITY;
                }
                let rounding = (axis.noise * (SAFETY * (axis.values(0).len() as f64).sqrt()))
                    .shifted(axis.recurrence.unit());
                Magnitude::of(threshold) * f64::from(exponent)
                    / (axis.spread * (1.0 + TIE) + rounding)
            },
        );
        (Magnitude::ONE / Magnitude::norm(rates)).to_f64()
    }

    /// Whether a residual that is lost in rounding error may be taken as zero: the basis must be
    /// accurate, and the tolerance must move the residual by far more than that error.
    fn is_zero(&self, term: &PowerProduct, residual: &Residual<T>, basis: &Basis<T>) -> bool {
        if !basis.tells_zero() {
            return false;
        }
        let mut axes = term.exponents().iter().zip(&self.thresholds);
        if axes.all(|(&exponent, threshold)| {
            exponent == 0 || Magnitude::of(threshold) == Magnitude::ZERO
        }) {
            return true;
        }
        // ‖PD‖ leaves out the points that the basis interpolates anyway, where ∇g can be huge.
        let (count, bits) = (residual.values().len(), basis.bits());
        let mut leverage = zeros::<T>(count, bits);
        (0..basis.len())
            .for_each(|i| add_entrywise(&mut leverage, basis.values_of(i), basis.values_of(i)));
        let mut gradient = residual.gradient().to_vec();
        let free =
            |leverage: &T| T::from_f64((1.0 - 1e-6 - leverage.to_f64()).max(0.0).sqrt(), bits);
        if !leverage.iter().all(T::is_finite) {
            return false;
        }
        crate::linalg::weigh(
            &mut gradient,
            &leverage.iter().map(free).collect::<Vec<_>>(),
        );
        let reach = length(&gradient).max(residual.steepness * Magnitude::roundoff(bits).pow(0.5));
        residual.noise * (SAFETY * 1e4 * (count as f64).sqrt()) < reach
    }
}
