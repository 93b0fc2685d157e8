//! A candidate that has been fitted to the judged rows, and what is measured of it there. The verdict is drawn elsewhere.

use super::columns::Pool;
use super::polynomial::ROUNDING;
use super::prediction::{Estimate, Prediction};
use super::score::{MOST_INDEPENDENT, Score};
use super::support::Support;
use super::validation::Neighbours;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::power_product::PowerProduct;
use crate::error::{Error, Result};
use crate::models::laws::verdict::{Evidence, Rejection, Verdict, verdict};
use crate::models::statistics::mean;

/// A law is sharp if it predicts every row so many times more closely than the values of its column lie together.
const SHARP: f64 = 1000.0;

/// How closely the inliers of a candidate satisfy it, in rising order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::models::laws) enum Holds {
    WithNoise,
    ToRounding,
    Exactly,
    /// Exactly, and with no outlier among the rows that were checked.
    InEveryRow,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::models::laws) enum Sharpness {
    /// It picks out the very value of its target in every row.
    Sharp,
    Blurred,
}

#[derive(Clone)]
pub(in crate::models::laws) struct Finding {
    pub support: Support,
    pub target: usize,
    pub estimate: Estimate,
    /// What it is ranked by. That is its net saving, unless it is sharp.
    pub score: f64,
    /// The nats that it saves for each row, before any cost and after all costs.
    pub saving: f64,
    pub net_saving: f64,
    /// The saving of its inliers.
    pub closeness: f64,
    /// The saving of a law that would give every cell of the target.
    pub most_saving: f64,
    /// The number of its inliers.
    pub rows: usize,
    /// The number of independent rows that its rows are worth.
    pub independent: f64,
    /// The correlation of the residuals of neighbouring rows.
    pub smoothness: f64,
    /// The correlation of being an outlier between neighbouring rows, or 0 if outliers are few.
    pub clustering: f64,
    pub holds: Holds,
    pub sharpness: Sharpness,
}

impl Finding {
    /// `is_unbroken` says that it was proposed as exact in every row.
    pub(super) fn new(fit: Prediction<'_>, is_unbroken: bool) -> Verdict<Self> {
        let improved = fit.improved().and_then(Prediction::improved);
        let mut fit = improved.ok_or(Rejection::Undetermined)?;
        verdict(Evidence::Fit(&fit))?;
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
        let is_rounding =
            |row: usize| fit.roots.misses[row].powi(2) <= 3.0 * fit.roots.variances[ROUNDING][row];
        let holds = if is_unbroken {
            Holds::InEveryRow
        } else if is_exact {
            Holds::Exactly
        } else if fit.mostly(&is_rounding) {
            Holds::ToRounding
        } else {
            Holds::WithNoise
        };
        if !net.is_finite() {
            return Err(Rejection::Undetermined);
        }
        Ok(Self {
            support: support.clone(),
            target: sample.target,
            estimate: fit.estimate.clone(),
            score: rank,
            saving: score.saving,
            net_saving: net,
            closeness: score.closeness,
            most_saving: mean(present.map(|row| sample.baselines[row].odds.ln())),
            rows: fit
                .inlier_chances
                .iter()
                .filter(|&&chance| chance > 0.5)
                .count(),
            independent,
            smoothness,
            clustering: neighbours.clustering(&fit),
            holds,
            sharpness: if is_sharp {
                Sharpness::Sharp
            } else {
                Sharpness::Blurred
            },
        })
    }

    pub fn is_exact(&self) -> bool {
        self.holds >= Holds::Exactly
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
            // A caller that has the names of the columns can tell which one this is.
            let last = pool.in_table(support.columns()).into_iter().max();
            let term = PowerProduct::variable(last.unwrap_or(0), width).to_string();
            return Err(Error::CoefficientRange { term });
        }
        terms.push((term, coefficient * factor));
    }
    Polynomial::new(variables, terms)
}
