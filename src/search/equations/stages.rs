//! The stages of a computation: the search on a sample, the simplification, and the fit to all points.

use faer::Mat;

use super::adjusting::refinement::Fit;
use super::adjusting::span::{Span, Task};
use super::adjusting::sparsity::{Sparse, shorten};
use super::builder::VarietyBuilder;
use super::finding::degrees::{Observer, Search, most_terms};
use super::finding::trimming::Trimming;
use super::input::cloud::Cloud;
use super::input::frame::{Frame, Framed};
use super::model::{Model, selection};
use super::output::assembly::Found;
use super::output::equations::Equation;
use super::output::report::Stop;
use super::output::surface::Surface;
use super::output::uncertainty::{Uncertain, roots};
use super::statistics::unusually_high;
use crate::algebra::polynomial::Polynomial;
use crate::error::{Error, Result};
use crate::numbers::scalar::{Scalar, WideFloat};
use crate::points::sample;

/// The search looks at this many points, or at so many for each term if that is more.
const SEARCHED: (f64, f64) = (1200.0, 4.0);

/// The most numbers that the final fit holds for its points. Past that, it uses a sample too.
const FITTED_NUMBERS: usize = 1 << 25;

/// Short equations are given up if noise would make them fit so much worse with this chance at most.
const WORSE_BY_CHANCE: f64 = 1e-6;

/// The fits of dependent equations are comparable only to this share of the squared distances.
const COMPARABLE: f64 = 0.05;

impl VarietyBuilder {
    fn trimming<T>(&self, framed: &Framed<T>) -> Trimming {
        Trimming {
            fraction: self.outliers,
            safe: if self.estimate_noise {
                framed.cloud.resolution
            } else {
                framed.tolerance
            },
        }
    }

    /// The equations of lowest degree, on a sample of the points.
    pub(crate) fn search<T>(&self, framed: &Framed<T>, observer: Observer<'_>) -> Result<Found> {
        let (cloud, trimming) = (&framed.cloud, self.trimming(framed));
        let n = cloud.variables - framed.constant.len();
        let terms = most_terms(n, self.max_degree);
        let size = SEARCHED.0.max(SEARCHED.1 * terms).min(cloud.count() as f64);
        // The values, their two factorisations, and a dozen square matrices.
        (self.limits).check_memory::<f64>(terms * (4.0 * size + 12.0 * terms), 53)?;
        let rows = cloud.varied_sample(size as usize);
        let searched = cloud.subset(&rows);
        let different = searched.count_different();
        let (found, needed) = (different - trimming.allowed(different), n + 1);
        if found < needed || cloud.count() == 1 {
            return Err(Error::TooFewPoints {
                found,
                needed: needed.max(2),
            });
        }
        let mut search = Search {
            cloud: &searched,
            max_degree: self.max_degree,
            trials: Vec::new(),
            tolerance: (!self.estimate_noise).then_some(framed.tolerance),
            trimming,
            observer,
        };
        let (fit, stop) = search.run(constants(cloud, &framed.constant));
        Ok(Found {
            was_open: false,
            trials: search.trials,
            has_tolerance: !self.estimate_noise,
            spans: Vec::new(),
            fit,
            rows,
            trimming,
            stop,
        })
    }

    /// The one equation in the span of the `polynomials`, on a sample of the points.
    pub(crate) fn spanned<T: Scalar>(
        &self,
        framed: &Framed<T>,
        polynomials: Vec<Polynomial<WideFloat>>,
    ) -> Result<Found> {
        let size = SEARCHED.0.max(SEARCHED.1 * polynomials.len() as f64);
        let (rows, trimming) = (
            framed.cloud.varied_sample(size as usize),
            self.trimming(framed),
        );
        let cloud = &framed.cloud.subset(&rows);
        let task = Task {
            frame: &framed.frame,
            limits: self.limits,
            earlier: None,
            cloud,
            trimming,
        };
        let (fit, spans) = task.fit(&[polynomials])?;
        Ok(Found {
            was_open: false,
            trials: Vec::new(),
            has_tolerance: !self.estimate_noise,
            stop: Stop::Span,
            fit,
            rows,
            spans,
            trimming,
        })
    }

    /// Fits the equations again without the terms that the data cannot tell from zero. `span` is that
    /// of the one equation, if it has one. They stay as they are if the short ones fit worse.
    pub(crate) fn simplify_in<T: Scalar>(
        &self,
        found: &mut Found,
        framed: &Framed<T>,
        span: Option<Vec<Polynomial<WideFloat>>>,
    ) -> Result<()> {
        let (frame, fit, cloud) = (&framed.frame, &found.fit, &framed.cloud.subset(&found.rows));
        let task = Task {
            limits: self.limits,
            earlier: Some(fit),
            trimming: found.trimming,
            frame,
            cloud,
        };
        let zero = vec![T::from_f64(0.0, frame.bits()); frame.centre.len()];
        let equations = found.equations(&Surface::new(&fit.model, frame.bits()), frame, &zero)?;
        let (roots, noise) = (
            roots(fit, &equations),
            found.cautious_noise(cloud.resolution),
        );
        let is_open = |(equation, root): (_, &Mat<f64>)| {
            Uncertain::new(&fit.model, equation, root.as_ref(), noise).is_open(&fit.model, frame)
        };
        found.was_open = equations.iter().zip(&roots).any(is_open);
        let sparse = |(equation, root): (_, &Mat<f64>)| {
            Sparse::new(equation, (root * noise).as_ref(), frame, fit.freedom())
        };
        let short = match span {
            Some(span) => without_idle(&task, fit, span),
            None => task
                .fit(&supports(
                    &equations,
                    equations.iter().zip(&roots).map(sparse).collect(),
                    frame,
                )?)
                .ok()
                .filter(|(short, _)| fits_as_well(short, fit, cloud)),
        };
        if let Some(short) = short {
            (found.fit, found.spans) = short;
        }
        Ok(())
    }
}

fn fits_as_well(short: &Fit, full: &Fit, cloud: &Cloud) -> bool {
    let dropped = full
        .model
        .unknowns()
        .saturating_sub(short.model.unknowns())
        .max(1) as f64;
    let by_chance = dropped * unusually_high(dropped, WORSE_BY_CHANCE) / full.freedom();
    let is_dependent = full.model.count() > full.model.codimension;
    let most = full.mean_square() * (1.0 + by_chance + if is_dependent { COMPARABLE } else { 0.0 });
    short.mean_square() <= most + cloud.resolution.powi(2)
        && short
            .kept
            .iter()
            .zip(&full.kept)
            .filter(|(a, b)| a != b)
            .count()
            <= 1 + full.kept.len() / 50
}

/// Drops the polynomial of a span that is missed least, for as long as the rest fit as well.
fn without_idle<T: Scalar>(
    task: &Task<'_, T>,
    full: &Fit,
    mut span: Vec<Polynomial<WideFloat>>,
) -> Option<(Fit, Vec<Span>)> {
    let mut best: Option<(Fit, Vec<Span>)> = None;
    loop {
        let without = |i: usize| [&span[..i], &span[i + 1..]].concat();
        let fits = (1..span.len()).filter_map(|i| Some((i, task.fit(&[without(i)]).ok()?)));
        let closest = fits.min_by(|a, b| a.1.0.mean_square().total_cmp(&b.1.0.mean_square()));
        let last = best.as_ref().map_or(full, |best| &best.0);
        let Some((i, short)) =
            closest.filter(|(_, short)| fits_as_well(&short.0, last, task.cloud))
        else {
            return best;
        };
        span.remove(i);
        best = Some(short);
    }
}

/// For each equation, the terms that it needs in the plain variables.
fn supports<T: Scalar>(
    equations: &[Equation<T>],
    mut sparse: Vec<Sparse>,
    frame: &Frame<T>,
) -> Result<Vec<Vec<Polynomial<WideFloat>>>> {
    shorten(&mut sparse);
    let monomial =
        |term| Polynomial::new(frame.centre.len(), [(term, WideFloat::from_f64(1.0, 53))]);
    let support = |(equation, sparse): (&Equation<T>, &Sparse)| match equation.sensitivity.ncols() {
        // That a column is constant needs no fit.
        0 => Ok(vec![
            equation.polynomial.with_decimals(frame.shifting_bits(1)),
        ]),
        _ => sparse.terms().into_iter().map(monomial).collect(),
    };
    equations.iter().zip(&sparse).map(support).collect()
}

impl Found {
    /// Fits the equations to all the points, if they were found on a sample.
    pub fn widen(&mut self, cloud: &Cloud) {
        let (model, count) = (&self.fit.model, cloud.count());
        if self.rows.len() == count || self.fit.normal.is_none() || self.stop == Stop::Cancelled {
            return;
        }
        let each = model.count().pow(2) + model.monomials.len();
        let rows = sample(count, (FITTED_NUMBERS / each).max(self.rows.len()));
        let sampled = (rows.len() < count).then(|| cloud.subset(&rows));
        if let Some(fit) = Fit::new(
            model.clone(),
            sampled.as_ref().unwrap_or(cloud),
            None,
            self.trimming,
        ) {
            (self.fit, self.rows) = (fit, rows);
        }
    }
}

/// The equations that say that these columns are constant.
fn constants(cloud: &Cloud, columns: &[usize]) -> Model {
    let (n, empty) = (cloud.variables, Model::empty(cloud.variables));
    if columns.is_empty() {
        return empty;
    }
    // The first variable is the last of the terms.
    let leads: Vec<usize> = columns.iter().map(|j| n - j).collect();
    let mut equations = selection(n + 1, &leads);
    (columns.iter().enumerate()).for_each(|(i, &j)| equations[(n - j, i)] /= cloud.units[j]);
    Model {
        codimension: columns.len(),
        exact: columns.len(),
        ..empty.with(
            &empty.monomials,
            equations.as_ref(),
            leads,
            Mat::zeros(n + 1, 0),
        )
    }
}
