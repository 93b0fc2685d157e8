//! From a fit to the result that the user gets.

use super::classification::classify;
use super::equations::{Equation, solved};
use super::report::{DegreeTrial, Stop};
use super::result::Variety;
use super::surface::Surface;
use super::uncertainty::{ErrorBars, Uncertain, roots};
use crate::error::{Error, Result};
use crate::numbers::scalar::{Magnitude, Scalar};
use crate::points::EmpiricalPoints;
use crate::search::equations::adjusting::polish::polish;
use crate::search::equations::adjusting::refinement::Fit;
use crate::search::equations::adjusting::span::Span;
use crate::search::equations::finding::trimming::Trimming;
use crate::search::equations::input::frame::{Frame, Framed};

/// Wide points are refused if their noise comes out at more than this many tolerances.
const BEYOND_RESOLUTION: f64 = 2.0;

/// What the search hands over.
pub(crate) struct Found {
    pub fit: Fit,
    /// The points that it was made on.
    pub rows: Vec<usize>,
    /// The span of each equation, if they have any.
    pub spans: Vec<Span>,
    pub has_tolerance: bool,
    pub trimming: Trimming,
    pub trials: Vec<DegreeTrial>,
    pub stop: Stop,
    /// Whether the shape was open before terms were dropped, which only hides that.
    pub was_open: bool,
}

impl Found {
    /// The noise that decisions on coefficients go by, which is never below rounding error.
    pub fn cautious_noise(&self, resolution: f64) -> f64 {
        self.fit.noise().max(resolution)
    }

    /// `origin` serves the equations that have no span.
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
            .map(|(i, (span, own))| span.equation(i, own))
            .collect()
    }

    pub fn assemble<T: Scalar>(
        self,
        points: &EmpiricalPoints<T>,
        framed: Framed<T>,
        origin: Vec<T>,
        error_bars: bool,
    ) -> Result<Variety<T>> {
        let (Framed { frame, cloud, .. }, Self { fit, rows, .. }) = (&framed, &self);
        let (model, bits) = (&fit.model, frame.bits());
        let mut surface = Surface::new(model, bits);
        let is_fine = bits > f64::MANTISSA_DIGITS && model.exact == model.codimension;
        if is_fine {
            polish(&mut surface, &self, &cloud.subset(rows), frame, points);
        }
        let projections = surface.project(frame, points, cloud);
        let kept = if rows.len() == points.count() {
            fit.kept.clone()
        } else {
            let unit = frame.unit.to_f64();
            let squares = projections.distances.iter().map(|d| (d / unit).powi(2));
            (self.trimming).kept(
                &squares.collect::<Vec<_>>(),
                model.codimension - model.exact,
                0,
            )
        };
        let noise = if is_fine {
            let distances = (projections.distances.iter().zip(&kept)).filter(|(_, kept)| **kept);
            let sum = Magnitude::norm(distances.map(|(d, _)| Magnitude::of(d)));
            sum / frame.unit * (rows.len() as f64 / points.count() as f64 / fit.freedom()).sqrt()
        } else {
            Magnitude::of(&fit.noise())
        };
        // Without equations there is no noise to tell, and nothing below uses it.
        let noise = if noise < Magnitude::INFINITY {
            noise
        } else {
            Magnitude::ZERO
        };
        let is_searched = !self.trials.is_empty();
        if is_fine && is_searched && self.has_tolerance && frame.distance(noise) > BEYOND_RESOLUTION
        {
            return Err(Error::BelowResolution);
        }
        let equations = self.equations(&surface, frame, &origin)?;
        let (mut bars, mut quadric) = (Vec::new(), None);
        for (equation, root) in equations.iter().zip(if error_bars {
            roots(fit, &equations)
        } else {
            Vec::new()
        }) {
            let uncertain = Uncertain::new(
                model,
                equation,
                root.as_ref(),
                self.cautious_noise(cloud.resolution),
            );
            bars.push(ErrorBars::new(
                equation,
                root.as_ref(),
                noise,
                self.was_open || uncertain.is_open(model, frame),
                bits,
            ));
            if equations.len() == 1 {
                quadric = classify(&uncertain, &model.monomials, frame, fit.freedom());
            }
        }
        let deviation = |j: usize| {
            let share = if frame.is_exact(j) {
                0.0
            } else {
                frame.units[j]
            };
            (noise * share).shifted(frame.exponents[j]).to_number(bits)
        };
        let in_tolerances = |trial: &DegreeTrial| DegreeTrial {
            distance: frame.distance(Magnitude::of(&trial.distance)),
            ..*trial
        };
        Ok(Variety {
            wide: equations
                .iter()
                .filter_map(|equation| equation.wide.clone())
                .collect(),
            equations: equations
                .into_iter()
                .map(|equation| equation.polynomial)
                .collect(),
            error_bars: bars,
            freedom: fit.freedom().round() as usize,
            dimension: model.dimension(),
            noise: (model.count() > 0).then(|| (0..origin.len()).map(deviation).collect()),
            outliers: (0..kept.len()).filter(|&p| !kept[p]).collect(),
            has_tolerance: self.has_tolerance,
            trials: self.trials.iter().map(in_tolerances).collect(),
            stop: self.stop,
            frame: framed.frame,
            origin,
            surface,
            projections,
            quadric,
        })
    }
}
