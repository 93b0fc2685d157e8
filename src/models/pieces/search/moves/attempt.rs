//! The best single piece for some points, among several kinds. All moves share this.

use std::sync::Arc;

use crate::models::cloud::Cloud;
use crate::models::pieces::catalogue::{FITTED_POINTS, Kind, Model};
use crate::models::pieces::likelihood::Profile;
use crate::models::pieces::locus::Probe;
use crate::models::pieces::search::candidate::Candidate;
use crate::models::pieces::search::field::Field;
use crate::models::pieces::search::growth::{Growth, USUAL_TAILS};
use crate::models::pieces::search::seeds::Seed;
use crate::models::pieces::search::trial::Trial;
use crate::models::pieces::search::{WORTHWHILE, score};
use crate::points::sample;

/// A new kind is fitted to at least so many points for each of its parameters.
const POINTS_PER_PARAMETER: usize = 20;

/// The search for equations is given at most so many points.
const POINTS_FOR_A_VARIETY: usize = 600;

/// A trial, and the piece that was last put into it.
pub(super) struct Attempt<'a> {
    pub trial: Trial<'a>,
    pub piece: Arc<Candidate>,
}

impl<'a> Attempt<'a> {
    /// The `base` with the piece that a `growth` beside it leads to.
    pub fn new(base: &Trial<'a>, growth: Growth<'_>) -> Option<Self> {
        // The flat that holds the whole scene would outscore all that lies within it.
        let dimensions = base.scene.field.resolution.dimensions;
        let piece = growth
            .grown()
            .filter(|piece| piece.dimension() < dimensions)?;
        let mut trial = base.clone();
        let piece = trial.adopt(piece);
        Some(Self { trial, piece })
    }

    /// Gives way to an `other` that scores higher.
    pub fn improve(&mut self, other: Option<Self>) {
        if let Some(better) = other.filter(|other| other.trial.prospect() > self.trial.prospect()) {
            *self = better;
        }
    }

    /// Extends the piece across gaps, for as long as that gains.
    pub fn extend(&mut self, base: &Trial<'a>) {
        while let Some(growth) = Growth::resume(base, &self.piece).across_gaps() {
            let before = self.trial.prospect();
            self.improve(Attempt::new(base, growth));
            if self.trial.prospect() <= before + WORTHWHILE {
                break;
            }
        }
    }

    /// Tries the piece as each of the `kinds` in turn.
    pub fn try_kinds(&mut self, base: &Trial<'a>, kinds: &[Kind]) {
        let field = base.scene.field;
        let catalogue = base.scene.catalogue;
        for &kind in kinds {
            let piece = Arc::clone(&self.piece);
            let is_simpler = catalogue.parameters(kind) <= piece.model.parameters;
            let is_tube = piece.dimension() == 1
                && matches!(kind, Kind::Curved(shape) | Kind::Held(shape) if shape.dimension() == 2);
            if kind == piece.model.kind || !(is_simpler || is_tube || piece.is_doubtful(field)) {
                continue;
            }
            let groups = [&piece.members[..]];
            let Some(model) = fit(base, kind, &groups) else {
                continue;
            };
            let allowance = if is_simpler {
                piece.members.len() as f64 * score::most_refund(kind)
            } else {
                0.0
            };
            if promise(field, &model, &groups) + allowance > promise(field, &piece.model, &groups) {
                self.improve(Attempt::new(
                    base,
                    Growth::start(base, model, &piece.members),
                ));
            }
        }
    }
}

/// The piece that a `seed` leads to, of a kind with at most so many `parameters`.
pub(super) fn from_seed<'a>(
    base: &Trial<'a>,
    seed: &Seed,
    parameters: usize,
) -> Option<Attempt<'a>> {
    let catalogue = base.scene.catalogue;
    let mut best = Attempt::new(base, Growth::start(base, seed.model.clone(), &seed.inliers))?;
    let is_hopeful = best.trial.prospect() - base.prospect() > -best.piece.cost / 2.0;
    if !is_hopeful {
        return Some(best);
    }
    let mut kinds = catalogue.kinds(best.piece.dimension(), 2);
    kinds.retain(|&kind| catalogue.parameters(kind) <= parameters);
    best.try_kinds(base, &kinds);
    best.extend(base);
    Some(best)
}

/// The best piece for all these `groups` of points: a `first` model, or the simplest of the `kinds` that gains and has
/// plain noise. Only models that have the `needed` promise are grown.
pub(super) fn cover<'a>(
    base: &Trial<'a>,
    groups: &[&[usize]],
    first: Option<Model>,
    kinds: &[Kind],
    needed: f64,
) -> Option<Attempt<'a>> {
    let field = base.scene.field;
    let members = groups.concat();
    let grow = |model: Model| {
        let refund = members.len() as f64 * score::most_refund(model.kind);
        // The first fit of a span is rough, as its slope can differ vastly between the points.
        if model.kind != Kind::Span && promise(field, &model, groups) + refund < needed {
            return None;
        }
        Attempt::new(base, Growth::start(base, model, &members))
    };
    let mut attempts = Vec::from_iter(first.and_then(grow));
    for &kind in kinds {
        let is_found =
            |attempt: &Attempt<'_>| attempt.trial.prospect() > 0.0 && !attempt.piece.is_wavy();
        if attempts.iter().any(is_found) {
            break;
        }
        attempts.extend(fit(base, kind, groups).and_then(grow));
    }
    attempts
        .into_iter()
        .max_by(|a, b| a.trial.prospect().total_cmp(&b.trial.prospect()))
}

/// Equally many of each of the `groups` of points, so that a small one has its say in a fit.
pub(super) fn some_of(field: &Field, groups: &[&[usize]], count: usize) -> Cloud {
    let mut points = Vec::new();
    for group in groups {
        let chosen = sample(group.len(), count.div_ceil(groups.len()));
        points.extend(chosen.into_iter().map(|i| group[i]));
    }
    field.cloud.subset(&points)
}

pub(super) fn fit(base: &Trial<'_>, kind: Kind, groups: &[&[usize]]) -> Option<Model> {
    let catalogue = base.scene.catalogue;
    let cloud = match kind {
        Kind::Variety => some_of(base.scene.field, &[&groups.concat()], POINTS_FOR_A_VARIETY),
        _ => some_of(
            base.scene.field,
            groups,
            FITTED_POINTS.max(POINTS_PER_PARAMETER * catalogue.parameters(kind)),
        ),
    };
    Some(catalogue.trimmed(catalogue.fit(kind, &cloud)?, &cloud))
}

/// A quick estimate of what a `model` would gain on these `groups` of points, which spares the growth of hopeless ones.
/// It counts waves as noise.
pub(super) fn promise(field: &Field, model: &Model, groups: &[&[usize]]) -> f64 {
    let dimension = model.locus.dimension();
    let profile = Profile::new(
        dimension,
        field.resolution.codimension(dimension),
        USUAL_TAILS,
    );
    let probe = &mut Probe::new(field.cloud.variables);
    let count: usize = groups.iter().map(|group| group.len()).sum();
    let unfitted = (1.0 - model.determining_points() as f64 / count as f64).max(0.1);
    let mut gain = 0.0;
    let mut sharpest = 1.0_f64;
    for &group in groups {
        let middle = group[group.len() / 2];
        model
            .locus
            .square_distance(field.cloud.point(middle), probe);
        let least = field
            .resolution
            .least_scale(field.site(middle), dimension, &probe.normal);
        let scatter = model
            .locus
            .scatter(&some_of(field, &[group], FITTED_POINTS));
        let scale = (scatter / unfitted.sqrt()).max(least);
        let sharpness = profile.blur(field.widths[middle]) / scale;
        gain += (group.len() * profile.codimension) as f64 * sharpness.ln();
        sharpest = sharpest.max(sharpness);
    }
    gain - score::cost(model, count, sharpest, 1.0, field.count())
}
