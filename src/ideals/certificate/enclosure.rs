//! Numbers and matrices with rigorous bounds on their error.

use nalgebra::DMatrix;

use crate::ideals::orthogonal::Number;
use crate::numbers::scalar::Scalar;

/// Covers the rounding of the error bounds themselves, which are sums of positive terms.
pub(super) const UP: f64 = 1.0 + 1e-6;

/// Covers underflow.
const TINY: f64 = 1e-150;

/// A bound on the relative error of one operation or decimal conversion, in any of the scalars.
pub(super) fn roundoff(bits: u32) -> f64 {
    0.5f64.powi(bits.min(400) as i32 - if bits > f64::MANTISSA_DIGITS { 4 } else { 0 })
}

/// A real number within `radius` of `middle`.
#[derive(Clone)]
pub(super) struct Ball<T> {
    pub middle: T,
    pub radius: f64,
}

impl<T: Scalar> Number<T> for Ball<T> {
    fn exact(middle: T) -> Self {
        Self {
            middle,
            radius: 0.0,
        }
    }

    fn accumulate(&mut self, a: &Self, b: &Self) {
        let sum = self.middle.to_f64().abs();
        let left = a.middle.to_f64().abs();
        let right = b.middle.to_f64().abs();
        let rounding = roundoff(self.middle.precision()) * (sum + 2.0 * left * right);
        self.radius += (left * b.radius + a.radius * (right + b.radius) + rounding) * UP + TINY;
        self.middle.add_product(&a.middle, &b.middle);
    }
}

/// A real matrix within `radius` of `middle`, in the 2-norm.
#[derive(Clone)]
pub(super) struct Enclosure {
    pub middle: DMatrix<f64>,
    pub radius: f64,
}

/// An upper bound on the Frobenius norm.
pub(super) fn size(matrix: &DMatrix<f64>) -> f64 {
    matrix.norm() * UP + TINY
}

impl Enclosure {
    pub fn exact(middle: DMatrix<f64>) -> Self {
        Self {
            middle,
            radius: 0.0,
        }
    }

    pub fn transposed(&self) -> Self {
        Self {
            middle: self.middle.transpose(),
            radius: self.radius,
        }
    }

    pub fn times(&self, other: &Self) -> Self {
        let left = size(&self.middle);
        let right = size(&other.middle);
        // The bound on an inner product holds for any order of summation.
        let rounding = (self.middle.ncols() + 1) as f64 * f64::EPSILON * left * right;
        let radius = (left * other.radius + self.radius * (right + other.radius) + rounding) * UP;
        Self {
            middle: &self.middle * &other.middle,
            radius,
        }
    }

    pub fn plus(&self, sign: f64, other: &Self) -> Self {
        let middle = &self.middle + &other.middle * sign;
        Self {
            radius: (self.radius + other.radius + f64::EPSILON * size(&middle)) * UP,
            middle,
        }
    }

    /// Divides by a whole number that is not zero.
    pub fn over(&self, divisor: u32) -> Self {
        let middle = &self.middle / f64::from(divisor);
        Self {
            radius: (self.radius / f64::from(divisor) + f64::EPSILON * size(&middle)) * UP,
            middle,
        }
    }

    /// Multiplies row p by `factors[p]`, none of which exceeds 1.
    pub fn with_rows_scaled(&self, factors: &[f64]) -> Self {
        let middle = self
            .middle
            .map_with_location(|p, _, entry| entry * factors[p]);
        Self {
            radius: (self.radius + f64::EPSILON * size(&middle)) * UP,
            middle,
        }
    }

    /// A quick upper bound on the 2-norm.
    pub fn rough_norm(&self) -> f64 {
        (size(&self.middle) + self.radius) * UP
    }

    /// A close upper bound on the 2-norm, from ‖A‖² = ‖AᵀA‖ applied `depth` times.
    pub fn norm(&self, depth: u32) -> f64 {
        let rough = size(&self.middle);
        if depth == 0 || !(1e-100..1e100).contains(&rough) {
            return self.rough_norm();
        }
        let scale = 2f64.powi(rough.log2().round() as i32);
        let scaled = Self::exact(&self.middle / scale);
        (scaled.transposed().times(&scaled).norm(depth - 1).sqrt() * scale + self.radius) * UP
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;
    use num_rational::BigRational;
    use num_traits::Signed;

    use super::*;
    use crate::numbers::scalar::{DoubleDouble, WideFloat};

    fn rational(value: f64) -> BigRational {
        BigRational::from_float(value).unwrap()
    }

    /// The exact value of a number of up to 159 bits.
    fn parts<T: Scalar>(value: &T) -> BigRational {
        let mut rest = value.clone();
        let mut sum = rational(0.0);
        for _ in 0..3 {
            let head = rest.to_f64();
            rest -= &T::from_f64(head, value.precision());
            sum += rational(head);
        }
        sum
    }

    fn balls_hold_the_exact_sum<T: Scalar>(bits: u32) {
        let mut rng = Rng::with_seed(1);
        let mut closest = f64::INFINITY;
        for trial in 0..200 {
            // The true value of each factor lies on the rim of its ball.
            let mut factor = || {
                let middle = T::from_f64(rng.f64() - 0.5, bits) / &T::from_f64(0.3, bits);
                let radius = if trial % 2 == 0 {
                    0.0
                } else {
                    1e-3 * rng.f64()
                };
                let truth = parts(&middle) + rational(if rng.bool() { radius } else { -radius });
                (Ball { middle, radius }, truth)
            };
            let (mut sum, mut truth) = factor();
            for _ in 0..trial % 5 + 1 {
                let (a, left) = factor();
                let (b, right) = factor();
                sum.accumulate(&a, &b);
                truth += left * right;
            }
            let error = (parts(&sum.middle) - truth).abs();
            assert!(error <= rational(sum.radius), "{trial} at {bits} bits");
            closest = closest.min(sum.radius / num_traits::ToPrimitive::to_f64(&error).unwrap());
        }
        assert!(closest < 1.01, "the radii are never tight: {closest}");
    }

    #[test]
    fn balls_hold_exact_values_in_every_scalar() {
        balls_hold_the_exact_sum::<f64>(53);
        balls_hold_the_exact_sum::<DoubleDouble>(DoubleDouble::BITS);
        balls_hold_the_exact_sum::<WideFloat>(70);
    }

    #[test]
    fn enclosures_hold_exact_products_and_norms() {
        let mut rng = Rng::with_seed(2);
        let [a, b] = [(); 2].map(|()| DMatrix::from_fn(6, 6, |_, _| rng.f64() - 0.5));
        let product = Enclosure::exact(a.clone()).times(&Enclosure::exact(b.clone()));
        let found = product.plus(-1.0, &Enclosure::exact(a.clone()));
        let square = |entry: usize| {
            let i = entry / 6;
            let j = entry % 6;
            let truth: BigRational = (0..6)
                .map(|k| rational(a[(i, k)]) * rational(b[(k, j)]))
                .sum();
            (truth - rational(a[(i, j)]) - rational(found.middle[(i, j)])).pow(2)
        };
        let error: BigRational = (0..36).map(square).sum();
        assert!(error.is_positive() && error <= rational(found.radius).pow(2));
        let largest = a.singular_values().max();
        assert!((largest..1.02 * largest).contains(&Enclosure::exact(a).norm(6)));
    }
}
