//! A [`Law`], format 4, and [`Laws`], format 5. A law with a logarithm or an origin has format 9, and laws with
//! unconfirmed columns have format 12.

use serde::de::SeqAccess;
use serde::{Deserialize, Serialize};

use super::extended::{Extended, Fields};
use super::variety::{StoredErrors, StoredPolynomial};
use super::{Checked, Format, decimals, next_field, numbers, require, stored_plainly};
use crate::models::laws::written::{Written, can_shift};
use crate::models::laws::{Closeness, Law, Laws};
use crate::models::noise::{ColumnNoise, Rounding};
use crate::numbers::scalar::Scalar;

/// Far above that of any law that is found, and within the range of its arithmetic.
const HIGHEST_EXPONENT: u32 = 1000;

#[derive(Serialize, Deserialize)]
#[serde(rename = "StoredLaw")]
struct LawFields {
    format: Format<4, 9>,
    /// In the columns less their origin, and in format 9 perhaps in their logarithms too.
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
    /// Only in format 9.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    origin: Vec<String>,
}

type StoredLaw = Extended<LawFields>;

impl Fields for LawFields {
    const NAME: &'static str = "StoredLaw";
    const FIELDS: &'static [&'static str] = &[
        "format",
        "polynomial",
        "error_bars",
        "subject",
        "holds",
        "within",
        "noise",
        "limit",
        "rows",
        "outliers",
        "origin",
    ];

    fn from_sequence<'de, A: SeqAccess<'de>>(mut fields: A) -> Result<Self, A::Error> {
        let format: Format<4, 9> = next_field(&mut fields)?;
        Ok(LawFields {
            polynomial: next_field(&mut fields)?,
            error_bars: next_field(&mut fields)?,
            subject: next_field(&mut fields)?,
            holds: next_field(&mut fields)?,
            within: next_field(&mut fields)?,
            noise: next_field(&mut fields)?,
            limit: next_field(&mut fields)?,
            rows: next_field(&mut fields)?,
            outliers: next_field(&mut fields)?,
            origin: if format.0 == 4 {
                Vec::new()
            } else {
                next_field(&mut fields)?
            },
            format,
        })
    }
}

impl StoredLaw {
    fn new(law: &Law) -> Self {
        Self(LawFields::new(law))
    }

    fn load(self) -> Checked<Law> {
        self.0.load()
    }
}

impl LawFields {
    fn new(law: &Law) -> Self {
        let (holds, within) = match law.closeness {
            Closeness::Exact => ("exact", Vec::new()),
            Closeness::Rounding => ("rounding", Vec::new()),
            Closeness::Noisy { amount, share } => ("noisy", decimals(&[amount, share])),
        };
        let parts = |noise: &ColumnNoise| {
            [
                noise.rounding.step,
                noise.rounding.share,
                noise.absolute,
                noise.relative,
            ]
            .map(|x| x.to_decimal())
        };
        let is_plain = !law.has_logarithms() && !law.written.is_shifted();
        Self {
            format: if is_plain { Format(4) } else { Format::new() },
            origin: if is_plain {
                Vec::new()
            } else {
                decimals(&law.written.origin)
            },
            polynomial: StoredPolynomial::new(&law.written.polynomial),
            error_bars: StoredErrors::new(&law.written.error_bars),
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
        let width = self.noise.len();
        let is_plain = self.format.0 == 4;
        let has_logarithms =
            !is_plain && self.polynomial.terms.iter().any(|term| term.len() > width);
        let polynomial = self
            .polynomial
            .polynomial::<f64>(if has_logarithms { 2 * width } else { width }, 53)?;
        let mut origin: Vec<f64> = numbers(&self.origin, 53)?;
        require(origin.len() == if is_plain { 0 } else { width }, "origin")?;
        origin.resize(width, 0.0);
        require(
            (0..width).all(|column| origin[column] == 0.0 || can_shift(&polynomial, column)),
            "origin",
        )?;
        let exponents = || self.polynomial.terms.iter().map(Vec::as_slice);
        require(
            exponents()
                .flatten()
                .all(|&exponent| exponent <= HIGHEST_EXPONENT),
            "terms",
        )?;
        let has = |term: &[u32], variable: usize| {
            term.get(variable).is_some_and(|&exponent| exponent > 0)
        };
        let occurs = |variable: usize| exponents().any(|term| has(term, variable));
        require(
            self.subject < width
                && (0..width).all(|column| !(occurs(column) && occurs(width + column))),
            "columns",
        )?;
        let has_subject = |term: &[u32]| has(term, self.subject) || has(term, width + self.subject);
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
        let error_bars = self.error_bars.load(polynomial.terms().len(), 53)?;
        let written = Written {
            origin,
            polynomial,
            error_bars,
        };
        let (polynomial, error_bars) = written.expanded()?;
        Ok(Law {
            written,
            error_bars,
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
#[serde(rename = "StoredLaws")]
struct LawsFields {
    format: Format<5, 12>,
    /// With and without logarithms.
    laws: Vec<Law>,
    ties: Vec<Vec<usize>>,
    complete: bool,
    /// Only in format 12.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    unconfirmed: Vec<Vec<usize>>,
}

type StoredLaws = Extended<LawsFields>;

impl Fields for LawsFields {
    const NAME: &'static str = "StoredLaws";
    const FIELDS: &'static [&'static str] = &["format", "laws", "ties", "complete", "unconfirmed"];

    fn from_sequence<'de, A: SeqAccess<'de>>(mut fields: A) -> Result<Self, A::Error> {
        let format: Format<5, 12> = next_field(&mut fields)?;
        Ok(LawsFields {
            laws: next_field(&mut fields)?,
            ties: next_field(&mut fields)?,
            complete: next_field(&mut fields)?,
            unconfirmed: if format.0 == 5 {
                Vec::new()
            } else {
                next_field(&mut fields)?
            },
            format,
        })
    }
}

impl StoredLaws {
    fn new(laws: &Laws) -> Self {
        Self(LawsFields {
            format: if laws.unconfirmed.is_empty() {
                Format(5)
            } else {
                Format::new()
            },
            laws: laws.iter().cloned().collect(),
            ties: laws.ties.clone(),
            complete: laws.is_complete,
            unconfirmed: laws.unconfirmed.clone(),
        })
    }

    fn load(self) -> Checked<Laws> {
        self.0.load()
    }
}

impl LawsFields {
    fn load(self) -> Checked<Laws> {
        require(
            self.laws
                .windows(2)
                .all(|pair| pair[0].noise.len() == pair[1].noise.len()),
            "columns",
        )?;
        Ok(Laws::new(
            self.laws,
            self.ties,
            self.unconfirmed,
            self.complete,
        ))
    }
}

stored_plainly!(Laws: StoredLaws);
