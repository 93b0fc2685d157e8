//! A candidate on a sample, as a polynomial in the target.

use super::columns::Source;
use super::sample::Sample;
use super::support::Support;
use crate::numbers::linalg::short;
use crate::numbers::scalar::Kernels;

/// Newton's method starts at the observed value, so a root that needs more steps is no prediction of it.
const NEWTON_STEPS: usize = 8;

/// The sources of noise: absolute and relative in the target, relative in all columns, and their rounding.
pub(super) const ABSOLUTE: usize = 0;
pub(super) const RELATIVE: usize = 1;
pub(super) const RELATIVE_IN_ALL: usize = 2;
pub(super) const ROUNDING: usize = 3;
pub(super) const SOURCES: usize = 4;

pub(in crate::models::laws) struct Candidate<'a> {
    pub sample: &'a Sample,
    pub support: &'a Support,
    pub present: Vec<bool>,
    /// For each term, its exponent of the target, and the values of its other factors.
    pub powers: Vec<i32>,
    pub rests: Vec<Vec<f64>>,
    /// The different exponents of the target, in rising order from 0.
    levels: Vec<i32>,
}

/// What a candidate with certain coefficients says of each row.
pub(in crate::models::laws) struct Roots {
    /// The observed value less the predicted one, or NaN if there is no prediction. For a logarithm, it is the
    /// difference of the cells as a share of the predicted cell, since noise near zero is far from symmetric in the logarithm.
    pub misses: Vec<f64>,
    /// The value of the polynomial over the miss.
    pub secants: Vec<f64>,
    /// The variance of the miss from each source, at a size of 1.
    pub variances: [Vec<f64>; SOURCES],
}

/// `powi` is a call into a library for an exponent that is not known beforehand.
#[inline(always)]
pub(super) fn raised(base: f64, exponent: i32) -> f64 {
    match exponent {
        0 => 1.0,
        1 => base,
        2 => base * base,
        _ => base.powi(exponent),
    }
}

impl<'a> Candidate<'a> {
    pub fn new(sample: &'a Sample, support: &'a Support) -> Self {
        let powers: Vec<i32> = support
            .terms()
            .iter()
            .map(|term| term.exponent(sample.target))
            .collect();
        let mut rests = vec![vec![0.0; sample.count()]; support.len()];
        for (term, rest) in support.terms().iter().zip(&mut rests) {
            sample.write(
                term.factors()
                    .filter(|&(column, _)| column != sample.target),
                rest,
            );
        }
        let mut levels = powers.clone();
        levels.sort_unstable();
        levels.dedup();
        Self {
            present: sample.present(support.columns()),
            sample,
            support,
            powers,
            rests,
            levels,
        }
    }

    /// Whether it cannot be solved for a power of the target.
    pub fn is_implicit(&self) -> bool {
        self.levels.len() > 2
    }

    /// The most roots that a row can have among the values of the target, by Descartes' rule.
    pub fn most_roots(&self) -> f64 {
        let positive = self.levels.len() as i32 - 1;
        let highest = self.levels[self.levels.len() - 1];
        let is_signed = self.sample.columns[self.sample.target].is_signed;
        if is_signed && (positive > 1 || highest % 2 == 0) {
            f64::from(highest.min(2 * positive))
        } else {
            f64::from(positive)
        }
    }

    /// The value and the derivative at `y` in one `row`, from the `sums` of the terms of each level.
    #[inline(always)]
    fn at(&self, sums: &[Vec<f64>], row: usize, y: f64) -> (f64, f64) {
        let mut value = sums[0][row];
        let mut slope = 0.0;
        for (&level, of_level) in self.levels.iter().zip(sums).skip(1) {
            let lower = of_level[row] * raised(y, level - 1);
            value += lower * y;
            slope += lower * f64::from(level);
        }
        (value, slope)
    }

    /// The root that is nearest to the observed value `y`, or NaN.
    #[inline(always)]
    fn root(&self, sums: &[Vec<f64>], row: usize, y: f64) -> f64 {
        let power = -sums[0][row] / sums[1][row];
        match self.levels[..] {
            [_, 1] => power,
            [_, 2] => power.sqrt().copysign(y),
            [_, odd] if odd % 2 == 1 => power.abs().powf(f64::from(odd).recip()).copysign(power),
            [_, even] => power.powf(f64::from(even).recip()).copysign(y),
            _ => {
                let mut root = y;
                for _ in 0..NEWTON_STEPS {
                    let (value, slope) = self.at(sums, row, root);
                    root -= value / slope;
                    if (value / slope).abs() <= 1e-3 * (root - y).abs() + 1e-12 * y.abs() {
                        return root;
                    }
                }
                f64::NAN
            }
        }
    }

    /// What these `coefficients` say of each row. The `exact_inputs` are not rounded.
    pub fn roots(&self, coefficients: &[f64], exact_inputs: &[usize]) -> Roots {
        let count = self.sample.count();
        let observed = self.sample.observed();
        let mut sums = vec![vec![0.0; count]; self.levels.len()];
        for ((power, rest), coefficient) in self.powers.iter().zip(&self.rests).zip(coefficients) {
            f64::add_scaled(
                &mut sums[self.levels.partition_point(|level| level < power)],
                coefficient,
                rest,
            );
        }
        let predicted: Vec<f64> = (0..count)
            .map(|row| self.root(&sums, row, observed[row]))
            .collect();
        let mut misses: Vec<f64> = observed
            .iter()
            .zip(&predicted)
            .map(|(y, root)| y - root)
            .collect();
        if self.sample.is_logarithm(self.sample.target) {
            for miss in &mut misses {
                *miss = miss.exp_m1();
            }
        }
        let (slopes, secants) = if self.levels == [0, 1] {
            (sums[1].clone(), sums[1].clone())
        } else {
            let both = |row: usize| {
                let slope = self.at(&sums, row, predicted[row]).1;
                (slope, slope.midpoint(self.at(&sums, row, observed[row]).1))
            };
            (0..count).map(both).unzip()
        };
        Roots {
            variances: self.variances(coefficients, exact_inputs, &predicted, &misses, &slopes),
            misses,
            secants,
        }
    }

    /// The variance from each source. It is taken at the `predicted` values, so that it does not depend on the misses.
    fn variances(
        &self,
        coefficients: &[f64],
        exact_inputs: &[usize],
        predicted: &[f64],
        misses: &[f64],
        slopes: &[f64],
    ) -> [Vec<f64>; SOURCES] {
        let sample = self.sample;
        let count = predicted.len();
        let inverses: Vec<f64> = slopes.iter().map(|slope| slope.recip()).collect();
        let mut terms = self.rests.clone();
        for ((term, &power), coefficient) in terms.iter_mut().zip(&self.powers).zip(coefficients) {
            for (value, inverse) in term.iter_mut().zip(&inverses) {
                *value *= coefficient * inverse;
            }
            for _ in 0..power {
                short::multiply(term, predicted);
            }
        }
        let mut absolute = vec![1.0; count];
        let mut relative = vec![1.0; count];
        if sample.is_logarithm(sample.target) {
            let typical = sample.columns[sample.target].scale.ln();
            for (variance, root) in absolute.iter_mut().zip(predicted) {
                *variance = (2.0 * (typical - root)).exp();
            }
        } else {
            for (variance, root) in relative.iter_mut().zip(predicted) {
                *variance = root * root;
            }
        }
        let mut rounding: Vec<f64> = sample.columns[sample.target]
            .units
            .iter()
            .map(|unit| unit * unit / 12.0)
            .collect();
        if sample.is_logarithm(sample.target) {
            // The units are shares of the observed cells, and the misses are shares of the predicted ones.
            for (variance, miss) in rounding.iter_mut().zip(misses) {
                *variance *= (1.0 + miss).powi(2);
            }
        }
        let mut relative_in_all = relative.clone();
        let mut change = vec![0.0; count];
        for &input in self
            .support
            .columns()
            .iter()
            .filter(|&&input| input != sample.target)
        {
            // The change in the prediction for a relative change in this column.
            change.fill(0.0);
            for (term, values) in self.support.terms().iter().zip(&terms) {
                match term.exponent(input) {
                    0 => {}
                    exponent => f64::add_scaled(&mut change, &f64::from(exponent), values),
                }
            }
            let column = &sample.columns[input];
            let is_logarithm = sample.is_logarithm(input);
            let rounding_share =
                if exact_inputs.contains(&input) || column.source != Source::Measured {
                    0.0
                } else {
                    1.0 / 12.0
                };
            for row in 0..count {
                let slope = change[row] / column.values[row];
                relative_in_all[row] += if is_logarithm { slope } else { change[row] }.powi(2);
                rounding[row] += (slope * column.units[row]).powi(2) * rounding_share;
            }
        }
        [absolute, relative, relative_in_all, rounding]
    }
}
