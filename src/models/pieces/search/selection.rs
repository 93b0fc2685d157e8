//! The set of candidates that is worth the most together.
//!
//! Each point belongs to the chosen piece that is most intense there. It gains ln(π₀ + π·S), where π₀ and π
//! are the shares of strays and of that piece among its neighbours. The scene is worth those gains, less the
//! costs of its pieces.

use super::candidate::Candidate;
use super::field::Field;
use crate::numbers::linalg::in_pieces;

/// A change must be worth this many nats.
const NOTICEABLE: f64 = 1.0;

/// The most passes over the candidates.
const PASSES: usize = 6;

/// The candidates that are tried side by side.
const ABREAST: usize = 8;

const NOBODY: usize = usize::MAX;

#[derive(Clone)]
pub(super) struct Choice {
    /// Places in the pool.
    pub chosen: Vec<usize>,
    /// For each point, its piece, the chance that it is no stray, and what it gains.
    owners: Vec<usize>,
    pub weights: Vec<f64>,
    pub values: Vec<f64>,
    pub worth: f64,
}

pub(super) struct Selection<'a> {
    field: &'a Field,
    pub pool: Vec<Candidate>,
    banned: Vec<bool>,
    /// Whether a revision would only repeat the last.
    is_revised: bool,
    pub choice: Choice,
}

impl Choice {
    pub fn owner(&self, p: usize) -> Option<usize> {
        (self.weights[p] > 0.5).then_some(self.owners[p])
    }

    pub fn members(&self, piece: usize) -> Vec<usize> {
        (0..self.owners.len())
            .filter(|&p| self.owner(p) == Some(piece))
            .collect()
    }
}

impl<'a> Selection<'a> {
    pub fn new(field: &'a Field) -> Self {
        let zeros = vec![0.0; field.count()];
        let choice = Choice {
            chosen: Vec::new(),
            owners: vec![NOBODY; field.count()],
            weights: zeros.clone(),
            values: zeros,
            worth: 0.0,
        };
        Self {
            field,
            pool: Vec::new(),
            banned: Vec::new(),
            is_revised: false,
            choice,
        }
    }

    fn changed(&self, choice: &Choice, added: Option<usize>, dropped: &[usize]) -> Choice {
        let (mut next, mut is_affected) = (choice.clone(), vec![false; self.field.count()]);
        next.chosen.retain(|piece| !dropped.contains(piece));
        next.chosen.extend(added);
        for &piece in dropped.iter().chain(&added) {
            self.pool[piece]
                .growth
                .support
                .iter()
                .for_each(|&p| is_affected[p] = true);
            next.worth += self.pool[piece].cost * if Some(piece) == added { -1.0 } else { 1.0 };
        }
        let affected: Vec<usize> = (0..is_affected.len()).filter(|&p| is_affected[p]).collect();
        for &p in &affected {
            // An owner that stays has beaten all the others already.
            let kept = Some(choice.owners[p]).filter(|owner| !dropped.contains(owner));
            let rivals = if kept.is_some() {
                added.as_slice()
            } else {
                &next.chosen
            };
            let mut owner = kept.unwrap_or(NOBODY);
            let mut most = self.pool.get(owner).map_or(0.0, |own| own.intensities[p]);
            for &piece in rivals {
                if self.pool[piece].intensities[p] > most {
                    (owner, most) = (piece, self.pool[piece].intensities[p]);
                }
            }
            (next.owners[p], next.weights[p]) = (
                owner,
                self.pool
                    .get(owner)
                    .map_or(0.0, |own| own.growth.weights[p]),
            );
        }
        for &p in &affected {
            let (mut all, mut own) = (0.0, 0.0);
            for q in self.field.neighbours(p) {
                all += next.weights[q];
                own += next.weights[q] * f64::from(next.owners[q] == next.owners[p]);
            }
            let sharpness = self
                .pool
                .get(next.owners[p])
                .map_or(0.0, |own| own.growth.sharpness[p]);
            let value = self.field.value(
                p,
                self.field.background(p, all) + self.field.share(own) * sharpness,
            );
            next.worth += value - std::mem::replace(&mut next.values[p], value);
        }
        next
    }

    /// The better of adding a candidate beside the others, and in place of those that it mostly covers.
    fn with(&self, choice: &Choice, new: usize) -> Choice {
        let is_covered = |piece: &usize| {
            let own: Vec<usize> = self.pool[*piece]
                .members
                .iter()
                .copied()
                .filter(|&p| choice.owners[p] == *piece)
                .collect();
            own.is_empty() || self.pool[new].covers(&own) > 0.5
        };
        let covered: Vec<usize> = choice.chosen.iter().copied().filter(is_covered).collect();
        let beside = self.changed(choice, Some(new), &[]);
        match covered.is_empty() {
            true => beside,
            false => Some(self.changed(choice, Some(new), &covered))
                .filter(|instead| instead.worth > beside.worth)
                .unwrap_or(beside),
        }
    }

    /// The choice with a `new` candidate, if that is noticeably better.
    fn gaining(&self, choice: &Choice, new: usize) -> Option<Choice> {
        if choice.chosen.contains(&new) {
            return None;
        }
        Some(self.with(choice, new)).filter(|next| next.worth > choice.worth + NOTICEABLE)
    }

    /// Adds each of the `candidates` that gains, the best first, and then drops what no longer does.
    fn filled(&self, mut choice: Choice, mut candidates: Vec<usize>) -> Choice {
        candidates.sort_by(|&a, &b| self.pool[b].worth().total_cmp(&self.pool[a].worth()));
        candidates.retain(|&new| !self.banned[new]);
        // Most gain nothing, so several are tried side by side. Those after one that gains are tried again.
        let mut rest = &candidates[..];
        while !rest.is_empty() {
            let tried = in_pieces(rest.len().min(ABREAST), 1, |i| {
                self.gaining(&choice, rest[i.start])
            });
            for next in tried {
                rest = &rest[1..];
                if let Some(next) = next {
                    choice = next;
                    break;
                }
            }
        }
        for old in choice.chosen.clone().into_iter().rev() {
            choice = Some(self.changed(&choice, None, &[old]))
                .filter(|next| next.worth > choice.worth)
                .unwrap_or(choice);
        }
        choice
    }

    /// The choice with others in place of `old`.
    fn without(&self, old: usize) -> Choice {
        let is_rival = |&other: &usize| {
            other != old
                && self.pool[old]
                    .covers(&self.pool[other].members)
                    .max(self.pool[other].covers(&self.pool[old].members))
                    > 0.3
        };
        self.filled(
            self.changed(&self.choice, None, &[old]),
            (0..self.pool.len()).filter(is_rival).collect(),
        )
    }

    /// Takes `candidates` into the pool, and says whether the scene gained by them.
    pub fn offer(&mut self, candidates: impl IntoIterator<Item = Candidate>) -> bool {
        let (first, before) = (self.pool.len(), self.choice.worth);
        self.pool.extend(candidates);
        self.banned.resize(self.pool.len(), false);
        self.is_revised &= self.pool.len() == first;
        self.choice = self.filled(self.choice.clone(), (first..self.pool.len()).collect());
        self.choice.worth > before + NOTICEABLE
    }

    /// Tries all candidates again, and each chosen one in parts.
    pub fn revise(&mut self) {
        for _ in 0..PASSES {
            if self.is_revised {
                return;
            }
            let before = self.choice.worth;
            self.choice = self.filled(self.choice.clone(), (0..self.pool.len()).collect());
            for old in self.choice.chosen.clone() {
                let other = self.choice.chosen.contains(&old).then(|| self.without(old));
                if let Some(other) =
                    other.filter(|other| other.worth > self.choice.worth + NOTICEABLE)
                {
                    self.choice = other;
                }
            }
            self.is_revised = self.choice.worth <= before + NOTICEABLE;
        }
    }

    /// Takes a chosen piece out for good.
    pub fn ban(&mut self, piece: usize) {
        (self.banned[piece], self.is_revised) = (true, false);
        self.choice = self.without(piece);
    }

    /// The chosen pieces, each with only the members that it owns.
    pub fn pieces(&self) -> Vec<Candidate> {
        self.choice
            .chosen
            .iter()
            .map(|&piece| Candidate {
                members: self.choice.members(piece),
                ..self.pool[piece].clone()
            })
            .collect()
    }
}
