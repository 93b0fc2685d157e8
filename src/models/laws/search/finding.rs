//! A candidate that has been fitted to the judged rows, and what its score makes of it.

use std::f64::consts::LN_10;

use super::columns::Pool;
use super::polynomial::ROUNDING;
use super::prediction::{Estimate, Prediction};
use super::score::{MOST_INDEPENDENT, Score};
use super::support::Support;
use super::validation::Neighbours;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::power_product::PowerProduct;
use crate::error::{Error, Result};
use crate::models::laws::residual::F64_SLACK;
use crate::models::statistics::mean;

/// A law predicts its column ten times more closely than the column's own distribution does.
pub(super) const CLOSE: f64 = LN_10;

/// Misses follow a curve if those of neighbours correlate by this much.
const SMOOTH: f64 = 0.7;

/// A column with few values has less to save. There a sharp law must save this share of what there is.
const SHARE_TO_SAVE: f64 = 0.6;

/// A law is sharp if it predicts every row so many times more closely than the values of its column lie together.
const SHARP: f64 = 1000.0;

pub(in crate::models::laws) struct Finding {
    pub support: Support,
    pub target: usize,
    pub(super) estimate: Estimate,
    pub score: f64,
    /// The nats that it saves for each row, before any cost.
    pub(super) saving: f64,
    /// The number of independent rows that its rows are worth.
    pub(super) independent: f64,
    /// Whether its misses follow a curve, as those of an approximation do.
    pub(super) is_smooth: bool,
    /// Whether it predicts closely enough to be a law, or an approximation of one.
    pub(super) is_close: bool,
    /// Whether it is a law, and no mere approximation.
    pub is_law: bool,
    /// Whether the misses of its inliers are within rounding.
    pub is_tight: bool,
    /// Whether its inliers have no miss at all.
    pub is_exact: bool,
    /// Whether it is exact in every row that was checked.
    pub is_unbroken: bool,
}

impl Finding {
    pub(super) fn new(fit: Prediction<'_>, is_unbroken: bool) -> Option<Self> {
        let mut fit = fit.improved()?.improved()?;
        if has_lost_term(&fit) {
            return None;
        }
        // Where rounding leaves most rows without a miss, the fitted noise shrinks to nothing.
        if fit.mostly(&|row| fit.is_exact(row)) {
            let rounded = Prediction::resumed(fit.candidate, fit.estimate.with_rounding_alone());
            if Score::new(&rounded).saving > Score::new(&fit).saving
                && !rounded.mostly(&|row| rounded.is_exact(row))
            {
                fit = rounded;
            }
        }
        let sample = fit.candidate.sample;
        let support = fit.candidate.support;
        let is_exact = fit.mostly(&|row| fit.is_exact(row));
        let score = if is_exact {
            Score::new(&fit).with_simple_numbers(&fit)
        } else {
            Score::new(&fit)
        };
        let present = (0..sample.count()).filter(|&row| fit.candidate.present[row]);
        let is_sharp = is_unbroken || present.clone().all(|row| fit.ratios[row] > SHARP);
        let most_rows = if is_exact {
            // A law without noise has no model of noise to be wrong.
            f64::INFINITY
        } else {
            MOST_INDEPENDENT
        };
        let neighbours = Neighbours::new(fit.candidate);
        let smoothness = neighbours.smoothness(&fit);
        let independent = neighbours.independent_rows(&fit, smoothness);
        let net = score.among(independent.min(most_rows));
        // A sharp law saves all there is. Ranked by its own rows, it would lose to one whose idle column tells more apart.
        let rank = if is_sharp && !is_exact && smoothness == 0.0 {
            score.among(most_rows.min(score.rows as f64))
        } else {
            net
        };
        let most_saving = mean(present.map(|row| sample.baselines[row].odds.ln()));
        let is_close =
            score.closeness >= CLOSE || (is_sharp && score.saving >= SHARE_TO_SAVE * most_saving);
        let is_rounding =
            |row: usize| fit.roots.misses[row].powi(2) <= 3.0 * fit.roots.variances[ROUNDING][row];
        net.is_finite().then(|| Self {
            support: support.clone(),
            target: sample.target,
            estimate: fit.estimate.clone(),
            score: rank,
            saving: score.saving,
            independent,
            is_smooth: smoothness > SMOOTH,
            is_close: is_close
                && net > 0.0
                && support.columns().len() > 1
                && !neighbours.fails_in_a_region(&fit),
            is_law: false,
            is_unbroken,
            is_tight: is_exact || fit.mostly(&is_rounding),
            is_exact,
        })
    }

    /// The polynomial in the units of a table with so many columns, and in their logarithms too if it has any.
    pub fn polynomial(&self, pool: &Pool, width: usize) -> Result<Polynomial> {
        in_table(&self.support, &self.estimate.coefficients, pool, width)
    }

    /// The terms that are subtracted, if it is solved for the term of lowest degree.
    pub fn minus_signs(&self) -> usize {
        let coefficients = &self.estimate.coefficients;
        let lowest =
            (0..coefficients.len()).min_by_key(|&term| self.support.terms()[term].degree());
        let sign = coefficients[lowest.unwrap_or(0)].signum();
        coefficients
            .iter()
            .filter(|coefficient| coefficient.signum() == sign)
            .count()
            - 1
    }
}

/// Whether f64 loses a term beside the others in every row. Those then hold by themselves.
fn has_lost_term(fit: &Prediction<'_>) -> bool {
    let candidate = fit.candidate;
    let mut terms = Vec::new();
    let mut totals = vec![0.0; candidate.sample.count()];
    for (term, coefficient) in candidate
        .support
        .terms()
        .iter()
        .zip(&fit.estimate.coefficients)
    {
        let mut sizes = candidate.sample.values(term);
        for (size, total) in sizes.iter_mut().zip(&mut totals) {
            *size = (*size * coefficient).abs();
            *total += *size;
        }
        terms.push(sizes);
    }
    let is_seen = |sizes: &Vec<f64>| {
        (0..sizes.len())
            .any(|row| fit.inlier_chances[row] > 0.5 && sizes[row] > F64_SLACK * totals[row])
    };
    !terms.iter().all(is_seen)
}

/// The polynomial with this `support` and these `coefficients`, in the units of a table of this `width`.
pub(super) fn in_table(
    support: &Support,
    coefficients: &[f64],
    pool: &Pool,
    width: usize,
) -> Result<Polynomial> {
    let has_logarithms = support.has_logarithms(pool.width);
    let variables = if has_logarithms { 2 * width } else { width };
    let mut terms = Vec::new();
    let mut first_scale = None;
    for (term, coefficient) in support.terms().iter().zip(coefficients) {
        let mut exponents = vec![0; variables];
        let mut scale = 0.0;
        for (index, exponent) in term.factors() {
            let column = &pool.columns[index];
            if index < pool.width {
                exponents[column.in_table] = exponent as u32;
                scale += f64::from(exponent) * column.scale.log2();
            } else {
                exponents[width + column.in_table] = exponent as u32;
            }
        }
        // Relative to the first term, the factors stay in range where each alone would not.
        let factor = (*first_scale.get_or_insert(scale) - scale).exp2();
        let term = PowerProduct::from(exponents);
        if !factor.is_normal() {
            return Err(Error::CoefficientRange {
                term: term.to_string(),
            });
        }
        terms.push((term, coefficient * factor));
    }
    Polynomial::new(variables, terms)
}
