//! The search on a sample, the fit in a span, and the shortening.

use super::builder::VarietyBuilder;
use super::gauss_newton::part::Part;
use super::gauss_newton::shortening::Shortening;
use super::gauss_newton::span::SpanProblem;
use super::polynomials::Model;
use super::taubin::degrees::{Observer, Search, most_terms};
use super::taubin::ties::Ties;
use super::variety::assembly::Found;
use super::variety::report::{Known, Stop};
use crate::algebra::polynomial::Polynomial;
use crate::error::{Error, Result};
use crate::models::cloud::Cloud;
use crate::models::frame::{Frame, Framed};
use crate::models::trimming::Trimming;
use crate::numbers::scalar::{Scalar, WideFloat};

/// The search looks at so many points, which settles the degree of a smooth shape at little cost.
const SEARCHED_POINTS: f64 = 1200.0;

/// With many terms it needs so many points for each, or chance would give it equations.
const POINTS_PER_TERM: f64 = 4.0;

fn searched_points(terms: f64, cloud: &Cloud) -> usize {
    (SEARCHED_POINTS.max(POINTS_PER_TERM * terms) as usize).min(cloud.count())
}

impl VarietyBuilder {
    /// The length of a move of one tolerance, unless the noise is unknown.
    fn tolerance<T>(&self, framed: &Framed<T>) -> Option<f64> {
        self.known()
            .tolerances()
            .map(|tolerances| tolerances * framed.tolerance)
    }

    fn trimming<T>(&self, framed: &Framed<T>) -> Result<Trimming> {
        Trimming::of_cloud(self.outliers, self.tolerance(framed), &framed.cloud)
    }

    /// The equations of lowest degree, on a sample of the points.
    pub(crate) fn search<T>(&self, framed: &Framed<T>, observer: Observer<'_>) -> Result<Found> {
        // Stated deviations are often too small, which the reduced χ² is there to tell. So they act as
        // a tolerance only where the points alone show no equation.
        if self.known() == Known::Deviations {
            let found = self.search_within(None, framed, observer)?;
            if found.stop == Stop::Cancelled || found.main.fit.model.count() > 0 {
                return Ok(found);
            }
        }
        self.search_within(self.tolerance(framed), framed, observer)
    }

    fn search_within<T>(
        &self,
        tolerance: Option<f64>,
        framed: &Framed<T>,
        observer: Observer<'_>,
    ) -> Result<Found> {
        let cloud = &framed.cloud;
        let trimming = self.trimming(framed)?;
        let n = cloud.variables - framed.constant.len();
        let terms = most_terms(n, self.max_degree);
        let size = searched_points(terms, cloud);
        // The values, their two factorisations, and a dozen square matrices.
        self.limits
            .check_memory::<f64>(terms * (4.0 * size as f64 + 12.0 * terms), 53)?;
        let rows = cloud.varied_sample(size);
        let searched = cloud.subset(&rows);
        let different = searched.count_different();
        let found = different - trimming.allowed(different);
        let needed = n + 1;
        if found < needed || cloud.count() == 1 {
            return Err(Error::TooFewPoints {
                found,
                needed: needed.max(2),
            });
        }
        let ties = Ties::new(&searched, &framed.constant, self.outliers);
        let start = Model::constants(cloud, ties.free(), &framed.constant);
        let mut search = Search {
            cloud: &searched,
            max_degree: self.max_degree,
            trials: Vec::new(),
            tolerance,
            trimming,
            observer,
            ties,
            limits: self.limits,
            refusal: None,
        };
        let (fit, stop) = search.run(start);
        if let Some(error) = search.refusal {
            return Err(error);
        }
        let part = |fit, cloud, trimming| Part {
            fit,
            cloud,
            trimming,
            rows: rows.clone(),
            spans: Vec::new(),
        };
        let Search { ties, trials, .. } = search;
        let noisy = part(fit, cloud.clone(), trimming);
        let ties = part(ties.reported, cloud.exact_columns(), ties.trimming);
        Ok(Found::new(ties, noisy, trials, stop))
    }

    /// The one equation in the span of the `polynomials`, on a sample of the points.
    pub(crate) fn spanned<T: Scalar>(
        &self,
        framed: &Framed<T>,
        polynomials: Vec<Polynomial<WideFloat>>,
    ) -> Result<Found> {
        let terms = polynomials.iter().flat_map(Polynomial::terms);
        let is_tie = terms
            .flat_map(|(term, _)| term.factors())
            .all(|(j, _)| framed.cloud.noise.is_exact(j));
        let cloud = if is_tie {
            framed.cloud.exact_columns()
        } else {
            framed.cloud.clone()
        };
        let rows = cloud.varied_sample(searched_points(polynomials.len() as f64, &cloud));
        let trimming = self.trimming(framed)?;
        let problem = SpanProblem {
            frame: &framed.frame,
            limits: self.limits,
            earlier: None,
            cloud: &cloud.subset(&rows),
            trimming,
        };
        let (fit, spans) = problem.fit(&[polynomials])?;
        Ok(Found::of(
            Part {
                fit,
                cloud,
                rows,
                spans,
                trimming,
            },
            Vec::new(),
            Stop::Span,
        ))
    }

    /// Makes the equations of all parts short, or those of none.
    pub(crate) fn shorten<T: Scalar>(
        &self,
        found: &mut Found,
        frame: &Frame<T>,
        span: Option<Vec<Polynomial<WideFloat>>>,
    ) -> Result<()> {
        let mut shortenings = Vec::new();
        for part in found.parts().filter(|part| part.fit.normal.is_some()) {
            shortenings.push(Shortening::new(part, frame, span.clone(), self.limits)?);
        }
        found.was_open = shortenings.iter().any(|shortening| shortening.was_open);
        let all: Option<Vec<_>> = shortenings
            .into_iter()
            .map(|shortening| shortening.short)
            .collect();
        found.shortening_given_up = all.is_none() && span.is_none();
        let fitted = found.parts_mut().filter(|part| part.fit.normal.is_some());
        for (part, short) in fitted.zip(all.unwrap_or_default()) {
            (part.fit, part.spans) = short;
        }
        Ok(())
    }
}
