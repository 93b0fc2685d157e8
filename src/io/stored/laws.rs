//! A [`Law`], format 4, and [`Laws`], format 5.

use serde::{Deserialize, Serialize};

use super::variety::{StoredErrors, StoredPolynomial};
use super::{Checked, Format, decimals, numbers, require, stored_plainly};
use crate::models::laws::{Closeness, Law, Laws};
use crate::models::noise::{ColumnNoise, Rounding};
use crate::numbers::scalar::Scalar;

/// Far above that of any law that is found, and within the range of its arithmetic.
const HIGHEST_EXPONENT: u32 = 1000;

#[derive(Serialize, Deserialize)]
struct StoredLaw {
    format: Format<4>,
    polynomial: StoredPolynomial,
    error_bars: StoredErrors,
    subject: usize,
    /// `exact`, `rounding`, or `noisy` with its amount and its share in `within`.
    holds: String,
    within: Vec<String>,
    /// For each column: the step and the share of its rounding, and its absolute and relative noise.
    noise: Vec<[String; 4]>,
    limit: String,
    rows: usize,
    outliers: Vec<usize>,
}

impl StoredLaw {
    fn new(law: &Law) -> Self {
        let (holds, within) = match law.closeness {
            Closeness::Exact => ("exact", Vec::new()),
            Closeness::Rounding => ("rounding", Vec::new()),
            Closeness::Noisy { amount, share } => ("noisy", decimals(&[amount, share])),
        };
        let parts = |own: &ColumnNoise| {
            [
                own.rounding.step,
                own.rounding.share,
                own.absolute,
                own.relative,
            ]
            .map(|x| x.to_decimal())
        };
        Self {
            format: Format::new(),
            polynomial: StoredPolynomial::new(&law.polynomial),
            error_bars: StoredErrors::new(&law.error_bars),
            subject: law.subject,
            holds: holds.to_owned(),
            noise: law.noise.iter().map(parts).collect(),
            limit: law.limit.to_decimal(),
            rows: law.rows,
            outliers: law.outliers.clone(),
            within,
        }
    }

    fn load(self) -> Checked<Law> {
        let polynomial = self.polynomial.polynomial::<f64>(self.noise.len(), 53)?;
        let exponents = || self.polynomial.terms.iter().map(Vec::as_slice);
        require(
            exponents()
                .flatten()
                .all(|&exponent| exponent <= HIGHEST_EXPONENT),
            "terms",
        )?;
        let has_subject = |own: &[u32]| own.get(self.subject).is_some_and(|&exponent| exponent > 0);
        require(
            exponents().any(has_subject) && !exponents().all(has_subject),
            "subject",
        )?;
        require(
            self.outliers.is_sorted_by(|a, b| a < b) && self.outliers.len() <= self.rows,
            "outliers",
        )?;
        let mut noise = Vec::new();
        for parts in &self.noise {
            let parts: Vec<f64> = numbers(parts, 53)?;
            require(parts.iter().all(|part| *part >= 0.0), "noise")?;
            noise.push(ColumnNoise {
                rounding: Rounding {
                    step: parts[0],
                    share: parts[1],
                },
                absolute: parts[2],
                relative: parts[3],
            });
        }
        let limit: f64 = self.limit.parse()?;
        require(limit > 0.0, "limit")?;
        Ok(Law {
            error_bars: self.error_bars.load(self.polynomial.terms.len(), 53)?,
            closeness: match (&self.holds[..], &self.within[..]) {
                ("exact", []) => Closeness::Exact,
                ("rounding", []) => Closeness::Rounding,
                ("noisy", [amount, share]) => Closeness::Noisy {
                    amount: amount.parse()?,
                    share: share.parse()?,
                },
                _ => return Err("the closeness of the stored law is unknown".into()),
            },
            subject: self.subject,
            rows: self.rows,
            outliers: self.outliers,
            polynomial,
            noise,
            limit,
        })
    }
}

stored_plainly!(Law: StoredLaw);

#[derive(Serialize, Deserialize)]
struct StoredLaws {
    format: Format<5>,
    laws: Vec<Law>,
    ties: Vec<Vec<usize>>,
    complete: bool,
}

impl StoredLaws {
    fn new(laws: &Laws) -> Self {
        Self {
            format: Format::new(),
            laws: laws.laws.clone(),
            ties: laws.ties.clone(),
            complete: laws.is_complete,
        }
    }

    fn load(self) -> Checked<Laws> {
        require(
            self.laws
                .windows(2)
                .all(|pair| pair[0].noise.len() == pair[1].noise.len()),
            "columns",
        )?;
        Ok(Laws {
            laws: self.laws,
            ties: self.ties,
            is_complete: self.complete,
        })
    }
}

stored_plainly!(Laws: StoredLaws);
