//! As many digits as the zero set needs at the points, and no more.

use dashu_float::DBig;

use super::Polynomial;
use super::readable::Readable;
use super::sites::{Sites, Sizes, picked};
use crate::algebra::power_product::PowerProduct;
use crate::error::Result;
use crate::numbers::scalar::precompiled;
use crate::numbers::scalar::{Magnitude, Scalar, WideFloat, exact, meant, order};
use crate::numbers::sorting::sort_by;
use crate::points::{EmpiricalPoints, TOLERANCE};

/// Rounding moves the zero set by at most this share of the noise.
const SHARE_OF_NOISE: f64 = 0.05;

/// Near a node no digits would do, so a slope counts as at least this share of the typical one.
const LEAST_SLOPE: f64 = 0.02;

/// Shifted variables must save this share of the digits, to make up for their brackets.
const SAVING: f64 = 0.25;

/// The number of zeros or nines that make a run, and the most digits after it that may be dropped.
const RUN: u8 = 4;

/// By how much a polynomial may be changed.
struct Allowance {
    /// The change that is allowed at each site.
    at_sites: Vec<Magnitude>,
    /// The noise on each axis. A coordinate counts as at least this far from its origin, or the z of a level floor would count for nothing.
    noise: Vec<Magnitude>,
    /// If the noise is only rounding error: the norm of the values that it causes. The meant
    /// coefficients may differ from the fitted ones by that much.
    rounding: Option<Magnitude>,
}

/// The norm over the sites. Powers overflow at one that is far from all the others, so it is left out.
fn overall(sizes: impl Iterator<Item = Magnitude>) -> Magnitude {
    Magnitude::norm(sizes.filter(|size| *size < Magnitude::INFINITY))
}

fn change(sizes: &[Sizes], moves: &[Magnitude]) -> Magnitude {
    overall(sizes.iter().map(|at_site| at_site.change(moves)))
}

impl Allowance {
    /// `noise` is the standard deviation on each axis.
    fn new(sites: &Sites, sizes: &[Sizes], noise: &[Magnitude]) -> Self {
        let scatter = change(sizes, noise);
        let arithmetic = sites.arithmetic(sites.precision);
        let is_exact = scatter <= change(sizes, &arithmetic) + change(sizes, &sites.rounding);
        let noise: Vec<_> = noise
            .iter()
            .zip(&arithmetic)
            .map(|(deviation, &least)| deviation.max(least))
            .collect();
        let changes: Vec<_> = sizes.iter().map(|at_site| at_site.change(&noise)).collect();
        let mut sorted: Vec<_> = changes
            .iter()
            .copied()
            .filter(|change| *change < Magnitude::INFINITY)
            .collect();
        sort_by(&mut sorted, order);
        let typical = *sorted.get(sorted.len() / 2).unwrap_or(&Magnitude::ZERO);
        let least = typical * if is_exact { 1.0 } else { LEAST_SLOPE };
        Self {
            at_sites: changes
                .iter()
                .map(|change| change.max(least) * SHARE_OF_NOISE)
                .collect(),
            rounding: is_exact.then(|| scatter + change(sizes, &arithmetic)),
            noise,
        }
    }

    /// For each coefficient of `f`, the step that it may be rounded to. Each is then off by half a
    /// step at most, and the terms share what is allowed.
    fn steps(
        &self,
        f: &Polynomial<WideFloat>,
        distances: &[Vec<Magnitude>],
        bits: u32,
    ) -> Vec<Magnitude> {
        let mut steps = Vec::new();
        for (term, coefficient) in f.terms() {
            let size = Magnitude::of(coefficient);
            let factors = term.factors().collect::<Vec<_>>();
            let mut room = Magnitude::INFINITY;
            for (site, &allowed) in distances.iter().zip(&self.at_sites) {
                let mut room_here = allowed;
                for &(j, exponent) in &factors {
                    room_here = room_here / site[j].max(self.noise[j]).pow(exponent.into());
                }
                if room_here < room {
                    room = room_here;
                }
            }
            let step = if room < Magnitude::INFINITY {
                room * (2.0 / f.terms().len() as f64)
            } else {
                size * 1e-6
            };
            steps.push(step.max(size * Magnitude::roundoff(bits - 32)));
        }
        steps
    }
}

/// A coefficient rounded to `step`, with the number of digits that this allows it. The leading one keeps
/// a digit, and another can become zero.
fn rounded(coefficient: &WideFloat, step: Magnitude, is_leading: bool) -> (DBig, usize) {
    let size = Magnitude::of(coefficient);
    match exact(&coefficient.to_decimal()) {
        Some(value) if size > Magnitude::ZERO && (is_leading || size > step * 0.5) => {
            let digits = (size.decade() - step.decade() + 1).max(1) as usize;
            (value.with_precision(digits).value(), digits)
        }
        _ => (DBig::ZERO, usize::MAX),
    }
}

/// The coefficients of `f` at their `steps`. One that ends in a run of zeros at a step so many `decades`
/// coarser is cut there. The term that `f` was scaled by leads.
fn coefficients(f: &Polynomial<WideFloat>, steps: &[Magnitude], decades: u8) -> Vec<DBig> {
    let is_unit = |(term, coefficient): (&PowerProduct, &WideFloat)| {
        term.degree() == f.degree() && coefficient.to_f64() == 1.0
    };
    let mut all = Vec::new();
    let leading = f.terms().position(is_unit).unwrap_or(0);
    for (i, ((_, coefficient), &step)) in f.terms().zip(steps).enumerate() {
        let (coarse, digits) =
            rounded(coefficient, step * 10f64.powi(decades.into()), i == leading);
        let has_run = coarse.repr().digits() + usize::from(RUN) <= digits;
        all.push(if has_run {
            coarse
        } else {
            rounded(coefficient, step, i == leading).0
        });
    }
    all
}

impl Sites {
    /// `f` is in the plain variables, and `noise` is the standard deviation on each axis.
    pub(crate) fn write(&self, f: &Polynomial<WideFloat>, noise: &[Magnitude]) -> Result<Readable> {
        // Among many variables, an equation mostly has few.
        let mut used: Vec<usize> = f
            .terms()
            .flat_map(|(term, _)| term.factors())
            .map(|(j, _)| j)
            .collect();
        used.sort_unstable();
        used.dedup();
        if used.is_empty() || noise.len() < f.variables() || 2 * used.len() > f.variables() {
            return self.write_in_all(f, noise);
        }
        let compact = Polynomial::new(
            used.len(),
            f.terms().map(|(term, c)| {
                (
                    PowerProduct::from(picked(term.exponents(), &used)),
                    c.clone(),
                )
            }),
        )?;
        Ok(self
            .along(&used)
            .write_in_all(&compact, &picked(noise, &used))?
            .among(f.variables(), &used))
    }

    fn write_in_all(&self, f: &Polynomial<WideFloat>, noise: &[Magnitude]) -> Result<Readable> {
        let zero = vec![WideFloat::from_f64(0.0, self.bits()); self.origin.len()];
        let allowance = Allowance::new(self, &self.sizes(f, &zero)?, noise);
        let plain = self.write_from(f, &zero, &allowance)?;
        if self.origin == zero {
            return Ok(plain);
        }
        let shifted = self.write_from(&f.shifted(&self.origin)?, &self.origin, &allowance)?;
        let is_shorter = (shifted.length() as f64) < (1.0 - SAVING) * plain.length() as f64;
        Ok(if is_shorter { shifted } else { plain })
    }

    /// `f` is in the variables less `origin`.
    fn write_from(
        &self,
        f: &Polynomial<WideFloat>,
        origin: &[WideFloat],
        allowance: &Allowance,
    ) -> Result<Readable> {
        let steps = allowance.steps(f, &self.distances_from(origin), self.bits());
        let mut chosen = coefficients(f, &steps, 0);
        // The errors of fitted coefficients cancel each other, so each can be far more than its step.
        // Cutting them all then keeps the zero set, if short decimals are meant.
        if let Some(rounding) = allowance.rounding {
            for decades in (1..=RUN).rev() {
                let cut = coefficients(f, &steps, decades);
                if cut == chosen || self.difference(f, &cut, origin)? <= rounding {
                    chosen = cut;
                    break;
                }
            }
        }
        let terms = f.terms().map(|(term, _)| term.clone());
        Ok(Readable {
            origin: origin
                .iter()
                .map(|x| exact(&meant(x)).unwrap_or(DBig::ZERO))
                .collect(),
            summands: terms
                .zip(chosen)
                .filter(|(_, c)| *c != DBig::ZERO)
                .collect(),
        })
    }

    /// By how much `f` changes at the sites if it gets these `coefficients`.
    fn difference(
        &self,
        f: &Polynomial<WideFloat>,
        coefficients: &[DBig],
        origin: &[WideFloat],
    ) -> Result<Magnitude> {
        let mut terms = Vec::new();
        for ((term, old), new) in f.terms().zip(coefficients) {
            let Some(new) = WideFloat::from_decimal(&format!("{new:e}"), self.bits()) else {
                return Ok(Magnitude::INFINITY);
            };
            terms.push((term.clone(), new - old));
        }
        let sizes = self.sizes(&Polynomial::new(f.variables, terms)?, origin)?;
        Ok(overall(sizes.iter().map(|at_site| at_site.value)))
    }

    /// The noise that the distances from `f` tell, up to `most`. If `f` vanishes at the points, as a
    /// border basis does, they tell nothing.
    fn noise(&self, f: &Polynomial<WideFloat>, most: Vec<Magnitude>) -> Result<Vec<Magnitude>> {
        let sizes = self.sizes(f, &vec![WideFloat::from_f64(0.0, self.bits()); most.len()])?;
        let values = overall(sizes.iter().map(|at_site| at_site.value));

        // The values are computed in f64, whatever the scalar of the points.
        let scaled = |moves: &[Magnitude]| {
            moves
                .iter()
                .map(|&part| part * (values / change(&sizes, moves)))
                .collect()
        };
        Ok(
            if values <= change(&sizes, &self.arithmetic(f64::MANTISSA_DIGITS)) {
                most
            } else if values <= change(&sizes, &self.rounding) && change(&sizes, &most) < values {
                scaled(&self.rounding)
            } else if values > change(&sizes, &self.rounding) && values < change(&sizes, &most) {
                scaled(&most)
            } else {
                most
            },
        )
    }
}

/// The `points` with all the digits that were typed, for polynomials of this `degree`.
fn sites_of<W: Scalar>(points: &EmpiricalPoints<W>, degree: u64) -> Sites {
    match points.with_dropped_digits() {
        Some(long) => Sites::new(&long, degree, points.precision()),
        None => Sites::new(points, degree, points.precision()),
    }
}

impl<T: Scalar> Polynomial<T> {
    /// This polynomial with the digits that its zero set needs at the `points`. The noise is taken
    /// from their distances, and as a third of their tolerance at most.
    ///
    /// ```
    /// use stable_border_basis::{EmpiricalPoints, Polynomial};
    ///
    /// let line = Polynomial::new(2, [([1, 0], 1.0), ([0, 1], -0.333333), ([0, 0], 1e-9)])?;
    /// let points = EmpiricalPoints::new([[0.1, 0.0], [1.0, 3.3], [2.1, 6.0]], [0.3, 0.3])?;
    /// assert_eq!(line.readable(&points)?.to_string(), "x − 0.3333y");
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the points have other variables, or a coefficient is not finite.
    pub fn readable<W: Scalar>(&self, points: &EmpiricalPoints<W>) -> Result<Readable> {
        PowerProduct::one(points.variables()).check_variables(self.variables)?;
        self.check_finite(&T::from_f64(0.0, 53))?;
        let sites = precompiled!(W, sites_of::<W>, fn(&EmpiricalPoints<W>, u64) -> Sites)(
            points,
            self.degree(),
        );
        let f = self.widened(sites.bits());
        let most = points
            .tolerance()
            .iter()
            .map(|tolerance| Magnitude::of(tolerance) * TOLERANCE.recip());
        sites.write(&f, &sites.noise(&f, most.collect())?)
    }
}
