//! Equations that are fitted together.

use super::refinement::Fit;
use super::span::Span;
use crate::error::Result;
use crate::models::cloud::Cloud;
use crate::models::equations::variety::equations::{Equation, solved};
use crate::models::equations::variety::surface::Surface;
use crate::models::frame::Frame;
use crate::models::trimming::Trimming;
use crate::numbers::scalar::Scalar;
use crate::points::precision::Limits;
use crate::points::sample;

/// The most numbers that the final fit holds for its points, if they take no more than half the budget. Past that,
/// it uses a sample too.
const FITTED_NUMBERS: u64 = 1 << 26;

/// The ties among the exact columns, or the equations that the noise bears on.
pub(crate) struct Part {
    pub fit: Fit,
    /// All points, with the noise that these equations see.
    pub cloud: Cloud,
    /// The points that the fit was made on.
    pub rows: Vec<usize>,
    /// The span of each equation, if they have any.
    pub spans: Vec<Span>,
    pub trimming: Trimming,
}

impl Part {
    /// The points of the fit.
    pub fn fitted(&self) -> Cloud {
        if self.rows.len() == self.cloud.count() {
            self.cloud.clone()
        } else {
            self.cloud.subset(&self.rows)
        }
    }

    /// Fits the equations to all the points, if they were found on a sample.
    pub fn refit_on_all_points(&mut self, limits: Limits) {
        let model = &self.fit.model;
        let count = self.cloud.count();
        if self.rows.len() == count || self.fit.normal.is_none() {
            return;
        }
        let numbers = FITTED_NUMBERS.min(limits.memory_budget / 16) as usize;
        let rows = sample(
            count,
            (numbers / model.numbers_for_each_point(&self.cloud)).max(self.rows.len()),
        );
        let sampled = (rows.len() < count).then(|| self.cloud.subset(&rows));
        let cloud = sampled.as_ref().unwrap_or(&self.cloud);
        match Fit::new(model.clone(), cloud, None, self.trimming) {
            Some(fit) => (self.fit, self.rows) = (fit, rows),
            None => self.fit.converged = false,
        }
    }

    /// The noise that decisions on coefficients go by, which is never below rounding error.
    pub fn cautious_noise(&self) -> f64 {
        self.fit.noise().max(self.cloud.resolution)
    }

    /// The equations in the user's coordinates. Those that have no span are in the variables less `origin`.
    pub fn equations<T: Scalar>(
        &self,
        surface: &Surface<T>,
        frame: &Frame<T>,
        origin: &[T],
    ) -> Result<Vec<Equation<T>>> {
        if self.spans.is_empty() {
            return solved(&self.fit.model, surface, frame, origin);
        }
        let spanned = self.spans.iter().zip(&surface.coefficients).enumerate();
        spanned
            .map(|(i, (span, coefficients))| span.equation(i, coefficients))
            .collect()
    }
}
