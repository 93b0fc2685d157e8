//! How the points of a piece scatter about its locus, and how much that explains.
//!
//! Around any point, take the ball that holds its neighbours. With no structure, the points fill that ball. If
//! a share π of them belongs to a piece, the density at a distance h from it is π·S(h) times as high. The
//! *sharpness* S is the density of h under the piece's noise, over that after a blur of the ball's size. So
//! the density along a piece never has to be estimated, and pieces of all dimensions share one scale.

use super::locus::{Locus, Miss};

/// The degrees of freedom of Student's t during the search, where tails may be heavy.
pub(crate) const SEARCH_TAILS: i32 = 5;

/// The noise across a flat counts by itself if it is less than this share of the other.
const THINNER: f64 = 0.3;

/// Student's t in the normal directions of a locus.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Profile {
    /// Its scale, and that in the [flat directions](Locus::flat_directions).
    pub scale: f64,
    pub across: f64,
    pub tails: i32,
    codimension: i32,
    flat_directions: i32,
    /// The scale of the t that is as high at zero as a ball of radius 1 is, seen along the locus.
    blur: f64,
}

/// The least and the most scale.
#[derive(Clone, Copy)]
pub(crate) struct Bounds(pub f64, pub f64);

/// ln Γ(`halves` / 2).
pub(crate) fn log_gamma(halves: usize) -> f64 {
    let first = if halves % 2 == 1 {
        std::f64::consts::PI.ln() / 2.0
    } else {
        0.0
    };
    first
        + (1..halves - 1)
            .rev()
            .step_by(2)
            .map(|i| (i as f64 / 2.0).ln())
            .sum::<f64>()
}

impl Profile {
    pub fn new(locus: &Locus, scale: f64, across: f64, tails: i32) -> Self {
        let (c, nu) = (locus.codimension(), tails as usize);
        let height = log_gamma(nu + c) - log_gamma(nu) + log_gamma(locus.dimension() + 2)
            - log_gamma(locus.variables() + 2);
        Self {
            blur: (height / c as f64).exp() / f64::from(tails).sqrt(),
            codimension: c as i32,
            flat_directions: locus.flat_directions() as i32,
            scale,
            across,
            tails,
        }
    }

    /// The squared distance in scales.
    #[inline]
    pub fn standard(&self, miss: Miss) -> f64 {
        (miss.square - miss.across) / (self.scale * self.scale)
            + miss.across / (self.across * self.across)
    }

    /// The scale of a ball of this `width`, as a blur.
    pub fn blur_of(&self, width: f64) -> f64 {
        self.blur * width
    }

    /// S, in a ball of this `width`.
    #[inline]
    pub fn sharpness(&self, miss: Miss, width: f64) -> f64 {
        let (nu, blur) = (f64::from(self.tails), self.blur_of(width).powi(2));
        let (own, across) = (
            self.scale * self.scale + blur,
            self.across * self.across + blur,
        );
        let fall = ((nu + (miss.square - miss.across) / own + miss.across / across)
            / (nu + self.standard(miss)))
        .sqrt();
        let curved = (fall * own.sqrt() / self.scale).powi(self.codimension - self.flat_directions);
        let flat = if self.flat_directions > 0 {
            (fall * across.sqrt() / self.across).powi(self.flat_directions)
        } else {
            1.0
        };
        (curved * flat * fall.powi(self.tails)).min(1e250)
    }

    /// The logarithm of the density of a distance, up to a constant that depends on the codimension alone.
    pub fn log_density(&self, miss: Miss) -> f64 {
        let (c, flat) = (f64::from(self.codimension), f64::from(self.flat_directions));
        let fall = (1.0 + self.standard(miss) / f64::from(self.tails)).ln()
            * (f64::from(self.tails) + c)
            / 2.0;
        c * self.blur.ln() - (c - flat) * self.scale.ln() - flat * self.across.ln() - fall
    }

    /// One step towards the most likely scales for these misses with their weights, after a fit of so many `parameters`.
    pub fn improved(
        &self,
        misses: impl Iterator<Item = (Miss, f64)>,
        parameters: usize,
        Bounds(least, most): Bounds,
    ) -> Self {
        let (nu, c, flat) = (
            f64::from(self.tails),
            f64::from(self.codimension),
            f64::from(self.flat_directions),
        );
        let (mut count, mut weighed, mut squares, mut across) = (0.0, 0.0, 0.0, 0.0);
        for (miss, weight) in misses {
            let pull = weight * (nu + c) / (nu + self.standard(miss));
            (count, weighed) = (count + weight, weighed + pull);
            (squares, across) = (squares + pull * miss.square, across + pull * miss.across);
        }
        let freedom = weighed * (1.0 - parameters as f64 / (c * count)).max(0.1);
        let root =
            |sum: f64, directions: f64| (sum / (directions * freedom)).sqrt().min(most).max(least);
        let (own, thin) = (root(squares - across, c - flat), root(across, flat));
        match flat > 0.0 && thin < THINNER * own {
            _ if count <= 0.0 => *self,
            true => Self {
                scale: own,
                across: thin,
                ..*self
            },
            false => Self {
                scale: root(squares, c),
                across: root(squares, c),
                ..*self
            },
        }
    }
}
