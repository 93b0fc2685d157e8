//! The definition of an axis's orthogonal polynomials, apart from their values on the points.

use crate::algebra::power_product::PowerProduct;
use crate::numbers::linalg::{extremes, peak, reciprocal, scale, zeros};
use crate::numbers::scalar::{Magnitude, Scalar};
use crate::points::EmpiricalPoints;

/// A coordinate x is taken to z = x / 2^`size` and then to ξ = (z − `centre`) / 2^`width`, so
/// that both are of order 1. The polynomials φ₀, φ₁, … are in ξ.
#[derive(Clone)]
pub(crate) struct Recurrence<T> {
    pub size: i32,
    pub width: i32,
    pub centre: T,
    /// The largest |z| on the points.
    pub reach: Magnitude,
    /// Half the range of z.
    pub half_range: Magnitude,
    /// φ₀.
    pub constant: T,
    /// φₐ₊₁ = factor · (ξ φₐ + Σ weightᵢ φᵢ).
    pub steps: Vec<(T, Vec<T>)>,
}

impl<T: Scalar> Recurrence<T> {
    /// The scaling of one `variable` of the `points`, centred on the middle of its range, with φ₀ = `constant` alone.
    pub fn new(points: &EmpiricalPoints<T>, variable: usize, constant: T) -> Self {
        let column = points.column(variable);
        let size = peak(&column).exponent();
        let column: Vec<T> = column.into_iter().map(|x| x.shifted(-size)).collect();
        let (low, high) = extremes(&column);
        let half_range = Magnitude::of(&(high.clone() - low)) * 0.5;
        Self {
            size,
            width: half_range.exponent(),
            centre: (low.clone() + high).shifted(-1),
            reach: peak(&column),
            half_range,
            constant,
            steps: Vec::new(),
        }
    }

    /// The error in ξ from rounding x.
    pub fn rounding(&self) -> Magnitude {
        Magnitude::roundoff(self.centre.precision()) * self.reach.shifted(-self.width)
    }

    /// The exponent of the length, in x, of one unit of ξ.
    pub fn unit(&self) -> i32 {
        self.size + self.width
    }

    /// ξ at `x`.
    pub fn node(&self, x: T) -> T {
        (x.shifted(-self.size) - &self.centre).shifted(-self.width)
    }

    /// The coefficients of 1, z, z², … in terms of 1, φ₁, φ₂, ….
    pub fn orthogonal_coefficients(&self) -> Vec<Vec<T>> {
        let mut table = vec![vec![reciprocal(&self.constant)]];
        for last in 0..self.steps.len() {
            let mut next = zeros::<T>(last + 2, self.centre.precision());
            T::add_scaled(&mut next, &self.centre, &table[last]);
            for (a, (share, (factor, weights))) in table[last].iter().zip(&self.steps).enumerate() {
                let share = share.clone().shifted(self.width);
                next[a + 1] += &(share.clone() / factor);
                T::add_scaled(&mut next, &-share, weights);
            }
            table.push(next);
        }
        for row in table.iter_mut() {
            row[0] *= &self.constant;
        }
        table
    }

    /// The coefficients of 1, φ₁, φ₂, … in powers of z, lowest first.
    pub fn monomial_coefficients(&self) -> Vec<Vec<T>> {
        let bits = self.centre.precision();
        let slope = T::from_f64(1.0, bits).shifted(-self.width);
        let offset = -self.centre.clone() * &slope;
        let mut table = vec![vec![self.constant.clone()]];
        for (last, (factor, weights)) in self.steps.iter().enumerate() {
            let mut next = zeros::<T>(last + 2, bits);
            T::add_scaled(&mut next[1..], &slope, &table[last]);
            T::add_scaled(&mut next, &offset, &table[last]);
            for (weight, earlier) in weights.iter().zip(&table) {
                T::add_scaled(&mut next, weight, earlier);
            }
            scale(&mut next, factor);
            table.push(next);
        }
        table[0] = vec![T::from_f64(1.0, bits)];
        table
    }
}

impl Recurrence<f64> {
    /// These polynomials in a wider scalar, with no digit changed.
    pub fn widened<W: Scalar>(&self, bits: u32) -> Recurrence<W> {
        let widen = |value: &f64| W::from_f64(*value, bits);
        Recurrence {
            size: self.size,
            width: self.width,
            centre: widen(&self.centre),
            reach: self.reach,
            half_range: self.half_range,
            constant: widen(&self.constant),
            steps: self
                .steps
                .iter()
                .map(|(factor, weights)| (widen(factor), weights.iter().map(widen).collect()))
                .collect(),
        }
    }
}

/// The exponent of the power of two that `term` in x is larger by than in z.
pub(crate) fn size_exponent<T>(term: &PowerProduct, axes: &[Recurrence<T>]) -> i32 {
    term.factors()
        .map(|(j, a)| axes[j].size.saturating_mul(a as i32))
        .fold(0, i32::saturating_add)
}
