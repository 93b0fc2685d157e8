//! Which candidates one move of the points satisfies together.

use nalgebra::DMatrixView;

use super::survey::{Candidate, Survey};
use crate::models::cloud::Cloud;
use crate::models::equations::gauss_newton::refinement::Fit;
use crate::models::equations::polynomials::{Model, rank_floor, selection};
use crate::models::statistics::{mean, median, quantile};
use crate::models::trimming::Trimming;

/// The points on which a set of equations is tried before it is fitted.
const TRIAL_POINTS: usize = 48;

/// How far the disagreement between dependent equations may exceed what errors explain.
const DISAGREEMENT: f64 = 4.0;

/// The fits that are tried at one degree.
const ATTEMPTS: usize = 4;

/// How the equations of a model behave at the feet of some points.
pub(crate) struct Trial {
    pub codimension: usize,
    /// The mean squares of the moves, and of the values that remain after them.
    moves: f64,
    remainders: f64,
}

impl Trial {
    pub fn new(model: &Model, cloud: &Cloud) -> Self {
        let cloud = &cloud.sample(TRIAL_POINTS);
        let r = model.count();
        let floor = rank_floor(model.blur);
        let square = |parts: &[f64]| parts.iter().map(|part| part * part).sum::<f64>();
        let found = model.each(cloud, floor, |workplace, points| {
            let at = |p: usize| {
                let projector = &mut workplace.projector;
                let shift = &mut workplace.shift;
                let local = &mut workplace.evaluator.around(cloud, p);
                projector.foot(local, shift);
                projector.linearize(local, shift);
                let jacobian = DMatrixView::from_slice(projector.jacobian(), r, cloud.variables);
                let least = floor * jacobian.norm() / (r as f64).sqrt();
                let decomposed = (least.is_finite())
                    .then(|| jacobian.into_owned().try_svd(false, false, 1e-9, 1000))
                    .flatten();
                let rank = decomposed.map_or(0, |svd| svd.rank(least));
                [rank as f64, square(shift), square(projector.values())]
            };
            points.map(at).collect::<Vec<_>>()
        });
        let found = found.concat();
        let part = |i: usize| found.iter().map(move |point| point[i]);
        // A few points at nodes do not count.
        let usual = |i: usize| {
            let edge = quantile(part(i), 0.9);
            mean(part(i).filter(|&value| value <= edge))
        };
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
    core: &Cloud,
    limit: f64,
) -> Option<Model> {
    let support = &survey.support;
    let columns = survey.columns(chosen);
    let leads = support.leads(columns.as_ref(), core.noise.typical())?;
    let mut others = support.places.clone();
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
    model.normalize(core)?;
    let noise = chosen.iter().fold(0.0, |most: f64, c| most.max(c.noise));
    if model.is_linear() || (known.is_linear() && chosen.len() == 1) {
        model.codimension += chosen.len();
    } else {
        let trial = Trial::new(&model, core);
        model.codimension = trial.codimension;
        let cut = trial.codimension.checked_sub(known.codimension)?;
        // A hypersurface has one equation, so several that cut only once are near-copies of it.
        let needed = if known.is_linear() { 2 } else { 1 };
        // Each equation is off by about noise·√(k/s), and by a bias of noise·blur.
        let error = support.places.len() as f64 / core.count() as f64 + model.blur.powi(2);
        let spare = (model.count() - trial.codimension) as f64;
        let explained = spare * (DISAGREEMENT * error * noise * noise + core.resolution.powi(2));
        let near = trial.moves <= 2.0 * trial.codimension as f64 * limit * limit;
        if cut < needed || !near || (spare > 0.0 && trial.remainders > explained) {
            return None;
        }
    }
    if noise <= core.resolution {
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
    let mut in_core = survey.core.iter();
    let start: Vec<bool> = (known.kept.iter())
        .map(|&kept| kept && in_core.next() == Some(&true))
        .collect();
    let core = cloud.only(&start);
    let models = (1..=candidates.len())
        .rev()
        .filter_map(|count| extended(&known.model, survey, &candidates[..count], &core, limit));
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
