//! The changes that the search proposes. None decides anything: each ends in a trial, and the score judges that.

use std::sync::Arc;

use super::WORTHWHILE;
use super::candidate::Candidate;
use super::field::Field;
use super::growth::{Growth, USUAL_TAILS};
use super::scene::{Id, Scene};
use super::score::{self, HIGHEST_WAVES};
use super::seeds::{Ball, Seed};
use super::trial::{Change, Trial};
use crate::models::cloud::Cloud;
use crate::models::pieces::catalogue::{FITTED_POINTS, Kind, Model};
use crate::models::pieces::likelihood::Profile;
use crate::models::pieces::locus::{Probe, dot};
use crate::models::shapes::ShapeKind;
use crate::points::sample;

/// A new kind is fitted to at least so many points for each of its parameters.
const POINTS_PER_PARAMETER: usize = 20;

/// The members around which the next part of a split is sought.
const LOOKS: usize = 8;

/// The search for equations is given at most so many points, from this share of them. A few strays would hide the
/// equations.
const POINTS_FOR_A_VARIETY: usize = 600;
const CROWDED: f64 = 0.9;

#[derive(Clone)]
pub(super) enum Move {
    /// Grow a new piece.
    Add(Seed),
    /// Add one piece for all these points.
    Cover(Vec<usize>),
    /// Add the variety that most of these points lie on. Few points in many variables have no flat neighbourhoods to start from.
    AddVariety(Vec<usize>),
    /// Leave the members of a piece to its neighbours.
    Drop(Id),
    /// Give a piece another kind or other noise, or extend it across gaps.
    Recast(Id),
    /// Replace a piece by one on each side of it.
    SplitBySide(Id),
    /// Replace a piece by several simpler ones.
    Split(Id),
    /// Replace several pieces by one.
    Merge(Vec<Id>),
}

/// A trial, and the piece that was last put into it.
struct Attempt<'a> {
    trial: Trial<'a>,
    piece: Arc<Candidate>,
}

impl Move {
    /// The best change of this sort, which may well lower the score.
    pub fn propose(&self, scene: &Scene<'_>) -> Option<Change> {
        let mut trial = Trial::new(scene);
        let trial = match self {
            Self::Add(seed) => settled_if_gaining(from_seed(&trial, seed, usize::MAX)?.trial),
            Self::Cover(points) => {
                let kinds = scene
                    .catalogue
                    .kinds(scene.field.resolution.dimensions - 1, 1);
                settled_if_gaining(cover(&trial, &[points], None, &kinds, 0.0)?.trial)
            }
            Self::AddVariety(points) => settled_if_gaining(add_variety(&trial, points)?.trial),
            Self::Drop(id) => {
                let piece = trial.remove(*id)?;
                if trial.prospect() + left_to_neighbours(&trial, &piece) < 0.0 {
                    return None;
                }
                trial.settled()
            }
            Self::Recast(id) => {
                let piece = trial.remove(*id)?;
                settled_if_gaining(recast(&trial, &piece)?.trial)
            }
            Self::Split(id) => {
                let piece = trial.remove(*id)?;
                split_into_simpler(&trial, &piece)?.settled()
            }
            Self::SplitBySide(id) => {
                let piece = trial.remove(*id)?;
                split_by_side(&trial, &piece)?.settled()
            }
            Self::Merge(ids) => {
                let parts: Option<Vec<_>> = ids.iter().map(|&id| trial.remove(id)).collect();
                let merged = merge(&trial, &parts?)?;
                // Its neighbours can make up for a part of a loss, at their common edges.
                let is_hopeful = merged.trial.prospect() > -merged.piece.cost;
                is_hopeful.then(|| merged.trial.settled())?
            }
        };
        Some(trial.into_change())
    }
}

/// The most that the other pieces could gain from the members of a `piece` that is gone from a `trial`.
fn left_to_neighbours(trial: &Trial<'_>, piece: &Candidate) -> f64 {
    let mut gain = 0.0;
    for &point in &piece.members {
        let density = trial.density(point);
        if density.shares > 0.0 {
            gain += (density.term / density.shares / density.value())
                .ln()
                .max(0.0);
        }
    }
    gain
}

fn settled_if_gaining(trial: Trial<'_>) -> Trial<'_> {
    if trial.prospect() > 0.0 {
        trial.settled()
    } else {
        trial
    }
}

impl<'a> Attempt<'a> {
    /// The `base` with the piece that a `growth` beside it leads to.
    fn new(base: &Trial<'a>, growth: Growth<'_>) -> Option<Self> {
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
    fn improve(&mut self, other: Option<Self>) {
        if let Some(better) = other.filter(|other| other.trial.prospect() > self.trial.prospect()) {
            *self = better;
        }
    }

    /// Extends the piece across gaps, for as long as that gains.
    fn extend(&mut self, base: &Trial<'a>) {
        while let Some(growth) = Growth::resume(base, &self.piece).across_gaps() {
            let before = self.trial.prospect();
            self.improve(Attempt::new(base, growth));
            if self.trial.prospect() <= before + WORTHWHILE {
                break;
            }
        }
    }

    /// Tries the piece as each of the `kinds` in turn.
    fn try_kinds(&mut self, base: &Trial<'a>, kinds: &[Kind]) {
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

/// Equally many of each of the `groups` of points, so that a small one has its say in a fit.
fn some_of(field: &Field, groups: &[&[usize]], count: usize) -> Cloud {
    let mut points = Vec::new();
    for group in groups {
        let chosen = sample(group.len(), count.div_ceil(groups.len()));
        points.extend(chosen.into_iter().map(|i| group[i]));
    }
    field.cloud.subset(&points)
}

fn fit(base: &Trial<'_>, kind: Kind, groups: &[&[usize]]) -> Option<Model> {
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
fn promise(field: &Field, model: &Model, groups: &[&[usize]]) -> f64 {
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
            .square_distance(field.cloud.place(middle), probe);
        let least = (field.resolution).least_scale(field.site(middle), dimension, &probe.normal);
        let scale = (model
            .locus
            .scatter(&some_of(field, &[group], FITTED_POINTS))
            / unfitted.sqrt())
        .max(least);
        let sharpness = profile.blur(field.widths[middle]) / scale;
        gain += (group.len() * profile.codimension) as f64 * sharpness.ln();
        sharpest = sharpest.max(sharpness);
    }
    gain - score::cost(model, count, sharpest, 1.0, field.count())
}

/// The piece that a `seed` leads to, of a kind with at most so many `parameters`.
fn from_seed<'a>(base: &Trial<'a>, seed: &Seed, parameters: usize) -> Option<Attempt<'a>> {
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

fn add_variety<'a>(base: &Trial<'a>, points: &[usize]) -> Option<Attempt<'a>> {
    let crowded = base.scene.field.crowded(points, CROWDED);
    let model = fit(base, Kind::Variety, &[&crowded])?;
    Attempt::new(base, Growth::start(base, model, &crowded))
}

fn recast<'a>(base: &Trial<'a>, piece: &Candidate) -> Option<Attempt<'a>> {
    let field = base.scene.field;
    let catalogue = base.scene.catalogue;
    let mut best = Attempt::new(base, Growth::resume(base, piece))?;
    let mut kinds = catalogue.kinds(piece.dimension(), piece.model.locus.degree() + 2);
    // A thick line may be a thin pipe, and a thick circle a thin ring.
    let tube = match piece.model.kind.shape(field.cloud.variables) {
        Some(ShapeKind::Line) => Some(ShapeKind::Cylinder),
        Some(ShapeKind::Circle) => Some(ShapeKind::Torus),
        _ => None,
    };
    let mut tubes = catalogue.kinds(2, 1);
    tubes.retain(|kind| tube.is_some() && kind.shape(field.cloud.variables) == tube);
    kinds.extend(tubes);
    best.try_kinds(base, &kinds);
    best.extend(base);
    Some(best)
}

/// One piece for the members on each side of a `piece`, as for the two walls of a pipe.
fn split_by_side<'a>(base: &Trial<'a>, piece: &Candidate) -> Option<Trial<'a>> {
    let field = base.scene.field;
    let probe = &mut Probe::new(field.cloud.variables);
    let (above, below): (Vec<usize>, Vec<usize>) = piece.members.iter().partition(|&&point| {
        piece
            .model
            .locus
            .square_distance(field.cloud.place(point), probe);
        dot(&probe.residual, &probe.normal) > 0.0
    });
    let mut models = Vec::new();
    let mut gain = -promise(field, &piece.model, &[&piece.members]);
    for side in [&above, &below] {
        let model =
            (base.scene.catalogue).refit(&piece.model, &some_of(field, &[side], FITTED_POINTS))?;
        // Halving plain noise would seem to gain ln 2 for each point, which is what naming the side costs.
        gain += promise(field, &model, &[side]) - side.len() as f64 * 2f64.ln();
        models.push(model);
    }
    if gain <= 0.0 {
        return None;
    }
    let mut trial = base.clone();
    for (model, side) in models.into_iter().zip([&above, &below]) {
        let part = Growth::start(&trial, model, side).finished()?;
        trial.add(part);
    }
    Some(trial)
}

/// Simpler pieces that grow from among the members of a `piece`, one after the other. A flat is split into flats.
fn split_into_simpler<'a>(base: &Trial<'a>, piece: &Candidate) -> Option<Trial<'a>> {
    let catalogue = base.scene.catalogue;
    let flat = catalogue.parameters(Kind::Flat(piece.dimension()));
    let is_rigid = piece.model.parameters <= flat + 1
        || piece
            .model
            .kind
            .shape(base.scene.field.cloud.variables)
            .is_some_and(|shape| shape.dimension() == 2);
    if is_rigid && !piece.is_doubtful(base.scene.field) {
        return None;
    }
    let parameters = match piece.model.kind {
        Kind::Span => piece.model.parameters,
        _ => flat.max(piece.model.parameters - 1),
    };
    let mut trial = base.clone();
    let mut left = piece.members.clone();
    let mut parts = 0;
    while parts < piece.model.parameters / flat + 2 && left.len() > LOOKS {
        let seeds = seeds_among(base.scene, &left, parameters);
        let Some(first) = seeds.first() else { break };
        let mut part = from_seed(&trial, first, parameters);
        if let (Some(part), Kind::Degree(3..), 0) = (&mut part, piece.model.kind, parts) {
            part.improve(quadric_factor(&trial, piece, &seeds));
        }
        let Some(part) = part.filter(|part| part.trial.prospect() > trial.prospect()) else {
            break;
        };
        left.retain(|point| part.piece.members.binary_search(point).is_err());
        trial = part.trial;
        parts += 1;
        // What is left of a union is the other factor, which may be too supple to grow from a seed.
        if let Kind::Degree(degree @ 3..) = piece.model.kind
            && left.len() > LOOKS
        {
            let kinds = catalogue.kinds(piece.dimension(), degree - 1);
            let needed = promise(base.scene.field, &piece.model, &[&left])
                + left.len() as f64 * piece.credit.ln();
            if let Some(rest) = cover(&trial, &[&left], None, &kinds, needed)
                .filter(|rest| rest.trial.prospect() > 0.0)
            {
                return Some(rest.trial);
            }
        }
    }
    (parts > 0).then_some(trial)
}

/// The quadric that holds the most members of a `piece`, among those through three of its `seeds`. One seed alone is
/// too short to tell a conic from a circle.
fn quadric_factor<'a>(base: &Trial<'a>, piece: &Candidate, seeds: &[Seed]) -> Option<Attempt<'a>> {
    let field = base.scene.field;
    let catalogue = base.scene.catalogue;
    let members = field.cloud.subset(&piece.members);
    let limit = (HIGHEST_WAVES * piece.scale).powi(2);
    let mut most = Vec::new();
    for (i, first) in seeds.iter().enumerate() {
        for (j, second) in seeds.iter().enumerate().take(i) {
            for third in &seeds[..j] {
                let points = [first, second, third]
                    .map(|seed| &seed.inliers[..])
                    .concat();
                let Some(quadric) = catalogue.fit(Kind::Degree(2), &field.cloud.subset(&points))
                else {
                    continue;
                };
                let squares = quadric.locus.square_distances(&members);
                let held: Vec<usize> = (0..squares.len())
                    .filter(|&k| squares[k] < limit)
                    .map(|k| piece.members[k])
                    .collect();
                if held.len() > most.len() {
                    most = held;
                }
            }
        }
    }
    if most.len() <= LOOKS {
        return None;
    }
    cover(
        base,
        &[&most],
        None,
        &catalogue.kinds(piece.dimension(), 2),
        0.0,
    )
}

/// For some of the `points`, which are in rising order, their best seed with at most so many `parameters`. The most
/// significant is the first.
fn seeds_among(scene: &Scene<'_>, points: &[usize], parameters: usize) -> Vec<Seed> {
    let mut seeds = Vec::new();
    for i in sample(points.len(), LOOKS) {
        let mut around = seeds_around(scene, points[i], |point| {
            points.binary_search(&point).is_ok()
        });
        around.retain(|seed| seed.model.parameters <= parameters);
        seeds.extend(
            around
                .into_iter()
                .max_by(|a, b| a.significance.total_cmp(&b.significance)),
        );
    }
    seeds.sort_by(|a, b| b.significance.total_cmp(&a.significance));
    seeds
}

/// The seeds among a `point` and those of its neighbours that are free.
pub(super) fn seeds_around(
    scene: &Scene<'_>,
    point: usize,
    is_free: impl Fn(usize) -> bool,
) -> Vec<Seed> {
    let field = scene.field;
    let mut points = vec![point];
    points.extend(field.neighbours(point).filter(|&other| is_free(other)));
    Ball::new(&field.cloud, points, field.site(point), &field.resolution).seeds(scene.catalogue)
}

/// The best single piece for the members of all the `parts`.
fn merge<'a>(base: &Trial<'a>, parts: &[Arc<Candidate>]) -> Option<Attempt<'a>> {
    let field = base.scene.field;
    let catalogue = base.scene.catalogue;
    let groups: Vec<&[usize]> = parts.iter().map(|part| &part.members[..]).collect();
    let mut needed = 0.0;
    for part in parts {
        needed += promise(field, &part.model, &[&part.members]);
        // Where it meets the others it has only a share of the neighbours, and the union would have them all.
        let claims = part.claims.iter().filter(|claim| claim.weight > 0.5);
        needed += claims.map(|claim| claim.factor.ln()).sum::<f64>();
    }
    let largest = parts.iter().max_by_key(|part| part.members.len())?;
    let bent = catalogue.refit(
        &largest.model,
        &some_of(field, &[&groups.concat()], FITTED_POINTS),
    );
    cover(
        base,
        &groups,
        bent,
        &kinds_for_union(base.scene, parts),
        needed,
    )
}

/// The best piece for all these `groups` of points: a `first` model, or the simplest of the `kinds` that gains and has
/// plain noise. Only models that have the `needed` promise are grown.
fn cover<'a>(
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

/// The kinds that the union of the `parts` may have, if they may be parts of one smooth thing.
fn kinds_for_union(scene: &Scene<'_>, parts: &[Arc<Candidate>]) -> Vec<Kind> {
    let field = scene.field;
    if matches!(parts, [a, b] if !a.may_continue(b, field)) {
        return Vec::new();
    }
    let dimension = parts[0].dimension();
    let degree = parts.iter().map(|part| part.model.locus.degree()).sum();
    let mut kinds = scene.catalogue.kinds(dimension, degree);
    let is_hypersurface = dimension + 1 == field.cloud.variables;
    // The search for equations fits by true distances, which a curve in the plane needs near a node.
    let is_supple = parts
        .iter()
        .any(|part| matches!(part.model.kind, Kind::Variety | Kind::Degree(4..)));
    let is_worth_a_search = if is_hypersurface {
        is_supple && dimension == 1
    } else {
        is_supple || parts.len() > 2
    };
    if is_worth_a_search && scene.catalogue.allows(Kind::Variety) {
        kinds.push(Kind::Variety);
    }
    kinds
}
