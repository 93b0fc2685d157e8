//! approx's comparisons, coefficient by coefficient. A term that is not listed counts as zero.

use std::collections::HashMap;

use approx::{AbsDiffEq, RelativeEq};

use crate::{BorderBasis, Polynomial, Scalar};

/// Whether `close` holds for every pair of coefficients: their difference and the larger size.
trait Coefficients {
    fn all_close(&self, other: &Self, close: &impl Fn(f64, f64) -> bool) -> bool;
}

impl<T: Scalar> Coefficients for Polynomial<T> {
    fn all_close(&self, other: &Self, close: &impl Fn(f64, f64) -> bool) -> bool {
        let size = |value: &T| value.to_f64().abs();
        let mut theirs: HashMap<_, _> = other.terms().collect();
        self.variables() == other.variables()
            && self.terms().all(|(term, a)| match theirs.remove(term) {
                Some(b) => close(size(&(a.clone() - b)), size(a).max(size(b))),
                None => close(size(a), size(a)),
            })
            && theirs.into_values().all(|b| close(size(b), size(b)))
    }
}

impl<T: Scalar> Coefficients for BorderBasis<T> {
    fn all_close(&self, other: &Self, close: &impl Fn(f64, f64) -> bool) -> bool {
        let mut pairs = self.polynomials().iter().zip(other.polynomials());
        self.order_ideal() == other.order_ideal() && pairs.all(|(a, b)| a.all_close(b, close))
    }
}

macro_rules! compare_by_coefficients {
    ($($kind:ident),*) => {$(
        impl<T: Scalar> AbsDiffEq for $kind<T> {
            type Epsilon = f64;

            fn default_epsilon() -> f64 {
                f64::EPSILON
            }

            fn abs_diff_eq(&self, other: &Self, epsilon: f64) -> bool {
                self.all_close(other, &|difference, _| difference <= epsilon)
            }
        }

        impl<T: Scalar> RelativeEq for $kind<T> {
            fn default_max_relative() -> f64 {
                f64::EPSILON
            }

            fn relative_eq(&self, other: &Self, epsilon: f64, max_relative: f64) -> bool {
                self.all_close(other, &|difference, size| {
                    difference.is_finite() && difference <= epsilon.max(max_relative * size)
                })
            }
        }
    )*};
}

compare_by_coefficients!(Polynomial, BorderBasis);
