//! The strays and the pieces that may belong together.

use std::collections::BTreeSet;

use super::candidate::Candidate;
use super::scene::{Id, Scene};
use crate::models::pieces::patches::Partition;
use crate::points::sample;
use crate::points::tree::square_between;

/// The fewest strays in a clump that is tried as one piece.
const SMALLEST_CLUMP: usize = 12;

/// A piece may have missed another part of its own shape by so many times its noise.
const MISSED: f64 = 30.0;

/// Two arcs face each other if their centres are within so many times the sum of their standard deviations.
const FACING: f64 = 2.0;

/// The connected groups of strays that are more than any shape passes through.
pub(super) fn clumps(scene: &Scene<'_>) -> Vec<Vec<usize>> {
    let field = scene.field;
    let is_stray = |point: &usize| scene.owner(*point).is_none();
    let mut partition = Partition::new(field.count());
    for point in (0..field.count()).filter(is_stray) {
        for other in field.neighbours(point).filter(is_stray) {
            partition.join(point, other);
        }
    }
    let mut clumps = vec![Vec::new(); field.count()];
    for point in (0..field.count()).filter(is_stray) {
        clumps[partition.root(point)].push(point);
    }
    clumps.retain(|clump| field.resolution.dimensions > 1 && clump.len() >= SMALLEST_CLUMP);
    clumps
}

/// The pairs of pieces of one dimension that have a share at the same point, the lower number first.
fn touching(scene: &Scene<'_>) -> BTreeSet<[Id; 2]> {
    let mut pairs = BTreeSet::new();
    for (id, piece) in scene.pieces() {
        let mut others = Vec::new();
        for &point in &piece.members {
            for &(other, _) in scene.claims(point) {
                if other != id && !others.contains(&other) {
                    others.push(other);
                }
            }
        }
        for other in others {
            if scene
                .piece(other)
                .is_some_and(|other| other.dimension() == piece.dimension())
            {
                pairs.insert([id.min(other), id.max(other)]);
            }
        }
    }
    pairs
}

/// The pairs of a bent curve and a doubtful one that are near each other for their length. An arc stops where the
/// curvature of its curve has changed, so those of one ellipse need not touch.
fn facing_arcs(scene: &Scene<'_>) -> Vec<[Id; 2]> {
    let field = scene.field;
    let mut curves = Vec::new();
    for (id, piece) in scene.pieces().filter(|(_, piece)| piece.dimension() == 1) {
        curves.push((id, piece, field.cloud.subset(&piece.members).centroid()));
    }
    let mut pairs = Vec::new();
    for (id, piece, centre) in &curves {
        if !piece.is_doubtful(field) {
            continue;
        }
        for (other_id, other, other_centre) in &curves {
            let reach = FACING * (piece.texture.length + other.texture.length);
            let is_near = square_between(centre, other_centre) < reach * reach;
            if other_id != id && other.is_arc() && is_near {
                pairs.push([*id.min(other_id), *id.max(other_id)]);
            }
        }
    }
    pairs
}

/// The pairs that touch or face each other, or of which one nearly passes through the other.
pub(super) fn pairs(scene: &Scene<'_>) -> Vec<Vec<Id>> {
    let mut pairs = touching(scene);
    pairs.extend(facing_arcs(scene));
    for (id, piece) in scene.pieces() {
        let chosen = sample(piece.members.len(), 5);
        let points: Vec<usize> = chosen.into_iter().map(|i| piece.members[i]).collect();
        let cloud = scene.field.cloud.subset(&points);
        for (other_id, other) in scene.pieces() {
            let is_alike = other_id != id && other.dimension() == piece.dimension();
            if is_alike && other.model.locus.scatter(&cloud) < MISSED * other.scale {
                pairs.insert([id.min(other_id), id.max(other_id)]);
            }
        }
    }
    pairs.into_iter().map(Vec::from).collect()
}

/// The chains of three or more pieces that are links, touch, and may continue each other.
pub(super) fn chains(scene: &Scene<'_>, is_link: impl Fn(&Candidate) -> bool) -> Vec<Vec<Id>> {
    let mut chains: Vec<BTreeSet<Id>> = Vec::new();
    for pair in touching(scene) {
        let pieces = pair.map(|id| scene.piece(id));
        if !matches!(pieces, [Some(a), Some(b)] if is_link(a) && is_link(b) && a.may_continue(b, scene.field))
        {
            continue;
        }
        let mut joined = BTreeSet::from(pair);
        for chain in chains.extract_if(.., |chain| pair.iter().any(|id| chain.contains(id))) {
            joined.extend(chain);
        }
        chains.push(joined);
    }
    chains.retain(|chain| chain.len() > 2);
    chains.into_iter().map(Vec::from_iter).collect()
}

/// All arcs, if there are several. One curve can have several ovals, which touch nowhere.
pub(super) fn all_arcs(scene: &Scene<'_>) -> Option<Vec<Id>> {
    let mut arcs = Vec::new();
    for (id, piece) in scene.pieces() {
        if piece.is_arc() {
            arcs.push(id);
        }
    }
    (arcs.len() > 1).then_some(arcs)
}
