//! A fitted polynomial in the scalar that it was computed in.

use super::description::Description;
use crate::ideals::arnoldi::{Derivatives, Recipe, Stage};
use crate::ideals::relations::{Accuracy, Expansion, Unrounded};
use crate::numbers::linalg::length;
use crate::numbers::rounding::CLEARLY_NOT_ZERO;
use crate::numbers::scalar::{Magnitude, Portable, Scalar};
use crate::points::AnyPoints;

/// A polynomial that is small at all rows, because its term is unstable.
pub(crate) struct Relation<W> {
    pub stage: Stage<W>,
    /// The size above which a point breaks the relation.
    pub bound: Magnitude,
}

pub(crate) struct Model<W> {
    pub recipe: Recipe<W>,
    /// The coefficient of each basis polynomial, over 2^`exponent`.
    pub shares: Vec<W>,
    pub exponent: i32,
    /// The norm of the rounding error in the shares.
    pub share_error: Magnitude,
    pub relations: Vec<Relation<W>>,
}

/// What can be asked of a model, whatever its scalar.
pub(crate) trait Predictor: Send + Sync {
    /// Point after point: the value, or else its derivative by each variable.
    fn at(&self, batch: &dyn AnyPoints, derivatives: Derivatives) -> Vec<Portable>;
    /// For each point, the norm of the basis there. Its square is the leverage.
    fn basis_norms(&self, batch: &dyn AnyPoints) -> Vec<Magnitude>;
    /// For each point, whether it breaks a relation among the inputs.
    fn broken_relations(&self, batch: &dyn AnyPoints) -> Vec<bool>;
    /// The monomial form for a result with `output_bits`, of a fit to this number of `rows`.
    fn monomials(&self, output_bits: u32, rows: usize) -> (Unrounded, Accuracy);
    fn describe(&self) -> Description;
}

impl<W: Scalar> Predictor for Model<W> {
    fn at(&self, batch: &dyn AnyPoints, derivatives: Derivatives) -> Vec<Portable> {
        let layers = self.recipe.layers(derivatives);
        self.recipe.map_batch(batch, derivatives, &|panel, rows| {
            let sums = panel.combination(&self.shares);
            let mut numbers = Portable::new(batch.precision());
            for point in 0..rows.len() {
                for &(layer, shift) in &layers {
                    numbers.push(&sums[layer * rows.len() + point], shift + self.exponent);
                }
            }
            numbers
        })
    }

    fn basis_norms(&self, batch: &dyn AnyPoints) -> Vec<Magnitude> {
        let norms = self
            .recipe
            .map_batch(batch, Derivatives::None, &|panel, _| {
                panel.columns().row_lengths()
            });
        norms.concat()
    }

    fn broken_relations(&self, batch: &dyn AnyPoints) -> Vec<bool> {
        if self.relations.is_empty() {
            return vec![false; batch.count()];
        }
        let broken = self
            .recipe
            .map_batch(batch, Derivatives::None, &|panel, rows| {
                let mut broken = vec![false; rows.len()];
                for Relation { stage, bound } in &self.relations {
                    let values = panel.results(&self.recipe.axes, stage);
                    for (is_broken, value) in broken.iter_mut().zip(values.column(0)) {
                        *is_broken |= Magnitude::of(value) > *bound;
                    }
                }
                broken
            });
        broken.concat()
    }

    fn monomials(&self, output_bits: u32, rows: usize) -> (Unrounded, Accuracy) {
        let bits = self.recipe.bits();
        let table = self.recipe.monomials();
        let mut coefficients = table.combination(&self.shares);
        let expansion = Expansion::new(self.recipe.axes.clone(), &self.recipe.terms(), &[], bits);
        let sizes = expansion.sizes(&coefficients);
        let reaches = expansion.sizes(&vec![W::from_f64(1.0, bits); sizes.len()]);
        let largest = expansion.largest(&coefficients);
        let roundoff = Magnitude::roundoff(output_bits);

        let mut worst_error = Magnitude::ZERO;
        let mut evaluation_error = Magnitude::ZERO;
        for (index, sensitivity) in table.columns().row_lengths().into_iter().enumerate() {
            let error = sensitivity * reaches[index] * self.share_error;
            worst_error = worst_error.max(error);
            evaluation_error = evaluation_error + sizes[index] * roundoff;
            // The errors of the coefficients cancel in the values, so only a tiny coefficient can be dropped by itself.
            if sizes[index] <= error.min(largest * roundoff * CLEARLY_NOT_ZERO) {
                coefficients[index] = W::from_f64(0.0, bits);
                evaluation_error = evaluation_error + sizes[index];
            }
        }
        let typical_value = length(&self.shares) * (rows as f64).sqrt().recip();
        let relative = |error: Magnitude, size: Magnitude| {
            if size > Magnitude::ZERO {
                error / size + roundoff
            } else {
                roundoff
            }
        };
        let accuracy = Accuracy {
            coefficients: relative(worst_error, largest).to_f64(),
            evaluation: relative(evaluation_error, typical_value).to_f64(),
            precision: bits,
        };
        (
            expansion.polynomial(&coefficients, self.exponent, output_bits),
            accuracy,
        )
    }

    fn describe(&self) -> Description {
        Description::of(self)
    }
}
