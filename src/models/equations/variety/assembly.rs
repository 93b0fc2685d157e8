//! From the fits to the result that the user gets.

use super::equations::Equation;
use super::report::{DegreeTrial, Known, Stop};
use super::result::Variety;
use super::surface::{Projections, Surface};
use super::uncertainty::{ErrorBars, Uncertain, roots};
use crate::algebra::polynomial::Polynomial;
use crate::error::{Error, Result};
use crate::models::equations::gauss_newton::part::Part;
use crate::models::equations::gauss_newton::polish::polish;
use crate::models::equations::quadrics::classification::classify;
use crate::models::equations::quadrics::quadric::Quadric;
use crate::models::frame::{Frame, Framed};
use crate::numbers::linalg::in_pieces;
use crate::numbers::scalar::{Magnitude, Scalar};
use crate::numbers::sorting::sort_by;
use crate::points::EmpiricalPoints;
use crate::points::precision::Limits;

/// Wide points are refused if their noise comes out at more than this many tolerances.
const BEYOND_RESOLUTION: f64 = 2.0;

/// The rounding of coefficients may move a zero set by this share of the noise.
const HARMLESS_SHARE_OF_NOISE: f64 = 0.05;

/// On exact points, it may move it by this share of their spread.
const HARMLESS_SHARE_OF_SPREAD: f64 = 1e-8;

/// What the search hands over.
pub(crate) struct Found {
    /// The equations that tell the noise.
    pub main: Part,
    /// The equations among exact columns, if there are others too.
    ties: Option<Part>,
    trials: Vec<DegreeTrial>,
    pub stop: Stop,
    /// Whether the shape was open before terms were dropped, which only hides that.
    pub was_open: bool,
    pub shortening_given_up: bool,
}

/// An equation with all that is told of it.
struct Described<T> {
    equation: Equation<T>,
    bars: Option<ErrorBars<T>>,
    quadric: Option<Quadric>,
}

/// Whether the equations of a `part` hold to f64's last digit, at points that have more.
fn is_beyond_f64(part: &Part, bits: u32) -> bool {
    bits > f64::MANTISSA_DIGITS && part.fit.model.exact == part.fit.model.codimension
}

impl Found {
    pub fn of(main: Part, trials: Vec<DegreeTrial>, stop: Stop) -> Self {
        Self {
            main,
            ties: None,
            trials,
            stop,
            was_open: false,
            shortening_given_up: false,
        }
    }

    pub fn new(ties: Part, noisy: Part, trials: Vec<DegreeTrial>, stop: Stop) -> Self {
        match (ties.fit.model.count(), noisy.fit.model.count()) {
            (0, _) => Self::of(noisy, trials, stop),
            (_, 0) => Self::of(ties, trials, stop),
            _ => Self {
                ties: Some(ties),
                ..Self::of(noisy, trials, stop)
            },
        }
    }

    pub fn parts(&self) -> impl Iterator<Item = &Part> {
        self.ties.iter().chain([&self.main])
    }

    pub fn parts_mut(&mut self) -> impl Iterator<Item = &mut Part> {
        self.ties.iter_mut().chain([&mut self.main])
    }

    /// Fits the equations to all the points. Ties that held only on the sample go.
    pub fn refit_on_all_points(&mut self, limits: Limits) {
        for part in self.parts_mut() {
            part.refit_on_all_points(limits);
        }
        self.ties
            .take_if(|ties| ties.fit.noise() > ties.cloud.resolution);
    }

    /// Whether coefficients in `T` hold the zero set although the variables are not centred.
    pub fn survives_plain_variables<T: Scalar>(&self, frame: &Frame<T>) -> bool {
        self.parts().all(|part| {
            let harmless =
                (part.cautious_noise() * HARMLESS_SHARE_OF_NOISE).max(HARMLESS_SHARE_OF_SPREAD);
            frame.cancellation(part.fit.model.monomials.degree()) <= harmless
        })
    }

    /// For each point, whether it is no outlier.
    fn kept<T>(&self, projections: &Projections<T>, frame: &Frame<T>) -> Vec<bool> {
        let main = &self.main;
        let distances = &projections.distances;
        if main.rows.len() == distances.len() {
            let is_kept = |p: usize| self.parts().all(|part| part.fit.kept[p]);
            return (0..distances.len()).map(is_kept).collect();
        }
        let model = &main.fit.model;
        let unit = frame.unit.to_f64();
        let squares: Vec<f64> = distances.iter().map(|d| (d / unit).powi(2)).collect();
        main.trimming
            .kept(&squares, model.codimension - model.exact, 0)
    }

    /// The length of a typical move in the cloud, or zero if there is no equation to tell it.
    fn noise<T: Scalar>(&self, distances: &[f64], kept: &[bool], frame: &Frame<T>) -> Magnitude {
        let Part { fit, rows, .. } = &self.main;
        let noise = if is_beyond_f64(&self.main, frame.bits()) {
            let used = distances
                .iter()
                .zip(kept)
                .filter(|(d, kept)| **kept && d.is_finite());
            let sum = Magnitude::norm(used.map(|(d, _)| Magnitude::of(d)));
            sum / frame.unit * (rows.len() as f64 / kept.len() as f64 / fit.freedom()).sqrt()
        } else {
            Magnitude::of(&fit.noise())
        };
        if noise < Magnitude::INFINITY {
            noise
        } else {
            Magnitude::ZERO
        }
    }

    /// Adds the error bars for this `noise` to the `equations` of a `part`.
    fn describe<T: Scalar>(
        &self,
        part: &Part,
        equations: Vec<Equation<T>>,
        noise: Magnitude,
        frame: &Frame<T>,
    ) -> Vec<Described<T>> {
        let model = &part.fit.model;
        let is_alone = equations.len() == 1 && self.ties.is_none();
        let roots = roots(part, &equations);
        let descriptions = in_pieces(equations.len(), 1, |i| {
            let equation = &equations[i.start];
            let root = roots[i.start].as_ref();
            let uncertain = Uncertain::new(part, equation, root);
            let is_open = self.was_open || uncertain.is_open(model, frame);
            let named = || classify(&uncertain, &model.monomials, frame, part.fit.freedom());
            (
                ErrorBars::new(equation, root, noise, is_open, frame.bits()),
                is_alone.then(named).flatten(),
            )
        });
        let described = |(equation, (bars, quadric))| Described {
            bars: Some(bars),
            quadric,
            equation,
        };
        equations
            .into_iter()
            .zip(descriptions)
            .map(described)
            .collect()
    }

    /// The one equation of a span, with its error bars.
    pub fn sole_equation(&self, frame: &Frame<f64>) -> Result<(Polynomial, ErrorBars)> {
        let part = &self.main;
        let bits = frame.bits();
        let equations = part.equations(&Surface::new(&part.fit.model, bits), frame, &[])?;
        let noise = Magnitude::of(&part.fit.noise());
        match self.describe(part, equations, noise, frame).pop() {
            Some(Described {
                equation,
                bars: Some(bars),
                ..
            }) => Ok((equation.polynomial, bars)),
            _ => Err(Error::UndeterminedSpan),
        }
    }

    /// The result for the user, with equations in the variables less `origin`.
    pub fn assemble<T: Scalar>(
        self,
        points: &EmpiricalPoints<T>,
        framed: Framed<T>,
        origin: Vec<T>,
        known: Known,
        error_bars: bool,
    ) -> Result<Variety<T>> {
        let Framed { frame, cloud, .. } = framed;
        let bits = points.precision();
        let mut surfaces = Vec::new();
        for part in self.parts() {
            let mut surface = Surface::new(&part.fit.model, bits);
            if is_beyond_f64(part, bits) {
                polish(&mut surface, part, &frame, points);
            }
            surfaces.push(surface);
        }
        let surface = Surface::joined(&surfaces);
        let projections = surface.project(&frame, points, &cloud);
        let kept = self.kept(&projections, &frame);
        let noise = self.noise(&projections.distances, &kept, &frame);
        let must_meet_tolerance =
            is_beyond_f64(&self.main, bits) && !self.trials.is_empty() && known == Known::Tolerance;
        if must_meet_tolerance && frame.distance(noise) > BEYOND_RESOLUTION {
            return Err(Error::BelowResolution);
        }

        let mut described = Vec::new();
        for (part, surface) in self.parts().zip(&surfaces) {
            let equations = part.equations(surface, &frame, &origin)?;
            if error_bars {
                let noise = if std::ptr::eq(part, &self.main) {
                    noise
                } else {
                    Magnitude::ZERO
                };
                described.extend(self.describe(part, equations, noise, &frame));
            } else {
                let bare = |equation| Described {
                    equation,
                    bars: None,
                    quadric: None,
                };
                described.extend(equations.into_iter().map(bare));
            }
        }
        let degree = |described: &Described<T>| described.equation.polynomial.degree();
        sort_by(&mut described, |a, b| degree(a).cmp(&degree(b)));

        let n = origin.len();
        let is_empty = described.is_empty();
        let deviation = |j: usize| {
            let is_noisy = !(frame.is_exact(j) || self.main.cloud.noise.is_exact(j));
            let share = if is_noisy { frame.units[j] } else { 0.0 };
            (noise * share).shifted(frame.exponents[j]).to_number(bits)
        };
        let in_tolerances = |trial: &DegreeTrial| DegreeTrial {
            distance: frame.distance(Magnitude::of(&trial.distance)),
            ..*trial
        };
        // A constant column has no span, and its plain equation has all its digits as it is.
        let is_plain = origin.iter().all(|x| Magnitude::of(x) == Magnitude::ZERO);
        let has_spans = is_plain && described.iter().any(|entry| entry.equation.wide.is_some());
        let wide_bits = frame.shifting_bits(surface.monomials.degree());
        let wide = |entry: &Described<T>| match &entry.equation.wide {
            Some(wide) => wide.clone(),
            None => entry.equation.polynomial.with_decimals(wide_bits),
        };
        Ok(Variety {
            wide: described.iter().filter(|_| has_spans).map(wide).collect(),
            error_bars: described
                .iter_mut()
                .filter_map(|entry| entry.bars.take())
                .collect(),
            quadric: described.iter_mut().find_map(|entry| entry.quadric.take()),
            equations: described
                .into_iter()
                .map(|entry| entry.equation.polynomial)
                .collect(),
            freedom: self.main.fit.freedom().round() as usize,
            dimension: n - self
                .parts()
                .map(|part| part.fit.model.codimension)
                .sum::<usize>(),
            noise: (!is_empty).then(|| (0..n).map(deviation).collect()),
            outliers: (0..kept.len()).filter(|&p| !kept[p]).collect(),
            trials: self.trials.iter().map(in_tolerances).collect(),
            stop: self.stop,
            converged: self.parts().all(|part| part.fit.converged),
            shortening_given_up: self.shortening_given_up,
            known,
            frame,
            origin,
            surface,
            projections,
        })
    }
}
