//! A fitted shape, and what can be done with it.

use nalgebra::DMatrix;

use super::forms::Coordinates;
use super::geometry::Geometry;
use super::kind::ShapeKind;
use super::pose::{Pose, Vector, vector};
use crate::algebra::order_ideal::in_deglex;
use crate::algebra::polynomial::{Polynomial, Readable, Sites};
use crate::algebra::power_product::PowerProduct;
use crate::error::Result;
use crate::models::cloud::Cloud;
use crate::models::equations::Projections;
use crate::models::space::Space;
use crate::models::statistics::mean;
use crate::numbers::linalg::in_pieces;
use crate::numbers::scalar::{Magnitude, Scalar, WideFloat};
use crate::points::{EmpiricalPoints, sample};

/// The points at which the digits of an equation are chosen.
const SITES: usize = 1000;

/// The line, plane, circle, ellipse, sphere, ellipsoid, cylinder, cone or torus that is nearest to some
/// points, with its sizes and their error bars. It needs no starting values.
///
/// ```
/// use stable_border_basis::{Shape, ShapeKind};
///
/// // A quarter of a circle in a tilted plane, to three decimals.
/// let arc = (0..50).map(|i| f64::from(i) / 32.0).map(|t| [5.0 * t.cos(), 3.0 * t.sin(), 4.0 * t.sin()]);
/// let circle = Shape::fit(ShapeKind::Circle, arc.map(|point| point.map(|x| (1e3 * x).round() / 1e3)))?;
///
/// let (radius, error) = (circle.geometry().radius().unwrap(), circle.errors().radius().unwrap());
/// assert!((radius - 5.0).abs() < 3.0 * error && error < 0.001);
/// assert!((circle.project([[7.0, 0.0, 0.0]])?.distances()[0] - 2.0).abs() < 0.001);
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Shape {
    pub(crate) space: Space,
    pub(crate) pose: Pose,
    pub(crate) geometry: Geometry,
    pub(crate) covariance: DMatrix<f64>,
    pub(crate) noise: Vec<f64>,
    pub(crate) freedom: usize,
    pub(crate) reduced_chi_square: Option<f64>,
    pub(crate) distances: Vec<f64>,
    pub(crate) outliers: Vec<usize>,
    pub(crate) is_open: bool,
    pub(crate) converged: bool,
}

impl Shape {
    /// What it is.
    #[must_use]
    pub fn kind(&self) -> ShapeKind {
        self.geometry.kind
    }

    /// Its position and its sizes.
    #[must_use]
    pub fn geometry(&self) -> &Geometry {
        &self.geometry
    }

    /// The standard error of each number of its geometry, with the bias that curvature gives the fit. They are infinite
    /// if the points only just determine the shape, unless their tolerance is known.
    #[must_use]
    pub fn errors(&self) -> Geometry {
        Geometry {
            numbers: self
                .covariance
                .diagonal()
                .iter()
                .map(|variance| variance.sqrt())
                .collect(),
            ..self.geometry
        }
    }

    /// The covariance of the [numbers](Geometry::numbers) of its geometry.
    #[must_use]
    pub fn covariance(&self) -> &DMatrix<f64> {
        &self.covariance
    }

    /// Whether the points leave its size open: a size or the centre is uncertain by over a tenth of the size, or quite
    /// another half-angle fits a cone nearly as well.
    #[must_use]
    pub fn is_open(&self) -> bool {
        self.is_open
    }

    /// Whether the fit reached a minimum. An ellipse has none if a hyperbola fits better.
    #[must_use]
    pub fn converged(&self) -> bool {
        self.converged
    }

    /// The standard deviation of each coordinate, as the distances tell it.
    #[must_use]
    pub fn noise(&self) -> &[f64] {
        &self.noise
    }

    /// The number of distances that the noise was estimated from, less the fitted numbers.
    #[must_use]
    pub fn degrees_of_freedom(&self) -> usize {
        self.freedom
    }

    /// χ² for each degree of freedom, if the points had [standard deviations](crate::PointNoise).
    #[must_use]
    pub fn reduced_chi_square(&self) -> Option<f64> {
        self.reduced_chi_square
    }

    /// The distance of each point, outliers included, in the units of the points. From a surface, or from a
    /// curve in two variables, it is signed: positive outside, or on the side of a plane's normal.
    #[must_use]
    pub fn distances(&self) -> &[f64] {
        &self.distances
    }

    /// The points that were kept out of the fit, counted from 0.
    #[must_use]
    pub fn outliers(&self) -> &[usize] {
        &self.outliers
    }

    fn kept_distances(&self) -> impl Iterator<Item = f64> {
        let all = self.distances.iter().enumerate();
        all.filter(|(p, _)| self.outliers.binary_search(p).is_err())
            .map(|(_, distance)| *distance)
    }

    /// The root mean square distance of the points that are no outliers.
    #[must_use]
    pub fn rms_distance(&self) -> f64 {
        mean(self.kept_distances().map(|distance| distance * distance)).sqrt()
    }

    /// The lowest and the highest of their distances. The difference is the roundness or the flatness.
    #[must_use]
    pub fn distance_range(&self) -> (f64, f64) {
        self.kept_distances().fold(
            (f64::INFINITY, f64::NEG_INFINITY),
            |(low, high), distance| (low.min(distance), high.max(distance)),
        )
    }

    /// The distance and the foot of a point, all in the coordinates of the fit.
    pub(crate) fn distance_and_foot(&self, coordinates: &Vector) -> (f64, Vector) {
        let point = self.pose.local(coordinates);
        let offset = self.kind().form().offset(&point, &self.pose.sizes);
        let mut foot = point - offset.normal * offset.value;
        if self.space.variables() - self.kind().dimension() == 1 {
            return (offset.value, self.pose.global(foot));
        }
        foot.z = 0.0;
        (offset.value.hypot(point.z), self.pose.global(foot))
    }

    /// Makes these its points, of which the `outliers` were kept out of the fit.
    pub(crate) fn measure(&mut self, cloud: &Cloud, outliers: Vec<usize>) {
        let distance =
            |p: usize| self.distance_and_foot(&vector(cloud.point(p))).0 * self.space.scale;
        self.distances = in_pieces(cloud.count(), 1 << 14, |points| {
            points.map(distance).collect::<Vec<_>>()
        })
        .concat();
        self.outliers = outliers;
    }

    /// The nearest point of the shape to each new one, with distances as in [`Self::distances`].
    ///
    /// # Errors
    ///
    /// If the batch is empty, or has other variables or a coordinate that is not finite.
    pub fn project(
        &self,
        batch: impl IntoIterator<Item = impl AsRef<[f64]>>,
    ) -> Result<Projections> {
        let Space { centre, scale, .. } = &self.space;
        let cloud = self.space.cloud(batch)?;
        let mut all = Projections {
            variables: centre.len(),
            distances: Vec::new(),
            feet: Vec::new(),
        };
        for coordinates in cloud.iter() {
            let (distance, foot) = self.distance_and_foot(&vector(coordinates));
            all.distances.push(distance * scale);
            all.feet.extend(
                centre
                    .iter()
                    .zip(&foot)
                    .map(|(centre, u)| centre + u * scale),
            );
        }
        Ok(all)
    }

    /// Its equations as text, with the digits that its noise calls for near these `points`.
    ///
    /// ```
    /// use stable_border_basis::{Shape, ShapeKind};
    ///
    /// let points: Vec<_> = (0..20).map(f64::from).map(|t| [3.0 + 2.0 * t.cos(), 2.0 * t.sin()]).collect();
    /// let circle = Shape::fit(ShapeKind::Circle, &points)?;
    /// assert_eq!(circle.readable(&points)?[0].to_string(), "x² + y² − 6x + 5");
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Self::project`].
    pub fn readable(
        &self,
        points: impl IntoIterator<Item = impl AsRef<[f64]>>,
    ) -> Result<Vec<Readable>> {
        let points: Vec<_> = points.into_iter().collect();
        let some = sample(points.len(), SITES).into_iter().map(|p| &points[p]);
        let feet = EmpiricalPoints::alike(self.project(some)?.feet())?;
        let sites = Sites::new(&feet, self.kind().form().traits().degree, feet.precision());
        let back: Vec<_> = self
            .origin()
            .iter()
            .map(|x| WideFloat::from_f64(-x, sites.bits()))
            .collect();
        // With as few points as determine it, the noise is unknown.
        let known = |deviation: &f64| {
            if deviation.is_finite() {
                Magnitude::of(deviation)
            } else {
                Magnitude::ZERO
            }
        };
        let noise: Vec<_> = self.noise.iter().map(known).collect();
        let write = |f: &Polynomial| sites.write(&f.widened(sites.bits()).shifted(&back)?, &noise);
        self.equations().iter().map(write).collect()
    }

    /// What the equations measure each coordinate from. It is zero, unless the points are so far from
    /// there that plain powers would cancel.
    #[must_use]
    pub fn origin(&self) -> &[f64] {
        &self.space.origin
    }

    /// Its equations by rising degree, in the variables less [`Self::origin`]. The largest coefficient of
    /// the highest degree is 1. Those of a cone hold on its other nappe too.
    #[must_use]
    pub fn equations(&self) -> Vec<Polynomial> {
        let Space {
            centre,
            scale,
            origin,
        } = &self.space;
        let n = self.space.variables();
        let one = PowerProduct::one(n);
        let polynomial = |terms: Vec<(PowerProduct, f64)>| {
            Polynomial::from_distinct(
                n,
                terms
                    .into_iter()
                    .map(|(term, c)| (term.into(), c))
                    .collect(),
            )
        };
        let at_origin = self.pose.local(&vector(
            &(0..n)
                .map(|j| (origin[j] - centre[j]) / scale)
                .collect::<Vec<_>>(),
        ));
        let [x, y, z] = [0, 1, 2].map(|axis| {
            let slopes =
                (0..n).filter_map(|j| Some((one.moved(j, 1)?, self.pose.axes[(j, axis)] / scale)));
            polynomial(slopes.chain([(one.clone(), at_origin[axis])]).collect())
        });
        let at = Coordinates {
            one: polynomial(vec![(one.clone(), 1.0)]),
            x,
            y,
            z,
        };
        let mut all = vec![self.kind().form().equation(&at, &self.pose.sizes)];
        if n - self.kind().dimension() == 2 {
            all.insert(0, at.z);
        }
        all.iter().map(monic).collect()
    }
}

/// `f` in falling deglex and without its zeros, divided by the largest coefficient of its highest degree.
fn monic(f: &Polynomial) -> Polynomial {
    let used = f.terms().filter(|(_, coefficient)| **coefficient != 0.0);
    let mut terms = Vec::new();
    for term in in_deglex(used.map(|(term, _)| term.clone()))
        .into_iter()
        .rev()
    {
        if let Some(&coefficient) = f.coefficient(&term) {
            terms.push((term, coefficient));
        }
    }
    let mut lead = 0.0_f64;
    for (term, coefficient) in &terms {
        // Of coefficients that are equal up to rounding, the first leads.
        if term.degree() == terms[0].0.degree() && coefficient.abs() > lead.abs() * (1.0 + 1e-9) {
            lead = *coefficient;
        }
    }
    let scaled = terms
        .into_iter()
        .map(|(term, coefficient)| (term.into(), coefficient / lead));
    Polynomial::from_distinct(f.variables(), scaled.collect())
}
