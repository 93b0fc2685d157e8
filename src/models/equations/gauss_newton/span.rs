//! Equations that are combinations of given polynomials.
//!
//! Far from the origin such polynomials are nearly dependent on the points. So they are first shifted
//! and reduced against each other in wide arithmetic, which leaves a basis that f64 can work with.

use std::collections::HashMap;
use std::sync::Arc;

use faer::Mat;

use super::refinement::Fit;
use crate::algebra::order_ideal::OrderIdeal;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::power_product::PowerProduct;
use crate::algebra::zero_set::factors;
use crate::error::{Error, Result};
use crate::models::cloud::Cloud;
use crate::models::equations::polynomials::Model;
use crate::models::equations::polynomials::monomials::Monomials;
use crate::models::equations::polynomials::projected::Projected;
use crate::models::equations::polynomials::support::Support;
use crate::models::equations::taubin::survey::{Stage, Survey};
use crate::models::equations::variety::equations::{Equation, rescaled, size_exponent};
use crate::models::frame::Frame;
use crate::models::trimming::Trimming;
use crate::numbers::linalg::{Dense, reciprocal, zeros};
use crate::numbers::scalar::{Kernels, Magnitude, Scalar, WideFloat, narrowed, widened};
use crate::points::precision::Limits;

/// A polynomial depends on others if this few roundoffs of it remain after they are taken out.
const DEPENDENT: f64 = 256.0;

/// A row for Gauss-Jordan elimination: the entries that may be pivots, then those that only follow.
#[derive(Clone)]
struct Row {
    entries: Vec<WideFloat>,
    pivot: usize,
}

fn is_zero(value: &WideFloat) -> bool {
    value.log2_abs() == f64::NEG_INFINITY
}

impl Row {
    fn add(entries: &mut [WideFloat], share: &WideFloat, other: &[WideFloat]) {
        for (entry, other) in entries.iter_mut().zip(other) {
            if !is_zero(other) {
                entry.add_product(share, other);
            }
        }
    }

    /// Subtracts the multiple of this row that cancels its pivot in `entries`.
    fn clear(&self, entries: &mut [WideFloat]) {
        let share = -entries[self.pivot].clone();
        if !is_zero(&share) {
            Self::add(entries, &share, &self.entries);
        }
    }

    /// `entries` less the `rows`, scaled to 1 at the largest of its first so many `candidates`.
    /// Also gives the share of the largest entry that was left.
    fn reduced(mut entries: Vec<WideFloat>, rows: &[Self], candidates: usize) -> (Self, Magnitude) {
        let largest = |entries: &[WideFloat]| {
            let sizes = entries[..candidates].iter().map(Magnitude::of).zip(0..);
            sizes.fold((Magnitude::ZERO, 0), |a, b| if b.0 > a.0 { b } else { a })
        };
        let before = largest(&entries).0;
        for row in rows {
            row.clear(&mut entries);
        }
        let (size, pivot) = largest(&entries);
        let mut share_left = Magnitude::ZERO;
        if size > Magnitude::ZERO {
            let factor = reciprocal(&entries[pivot]);
            for entry in entries.iter_mut().filter(|entry| !is_zero(entry)) {
                *entry *= &factor;
            }
            entries[pivot] = WideFloat::from_f64(1.0, factor.precision());
            share_left = size / before;
        }
        (Self { entries, pivot }, share_left)
    }
}

/// Refuses polynomials that are zero or combinations of earlier ones, as far as so many `bits` tell.
pub(crate) fn check_independent(polynomials: &[Polynomial<WideFloat>], bits: u32) -> Result<()> {
    let terms = listed(polynomials);
    let mut rows = Vec::new();
    for (place, f) in polynomials.iter().enumerate() {
        // Each term is judged on the scale of its largest coefficient.
        let entry = |term: &Arc<PowerProduct>| {
            let sizes = polynomials
                .iter()
                .filter_map(|g| g.coefficient(term))
                .map(Magnitude::of);
            let scale = sizes.fold(Magnitude::ZERO, Magnitude::max).exponent();
            match f.coefficient(term) {
                Some(coefficient) => coefficient.clone().shifted(-scale),
                None => WideFloat::from_f64(0.0, bits + 64),
            }
        };
        let (row, left) = Row::reduced(terms.iter().map(entry).collect(), &rows, terms.len());
        if left < Magnitude::roundoff(bits) * DEPENDENT {
            return Err(Error::DependentSpan { place });
        }
        rows.push(row);
    }
    Ok(())
}

/// The terms of the `polynomials`, each where it first appears.
fn listed(polynomials: &[Polynomial<WideFloat>]) -> Vec<Arc<PowerProduct>> {
    let mut seen = std::collections::HashSet::new();
    let terms = polynomials
        .iter()
        .flat_map(Polynomial::terms)
        .map(|(term, _)| term);
    terms
        .filter(|term| seen.insert(*term))
        .cloned()
        .map(Arc::new)
        .collect()
}

/// The span of one equation. A row has a polynomial's coefficients in u, then those in x, then its
/// share of the first polynomial.
pub(crate) struct Span {
    terms: Vec<Arc<PowerProduct>>,
    /// What the first polynomial adds to the others.
    lead: Row,
    directions: Vec<Row>,
}

impl Span {
    fn new<T: Scalar>(
        polynomials: &[Polynomial<WideFloat>],
        monomials: &Monomials,
        frame: &Frame<T>,
        bits: u32,
    ) -> Self {
        let terms = listed(polynomials);
        let k = monomials.len();
        let index_of: HashMap<&PowerProduct, usize> =
            terms.iter().map(|term| &**term).zip(k..).collect();
        let offset = |(centre, &exponent): (&T, &i32)| {
            widened::<T, WideFloat>(centre, bits).shifted(-exponent)
        };
        let offsets: Vec<_> = frame
            .centre
            .iter()
            .zip(&frame.exponents)
            .map(offset)
            .collect();
        let entries = |f: &Polynomial<WideFloat>, is_first: bool| {
            let mut entries = zeros::<WideFloat>(k + terms.len(), bits);
            for (term, coefficient) in f.terms() {
                entries[index_of[term]] += coefficient;
                if let Some(t) = monomials.index_of(term) {
                    entries[t] = entries[index_of[term]]
                        .clone()
                        .shifted(size_exponent(term, frame));
                }
            }
            monomials.shift(&mut entries[..k], &offsets);
            entries.push(WideFloat::from_f64(f64::from(is_first), bits));
            entries
        };
        let mut directions: Vec<Row> = Vec::new();
        for f in &polynomials[1..] {
            let (row, _) = Row::reduced(entries(f, false), &directions, k);
            for earlier in &mut directions {
                row.clear(&mut earlier.entries);
            }
            directions.push(row);
        }
        Self {
            lead: Row::reduced(entries(&polynomials[0], true), &directions, k).0,
            terms,
            directions,
        }
    }

    /// The directions in u, for so many `monomials`.
    fn matrix<'a>(rows: impl IntoIterator<Item = &'a Row>, monomials: usize) -> Mat<f64> {
        let rows: Vec<_> = rows.into_iter().collect();
        Mat::from_fn(monomials, rows.len(), |t, i| rows[i].entries[t].to_f64())
    }

    fn support(&self, monomials: &Monomials) -> Support {
        Support::spanned(
            monomials.clone(),
            Self::matrix(self.directions.iter().chain([&self.lead]), monomials.len()),
        )
    }

    /// The row of the polynomial in the span that `coefficients` in u round.
    fn member<T: Scalar>(&self, coefficients: &[T]) -> Vec<WideFloat> {
        let bits = self.lead.entries[0].precision();
        let given = |row: &Row| narrowed::<T, WideFloat>(&coefficients[row.pivot], bits, 0);
        let mut entries = zeros(self.lead.entries.len(), bits);
        for row in &self.directions {
            Row::add(&mut entries, &given(row), &row.entries);
        }
        let share = given(&self.lead) - &entries[self.lead.pivot];
        Row::add(&mut entries, &share, &self.lead.entries);
        entries
    }

    /// Puts `coefficients` back into the span, to all their bits.
    pub fn confine<T: Scalar>(&self, coefficients: &mut [T]) {
        let member = self.member(coefficients);
        for (coefficient, exact) in coefficients.iter_mut().zip(&member) {
            *coefficient = narrowed(exact, coefficient.precision(), 0);
        }
    }

    /// The equation with these `coefficients` in u, scaled to have the first polynomial once.
    pub fn equation<T: Scalar>(&self, family: usize, coefficients: &[T]) -> Result<Equation<T>> {
        let mut member = self.member(coefficients);
        let k = coefficients.len();
        let bits = coefficients[0].precision();
        let first = member
            .pop()
            .filter(|first| !is_zero(first))
            .ok_or(Error::UndeterminedSpan)?;
        let exact: Vec<WideFloat> = member.drain(k..).map(|c| c / &first).collect();
        let round = |c: &WideFloat| {
            let exponent = Magnitude::of(c).exponent();
            rescaled(
                &c.clone().shifted(-exponent),
                exponent,
                bits,
                &self.terms[0],
            )
        };
        let rounded: Vec<T> = exact.iter().map(round).collect::<Result<_>>()?;
        let largest = |t: usize| {
            let sizes = self
                .directions
                .iter()
                .map(|row| Magnitude::of(&row.entries[k + t]));
            sizes.fold(Magnitude::ZERO, Magnitude::max)
        };
        let exponents: Vec<i32> = (0..exact.len()).map(|t| largest(t).exponent()).collect();
        let change = |t: usize, i: usize| {
            narrowed::<_, f64>(&self.directions[i].entries[k + t], 53, -exponents[t])
        };
        let variables = self.terms[0].variables();
        let terms = || self.terms.iter().cloned();
        Ok(Equation {
            sensitivity: Mat::from_fn(exact.len(), self.directions.len(), change),
            scales: exponents
                .iter()
                .map(|&e| Magnitude::ONE.shifted(e) / Magnitude::of(&first))
                .collect(),
            polynomial: Polynomial::from_distinct(variables, terms().zip(rounded).collect()),
            wide: Some(Polynomial::from_distinct(
                variables,
                terms().zip(exact).collect(),
            )),
            mix: vec![1.0],
            family,
        })
    }
}

/// The monomials that some polynomials need in any frame.
fn closure<'a>(
    polynomials: impl Iterator<Item = &'a Polynomial<WideFloat>>,
    variables: usize,
) -> Result<OrderIdeal> {
    let terms = polynomials
        .flat_map(Polynomial::terms)
        .map(|(term, _)| term.clone());
    OrderIdeal::factor_closure(terms.chain(PowerProduct::one(variables).successors()))
}

/// The span of the `polynomials` in a `frame`, with a basis that f64 can work with.
pub(crate) fn support_of(
    polynomials: &[Polynomial<WideFloat>],
    frame: &Frame<f64>,
    limits: Limits,
) -> Result<Support> {
    let closure = closure(polynomials.iter(), frame.centre.len())?;
    limits.check_memory::<f64>(16.0 * (closure.terms().len() as f64).powi(2), 53)?;
    let monomials = Monomials::new(closure.terms().iter().cloned());
    let bits = frame.shifting_bits(monomials.degree());
    Ok(Span::new(polynomials, &monomials, frame, bits).support(&monomials))
}

/// What the fit of some spans starts from.
pub(crate) struct SpanProblem<'a, T> {
    pub frame: &'a Frame<T>,
    pub cloud: &'a Cloud,
    pub trimming: Trimming,
    pub limits: Limits,
    /// The fit whose zero set these equations are to have, if there is one.
    pub earlier: Option<&'a Fit>,
}

impl<T: Scalar> SpanProblem<'_, T> {
    /// Fits one equation from each list of polynomials.
    pub fn fit(&self, lists: &[Vec<Polynomial<WideFloat>>]) -> Result<(Fit, Vec<Span>)> {
        let n = self.cloud.variables;
        let closure = closure(lists.iter().flatten(), n)?;
        let k = closure.terms().len() as f64;
        self.limits
            .check_memory::<f64>(k * (4.0 * self.cloud.count() as f64 + 12.0 * k), 53)?;
        let monomials = Monomials::new(closure.terms().iter().cloned());
        let bits = self.frame.shifting_bits(monomials.degree());
        let spans: Vec<_> = lists
            .iter()
            .map(|list| Span::new(list, &monomials, self.frame, bits))
            .collect();

        // The outliers of an earlier fit are known, and otherwise the survey finds them.
        let (cloud, trimming) = match self.earlier {
            Some(fit) => (
                self.cloud.only(&fit.kept),
                Trimming {
                    fraction: 0.0,
                    ..self.trimming
                },
            ),
            None => (self.cloud.clone(), self.trimming),
        };
        let mut model = Model::empty(n, (0..n).collect());
        let stage = Stage::new(
            Projected::new(&model, cloud.clone()),
            trimming,
            Some(f64::INFINITY),
        );
        let mut start = self.earlier.map(|fit| fit.kept.clone());
        for span in &spans {
            let needed = span.directions.len() + 1;
            if stage.points < needed {
                return Err(Error::TooFewPoints {
                    found: stage.points,
                    needed,
                });
            }
            let directions = Span::matrix(&span.directions, monomials.len());
            let triangle = factors(monomials.matrix(cloud.iter()).times(&directions)).1;
            let is_clear =
                |i: usize| triangle[(i, i)] > triangle.col(i).norm_l2() * f64::EPSILON * DEPENDENT;
            if !(0..directions.ncols()).all(is_clear) {
                return Err(Error::UndeterminedSpan);
            }
            let survey = Survey::new(&stage, span.support(&monomials));
            let best = survey.first(1);
            let blur = best.first().ok_or(Error::UndeterminedSpan)?.blur;
            model = model.with(
                &monomials,
                survey.columns(&best).as_ref(),
                vec![span.lead.pivot],
                directions,
            );
            model.blur = model.blur.max(blur.min(1.0));
            model.exact = usize::from(best[0].noise <= cloud.resolution);
            start.get_or_insert_with(|| survey.inliers.clone());
        }
        model.codimension = 1;
        if let Some(earlier) = self.earlier.map(|fit| &fit.model) {
            model.codimension = earlier.codimension;
            model.exact = earlier.exact;
            model.blur = earlier.blur;
        }
        model.normalize(&cloud).ok_or(Error::UndeterminedSpan)?;
        let fit = Fit::new(model, self.cloud, start, self.trimming);
        Ok((fit.ok_or(Error::UndeterminedSpan)?, spans))
    }
}
