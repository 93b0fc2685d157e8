//! Several pieces in place of one.

use super::attempt::{Attempt, cover, from_seed, promise, some_of};
use crate::models::pieces::catalogue::{FITTED_POINTS, Kind};
use crate::models::pieces::locus::Probe;
use crate::models::pieces::search::candidate::Candidate;
use crate::models::pieces::search::growth::Growth;
use crate::models::pieces::search::scene::Scene;
use crate::models::pieces::search::score::HIGHEST_WAVES;
use crate::models::pieces::search::seeds::{Seed, seeds_around};
use crate::models::pieces::search::trial::Trial;
use crate::models::shapes::ShapeKind;
use crate::numbers::linalg::short::dot;
use crate::points::sample;

/// The members around which the next part of a split is sought.
const LOOKS: usize = 8;

/// One piece for the members on each side of a `piece`, as for the two walls of a pipe.
pub(super) fn split_by_side<'a>(base: &Trial<'a>, piece: &Candidate) -> Option<Trial<'a>> {
    let field = base.scene.field;
    let probe = &mut Probe::new(field.cloud.variables);
    let (above, below): (Vec<usize>, Vec<usize>) = piece.members.iter().partition(|&&point| {
        piece
            .model
            .locus
            .square_distance(field.cloud.point(point), probe);
        dot(&probe.residual, &probe.normal) > 0.0
    });
    let mut models = Vec::new();
    let mut gain = -promise(field, &piece.model, &[&piece.members]);
    for side in [&above, &below] {
        let model = base
            .scene
            .catalogue
            .refit(&piece.model, &some_of(field, &[side], FITTED_POINTS))?;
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
pub(super) fn split_into_simpler<'a>(base: &Trial<'a>, piece: &Candidate) -> Option<Trial<'a>> {
    let catalogue = base.scene.catalogue;
    let flat = catalogue.parameters(Kind::Flat(piece.dimension()));
    // With plain noise, flats and most shapes are never a union of simpler pieces. An ellipse may be two parallel lines.
    let shape = piece.model.kind.shape(base.scene.field.cloud.variables);
    let is_rigid = matches!(piece.model.kind, Kind::Flat(_))
        || shape.is_some_and(|shape| shape != ShapeKind::Ellipse);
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
