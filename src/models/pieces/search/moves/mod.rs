//! The changes that the search proposes. None decides anything: each ends in a trial, and the score judges that.
//!
//! [`Move`] below lists them. Each takes pieces out of a trial, and puts in the best that `attempt` grows for their points.

mod attempt;
mod merge;
mod split;

use super::candidate::Candidate;
use super::growth::Growth;
use super::scene::{Id, Scene};
use super::seeds::Seed;
use super::trial::{Change, Trial};
use crate::models::pieces::catalogue::Kind;
use crate::models::shapes::ShapeKind;
use attempt::{Attempt, cover, fit, from_seed};
use merge::merge;
use split::{split_by_side, split_into_simpler};

/// The search for equations gets this share of the strays, the least isolated ones. A few that are off a variety would
/// hide its equations.
const CROWDED: f64 = 0.9;

#[derive(Clone)]
pub(super) enum Move {
    /// Grow a new piece.
    Add(Box<Seed>),
    /// Add one piece for all these points.
    Cover(Vec<usize>),
    /// Add the variety that most of these points lie on. Few points in many variables have no flat neighbourhoods to
    /// start from.
    AddVariety(Vec<usize>),
    /// Leave the members of a piece to its neighbours.
    Drop(Id),
    /// Give a piece another kind, or extend it across gaps.
    Recast(Id),
    /// Replace a piece by one on each side of it.
    SplitBySide(Id),
    /// Replace a piece by several simpler ones.
    Split(Id),
    /// Replace several pieces by one.
    Merge(Vec<Id>),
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
