//! The operator traits of both kinds of polynomial, in every combination of values and references.
//!
//! The arithmetic itself is in `arithmetic` for floats, and in `rational::arithmetic` for fractions.

use std::iter::{Product, Sum};
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use num_bigint::BigInt;
use num_rational::BigRational;

use super::{Polynomial, RationalPolynomial};
use crate::numbers::scalar::{Scalar, WideFloat};

/// Defines `left ∘ right` with each operand by value and by reference. The result is computed from two references.
macro_rules! binary {
    ($generics:tt $operator:ident $method:ident, $left:ty, $right:ty => $output:ty, $body:expr) => {
        binary!(@one $generics $operator $method, $left, $right => $output, $body);
        binary!(@one $generics $operator $method, $left, &$right => $output, $body);
        binary!(@one $generics $operator $method, &$left, $right => $output, $body);
        binary!(@one $generics $operator $method, &$left, &$right => $output, $body);
    };
    (@one [$($generics:tt)*] $operator:ident $method:ident, $left:ty, $right:ty => $output:ty, $body:expr) => {
        impl<$($generics)*> $operator<$right> for $left {
            type Output = $output;

            fn $method(self, other: $right) -> $output {
                $body(&self, &other)
            }
        }
    };
}

/// Defines `polynomial ∘ right` and `polynomial ∘= right`.
macro_rules! with_assignment {
    ([$($generics:tt)*] $operator:ident $method:ident $assigning:ident $assign:ident,
     $polynomial:ty, $right:ty, $body:expr) => {
        binary!([$($generics)*] $operator $method, $polynomial, $right => $polynomial, $body);

        impl<$($generics)*> $assigning<$right> for $polynomial {
            fn $assign(&mut self, other: $right) {
                *self = $body(self, &other);
            }
        }

        impl<$($generics)*> $assigning<&$right> for $polynomial {
            fn $assign(&mut self, other: &$right) {
                *self = $body(self, other);
            }
        }
    };
}

/// Defines the operators among polynomials of one kind, and their sums and products over iterators.
macro_rules! among_polynomials {
    ([$($generics:tt)*] $polynomial:ty) => {
        with_assignment!([$($generics)*] Add add AddAssign add_assign, $polynomial, $polynomial, <$polynomial>::plus);
        with_assignment!([$($generics)*] Sub sub SubAssign sub_assign, $polynomial, $polynomial,
            |f: &$polynomial, g: &$polynomial| f.plus(&g.negated()));
        with_assignment!([$($generics)*] Mul mul MulAssign mul_assign, $polynomial, $polynomial, <$polynomial>::times);

        impl<$($generics)*> Neg for $polynomial {
            type Output = Self;

            fn neg(self) -> Self {
                self.negated()
            }
        }

        impl<$($generics)*> Neg for &$polynomial {
            type Output = $polynomial;

            fn neg(self) -> $polynomial {
                self.negated()
            }
        }

        /// An empty sum is the zero polynomial in no variables.
        impl<$($generics)*> Sum for $polynomial {
            fn sum<I: Iterator<Item = Self>>(summands: I) -> Self {
                Self::sum_of(&summands.collect::<Vec<_>>())
            }
        }

        impl<'a, $($generics)*> Sum<&'a Self> for $polynomial {
            fn sum<I: Iterator<Item = &'a Self>>(summands: I) -> Self {
                Self::sum_of(summands)
            }
        }

        /// An empty product is the constant 1 in no variables.
        impl<$($generics)*> Product for $polynomial {
            fn product<I: Iterator<Item = Self>>(factors: I) -> Self {
                factors.fold(Self::one(0), |product, factor| product * factor)
            }
        }

        impl<'a, $($generics)*> Product<&'a Self> for $polynomial {
            fn product<I: Iterator<Item = &'a Self>>(factors: I) -> Self {
                factors.fold(Self::one(0), |product, factor| product * factor)
            }
        }
    };
}

/// Defines the operators with a number on the right. `$coefficient` turns a reference to it into a coefficient.
macro_rules! number_on_the_right {
    ($generics:tt $polynomial:ty, $number:ty, $coefficient:expr) => {
        with_assignment!($generics Add add AddAssign add_assign, $polynomial, $number,
            |f: &$polynomial, c: &$number| f.plus(&f.constant_like($coefficient(c))));
        with_assignment!($generics Sub sub SubAssign sub_assign, $polynomial, $number,
            |f: &$polynomial, c: &$number| f.plus(&f.constant_like($coefficient(c)).negated()));
        with_assignment!($generics Mul mul MulAssign mul_assign, $polynomial, $number,
            |f: &$polynomial, c: &$number| f.times(&f.constant_like($coefficient(c))));
        with_assignment!($generics Div div DivAssign div_assign, $polynomial, $number,
            |f: &$polynomial, c: &$number| f.over(&$coefficient(c)));
    };
}

/// Defines the operators with a number on the left. Rust allows these only for one concrete number type at a time.
macro_rules! number_on_the_left {
    ($polynomial:ty, $number:ty, $coefficient:expr) => {
        binary!([] Add add, $number, $polynomial => $polynomial,
            |c: &$number, f: &$polynomial| f.constant_like($coefficient(c)).plus(f));
        binary!([] Sub sub, $number, $polynomial => $polynomial,
            |c: &$number, f: &$polynomial| f.constant_like($coefficient(c)).plus(&f.negated()));
        binary!([] Mul mul, $number, $polynomial => $polynomial,
            |c: &$number, f: &$polynomial| f.constant_like($coefficient(c)).times(f));
    };
}

among_polynomials!([T: Scalar] Polynomial<T>);
number_on_the_right!([T: Scalar] Polynomial<T>, T, T::clone);
number_on_the_left!(Polynomial<f64>, f64, f64::clone);
number_on_the_left!(Polynomial<WideFloat>, WideFloat, WideFloat::clone);
#[cfg(feature = "mpfr")]
number_on_the_left!(Polynomial<rug::Float>, rug::Float, rug::Float::clone);

among_polynomials!([] RationalPolynomial);
number_on_the_right!([] RationalPolynomial, BigRational, BigRational::clone);
number_on_the_right!([] RationalPolynomial, BigInt, whole);
number_on_the_right!([] RationalPolynomial, i64, whole);
number_on_the_left!(RationalPolynomial, BigRational, BigRational::clone);
number_on_the_left!(RationalPolynomial, BigInt, whole);
number_on_the_left!(RationalPolynomial, i64, whole);

fn whole<I: Clone + Into<BigInt>>(number: &I) -> BigRational {
    BigRational::from_integer(number.clone().into())
}
