//! Whether a polynomial describes the points, or merely has zeros everywhere.
//!
//! The *blur* of f is the distance of the points from its zero set, over the distance ‖∇f‖ / ‖∇²f‖ in
//! which its gradient changes. Points that fill a region have a blur of 0.4 or more for every f, since
//! integration by parts bounds ‖∇f‖² by about ‖f‖ ‖∇²f‖. So has a zero set that runs through the noise
//! in two sheets. On a true relation the blur vanishes with the noise.

use faer::MatRef;

use crate::models::equations::polynomials::each;
use crate::models::equations::polynomials::linear::has_one_jacobian;
use crate::models::equations::polynomials::patch::Patch;
use crate::models::equations::polynomials::support::Support;
use crate::models::equations::polynomials::system::System;
use crate::models::statistics::{mean, median, unusually_low};
use crate::models::trimming::Trimming;
use crate::numbers::linalg::Dense;
use crate::points::sample;

/// The least blur of points that fill a region: that of the best circle in a disc.
const FILLED: f64 = 0.45;

/// The terms of a conic. Equations with more are less plausible, and need more evidence.
const SIMPLE: usize = 6;

/// The points at which second derivatives are taken.
const CURVATURE_POINTS: usize = 48;

/// The step of the differences that give second derivatives, on data of order 1.
const STEP: f64 = 1e-5;

/// This share of the typical squared slope is added at each point, so that a node does not decide.
const NODE: f64 = 0.1;

/// How readily an equation is believed.
#[derive(Clone, Copy)]
pub(crate) struct Standard {
    /// The most blur, however many points there are.
    most: f64,
    /// The chance that few points look sharp by accident.
    chance: f64,
}

impl Standard {
    /// An equation must also be within the tolerance, which chance seldom achieves.
    pub const WITH_TOLERANCE: Self = Self {
        most: 0.3,
        chance: 0.03,
    };
    pub const ALONE: Self = Self {
        most: 0.2,
        chance: 0.004,
    };

    /// The factor by which chance can shorten the distance of `points` from a fit with `terms`.
    pub fn luck(self, points: usize, terms: usize) -> f64 {
        let s = points as f64;
        let k = terms as f64 - 1.0;
        if terms <= SIMPLE {
            return unusually_low(s - k, self.chance).sqrt();
        }
        // The best of many polynomials is closer than a fixed one, by the ratio of Marchenko and
        // Pastur's least singular value to the mean one.
        let edge = (s.sqrt() - k.sqrt()) / (s - k).sqrt();
        let chance = self.chance * (SIMPLE as f64 / terms as f64).powi(2);
        unusually_low(s - k, chance).sqrt() * edge
    }

    /// The most blur that counts as evidence.
    pub fn limit(self, points: usize, terms: usize) -> f64 {
        self.most.min(FILLED * self.luck(points, terms))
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
    patch: &Patch,
    support: &Support,
    columns: MatRef<'_, f64>,
) -> Vec<(f64, f64)> {
    let cloud = &patch.cloud;
    let r = columns.ncols();
    if has_one_jacobian(&support.monomials, cloud)
        && patch.has_shared_normals()
        && cloud.count() > 1
    {
        let first = squares(&patch.subset(&[0]), support, columns);
        let values = support.monomials.matrix(cloud.iter()).times(columns);
        return (0..cloud.count() * r)
            .map(|place| (values[(place / r, place % r)].powi(2), first[place % r].1))
            .collect();
    }
    let system = System::new(&support.monomials, columns);

    let pieces = each(&system, r, cloud, 1.0, |workplace, points| {
        let mut local = vec![0.0; r * (cloud.variables + 1)];
        let mut gradient = workplace.shift.clone();
        let mut found = Vec::new();
        for p in points {
            workplace.evaluator.around(cloud, p)(&workplace.shift, &mut local);

            for i in 0..r {
                (gradient.iter_mut().zip(1..)).for_each(|(slope, j)| *slope = local[j * r + i]);
                found.push((
                    cloud.weighted(p, local[i] * local[i]),
                    patch.tangential(p, &mut gradient),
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

pub(crate) fn appraise(
    patch: &Patch,
    support: &Support,
    columns: MatRef<'_, f64>,
    trimming: Trimming,
) -> Vec<Appraisal> {
    let r = columns.ncols();
    let squares = squares(patch, support, columns);
    let appraisal = |(i, curvature): (usize, f64)| {
        let distances = distances(squares.iter().copied().skip(i).step_by(r));
        let kept = trimming.kept(&distances, 1, support.len());
        let kept = distances.iter().zip(kept).filter(|(_, kept)| *kept);
        Appraisal {
            distance: mean(kept.map(|(square, _)| *square)).sqrt(),
            curvature,
        }
    };
    let curvatures = curvatures(patch, support, columns);
    curvatures.into_iter().enumerate().map(appraisal).collect()
}

fn curvatures(patch: &Patch, support: &Support, columns: MatRef<'_, f64>) -> Vec<f64> {
    let n = patch.cloud.variables;
    let r = columns.ncols();
    if support.monomials.degree() == 1 {
        return vec![0.0; r];
    }
    let patch = patch.subset(&sample(patch.cloud.count(), CURVATURE_POINTS));
    let system = System::new(&support.monomials, columns);
    let pieces = each(&system, r, &patch.cloud, 1.0, |workplace, points| {
        let mut here = vec![0.0; r * (n + 1)];
        let mut there = vec![0.0; r * (n + 1)];
        let mut vector = vec![0.0; n];
        let mut ratios = Vec::new();
        let shift = &mut workplace.shift;
        for p in points {
            let mut local = workplace.evaluator.around(&patch.cloud, p);
            let mut square = |of: &dyn Fn(usize) -> f64, i: usize| {
                (vector.iter_mut().zip(1..)).for_each(|(part, j)| *part = of(j * r + i));
                patch.tangential(p, &mut vector)
            };
            shift.fill(0.0);
            local(shift, &mut here);
            let mut bends = vec![0.0; r];
            for j in 0..n {
                (0..n).for_each(|i| shift[i] = if i == j { STEP } else { 0.0 });
                patch.tangential(p, shift);
                local(shift, &mut there);
                (0..r).for_each(|i| bends[i] += square(&|at| (there[at] - here[at]) / STEP, i));
            }
            ratios.extend((0..r).map(|i| (bends[i] / square(&|at| here[at], i)).sqrt()));
        }
        ratios
    });
    let ratios = pieces.concat();
    let typical = |i: usize| median(ratios.iter().copied().skip(i).step_by(r));
    (0..r).map(typical).collect()
}
