//! The hard terms: multipliers are found in f64, and their bounds are checked at the working precision.
//!
//! A bound holds however its multipliers were found, so no decision rests on the f64 solver.

use std::collections::BTreeMap;

use super::conditioning::{Conditioning, rounded_over, widened_over};
use super::inverse::{Inverse, Rounded};
use super::iteration::{self, Outcome};
use super::operator::Operator;
use crate::ideals::soi::acceptance::system::System;
use crate::numbers::linalg::{among_threads, weigh};
use crate::numbers::scalar::{DoubleDouble, Magnitude, Scalar, is_zero};

/// The rounds with a well-conditioned inverse, which mostly needs one or two.
const ROUNDS: usize = 12;

/// The rounds with an ill-conditioned inverse, before the basis is conditioned anew.
const DOUBTFUL_ROUNDS: usize = 2;

/// The bits of condition that one pass of conditioning removes, at least.
const BITS_PER_PASS: i32 = 20;

/// A direct solve at the working precision costs about as much as this number of passes.
const PASSES_PER_SOLVE: i32 = 6;

/// A slope is raised to this share of the typical one before it is divided by.
const FLATTEST: f64 = 1e-6;

/// Settles the term with the help of an inverse, unless the system is singular or rounding is in the way.
pub(super) fn settle<T: Scalar>(
    operator: &Operator<'_, T>,
    conditioning: &mut Conditioning<T>,
) -> Outcome {
    let basis = operator.system.basis;
    let Some(scales) = Scales::new(operator.system) else {
        return Outcome::Open;
    };
    let mut outcome = Outcome::Open;
    let work = basis.values().nrows().saturating_mul(basis.len().pow(2));
    among_threads::<f64>(work, &mut || {
        outcome = in_passes(operator, &scales, conditioning)
    });
    outcome
}

fn in_passes<T: Scalar>(
    operator: &Operator<'_, T>,
    scales: &Scales,
    conditioning: &mut Conditioning<T>,
) -> Outcome {
    let basis = operator.system.basis;
    // The steepness has grown by about as much as a system of full rank is ill-conditioned.
    let growth = (operator.system.steepness / scales.typical)
        .exponent()
        .max(0);
    let expected = growth.min(basis.bits() as i32) / BITS_PER_PASS;
    let missing = expected - conditioning.passes() as i32;
    let last_pass = 2 + missing.max(0);
    for pass in 0..=last_pass {
        conditioning.follow(basis, &scales.exponents);
        let solver = Solver {
            operator,
            conditioning,
        };
        let rounded = solver.rounded(scales);
        let leaves_y_little_freedom = 4 * basis.len() > 3 * rounded.rho.len();
        if pass == 0
            && leaves_y_little_freedom
            && let Some(bound) = rounded
                .best_turn()
                .and_then(|z| solver.bound_along_residual(&z))
        {
            return Outcome::Above(bound);
        }
        let Some(inverse) = Inverse::new(&rounded) else {
            break;
        };
        let guide = |right: &[T]| solver.apply(&inverse, right);
        let is_well_conditioned = inverse.is_well_conditioned();
        let outcome = if is_well_conditioned {
            iteration::guided(operator, &guide, ROUNDS, inverse.is_whole)
        } else {
            iteration::guided(operator, &guide, DOUBTFUL_ROUNDS, false)
        };
        match outcome {
            Outcome::Open if is_well_conditioned => break,
            Outcome::Open => {}
            // This may be rounding error that the passes have magnified. The direct solve can tell, and is cheap up to 104 bits.
            Outcome::LostInRounding | Outcome::Blurred if conditioning.passes() > 0 => {
                if basis.bits() <= DoubleDouble::BITS {
                    break;
                }
                return Outcome::Blurred;
            }
            outcome => return outcome,
        }
        // Where the first hard term comes late, direct solves take the terms until they have cost as much as catching up.
        if missing > PASSES_PER_SOLVE * (conditioning.direct_solves + 1) {
            conditioning.direct_solves += 1;
            return Outcome::Open;
        }
        if pass < last_pass {
            conditioning.refine(&inverse.projection, &inverse.turning, basis.bits());
        }
    }
    // On a singular system, the passes have only magnified rounding error.
    *conditioning = Conditioning::new();
    Outcome::Open
}

/// The sizes of ∇g at the points.
struct Scales {
    /// The median slope, where each point counts by its share of ρ₀².
    typical: Magnitude,
    /// For each point, the power of two by which it is steeper than that, or 0.
    exponents: Vec<i32>,
    /// The variables along which some gradient is not zero.
    moving: Vec<usize>,
}

impl Scales {
    /// `None` if g has no slope.
    fn new<T: Scalar>(system: &System<'_, T>) -> Option<Self> {
        let rho = system.residual.values();
        let mut steepest = vec![T::from_f64(0.0, system.basis.bits()); rho.len()];
        let mut moving = Vec::new();
        for (variable, partials) in system.residual.gradient().chunks(rho.len()).enumerate() {
            for (steepest, partial) in steepest.iter_mut().zip(partials) {
                let size = partial.clone().abs();
                if size > *steepest {
                    *steepest = size;
                }
            }
            // Every gradient along a variable is zero if it is exact, or is in no term of the order ideal or of g.
            let is_in_basis = system
                .basis
                .terms()
                .iter()
                .any(|term| term.exponents()[variable] > 0);
            if is_in_basis || !partials.iter().all(is_zero) {
                moving.push(variable);
            }
        }
        let slopes: Vec<Magnitude> = steepest.iter().map(Magnitude::of).collect();
        Self::from_slopes(&slopes, &rounded_over(rho, &[0]), moving)
    }

    fn from_slopes(slopes: &[Magnitude], rho: &[f64], moving: Vec<usize>) -> Option<Self> {
        // A power of two is close enough to the median, so the weights are counted by exponent.
        let mut weights: BTreeMap<i32, f64> = BTreeMap::new();
        for (&slope, value) in slopes.iter().zip(rho) {
            if Magnitude::ZERO < slope && slope < Magnitude::INFINITY {
                *weights.entry(slope.exponent()).or_default() += value * value;
            }
        }
        let mut remaining = weights.values().sum::<f64>() / 2.0;
        let (&median, _) = weights.iter().find(|&(_, weight)| {
            remaining -= weight;
            remaining <= 0.0
        })?;
        let typical = Magnitude::ONE.shifted(median);
        Some(Self {
            exponents: slopes
                .iter()
                .map(|&slope| (slope / typical).exponent().max(0))
                .collect(),
            typical,
            moving,
        })
    }
}

/// Carries vectors between the system at the working precision and its conditioned copy in f64.
struct Solver<'a, T> {
    operator: &'a Operator<'a, T>,
    conditioning: &'a Conditioning<T>,
}

impl<'a, T: Scalar> Solver<'a, T> {
    fn rounded(&self, scales: &'a Scales) -> Rounded<'a> {
        let residual = self.operator.system.residual;
        let exponents = &self.conditioning.exponents;
        let negated: Vec<i32> = exponents.iter().map(|exponent| -exponent).collect();
        let least = (scales.typical * FLATTEST).to_f64();
        let [values, gradients] = self.conditioning.rounded(self.operator.system.basis);
        Rounded {
            values,
            gradients,
            // G holds the products of ρ₀ with the gradients, so ρ₀ is multiplied by the scales that the gradients are divided by.
            rho: rounded_over(residual.values(), &negated),
            gradient: rounded_over(residual.gradient(), exponents),
            least_slopes: rounded_over(&vec![least; exponents.len()], exponents),
            moving: &scales.moving,
        }
    }

    /// The operator's multipliers for the `z` of the conditioned gradients.
    fn turning_multipliers(&self, z: &[f64]) -> Vec<T> {
        let mut z = widened_over(z, &[0], self.operator.system.basis.bits());
        self.conditioning.gradients.to_original(&mut z);
        weigh(&mut z, self.operator.inverse_row_scales());
        z
    }

    /// A lower bound above 1 from y = ρ₀ and this `z`, if they give one.
    fn bound_along_residual(&self, z: &[f64]) -> Option<f64> {
        let multipliers = [
            self.operator.system.residual.values(),
            &self.turning_multipliers(z),
        ]
        .concat();
        let moves = self.operator.transposed(&multipliers);
        Some(self.operator.judge(&multipliers, &moves).lower_bound()).filter(|&bound| bound > 1.0)
    }

    /// The multipliers whose move has about the effect `right`.
    fn apply(&self, inverse: &Inverse, right: &[T]) -> Vec<T> {
        let exponents = &self.conditioning.exponents;
        let (on_values, on_turning) = right.split_at(exponents.len());
        let mut on_turning = on_turning.to_vec();
        weigh(&mut on_turning, self.operator.inverse_row_scales());
        self.conditioning.gradients.to_transformed(&mut on_turning);

        let mut y = rounded_over(on_values, exponents);
        let mut z = rounded_over(&on_turning, &[0]);
        inverse.solve(&mut y, &mut z);

        let mut multipliers = widened_over(&y, exponents, self.operator.system.basis.bits());
        multipliers.append(&mut self.turning_multipliers(&z));
        self.operator.project(&mut multipliers);
        multipliers
    }
}
