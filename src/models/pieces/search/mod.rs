//! The search for pieces: propose a change, and keep it if the score rises.
//!
//! Read `score.rs` first, and then [`improve`] below, which is the loop. `scene` holds the pieces so far, and the `agenda`
//! says which of the `moves` to try next. A move works on a `trial` copy of the scene, and makes every new or changed
//! piece by `growth`. All of this sees a `sample` of the points, which a `pilot` search has thinned, and whose neighbours
//! are in the `field`.

mod agenda;
mod candidate;
mod field;
mod groups;
mod growth;
mod moves;
mod pilot;
mod resolution;
mod rows;
mod sample;
mod scene;
mod score;
mod seeds;
mod texture;
mod trial;

#[cfg(test)]
mod tests;

use std::ops::ControlFlow;

use super::catalogue::{Catalogue, Model};
use super::classifier::Classifier;
use crate::models::cloud::Cloud;
use crate::numbers::linalg::in_pieces;
use agenda::{Agenda, Scope};
pub(super) use sample::MOST_SEARCHED;
use scene::Scene;
pub(super) use score::HIGHEST_WAVES;

/// The moves that are worked out side by side. The number is fixed, so that threads do not change the result.
const BATCH: usize = 8;

/// After a change a batch is smaller, since the next seeds are often those of one and the same piece.
const BATCH_AFTER_A_CHANGE: usize = 2;

/// The nats that a move must gain. Smaller gains are the slack of the fits, and would never end.
const WORTHWHILE: f64 = 2.0;

/// The state of a search for pieces.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PiecesProgress {
    pieces: usize,
    searched: usize,
}

impl PiecesProgress {
    /// The number of pieces so far, which can fall as well as rise.
    #[must_use]
    pub fn pieces(&self) -> usize {
        self.pieces
    }

    /// The number of points in the sample that is being searched.
    #[must_use]
    pub fn searched(&self) -> usize {
        self.searched
    }
}

pub(super) type Observer<'a> = &'a mut dyn FnMut(PiecesProgress) -> ControlFlow<()>;

pub(super) struct Found {
    pub classifier: Classifier,
    /// One for each of its classes.
    pub models: Vec<Model>,
    pub is_complete: bool,
}

/// The pieces of a `cloud`. No member is further from its piece than a `tolerance`.
pub(super) fn search(
    cloud: &Cloud,
    catalogue: &Catalogue,
    tolerance: Option<f64>,
    observer: Observer<'_>,
) -> Found {
    let Some(sample) = sample::draw(cloud, catalogue, tolerance) else {
        return Found {
            classifier: Classifier::empty(cloud.variables),
            models: Vec::new(),
            is_complete: true,
        };
    };
    let field = pilot::field(sample, catalogue);
    let mut scene = Scene::new(&field, catalogue);
    let is_complete = improve(&mut scene, Scope::Everything, observer).is_continue();
    if is_complete {
        rows::join_rows(&mut scene);
        scene.fall_back_on_its_flat();
    }
    Found {
        classifier: scene.classifier(),
        models: scene
            .pieces()
            .map(|(_, piece)| piece.model.clone())
            .collect(),
        is_complete,
    }
}

/// Tries moves until none is left, or the `observer` breaks.
fn improve(scene: &mut Scene<'_>, scope: Scope, observer: Observer<'_>) -> ControlFlow<()> {
    let mut agenda = Agenda::new(scene.field.count(), scope);
    let mut batch_size = BATCH_AFTER_A_CHANGE;
    loop {
        observer(PiecesProgress {
            pieces: scene.pieces().count(),
            searched: scene.field.count(),
        })?;
        let batch = agenda.next_moves(scene, batch_size);
        batch_size = BATCH;
        if batch.is_empty() {
            return ControlFlow::Continue(());
        }
        let proposals = in_pieces(batch.len(), 1, |i| batch[i.start].propose(scene));
        let mut is_changed = vec![false; scene.field.count()];
        for (tried, proposal) in batch.into_iter().zip(proposals) {
            let Some(change) = proposal else { continue };
            if change.gain <= WORTHWHILE || change.gain.is_nan() {
                agenda.note_failure(&tried, &change);
            } else if change.points().any(|point| is_changed[point]) {
                // Its gain was worked out for a scene that an earlier move of the batch has changed.
                agenda.repeat(tried);
            } else {
                for point in change.points() {
                    is_changed[point] = true;
                }
                scene.apply(change);
                agenda.note_success(&tried);
                batch_size = BATCH_AFTER_A_CHANGE;
            }
        }
    }
}
