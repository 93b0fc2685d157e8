//! The simple number that a fitted one stands for, if it stands for any.
//!
//! A fitted number takes ln(gap / (√2π · error)) nats more to state than a simple one, where the gap is that between
//! equally simple numbers. A simple number that is z errors away costs z²/2 in the fit.

use std::f64::consts::TAU;

/// A fitted number is taken for this many times likelier than a simple one, so a coincidence is about as rare.
const ODDS: f64 = 40.0;

/// The most digits of a simple decimal. Conversion factors such as 0.45359237 have up to so many.
const DIGITS: i32 = 9;

/// The largest denominator of a simple fraction, which takes in the hours of a day.
const DENOMINATOR: u32 = 24;

/// Below this, f64 tells a whole number from its neighbours with digits to spare.
const WHOLE: f64 = 1e13;

/// A short decimal over another, which is mostly 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Simple {
    pub above: f64,
    pub below: f64,
    /// The distance between equally simple numbers, as a share of this one.
    gap: f64,
}

/// The `value` to so many significant `digits`.
pub(super) fn rounded(value: f64, digits: i32) -> f64 {
    format!("{value:.*e}", digits as usize - 1)
        .parse()
        .unwrap_or(value)
}

impl Simple {
    /// The simple number of each kind that is nearest to the `value`.
    fn around(value: f64) -> Vec<Self> {
        let gap = |size: f64, digits: i32| {
            10f64.powi((size.abs().log10().floor() as i32).saturating_add(1 - digits)) / size.abs()
        };
        let mut candidates = Vec::new();
        if !value.is_normal() {
            return candidates;
        }
        for digits in 1..=DIGITS {
            let above = rounded(value, digits);
            candidates.push(Self {
                above,
                below: 1.0,
                gap: gap(above, digits),
            });
            // People divide by a number less often than they multiply.
            let below = rounded(value.abs().recip(), digits);
            let reciprocal = Self {
                above: value.signum(),
                below,
                gap: gap(below, digits) / 3.0,
            };
            candidates.push(reciprocal.as_decimal(digits + 1).unwrap_or(reciprocal));
        }
        if value.abs() < WHOLE {
            candidates.push(Self {
                above: value.round(),
                below: 1.0,
                gap: value.abs().max(1.0).recip(),
            });
        }
        for below in (3..=DENOMINATOR).map(f64::from) {
            let above = (value * below).round();
            candidates.push(Self {
                above,
                below,
                gap: 1.0 / (below * above.abs().max(below)),
            });
        }
        candidates
    }

    /// The same number as a plain decimal, if that is whole or has no more than these `digits`. So 1/0.04 is 25, and
    /// 1/0.00004 is 25000 to the last bit.
    fn as_decimal(self, digits: i32) -> Option<Self> {
        let decimal = rounded(self.value(), DIGITS);
        let is_same = (decimal / self.value() - 1.0).abs() <= 2.0 * f64::EPSILON;
        let is_short =
            decimal.fract() == 0.0 || (self.below < 1.0 && rounded(decimal, digits) == decimal);
        (is_same && is_short).then_some(Self {
            above: decimal,
            below: 1.0,
            ..self
        })
    }

    /// The simple number that saves most beside a fitted `value` with this standard `error`, if any does, and its saving.
    pub fn near(value: f64, error: f64) -> Option<(Self, f64)> {
        let mut best = None;
        let mut most = 0.0;
        for simple in Self::around(value) {
            let misfit = 0.5 * ((simple.value() - value) / error).powi(2);
            let saving = (simple.gap * value.abs() / (TAU.sqrt() * error * ODDS)).ln() - misfit;
            if saving > most {
                most = saving;
                best = Some((simple, saving));
            }
        }
        best
    }

    /// The simple number that is this very `value`, if there is one.
    pub fn of(value: f64) -> Option<Self> {
        let (simple, _) = Self::near(value, f64::EPSILON * value.abs())?;
        // 2.375 reads better than 19/8.
        let decimal = Self {
            above: value,
            below: 1.0,
            ..simple
        };
        let is_decimal = simple.above.abs() != 1.0 && rounded(value, DIGITS) == value;
        (simple.value() == value).then_some(if is_decimal { decimal } else { simple })
    }

    /// Whether it is written as a fraction of small whole numbers, or has no divisor.
    pub fn is_plain(self) -> bool {
        self.below.fract() == 0.0 && self.below <= f64::from(DENOMINATOR)
    }

    /// The nats that it takes to state.
    pub fn cost(self) -> f64 {
        1.0 - self.gap.ln()
    }

    pub fn value(self) -> f64 {
        self.above / self.below
    }
}
