//! Whether a polynomial describes the points, or merely has zeros everywhere.
//!
//! The *blur* of f is the distance of the points from its zero set, over the distance ‖∇f‖ / ‖∇²f‖ in
//! which its gradient changes. Points that fill a region have a blur of 0.4 or more for every f, since
//! integration by parts bounds ‖∇f‖² by about ‖f‖ ‖∇²f‖. A zero set that runs through the noise in two sheets
//! has as much. On a true relation the blur vanishes with the noise.

use faer::MatRef;

use crate::algebra::zero_set::DIFFERENCE_STEP;
use crate::models::equations::polynomials::for_stretches;
use crate::models::equations::polynomials::linear::has_one_jacobian;
use crate::models::equations::polynomials::projected::Projected;
use crate::models::equations::polynomials::support::Support;
use crate::models::equations::polynomials::system::System;
use crate::models::statistics::{mean, median, unusually_low};
use crate::models::trimming::Trimming;
use crate::numbers::linalg::Dense;
use crate::points::sample;

/// The least blur of points that fill a region: that of the best circle in a disc.
const FILLED: f64 = 0.45;

/// The terms of a conic. Equations with more are less plausible, and need more evidence.
const CONIC_TERMS: usize = 6;

/// The points at which second derivatives are taken.
const CURVATURE_POINTS: usize = 48;

/// This share of the typical squared slope is added at each point, so that a node does not decide.
const NODE: f64 = 0.1;

/// How readily an equation is believed.
#[derive(Clone, Copy)]
pub(crate) struct Threshold {
    /// The most blur, however many points there are.
    most: f64,
    /// The chance that few points look sharp by accident.
    chance: f64,
}

impl Threshold {
    /// An equation must also be within the tolerance, which chance seldom achieves.
    pub const WITH_TOLERANCE: Self = Self {
        most: 0.3,
        chance: 0.03,
    };
    /// Without a tolerance, the blur is the only evidence.
    pub const ALONE: Self = Self {
        most: 0.2,
        chance: 0.004,
    };

    /// The factor by which chance can shorten the distance of `points` from a fit with `terms`.
    pub fn chance_factor(self, points: usize, terms: usize) -> f64 {
        let s = points as f64;
        let k = terms as f64 - 1.0;
        if terms <= CONIC_TERMS {
            return unusually_low(s - k, self.chance).sqrt();
        }
        // The best of many polynomials is closer than a fixed one, by the ratio of Marchenko and
        // Pastur's least singular value to the mean one.
        let edge = (s.sqrt() - k.sqrt()) / (s - k).sqrt();
        let chance = self.chance * (CONIC_TERMS as f64 / terms as f64).powi(2);
        unusually_low(s - k, chance).sqrt() * edge
    }

    /// The most blur that counts as evidence.
    pub fn limit(self, points: usize, terms: usize) -> f64 {
        self.most.min(FILLED * self.chance_factor(points, terms))
    }
}

/// How one polynomial fits.
#[derive(Clone, Copy)]
pub(crate) struct Appraisal {
    /// The root mean square of the first-order distances of the points that are no outliers.
    pub distance: f64,
    /// ‖∇²f‖ / ‖∇f‖ at a typical point.
    pub curvature: f64,
}

/// For each point and each of the polynomials in `columns`, the squares of value and slope.
pub(crate) fn squares(
    projected: &Projected,
    support: &Support,
    columns: MatRef<'_, f64>,
) -> Vec<(f64, f64)> {
    let cloud = &projected.cloud;
    let r = columns.ncols();
    if has_one_jacobian(&support.monomials, cloud)
        && projected.has_shared_normals()
        && cloud.count() > 1
    {
        let first = squares(&projected.subset(&[0]), support, columns);
        let values = support.monomials.matrix(cloud.iter()).times(columns);
        return (0..cloud.count() * r)
            .map(|entry| (values[(entry / r, entry % r)].powi(2), first[entry % r].1))
            .collect();
    }
    let system = System::new(&support.monomials, columns);

    let pieces = for_stretches(&system, r, cloud, 1.0, |workplace, points| {
        let mut local = vec![0.0; r * (cloud.variables + 1)];
        let mut gradient = workplace.shift.clone();
        let mut found = Vec::new();
        for p in points {
            workplace.evaluator.around(cloud, p)(&workplace.shift, &mut local);

            for i in 0..r {
                for (j, slope) in gradient.iter_mut().enumerate() {
                    *slope = local[(j + 1) * r + i];
                }
                found.push((
                    cloud.weighted(p, local[i] * local[i]),
                    projected.tangential(p, &mut gradient),
                ));
            }
        }
        found
    });
    pieces.concat()
}

/// Squared distances from the squares of values and slopes.
pub(crate) fn distances(squares: impl Iterator<Item = (f64, f64)> + Clone) -> Vec<f64> {
    let floor = NODE * median(squares.clone().map(|(_, slope)| slope));
    let distance = |(value, slope): (f64, f64)| value * (1.0 + NODE) / (slope + floor);
    squares.map(distance).collect()
}

/// How each of the polynomials in `columns` fits the points.
pub(crate) fn appraise(
    projected: &Projected,
    support: &Support,
    columns: MatRef<'_, f64>,
    trimming: Trimming,
) -> Vec<Appraisal> {
    let r = columns.ncols();
    let squares = squares(projected, support, columns);
    let appraisal = |(i, curvature): (usize, f64)| {
        let distances = distances(squares.iter().copied().skip(i).step_by(r));
        let kept = trimming.kept(&distances, 1, support.len());
        let kept = distances.iter().zip(kept).filter(|(_, kept)| *kept);
        Appraisal {
            distance: mean(kept.map(|(square, _)| *square)).sqrt(),
            curvature,
        }
    };
    let curvatures = curvatures(projected, support, columns);
    curvatures.into_iter().enumerate().map(appraisal).collect()
}

/// For each of the polynomials in `columns`, the median of ‖∇²f‖ / ‖∇f‖ along the known zero set.
fn curvatures(projected: &Projected, support: &Support, columns: MatRef<'_, f64>) -> Vec<f64> {
    let n = projected.cloud.variables;
    let r = columns.ncols();
    if support.monomials.degree() == 1 {
        return vec![0.0; r];
    }
    let projected = projected.subset(&sample(projected.cloud.count(), CURVATURE_POINTS));
    let system = System::new(&support.monomials, columns);
    let pieces = for_stretches(&system, r, &projected.cloud, 1.0, |workplace, points| {
        let mut here = vec![0.0; r * (n + 1)];
        let mut there = vec![0.0; r * (n + 1)];
        let mut vector = vec![0.0; n];
        let mut ratios = Vec::new();
        let shift = &mut workplace.shift;
        for p in points {
            let mut local = workplace.evaluator.around(&projected.cloud, p);
            let mut tangential_square = |entry: &dyn Fn(usize) -> f64, i: usize| {
                for (j, part) in vector.iter_mut().enumerate() {
                    *part = entry((j + 1) * r + i);
                }
                projected.tangential(p, &mut vector)
            };
            shift.fill(0.0);
            local(shift, &mut here);
            let mut bends = vec![0.0; r];
            for j in 0..n {
                shift.fill(0.0);
                shift[j] = DIFFERENCE_STEP;
                projected.tangential(p, shift);
                local(shift, &mut there);
                for (i, bend) in bends.iter_mut().enumerate() {
                    *bend += tangential_square(&|at| (there[at] - here[at]) / DIFFERENCE_STEP, i);
                }
            }
            for (i, bend) in bends.iter().enumerate() {
                ratios.push((bend / tangential_square(&|at| here[at], i)).sqrt());
            }
        }
        ratios
    });
    let ratios = pieces.concat();
    let typical = |i: usize| median(ratios.iter().copied().skip(i).step_by(r));
    (0..r).map(typical).collect()
}
