//! One piece in place of several.

use std::sync::Arc;

use super::attempt::{Attempt, cover, promise, some_of};
use crate::models::pieces::catalogue::{FITTED_POINTS, Kind};
use crate::models::pieces::search::candidate::Candidate;
use crate::models::pieces::search::growth::Growth;
use crate::models::pieces::search::scene::Scene;
use crate::models::pieces::search::score::HIGHEST_WAVES;
use crate::models::pieces::search::trial::Trial;

/// The best single piece for the members of all the `parts`.
pub(super) fn merge<'a>(base: &Trial<'a>, parts: &[Arc<Candidate>]) -> Option<Attempt<'a>> {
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
    let kinds = kinds_for_union(base.scene, parts);
    let mut merged = cover(base, &groups, bent, &kinds, needed)?;
    merged.improve(with_further_parts(base, &merged.piece));
    Some(merged)
}

/// A `union` in place of the other pieces that lie on it too, if there are any. Two arcs of an ellipse may not pay for
/// it, while a third does.
fn with_further_parts<'a>(base: &Trial<'a>, union: &Candidate) -> Option<Attempt<'a>> {
    let field = base.scene.field;
    let mut without_parts = base.clone();
    let mut members = union.members.clone();
    for (id, piece) in base.scene.pieces() {
        let is_simpler = piece.dimension() == union.dimension()
            && piece.model.parameters < union.model.parameters;
        let scatter = || {
            union.model.locus.scatter(&some_of(
                field,
                &[&piece.members],
                piece.model.fewest_members(),
            ))
        };
        if is_simpler
            && scatter() < HIGHEST_WAVES * piece.scale
            && without_parts.remove(id).is_some()
        {
            members.extend(&piece.members);
        }
    }
    if members.len() == union.members.len() {
        return None;
    }
    Attempt::new(
        &without_parts,
        Growth::start(&without_parts, union.model.clone(), &members),
    )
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
    // The search for equations fits by true distances, which a curve in the plane needs near a node or a cusp.
    let is_supple = parts
        .iter()
        .any(|part| matches!(part.model.kind, Kind::Variety | Kind::Degree(4..)));
    let is_worth_a_search = if is_hypersurface {
        let arcs = parts.iter().filter(|part| part.is_arc()).count();
        dimension == 1 && (is_supple || arcs > 2)
    } else {
        is_supple || parts.len() > 2
    };
    if is_worth_a_search && scene.catalogue.allows(Kind::Variety) {
        kinds.push(Kind::Variety);
    }
    kinds
}
