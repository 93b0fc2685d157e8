//! The one measure of a scene, in nats:
//!
//! ```text
//! score = Σ ln D − Σ cost,    D = π₀ + max πₖ · creditₖ · Sₖ.
//! ```
//!
//! The first sum is over the points and the second over the pieces. S is the sharpness of `likelihood`, and π the
//! share of a point's neighbours that belong to a piece or, for π₀, to none. The credit corrects S for what that
//! assumes: independent residuals, a single sheet, and noise that is thin beside the piece and the neighbourhood.

use std::ops::AddAssign;

use super::texture::Texture;
use crate::models::pieces::catalogue::{Catalogue, Kind, Model};
use crate::models::shapes::ShapeKind;

/// Even where no neighbour is a stray, a point is one with this chance.
const UNSEEN_STRAYS: f64 = 0.004;

/// So many neighbours on a piece count for nothing, as chance provides them. Twice as many count in full.
const BY_CHANCE: f64 = 1.5;

/// Smooth residuals up to so many times the noise are waves on a piece. Higher ones are a sign of the wrong shape.
pub(in crate::models::pieces) const HIGHEST_WAVES: f64 = 3.0;

/// The limit on a circle or a cylinder is lower, as it could otherwise round off the corner between two flat ones.
const HIGHEST_CURVED_WAVES: f64 = 1.5;

/// Waves cost as much as so many independent residuals of their height would.
const INDEPENDENT_WAVES: f64 = 10.0;

/// Each point also pays so many nats for waves, so that a kind without them wins where there is one.
const PRICE_OF_WAVES: f64 = 0.08;

/// No real part is quite its shape, so twice the parameters must cut the noise by about 2%.
const PRICE_OF_PARAMETERS: f64 = 0.03;

/// What each point pays for a shape that ignores the radius or the direction that the user has given.
const PRICE_OF_IGNORING: f64 = 0.5;

/// A piece could have been at any of the points, and at so many places more, which matters where they are few.
const FEWEST_PLACES: usize = 400;

/// A row among rows has at most about this share of its neighbours.
const SHARE_OF_A_ROW: f64 = 1.0 / 3.0;

/// Half a ball has an eccentricity of about a third, and twice the density that it shows.
const EDGE: f64 = 3.0;

/// What one or several pieces make of a point.
#[derive(Clone, Copy, Default)]
pub(super) struct Density {
    /// Σ πₖ
    pub shares: f64,
    /// The largest πₖ · creditₖ · Sₖ. With their sum, two planes could follow the waves of one table for free.
    pub term: f64,
}

impl AddAssign for Density {
    fn add_assign(&mut self, other: Self) {
        self.shares += other.shares;
        self.term = self.term.max(other.term);
    }
}

impl Density {
    /// π₀
    pub fn strays(self) -> f64 {
        (1.0 - self.shares).max(0.0) + UNSEEN_STRAYS
    }

    /// D. Pieces that count the same neighbours must share them, so a copy of a piece gains nothing.
    pub fn value(self) -> f64 {
        (self.strays() + self.term) / self.shares.max(1.0)
    }

    /// What is left of D if a further piece takes this `share`: from the strays first, and then from the pieces.
    pub fn left_by(self, share: f64) -> f64 {
        let room = 1.0 - share + UNSEEN_STRAYS;
        let strays = (1.0 - share - self.shares).max(0.0) + UNSEEN_STRAYS;
        strays + self.term * (room / self.shares).min(1.0)
    }
}

/// π for a piece that has so many `members` among so many `neighbours`.
#[inline]
pub(super) fn share(members: f64, neighbours: usize) -> f64 {
    members.min(2.0 * (members - BY_CHANCE)).max(0.0) / neighbours as f64
}

/// The most nats that a point gets back because its residual is a wave, and not noise.
pub(super) fn most_refund(kind: Kind) -> f64 {
    match kind {
        Kind::Flat(_) | Kind::Held(ShapeKind::Line | ShapeKind::Plane) => HIGHEST_WAVES.ln(),
        Kind::Curved(ShapeKind::Circle | ShapeKind::Cylinder) | Kind::Held(_) => {
            HIGHEST_CURVED_WAVES.ln()
        }
        // With waves, a cone or a sphere would stand for the four faces of a roof.
        Kind::Curved(_) | Kind::Degree(_) | Kind::Span | Kind::Variety => 0.0,
    }
}

/// The part of a piece's credit that is the same at all its points.
pub(super) fn credit(
    model: &Model,
    members: usize,
    texture: &Texture,
    catalogue: &Catalogue,
) -> f64 {
    let waves = (texture.waves - PRICE_OF_WAVES).max(0.0);
    let correlated = (1.0 - INDEPENDENT_WAVES / members as f64).max(0.0);
    let mut nats = match model.kind {
        // A supple equation can follow any smooth surface for a while, so waves speak against it.
        Kind::Degree(3..) | Kind::Variety => -waves,
        kind => correlated * waves.min(most_refund(kind)),
    };
    let flat = Kind::Flat(model.locus.dimension());
    if texture.is_a_bow && model.kind != flat && catalogue.reports(flat) {
        // Its curvature is one more wave, however well it fits.
        nats = nats.min(-2.0 * PRICE_OF_WAVES);
    }
    nats -= PRICE_OF_PARAMETERS * (model.parameters.max(1) as f64).ln();
    if catalogue.ignores_what_is_known(model.kind) {
        nats -= PRICE_OF_IGNORING;
    }
    texture.same_sheet * nats.exp()
}

/// The part of the credit, for each normal direction, at a point whose ball has this `blur`.
///
/// A piece is set against a ball no larger than its own `spread`, so a round cluster gains nothing from a line
/// through it. And noise of a `scale` near the blur gains nothing, as the edge of any filled region has that.
#[inline]
pub(super) fn slenderness(scale: f64, spread: f64, blur: f64) -> f64 {
    blur.min(spread) / (blur * blur + scale * scale).sqrt()
}

/// The part of the credit at a point with this [eccentricity](super::field::Field::eccentricities), where the piece has
/// this `share`. At the edge of a filled region half of a ball is empty, so strays are denser there than it shows.
#[inline]
pub(super) fn away_from_edges(share: f64, eccentricity: f64) -> f64 {
    1.0 / (1.0 + EDGE * eccentricity * (1.0 - share))
}

/// The part of the credit of a curve in space, at a point where it has this `share` and its noise this `thickness`.
///
/// A surface is often scanned in rows, and each row is far sharper as a curve than the surface is. So the second
/// direction counts only as far as the curve has the neighbourhood to itself.
#[inline]
pub(super) fn standing_alone(share: f64, thickness: f64) -> f64 {
    let others = (1.0 - share) / (1.0 - SHARE_OF_A_ROW);
    thickness.min(1.0).powf(others.min(1.0))
}

/// Minus the logarithm of how common a kind is. The supple ones could otherwise stand for any two or three flats.
fn rarity(kind: Kind) -> f64 {
    use ShapeKind::{Cone, Ellipse, Ellipsoid, Torus};
    match kind {
        Kind::Flat(_) | Kind::Held(_) => 0.0,
        Kind::Curved(Cone | Torus) | Kind::Span => 6.0,
        Kind::Curved(Ellipse | Ellipsoid) => 12.0,
        Kind::Curved(_) => 2.0,
        Kind::Degree(_) | Kind::Variety => 22.0,
    }
}

/// The nats that it takes to state a piece among so many `points`: where it is, its kind, and each of its parameters from
/// its `length` down to the error that so many `members` with noise of this `scale` leave.
pub(super) fn cost(model: &Model, members: usize, length: f64, scale: f64, points: usize) -> f64 {
    let parameters = model.parameters.max(1) as f64;
    let for_each_parameter =
        (length / scale).max(1.0).ln() + (members as f64 / parameters).max(1.0).ln() / 2.0;
    ((points + FEWEST_PLACES) as f64).ln() + rarity(model.kind) + parameters * for_each_parameter
}
