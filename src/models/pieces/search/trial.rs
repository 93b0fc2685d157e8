//! A scene with some pieces taken out and others put in, and what that does to its score.
//!
//! The scene itself stays as it is, and only the points of those pieces are looked at.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::candidate::Candidate;
use super::growth::Growth;
use super::scene::{Id, Scene};
use super::score::Density;

/// A new piece takes the place of any whose members it has this share of.
const SUPERSEDED: f64 = 0.75;

#[derive(Clone)]
pub(super) struct Change {
    pub removed: Vec<(Id, Arc<Candidate>)>,
    /// A piece that is only adjusted has the number of one of those.
    pub added: Vec<(Id, Arc<Candidate>)>,
    /// The rise of the score.
    pub gain: f64,
}

#[derive(Clone)]
pub(super) struct Trial<'a> {
    pub scene: &'a Scene<'a>,
    change: Change,
    next_id: Id,
    /// What the score loses only because rivals have not yet given way to the new pieces.
    crowding: f64,
}

impl Change {
    /// The points whose density it changes, some more than once.
    pub fn points(&self) -> impl Iterator<Item = usize> {
        let pieces = self.removed.iter().chain(&self.added);
        pieces.flat_map(|(_, piece)| piece.claims.iter().map(|claim| claim.point))
    }
}

/// Whether the `members` of one piece are most of those of an `other`. Both are in rising order.
fn is_most_of(members: &[usize], other: &[usize]) -> bool {
    let shared = members
        .iter()
        .filter(|point| other.binary_search(point).is_ok());
    shared.count() as f64 > SUPERSEDED * other.len() as f64
}

impl<'a> Trial<'a> {
    pub fn new(scene: &'a Scene<'a>) -> Self {
        Self {
            scene,
            change: Change {
                removed: Vec::new(),
                added: Vec::new(),
                gain: 0.0,
            },
            next_id: scene.next_id(),
            crowding: 0.0,
        }
    }

    pub fn gain(&self) -> f64 {
        self.change.gain
    }

    /// About what it will gain once it is [settled](Self::settled).
    pub fn prospect(&self) -> f64 {
        self.change.gain + self.crowding
    }

    pub fn into_change(self) -> Change {
        self.change
    }

    fn is_removed(&self, id: Id) -> bool {
        self.change
            .removed
            .iter()
            .any(|(removed, _)| *removed == id)
    }

    pub fn density(&self, point: usize) -> Density {
        let mut sum = Density::default();
        for &(id, density) in self.scene.claims(point) {
            if !self.is_removed(id) {
                sum += density;
            }
        }
        for (_, piece) in &self.change.added {
            if let Some(claim) = piece.claim(point) {
                sum += claim.density;
            }
        }
        sum
    }

    /// What the score would gain from a `piece` that the trial does not have.
    fn worth(&self, piece: &Candidate) -> f64 {
        let mut gain = -piece.cost;
        for claim in &piece.claims {
            let before = self.density(claim.point);
            let mut after = before;
            after += claim.density;
            gain += (after.value() / before.value()).ln();
        }
        gain
    }

    /// Takes a piece out, unless it is gone.
    pub fn remove(&mut self, id: Id) -> Option<Arc<Candidate>> {
        let piece = match self.change.added.iter().position(|(added, _)| *added == id) {
            Some(index) => self.change.added.remove(index).1,
            None if self.is_removed(id) => return None,
            None => {
                let piece = Arc::clone(self.scene.piece(id)?);
                self.change.removed.push((id, Arc::clone(&piece)));
                piece
            }
        };
        self.change.gain -= self.worth(&piece);
        Some(piece)
    }

    fn insert(&mut self, id: Id, piece: Candidate) -> Arc<Candidate> {
        let piece = Arc::new(piece);
        self.change.gain += self.worth(&piece);
        self.change.added.push((id, Arc::clone(&piece)));
        piece
    }

    /// A piece that is much the same as one that was taken out gets its number, and so is not tried anew.
    pub fn add(&mut self, piece: Candidate) -> Arc<Candidate> {
        for (id, removed) in &self.change.removed {
            let is_free = self.change.added.iter().all(|(added, _)| added != id);
            if is_free
                && removed.model.kind == piece.model.kind
                && is_most_of(&removed.members, &piece.members)
            {
                return self.insert(*id, piece);
            }
        }
        self.next_id += 1;
        self.insert(self.next_id - 1, piece)
    }

    /// Adds a `piece` in place of those that it supersedes.
    pub fn adopt(&mut self, piece: Candidate) -> Arc<Candidate> {
        let mut has_superseded = false;
        for (id, taken) in self.owners_of(&piece.members) {
            let size = self.scene.piece(id).map_or(0, |rival| rival.members.len());
            if piece.cost.is_finite() && taken as f64 > SUPERSEDED * size as f64 {
                self.remove(id);
                has_superseded = true;
            }
        }
        let regrown = has_superseded.then(|| Growth::resume(self, &piece).grown());
        let piece = regrown.flatten().unwrap_or(piece);
        for claim in piece.claims.iter().filter(|claim| claim.weight > 0.5) {
            let shares = self.density(claim.point).shares + claim.density.shares;
            self.crowding += shares.max(1.0).ln();
        }
        self.add(piece)
    }

    /// The pieces of the scene that are still there and own some of the `points`, with the number that each owns.
    fn owners_of(&self, points: &[usize]) -> BTreeMap<Id, usize> {
        let mut counts = BTreeMap::new();
        for owner in points.iter().filter_map(|&point| self.scene.owner(point)) {
            *counts.entry(owner).or_default() += 1;
        }
        counts.retain(|&id, _| !self.is_removed(id));
        counts
    }

    /// The pieces of the scene that have lost members to a new piece, or would gain some from one that is gone.
    fn affected(&self) -> Vec<Id> {
        let mut affected = Vec::new();
        for (_, piece) in &self.change.added {
            affected.extend(self.owners_of(&piece.members).into_keys());
        }
        for (_, piece) in &self.change.removed {
            for &point in &piece.members {
                let density = self.density(point);
                for &(id, claim) in self.scene.claims(point) {
                    if 2.0 * claim.term > density.term + density.strays() && !self.is_removed(id) {
                        affected.push(id);
                    }
                }
            }
        }
        affected.sort_unstable();
        affected.dedup();
        affected
    }

    /// The trial after the pieces that it affects have been adjusted to it, and the new ones to those.
    pub fn settled(mut self) -> Self {
        if !self.gain().is_finite() {
            return self;
        }
        let mut ids = self.affected();
        if ids.len() + self.change.added.len() > 1 {
            ids.extend(self.change.added.iter().map(|(id, _)| *id));
        }
        for id in ids {
            let Some(piece) = self.remove(id) else {
                continue;
            };
            let regrown = Growth::resume(&self, &piece).grown();
            if let Some(regrown) = regrown.filter(|piece| piece.cost.is_finite()) {
                self.insert(id, regrown);
            }
        }
        self
    }
}
