//! The named shape that some equations turn out to be.

use super::kind::ShapeKind;
use super::result::Shape;
use crate::error::{Error, Result};
use crate::models::equations::{Variety, VarietyBuilder};
use crate::models::space::Placed;
use crate::models::statistics::unusually_high;
use crate::numbers::scalar::Scalar;
use crate::points::EmpiricalPoints;

/// A shape is turned down if noise would make it fit so much worse with this chance at most.
const WORSE_BY_CHANCE: f64 = 0.003;

/// No real part is quite its shape, so this share of the variance of the noise is always granted.
const FORM_ERROR: f64 = 0.03;

/// On a sample, a variance of so many times that of the free equations rules a kind out.
const HOPELESS: f64 = 1.3;

/// The points that each kind is tried on, before the one that passes is fitted to all.
const TRIED: usize = 2000;

impl VarietyBuilder {
    /// The simplest named shape that fits the `points` as well as the free equations of their `variety`
    /// do, beyond chance, if there is one. It has fewer numbers, and so tighter error bars.
    ///
    /// ```
    /// use stable_border_basis::{EmpiricalPoints, ShapeKind, Variety};
    ///
    /// let arc = (0..200).map(|i| f64::from(i) / 128.0).map(|t| [t.cos(), t.sin()].map(|x| (1e3 * x).round() / 1e2));
    /// let (builder, points) = (Variety::builder(), EmpiricalPoints::new(arc, [0.01; 2])?);
    /// let variety = builder.compute(&points)?;
    /// let circle = builder.named_shape(&variety, &points)?.unwrap();
    /// assert_eq!(circle.kind(), ShapeKind::Circle);
    /// assert!(circle.errors().radius().unwrap() < variety.quadric().unwrap().semi_axis_errors()[0] / 5.0);
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If these are not the points that the variety was computed for, as far as their numbers tell.
    pub fn named_shape<T: Scalar>(
        &self,
        variety: &Variety<T>,
        points: &EmpiricalPoints<T>,
    ) -> Result<Option<Shape>> {
        let n = points.variables();
        let expected = variety.projections().distances().len();
        if variety.origin().len() != n {
            return Err(Error::VariableCount {
                expected: variety.origin().len(),
                found: n,
            });
        }
        if points.count() != expected {
            return Err(Error::ValueCount {
                expected,
                found: points.count(),
            });
        }
        let kinds = ShapeKind::ALL
            .iter()
            .filter(|kind| kind.exists_in(n) && kind.dimension() == variety.dimension());
        let Some(noise) = variety.noise() else {
            return Ok(None);
        };
        if kinds.clone().next().is_none() {
            return Ok(None);
        }
        let mut placed = match Placed::new(points, self.point_noise.as_ref(), self.estimate_noise) {
            Err(Error::ScaleRange) => return Ok(None),
            placed => placed?,
        };
        let all = placed.cloud.clone();
        let kept: Vec<bool> = (0..expected)
            .map(|p| variety.outliers().binary_search(&p).is_err())
            .collect();
        let inliers = all.only(&kept);
        let freedom = variety.degrees_of_freedom() as f64;
        let noise = noise
            .iter()
            .map(T::to_f64)
            .fold(0.0, f64::max)
            .max(all.resolution * placed.space.scale);
        let excess =
            |shape: &Shape| (shape.noise.iter().copied().fold(0.0, f64::max) / noise).powi(2);
        // Flat equations are named by flat kinds, and curved ones by curved kinds of no higher degree.
        let degree = variety.degrees().last().copied().unwrap_or(0);
        let is_in_reach =
            |kind: &&ShapeKind| (degree.min(2)..=degree).contains(&kind.form().traits().degree);
        let fits_as_well = |shape: &Shape| {
            let shape_freedom = shape.freedom as f64;
            let spared = (shape.freedom as f64 - freedom).max(1.0);
            // The noise of the free equations is itself uncertain, if they have few degrees of freedom.
            let by_chance =
                spared * unusually_high(spared, WORSE_BY_CHANCE) * (1.0 + 8.0 / freedom);
            excess(shape) * shape_freedom <= freedom + by_chance + FORM_ERROR * shape_freedom
        };
        for &kind in kinds.filter(is_in_reach) {
            placed.cloud = inliers.sample(TRIED);
            let builder = Shape::builder(kind);
            let Ok(mut shape) = builder.compute_placed(&placed, None) else {
                continue;
            };
            if inliers.count() > TRIED && excess(&shape) < HOPELESS {
                placed.cloud = inliers.clone();
                shape = builder.compute_placed(&placed, Some(shape.pose))?;
            }
            if shape.distances.len() == inliers.count() && fits_as_well(&shape) && !shape.is_open {
                shape.measure(&all, variety.outliers().to_vec());
                return Ok(Some(shape));
            }
        }
        Ok(None)
    }
}
