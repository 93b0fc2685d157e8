//! The search for pieces, on samples. `round` has the loop, and `selection` the measure.

mod candidate;
mod climbing;
mod factors;
mod field;
mod growth;
mod round;
mod rows;
mod sampling;
mod seeds;
mod selection;
mod settling;
mod waves;

use std::ops::ControlFlow;

use super::atlas::Atlas;
use super::locus::{Catalogue, Kind, Model};
use crate::models::cloud::Cloud;
use candidate::Candidate;
use climbing::Climber;
use field::{Field, Grain};
use round::Round;
use sampling::Sampler;
pub(super) use waves::FLAT_WAVES;

/// The size of the first sample. Each further one is three times as large.
const FIRST: usize = 1200;
const ROUNDS: u32 = 3;

/// The most points that are ever searched.
pub(super) const MOST_SEARCHED: usize = FIRST * 3usize.pow(ROUNDS - 1);

/// Where pieces hold every neighbour, new points are still taken with this chance.
const EVERYWHERE: f64 = 0.03;

/// Noise that is thick, or that neighbours share, gets a second look in neighbourhoods of so many times the
/// points, as long as the sample holds so many of those.
const WIDER: usize = 5;
const BALLS: usize = 10;

/// A piece is thick if its noise is above this share of the blur of its neighbourhoods.
const THICK: f64 = 0.5;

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

pub(super) struct Search<'a> {
    pub catalogue: &'a Catalogue,
    /// The furthest that a member may be from its piece, if the user has said.
    pub tolerance: Option<f64>,
    pub observer: &'a mut dyn FnMut(PiecesProgress) -> ControlFlow<()>,
    pub is_cancelled: bool,
}

fn explained<'a>(pieces: impl IntoIterator<Item = &'a Candidate>) -> usize {
    pieces.into_iter().map(|piece| piece.members.len()).sum()
}

impl Search<'_> {
    /// The root mean square distance that the tolerance allows.
    fn tolerated(&self) -> Option<f64> {
        self.tolerance.map(|tolerance| tolerance / 2.0)
    }

    fn field(&self, cloud: Cloud, grain: Grain) -> Field {
        let needed = if self.catalogue.has_span() {
            self.catalogue.parameters(Kind::Span)
        } else {
            cloud.variables
        };
        Field::new(
            cloud,
            grain,
            (2 * needed).min(64),
            self.tolerated().unwrap_or(f64::INFINITY),
        )
    }

    fn round(&mut self, field: &Field, earlier: &[Candidate]) -> Vec<Candidate> {
        let mut observer = |pieces: usize| {
            self.is_cancelled = self.is_cancelled
                || (self.observer)(PiecesProgress {
                    pieces,
                    searched: field.count(),
                })
                .is_break();
            if self.is_cancelled {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        Round::run(
            Climber {
                field,
                catalogue: self.catalogue,
            },
            earlier,
            &mut observer,
        )
    }

    /// `None` if the points are too few to hold any piece.
    pub fn run(&mut self, cloud: &Cloud) -> Option<(Atlas, Vec<Model>)> {
        let mut sampler = Sampler::new(cloud, FIRST);
        let (mut grain, sample) = (
            Grain {
                stride: 1,
                redundancy: 1.0,
            },
            Some(sampler.sample()).filter(|sample| sample.count() > 4)?,
        );
        let mut field = self.field(sample, grain);
        let mut pieces = self.round(&field, &[]);
        let share = |is_such: fn(&Candidate) -> bool| {
            explained(pieces.iter().filter(|piece| is_such(piece))) as f64
                / explained(&pieces) as f64
        };
        let (is_wavy, is_thick) = (
            share(|piece| piece.waviness > 0.0) > 0.5
                && pieces.iter().any(Candidate::has_waves)
                && !self.catalogue.has_span(),
            share(|piece| piece.thickness > THICK) > 0.5,
        );
        let wider = Grain {
            stride: (field.count() / (BALLS * field.size)).clamp(1, WIDER),
            redundancy: if is_wavy { WIDER as f64 } else { 1.0 },
        };
        if is_wavy || (wider.stride > 1 && (is_thick || pieces.is_empty())) {
            let wide = self.field(sampler.sample(), wider);
            let found = self.round(&wide, &pieces);
            if !found.is_empty() && 10 * explained(&found) >= 9 * explained(&pieces) {
                (grain, field, pieces) = (wider, wide, found);
            }
        }
        for round in 1..ROUNDS {
            let mut is_member = vec![false; field.count()];
            pieces
                .iter()
                .flat_map(|piece| &piece.members)
                .for_each(|&p| is_member[p] = true);
            let open = |p: usize| {
                field.neighbours(p).filter(|&q| !is_member[q]).count() as f64 / field.size as f64
            };
            let chances: Vec<f64> = (0..field.count())
                .map(|p| EVERYWHERE.max(2.0 * open(p)))
                .collect();
            let added = sampler.add(2 * FIRST * 3usize.pow(round - 1), |place| {
                chances[field.tree.nearest(place).1]
            });
            if self.is_cancelled || 10 * added < field.count() {
                break;
            }
            field = self.field(sampler.sample(), grain);
            let before = pieces.len();
            pieces = self.round(&field, &pieces);
            if pieces.len() <= before {
                break;
            }
        }
        let climber = Climber {
            field: &field,
            catalogue: self.catalogue,
        };
        let pieces = rows::join_rows(
            climber,
            waves::smooth_waves(climber, pieces, self.tolerated()),
        );
        Some(settling::settle(
            climber,
            pieces,
            self.tolerance.unwrap_or(f64::INFINITY),
        ))
    }
}
