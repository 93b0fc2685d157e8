//! From steps towards a zero set to a foot on it, and from any foot to the nearest.

use super::projection::{Local, Projector, SETTLED};
use crate::numbers::linalg::short::{add_scaled, dot, length};
use crate::numbers::random::Random;

/// Dependent equations leave a remainder of about the floor times the move. So many times that
/// means that Newton's method is stuck.
const STUCK: f64 = 30.0;

/// The most steps along the zero set.
const SLIDES: usize = 100;

/// A slide has ended once the move is this close to a normal. Its length is then right to twice the digits.
const NORMAL: f64 = 1e-6;

/// The starts in other directions than the axes.
const OBLIQUE_STARTS: usize = 24;

/// A landing is worth a slide up to this many times as far as the best foot.
const PROMISING: f64 = 1.5;

/// The end of a move.
#[derive(Clone, Copy)]
struct Landing {
    length: f64,
    /// What is left of F, as a length.
    left: f64,
}

impl Landing {
    fn distance(self) -> f64 {
        self.length.hypot(self.left)
    }
}

impl Projector {
    /// Moves to a nearby zero at which the move is normal to the zero set, as far as there is one.
    pub fn foot(&mut self, local: &mut impl Local, shift: &mut [f64]) {
        if self.local_foot(local, shift).distance().is_nan() {
            shift.fill(0.0);
        }
    }

    /// Moves to the nearest zero that can be found, and returns the length of the move. Without one,
    /// that is infinite and the point stays.
    ///
    /// `is_nearest` gets the multipliers and the length of a foot, and says whether it is proven to be
    /// the nearest. Until one is, the search starts anew around the point. `reach` gives, for each
    /// axis, a move that would cross the whole of the data.
    pub fn nearest(
        &mut self,
        local: &mut impl Local,
        shift: &mut [f64],
        is_nearest: impl Fn(&[f64], f64) -> bool,
        reach: impl Fn(usize) -> f64,
    ) -> f64 {
        let n = shift.len();
        let first = self.local_foot(local, shift);
        let mut best = f64::INFINITY;
        if self.has_arrived(first) {
            best = first.distance();
            if best <= self.resolution || is_nearest(self.multipliers(shift), first.length) {
                return best;
            }
        }
        let mut trial = vec![0.0; n];
        let mut random = Random::with_seed(0);
        for start in 0..2 * n + OBLIQUE_STARTS {
            write_direction(&mut trial, start, &mut random);
            let distance = |j: usize| {
                if best.is_finite() {
                    best * [1.0, 0.6, 0.9][start % 3]
                } else {
                    reach(j) * [0.25, 1.0, 4.0][start % 3]
                }
            };
            for (j, part) in trial.iter_mut().enumerate() {
                *part *= distance(j);
            }
            let landing = self.landing(local, &mut trial);
            if !(self.has_arrived(landing) && landing.length < PROMISING * best) {
                continue;
            }
            let foot = self.slide(local, &mut trial, landing);
            if foot.distance() < best {
                best = foot.distance();
                shift.copy_from_slice(&trial);
                if is_nearest(self.multipliers(shift), foot.length) {
                    break;
                }
            }
        }
        if best.is_infinite() {
            shift.fill(0.0);
        }
        self.linearize(local, shift);
        best
    }

    /// Whether no more is left of F than the floor explains.
    fn has_arrived(&self, landing: Landing) -> bool {
        let allowed = (self.floor * STUCK).min(0.5) * landing.length + self.floor + self.resolution;
        landing.left <= allowed && landing.length.is_finite()
    }

    fn local_foot(&mut self, local: &mut impl Local, shift: &mut [f64]) -> Landing {
        match self.settle(local, shift) {
            // The floor has cost nothing, so the move ends on the zero set.
            Some(cost) if cost <= dot(shift, shift) * (1.0 + SETTLED.powi(2)) => Landing {
                length: length(shift),
                left: 0.0,
            },
            Some(_) => self.finish(local, shift),
            None => self.descend(local, shift),
        }
    }

    /// Removes what the floor has left of F after a settled move. What dependent equations disagree by
    /// cannot be removed nearby, so the move stays if that would take it much further.
    fn finish(&mut self, local: &mut impl Local, shift: &mut [f64]) -> Landing {
        let settled = shift.to_vec();
        let before = Landing {
            length: length(shift),
            left: length(self.values()),
        };
        let after = if before.left <= self.floor * before.length + self.resolution {
            self.landing(local, shift)
        } else {
            self.descend(local, shift)
        };
        let is_nearby = after.distance() <= before.length + STUCK * before.left + self.resolution;
        if self.equations == 1 || is_nearby {
            return after;
        }
        shift.copy_from_slice(&settled);
        self.linearize(local, shift);
        before
    }

    /// The slow way, near nodes and far from the zero set: land anywhere, then slide closer.
    fn descend(&mut self, local: &mut impl Local, shift: &mut [f64]) -> Landing {
        shift.fill(0.0);
        let landing = self.landing(local, shift);
        self.slide(local, shift, landing)
    }

    fn landing(&mut self, local: &mut impl Local, shift: &mut [f64]) -> Landing {
        let left = self.land(local, shift);
        // Far away the equations are steep, and their values overstate the way that is left.
        let slope = length(self.jacobian()) / (self.equations as f64).sqrt();
        Landing {
            length: length(shift),
            left: left / slope.max(1.0),
        }
    }

    /// Descends along the zero set from `best`, with step lengths from the secant of Barzilai and Borwein.
    fn slide(&mut self, local: &mut impl Local, shift: &mut [f64], mut best: Landing) -> Landing {
        let mut pull = self.pull(local, shift);
        let mut trial = shift.to_vec();
        let mut share = 1.0;
        for _ in 0..SLIDES {
            let least = NORMAL * best.length * f64::min(share, 1.0) + self.resolution;
            let step = share * length(&pull);
            if step.is_nan() || step <= least || share < NORMAL * NORMAL {
                break;
            }
            trial.copy_from_slice(shift);
            add_scaled(&mut trial, share, &pull);
            let next = self.landing(local, &mut trial);
            let most_left = 2.0 * best.left + self.floor * next.length + self.resolution;
            if !(next.distance() < best.distance() && next.left <= most_left) {
                share *= 0.25;
                continue;
            }
            let next_pull = self.pull(local, &trial);
            let mut square = 0.0;
            let mut bend = 0.0;
            for j in 0..shift.len() {
                square += (trial[j] - shift[j]).powi(2);
                bend += (trial[j] - shift[j]) * (pull[j] - next_pull[j]);
            }
            share = if bend > 0.0 {
                square / bend
            } else {
                4.0 * share
            };
            best = next;
            pull = next_pull;
            shift.copy_from_slice(&trial);
        }
        self.linearize(local, shift);
        best
    }

    /// The way from `shift` to the foot on the tangent space there.
    fn pull(&mut self, local: &mut impl Local, shift: &[f64]) -> Vec<f64> {
        let mut pull = shift.to_vec();
        self.advance(local, &mut pull);
        add_scaled(&mut pull, -1.0, shift);
        pull
    }
}

/// A unit vector: both ways along each axis for the first starts, and then any.
fn write_direction(direction: &mut [f64], start: usize, random: &mut Random) {
    direction.fill(0.0);
    if let Some(part) = direction.get_mut(start / 2) {
        *part = [1.0, -1.0][start % 2];
        return;
    }
    direction.fill_with(|| random.fraction() - 0.5);
    let size = length(direction);
    for part in direction.iter_mut() {
        *part /= size;
    }
}
