//! The result of a search for equations, and what can be done with it.

use nalgebra::DMatrix;

use super::equations::{origin, polynomials};
use super::frame::{Frame, Framed};
use super::polish::polish;
use super::refinement::Fit;
use super::report::{DegreeTrial, Stop};
use super::statistics::mean;
use super::surface::{Projections, Surface};
use super::trimming::Trimming;
use crate::error::{Error, Result};
use crate::evaluation::polynomial_matrix;
use crate::points::EmpiricalPoints;
use crate::polynomial::Polynomial;
use crate::scalar::{Magnitude, Scalar};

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
    pub(super) frame: Frame<T>,
    pub(super) surface: Surface<T>,
    pub(super) origin: Vec<T>,
    pub(super) equations: Vec<Polynomial<T>>,
    pub(super) dimension: usize,
    pub(super) noise: Option<Vec<T>>,
    pub(super) projections: Projections<T>,
    pub(super) outliers: Vec<usize>,
    pub(super) has_tolerance: bool,
    pub(super) trials: Vec<DegreeTrial>,
    pub(super) stop: Stop,
}

/// What the search hands over.
pub(super) struct Found {
    pub fit: Fit,
    /// The points that it was made on.
    pub rows: Vec<usize>,
    pub tolerance: Option<f64>,
    pub trimming: Trimming,
    pub trials: Vec<DegreeTrial>,
    pub stop: Stop,
}

impl<T: Scalar> Variety<T> {
    pub(super) fn new(
        points: &EmpiricalPoints<T>,
        framed: Framed<T>,
        found: Found,
    ) -> Result<Self> {
        let (Framed { frame, cloud, .. }, Found { fit, rows, .. }) = (&framed, &found);
        let (model, bits) = (&fit.model, frame.bits());
        let widen = |i: usize| {
            let own = model.coefficients.col_as_slice(i).iter();
            own.map(|&c| T::from_f64(c, bits)).collect()
        };
        let mut surface = Surface {
            monomials: model.monomials.clone(),
            coefficients: (0..model.count()).map(widen).collect(),
            floor: model.foot_floor(),
        };
        let is_fine = bits > f64::MANTISSA_DIGITS && model.exact == model.codimension;
        if is_fine {
            polish(&mut surface, fit, &cloud.subset(rows), frame, points, rows);
        }
        let projections = surface.project(frame, points, cloud);
        let kept = if rows.len() == points.count() {
            fit.kept.clone()
        } else {
            let unit = frame.unit.to_f64();
            let squares = projections.distances.iter().map(|d| (d / unit).powi(2));
            (found.trimming).kept(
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
        if is_fine && found.tolerance.is_some() && frame.distance(noise) > 2.0 {
            return Err(Error::BelowResolution);
        }
        let deviation = |j: usize| {
            let share = if frame.is_exact(j) {
                0.0
            } else {
                frame.units[j]
            };
            (noise * share).shifted(frame.exponents[j]).to_number(bits)
        };
        let origin = origin(frame, &framed.constant);
        let in_tolerances = |trial: &DegreeTrial| DegreeTrial {
            distance: frame.distance(Magnitude::of(&trial.distance)),
            ..*trial
        };
        Ok(Self {
            equations: polynomials(model, &surface, frame, &origin)?,
            dimension: model.dimension(),
            noise: (model.count() > 0).then(|| (0..origin.len()).map(deviation).collect()),
            outliers: (0..kept.len()).filter(|&p| !kept[p]).collect(),
            has_tolerance: found.tolerance.is_some(),
            trials: found.trials.iter().map(in_tolerances).collect(),
            stop: found.stop,
            frame: framed.frame,
            origin,
            surface,
            projections,
        })
    }

    /// The equations, by rising degree, in the variables less [`Self::origin`]. They are independent,
    /// and none is a multiple of an earlier one. Each starts with a term whose coefficient is 1.
    #[must_use]
    pub fn equations(&self) -> &[Polynomial<T>] {
        &self.equations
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
        all.filter(|(p, _)| self.outliers.binary_search(p).is_err())
            .map(|(_, distance)| *distance)
    }

    /// The root mean square distance of the points that are no outliers.
    #[must_use]
    pub fn rms_distance(&self) -> f64 {
        let largest = self.kept_distances().fold(f64::MIN_POSITIVE, f64::max);
        let squares = self.kept_distances().map(|d| (d / largest).powi(2));
        (mean(squares).sqrt() * largest).min(largest)
    }

    /// The share of all points that are more than one tolerance away, unless the noise was estimated.
    #[must_use]
    pub fn share_beyond_tolerance(&self) -> Option<f64> {
        let beyond = self
            .projections
            .distances
            .iter()
            .map(|&d| f64::from(d > 1.0));
        self.has_tolerance.then(|| mean(beyond))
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
        Ok((self.surface).project(&self.frame, &batch, &self.frame.cloud(&batch)))
    }

    /// The values of the equations at new points: a row for each point, a column for each equation.
    ///
    /// # Errors
    ///
    /// As for [`Self::project`], and if a value overflows.
    pub fn evaluate(&self, batch: impl IntoIterator<Item = impl AsRef<[T]>>) -> Result<DMatrix<T>> {
        let batch = EmpiricalPoints::batch(batch, &self.frame.tolerance)?;
        let centred = |point: &[T]| -> Vec<T> {
            let pairs = point.iter().zip(&self.origin);
            pairs.map(|(x, origin)| x.clone() - origin).collect()
        };
        let centred = EmpiricalPoints::new(batch.iter().map(centred), batch.tolerance())?;
        let values = polynomial_matrix(&self.equations, &centred)?;
        match values.iter().position(|value| !value.is_finite()) {
            Some(place) => Err(Error::InvalidValue {
                point: place % batch.count(),
            }),
            None => Ok(values),
        }
    }
}
