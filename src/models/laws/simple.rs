//! The simple number that a measured one stands for, if it stands for any.

/// A simple number must be within this many standard errors.
const DEVIATIONS: f64 = 3.5;

/// The most chance that a number at random would be as close to an equally simple one.
const COINCIDENCE: f64 = 0.02;

/// The most digits of a simple decimal, and the largest denominator of a simple fraction.
const DIGITS: i32 = 6;
const DENOMINATOR: u32 = 24;

/// The relative error that a fit leaves in exact data.
const ARITHMETIC: f64 = 1e-12;

/// The share of a coefficient that cancellation in an exact law may cost.
pub(super) const EXACTLY: f64 = 1e-9;

/// A short decimal over another, which is mostly 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Simple {
    pub above: f64,
    pub below: f64,
}

fn rounded(value: f64, digits: i32) -> f64 {
    format!("{value:.*e}", digits as usize - 1)
        .parse()
        .unwrap_or(value)
}

impl Simple {
    /// The simplest that the standard `error` allows, if it is too small for that to be a coincidence.
    pub fn near(value: f64, error: f64) -> Option<Self> {
        let reach = (DEVIATIONS * error).max(ARITHMETIC * value.abs());
        // Each candidate comes with the gap between numbers like it, as a share of the value.
        let gap = |size: f64, digits: i32| {
            10f64.powi(size.abs().log10().floor() as i32 + 1 - digits) / size.abs()
        };
        let mut candidates = Vec::new();
        for digits in 1..=DIGITS {
            let (own, inverse) = (rounded(value, digits), rounded(value.abs().recip(), digits));
            candidates.push((
                gap(own, digits),
                Self {
                    above: own,
                    below: 1.0,
                },
            ));
            candidates.push((
                gap(inverse, digits) / 3.0,
                Self {
                    above: value.signum(),
                    below: inverse,
                },
            ));
        }
        for below in (3..=DENOMINATOR).map(f64::from) {
            let above = (value * below).round();
            candidates.push((
                1.0 / (below * above.abs().max(below)),
                Self { above, below },
            ));
        }
        let is_near = |(_, simple): &(f64, Self)| (simple.value() - value).abs() <= reach;
        let (gap, simplest) = candidates
            .into_iter()
            .filter(is_near)
            .reduce(|a, b| if b.0 > a.0 { b } else { a })?;
        (2.0 * reach / value.abs() <= COINCIDENCE * gap || error == 0.0).then_some(simplest)
    }

    pub fn value(self) -> f64 {
        self.above / self.below
    }
}
