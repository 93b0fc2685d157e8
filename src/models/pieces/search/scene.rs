//! The pieces so far, and what they make of each point.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::candidate::Candidate;
use super::field::Field;
use super::growth::Growth;
use super::score::Density;
use super::trial::{Change, Trial};
use crate::models::pieces::catalogue::{Catalogue, Kind};
use crate::models::pieces::classifier::{Class, Classifier, Landmark, Presence};
use crate::models::pieces::likelihood::likeliest;

/// The number of a piece. It stays while the piece is only adjusted to its neighbours, and is never used again.
pub(super) type Id = usize;

pub(super) struct Scene<'a> {
    pub field: &'a Field,
    pub catalogue: &'a Catalogue,
    pieces: Vec<Option<Arc<Candidate>>>,
    /// For each point, the pieces that have a share there.
    claims: Vec<Vec<(Id, Density)>>,
    /// For each point, its piece, or `None` for a stray.
    owners: Vec<Option<Id>>,
    /// The points that all moves so far have weighed. It stands for their time, and is the same on every machine.
    work: AtomicUsize,
}

impl<'a> Scene<'a> {
    /// A scene in which every point is a stray.
    pub fn new(field: &'a Field, catalogue: &'a Catalogue) -> Self {
        Self {
            field,
            catalogue,
            pieces: Vec::new(),
            claims: vec![Vec::new(); field.count()],
            owners: vec![None; field.count()],
            work: AtomicUsize::new(0),
        }
    }

    pub fn pieces(&self) -> impl Iterator<Item = (Id, &Arc<Candidate>)> {
        let slots = self.pieces.iter().enumerate();
        slots.filter_map(|(id, piece)| Some((id, piece.as_ref()?)))
    }

    /// The piece with this number, or `None` if it is gone.
    pub fn piece(&self, id: Id) -> Option<&Arc<Candidate>> {
        self.pieces.get(id)?.as_ref()
    }

    /// The least number that no piece has had.
    pub fn next_id(&self) -> Id {
        self.pieces.len()
    }

    pub fn work(&self) -> usize {
        self.work.load(Ordering::Relaxed)
    }

    pub fn count_work(&self, points: usize) {
        // In many variables, a distance takes time in proportion to their square.
        let price = 1 + self.field.cloud.variables.pow(2) / 50;
        self.work.fetch_add(points * price, Ordering::Relaxed);
    }

    pub fn claims(&self, point: usize) -> &[(Id, Density)] {
        &self.claims[point]
    }

    pub fn owner(&self, point: usize) -> Option<Id> {
        self.owners[point]
    }

    pub fn density(&self, point: usize) -> Density {
        let mut sum = Density::default();
        for &(_, density) in &self.claims[point] {
            sum += density;
        }
        sum
    }

    pub fn apply(&mut self, change: Change) {
        for (id, piece) in &change.removed {
            self.pieces[*id] = None;
            for claim in &piece.claims {
                self.claims[claim.point].retain(|(claimant, _)| claimant != id);
            }
        }
        for (id, piece) in &change.added {
            let is_adjusted = change.removed.iter().any(|(removed, _)| removed == id);
            let id = if is_adjusted { *id } else { self.next_id() };
            self.pieces.resize(self.pieces.len().max(id + 1), None);
            self.pieces[id] = Some(Arc::clone(piece));
            for claim in &piece.claims {
                self.claims[claim.point].push((id, claim.density));
            }
        }
        for point in change.points() {
            let terms = self.claims[point]
                .iter()
                .map(|(id, density)| (*id, density.term));
            self.owners[point] = likeliest(terms, self.density(point).strays());
        }
    }

    /// Points that lie exactly in a flat, and on nothing within it, are that flat.
    pub fn fall_back_on_its_flat(&mut self) {
        let dimensions = self.field.resolution.dimensions;
        if dimensions == self.field.cloud.variables || self.pieces().next().is_some() {
            return;
        }
        let kinds = self.catalogue.kinds(dimensions, 1);
        let kind = kinds.into_iter().find(|&kind| self.catalogue.reports(kind));
        let model = self
            .catalogue
            .fit(kind.unwrap_or(Kind::Flat(dimensions)), &self.field.cloud);
        let all: Vec<usize> = (0..self.field.count()).collect();
        let mut trial = Trial::new(self);
        if let Some(piece) = model.and_then(|model| Growth::start(&trial, model, &all).finished()) {
            trial.add(piece);
            self.apply(trial.into_change());
        }
    }

    /// What it takes to label other points as those of the sample are. The classes are in the order of the pieces.
    pub fn classifier(&self) -> Classifier {
        let mut landmarks = Vec::new();
        for point in 0..self.field.count() {
            landmarks.push(Landmark {
                reach: self.field.reaches[point],
                width: self.field.widths[point],
                strays: self.density(point).strays(),
                pieces: Vec::new(),
            });
        }
        let mut classes = Vec::new();
        for (_, piece) in self.pieces() {
            for claim in &piece.claims {
                landmarks[claim.point].pieces.push(Presence {
                    piece: classes.len(),
                    share: claim.factor,
                    scale: claim.scale,
                });
            }
            classes.push(Class {
                locus: piece.model.locus.clone(),
                profile: piece.profile,
                scale: piece.scale,
            });
        }
        Classifier::new(
            self.field.cloud.coordinates.to_vec(),
            self.field.cloud.variables,
            landmarks,
            classes,
            self.field.resolution.tolerance.unwrap_or(f64::INFINITY),
        )
    }
}
