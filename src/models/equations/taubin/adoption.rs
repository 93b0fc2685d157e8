//! Which candidates one move of the points satisfies together.

use nalgebra::DMatrixView;

use super::survey::{Candidate, Survey};
use crate::models::cloud::Cloud;
use crate::models::equations::gauss_newton::refinement::Fit;
use crate::models::equations::polynomials::{Model, rank_floor, selection};
use crate::models::statistics::{mean_of_lowest, median};
use crate::models::trimming::Trimming;
use crate::numbers::linalg::short;

/// The points on which a set of equations is tried before it is fitted.
const TRIAL_POINTS: usize = 48;

/// How far the disagreement between dependent equations may exceed what errors explain.
const DISAGREEMENT: f64 = 4.0;

/// The fits that are tried at one degree.
const ATTEMPTS: usize = 4;

/// How the equations of a model behave at the feet of some points.
pub(crate) struct AtFeet {
    pub codimension: usize,
    /// The mean squares of the moves, and of the values that remain after them.
    moves: f64,
    remainders: f64,
}

impl AtFeet {
    pub fn new(model: &Model, cloud: &Cloud) -> Self {
        let cloud = &cloud.sample(TRIAL_POINTS);
        let r = model.count();
        let floor = rank_floor(model.blur);
        let found = model.for_stretches(cloud, floor, |workplace, points| {
            let at = |p: usize| {
                let projector = &mut workplace.projector;
                let shift = &mut workplace.shift;
                let local = &mut workplace.evaluator.around(cloud, p);
                projector.foot(local, shift);
                projector.linearize(local, shift);
                let jacobian = DMatrixView::from_slice(projector.jacobian(), r, cloud.variables);
                let least = floor * jacobian.norm() / (r as f64).sqrt();
                let decomposed = least
                    .is_finite()
                    .then(|| jacobian.into_owned().try_svd(false, false, 1e-9, 1000))
                    .flatten();
                let rank = decomposed.map_or(0, |svd| svd.rank(least));
                [
                    rank as f64,
                    short::dot(shift, shift),
                    short::dot(projector.values(), projector.values()),
                ]
            };
            points.map(at).collect::<Vec<_>>()
        });
        let found = found.concat();
        let part = |i: usize| found.iter().map(move |point| point[i]);
        // A few points at nodes do not count.
        let usual = |i: usize| mean_of_lowest(&Vec::from_iter(part(i)), 0.9);
        Self {
            codimension: median(part(0)) as usize,
            moves: usual(1),
            remainders: usual(2),
        }
    }
}

/// `known` with the `chosen` candidates, if they cut its zero set and look compatible.
fn extended(
    known: &Model,
    survey: &Survey<'_>,
    chosen: &[Candidate<'_>],
    inliers: &Cloud,
    limit: f64,
) -> Option<Model> {
    let support = &survey.support;
    let columns = survey.columns(chosen);
    let leads = support.leads(columns.as_ref(), inliers.noise.typical())?;
    let mut others = support.indices.clone();
    others.retain(|t| !leads.contains(t));
    let directions = selection(support.monomials.len(), &others);
    let mut model = known.with(
        &support.monomials,
        columns.as_ref(),
        leads.clone(),
        directions,
    );
    // Adding a new equation to an old one changes no zero set, so a fit would drift that way.
    model.hold(&leads);
    model.blur = chosen.iter().fold(known.blur, |most, c| most.max(c.blur));
    model.normalize(inliers)?;
    let noise = chosen.iter().fold(0.0, |most: f64, c| most.max(c.noise));
    if model.is_linear() || (known.is_linear() && chosen.len() == 1) {
        model.codimension += chosen.len();
    } else {
        let at_feet = AtFeet::new(&model, inliers);
        model.codimension = at_feet.codimension;
        let cut = at_feet.codimension.checked_sub(known.codimension)?;
        // A hypersurface has one equation, so several that cut only once are near-copies of it.
        let needed = if known.is_linear() { 2 } else { 1 };
        // Each equation is off by about noise·√(k/s), and by a bias of noise·blur.
        let error = support.indices.len() as f64 / inliers.count() as f64 + model.blur.powi(2);
        let spare = (model.count() - at_feet.codimension) as f64;
        let explained = spare * (DISAGREEMENT * error * noise * noise + inliers.resolution.powi(2));
        let near = at_feet.moves <= 2.0 * at_feet.codimension as f64 * limit * limit;
        if cut < needed || !near || (spare > 0.0 && at_feet.remainders > explained) {
            return None;
        }
    }
    if noise <= inliers.resolution {
        model.exact += model.codimension - known.codimension;
    }
    Some(model)
}

/// `known` with as many candidates as leave the points within `limit`, in the root mean square over
/// the points and the new normal directions.
pub(crate) fn adopt(
    known: &Fit,
    survey: &Survey<'_>,
    cloud: &Cloud,
    trimming: Trimming,
    limit: f64,
    is_affordable: &mut dyn FnMut(&Model) -> bool,
) -> Option<Fit> {
    let mut candidates = survey.candidates(limit);
    // Exact equations say nothing on the noise, so they are kept apart from those that do.
    let is_exact = |candidate: &Candidate<'_>| candidate.noise <= cloud.resolution;
    if limit > cloud.resolution && candidates.iter().any(is_exact) {
        candidates.retain(is_exact);
    }
    let mut is_inlier = survey.inliers.iter();
    let start: Vec<bool> = known
        .kept
        .iter()
        .map(|&kept| kept && is_inlier.next() == Some(&true))
        .collect();
    let inliers = cloud.only(&start);
    let models = (1..=candidates.len())
        .rev()
        .filter_map(|count| extended(&known.model, survey, &candidates[..count], &inliers, limit));
    models
        .take(ATTEMPTS)
        .take_while(is_affordable)
        .find_map(|model| {
            let cut = (model.codimension - known.model.codimension) as f64;
            let fit = Fit::new(model, cloud, Some(start.clone()), trimming)?;
            // Near a singular point, rounding error alone makes for long distances.
            let is_exact = fit.model.exact == fit.model.codimension;
            (is_exact || fit.mean_square() - known.mean_square() <= cut * limit * limit)
                .then_some(fit)
        })
}
