//! The result of a search for equations, and what can be done with it.

use nalgebra::DMatrix;

use super::report::{DegreeTrial, Known, Stop};
use super::surface::{Projections, Surface};
use super::uncertainty::ErrorBars;
use crate::algebra::evaluation::polynomial_matrix;
use crate::algebra::polynomial::{Polynomial, Readable, Sites};
use crate::error::{Error, Result};
use crate::models::equations::quadrics::quadric::Quadric;
use crate::models::frame::Frame;
use crate::models::statistics::mean;
use crate::numbers::linalg::in_pieces;
use crate::numbers::scalar::{Magnitude, Scalar, WideFloat, narrowed, precompiled, widened};
use crate::points::EmpiricalPoints;

/// The equations of lowest degree that one small move of the points satisfies together, fitted by
/// orthogonal distance.
///
/// ```
/// use stable_border_basis::Variety;
///
/// // A circle in a tilted plane, to three decimals.
/// let round = |value: f64| (1e3 * value).round() / 1e3;
/// let rows = (0..200).map(f64::from).map(|t| [t.cos(), 0.6 * t.sin(), 0.8 * t.sin()].map(round));
/// let variety = Variety::fit(rows)?;
/// assert_eq!((variety.degrees(), variety.dimension()), (vec![1, 2], 1));
/// assert!((2e-4..4e-4).contains(&variety.noise().unwrap()[0]));
/// assert!((variety.project([[2.0, 0.0, 0.0]])?.distances()[0] - 1.0).abs() < 1e-3);
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Variety<T = f64> {
    pub(crate) frame: Frame<T>,
    pub(crate) surface: Surface<T>,
    pub(crate) origin: Vec<T>,
    pub(crate) equations: Vec<Polynomial<T>>,
    /// The same with more digits, if they come from spans.
    pub(crate) wide: Vec<Polynomial<WideFloat>>,
    pub(crate) error_bars: Vec<ErrorBars<T>>,
    pub(crate) freedom: usize,
    pub(crate) quadric: Option<Quadric>,
    pub(crate) dimension: usize,
    pub(crate) noise: Option<Vec<T>>,
    pub(crate) projections: Projections<T>,
    pub(crate) outliers: Vec<usize>,
    pub(crate) known: Known,
    pub(crate) converged: bool,
    pub(crate) shortening_given_up: bool,
    pub(crate) trials: Vec<DegreeTrial>,
    pub(crate) stop: Stop,
}

impl<T: Scalar> Variety<T> {
    /// The equations, by rising degree, in the variables less [`Self::origin`]. They are independent,
    /// and none is a multiple of an earlier one. Each starts with a term whose coefficient is 1, or with
    /// the first polynomial of its span.
    #[must_use]
    pub fn equations(&self) -> &[Polynomial<T>] {
        &self.equations
    }

    /// The equations in the plain variables, with the bits to outlast the cancellation among them.
    #[must_use]
    pub fn expanded(&self) -> Vec<Polynomial<WideFloat>> {
        if !self.wide.is_empty() {
            return self.wide.clone();
        }
        let bits = self.frame.shifting_bits(self.surface.monomials.degree());
        let back: Vec<WideFloat> = self
            .origin
            .iter()
            .map(|x| -widened::<T, WideFloat>(x, bits))
            .collect();
        // A shift fails only for another number of variables, which the origin does not have.
        let expanded = self
            .equations
            .iter()
            .map(|f| f.widened(bits).shifted(&back));
        expanded.flatten().collect()
    }

    /// The equations as a person would write them, with the digits that the data need.
    #[must_use]
    pub fn readable(&self) -> Vec<Readable> {
        precompiled!(
            T,
            Variety::with_needed_digits,
            fn(&Variety<T>) -> Vec<Readable>
        )(self)
    }

    fn with_needed_digits(&self) -> Vec<Readable> {
        let feet = self.projections.feet().enumerate();
        let kept = feet
            .filter(|(p, _)| self.outliers.binary_search(p).is_err())
            .map(|(_, foot)| foot);
        let Ok(feet) = EmpiricalPoints::new(
            kept.filter(|foot| foot.iter().all(T::is_finite)),
            &self.frame.tolerance,
        ) else {
            return Vec::new();
        };
        let sites = Sites::new(
            &feet,
            self.surface.monomials.degree().into(),
            feet.precision(),
        );
        let noise: Vec<_> = self.noise.iter().flatten().map(Magnitude::of).collect();
        let expanded = self.expanded();
        let written = in_pieces(expanded.len(), 1, |i| {
            sites.write(&expanded[i.start], &noise)
        });
        written.into_iter().flatten().collect()
    }

    /// The error bars of each equation, unless the builder turned them off.
    #[must_use]
    pub fn error_bars(&self) -> &[ErrorBars<T>] {
        &self.error_bars
    }

    /// The number of distances that the noise was estimated from, less the fitted coefficients. With
    /// few, an interval needs Student's t in place of the normal distribution.
    #[must_use]
    pub fn degrees_of_freedom(&self) -> usize {
        self.freedom
    }

    /// The geometry, if there is one equation of degree 2 in two or three variables.
    #[must_use]
    pub fn quadric(&self) -> Option<&Quadric> {
        self.quadric.as_ref()
    }

    /// The degree of each equation.
    #[must_use]
    pub fn degrees(&self) -> Vec<u64> {
        self.equations.iter().map(Polynomial::degree).collect()
    }

    /// What the equations measure each coordinate from. It is zero, unless the points are so far
    /// from there that plain powers would cancel.
    #[must_use]
    pub fn origin(&self) -> &[T] {
        &self.origin
    }

    /// The dimension of the common zero set at the points: the number of variables if there is no
    /// equation.
    #[must_use]
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The standard deviation of each coordinate, as the distances tell it, if there is an equation.
    /// Its ratios are those of the tolerance.
    #[must_use]
    pub fn noise(&self) -> Option<&[T]> {
        self.noise.as_deref()
    }

    /// The distances and feet of the points that it was computed for, outliers included.
    #[must_use]
    pub fn projections(&self) -> &Projections<T> {
        &self.projections
    }

    /// The points that were kept out of the fit, counted from 0.
    #[must_use]
    pub fn outliers(&self) -> &[usize] {
        &self.outliers
    }

    fn kept_distances(&self) -> impl Iterator<Item = f64> {
        let all = self.projections.distances.iter().enumerate();
        all.filter(|(p, distance)| distance.is_finite() && self.outliers.binary_search(p).is_err())
            .map(|(_, distance)| *distance)
    }

    /// The root mean square distance of the points that have a foot and are no outliers.
    #[must_use]
    pub fn rms_distance(&self) -> f64 {
        if self.kept_distances().next().is_none() {
            return f64::INFINITY;
        }
        let largest = self.kept_distances().fold(f64::MIN_POSITIVE, f64::max);
        let squares = self.kept_distances().map(|d| (d / largest).powi(2));
        (mean(squares).sqrt() * largest).min(largest)
    }

    /// The share of all points that are more than one tolerance away, if a tolerance was given.
    #[must_use]
    pub fn share_beyond_tolerance(&self) -> Option<f64> {
        let beyond = self
            .projections
            .distances
            .iter()
            .map(|&d| f64::from(d > 1.0));
        (self.known == Known::Tolerance).then(|| mean(beyond))
    }

    /// χ² for each degree of freedom, if the points had [standard deviations](crate::PointNoise). It is
    /// near 1 if those explain the scatter. The error bars are already scaled by its root.
    #[must_use]
    pub fn reduced_chi_square(&self) -> Option<f64> {
        let noise = self
            .noise
            .as_ref()
            .filter(|_| self.known == Known::Deviations)?;
        let j = (0..noise.len()).find(|&j| !self.frame.is_exact(j))?;
        Some(
            (noise[j].clone() / &self.frame.tolerance[j])
                .to_f64()
                .powi(2),
        )
    }

    /// Whether the fit reached its minimum. If not, a further step would still move the equations by
    /// more than their error bars, so those are too small.
    #[must_use]
    pub fn converged(&self) -> bool {
        self.converged
    }

    /// Whether short equations were asked for, but none describe the points as well as the full ones,
    /// which this then holds.
    #[must_use]
    pub fn shortening_given_up(&self) -> bool {
        self.shortening_given_up
    }

    /// Each degree that was tried, in order, with the best distance that it offered.
    #[must_use]
    pub fn trials(&self) -> &[DegreeTrial] {
        &self.trials
    }

    /// The degree up to which the search found no further equation.
    #[must_use]
    pub fn searched_degree(&self) -> u32 {
        let searched = self.trials.last().map_or(0, DegreeTrial::degree);
        searched.max(self.degrees().last().map_or(0, |&degree| degree as u32))
    }

    /// Why it went no further.
    #[must_use]
    pub fn stop(&self) -> Stop {
        self.stop
    }

    /// The distances and feet of new points.
    ///
    /// # Errors
    ///
    /// If the batch is empty, or has other variables or a coordinate that is not finite.
    pub fn project(
        &self,
        batch: impl IntoIterator<Item = impl AsRef<[T]>>,
    ) -> Result<Projections<T>> {
        let batch = EmpiricalPoints::batch(batch, &self.frame.tolerance)?;
        let project = precompiled!(
            T,
            Variety::project_points,
            fn(&Variety<T>, &EmpiricalPoints<T>) -> Projections<T>
        );
        Ok(project(self, &batch))
    }

    fn project_points(&self, batch: &EmpiricalPoints<T>) -> Projections<T> {
        self.surface
            .project(&self.frame, batch, &self.frame.cloud(batch))
    }

    /// The values of the equations at new points: a row for each point, a column for each equation.
    ///
    /// # Errors
    ///
    /// As for [`Self::project`], and if a value overflows.
    pub fn evaluate(&self, batch: impl IntoIterator<Item = impl AsRef<[T]>>) -> Result<DMatrix<T>> {
        let batch = EmpiricalPoints::batch(batch, &self.frame.tolerance)?;
        let is_far = !self.wide.is_empty() && self.frame.is_far();
        let values = if is_far {
            let wide =
                batch.with_precision(self.frame.shifting_bits(self.surface.monomials.degree()))?;
            polynomial_matrix(&self.wide, &wide)?
                .map(|value| narrowed(&value, batch.precision(), 0))
        } else {
            let centred = |point: &[T]| -> Vec<T> {
                let pairs = point.iter().zip(&self.origin);
                pairs.map(|(x, origin)| x.clone() - origin).collect()
            };
            polynomial_matrix(
                &self.equations,
                &EmpiricalPoints::new(batch.iter().map(centred), batch.tolerance())?,
            )?
        };
        match values.iter().position(|value| !value.is_finite()) {
            Some(entry) => Err(Error::InvalidValue {
                point: entry % batch.count(),
            }),
            None => Ok(values),
        }
    }
}
