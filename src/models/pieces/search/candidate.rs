//! A piece during the search.

use super::field::Field;
use super::resolution::MOST_SHARPNESS;
use super::score::Density;
use super::texture::Texture;
use crate::models::pieces::catalogue::{Kind, Model};
use crate::models::pieces::likelihood::Profile;
use crate::models::pieces::locus::Probe;
use crate::models::statistics::median;
use crate::numbers::linalg::short::dot;

/// Residuals are wavy if neighbours agree on them by so many standard errors.
const WAVY: f64 = 2.5;

/// It takes so many neighbourhoods of members to tell whether residuals are wavy.
const ENOUGH_BALLS: usize = 3;

/// Noise of so many times the least that the scene has may be a misfit.
const NOISY: f64 = 6.0;

/// The cosine of the least angle at which two pieces meet in a corner.
const CORNER: f64 = 0.7;

pub(super) struct Candidate {
    pub model: Model,
    pub profile: Profile,
    /// The typical scale of its noise.
    pub scale: f64,
    pub texture: Texture,
    pub credit: f64,
    pub cost: f64,
    /// Its terms in the score, by rising point.
    pub claims: Vec<Claim>,
    /// The points that are more likely on it than not, in rising order.
    pub members: Vec<usize>,
}

/// What a piece makes of one point.
#[derive(Clone, Copy)]
pub(super) struct Claim {
    pub point: usize,
    pub density: Density,
    /// π · credit, and the scale of the noise there. With those, the claim extends to other points nearby.
    pub factor: f64,
    pub scale: f64,
    /// The chance that the point is a member.
    pub weight: f64,
}

impl Candidate {
    pub fn dimension(&self) -> usize {
        self.model.locus.dimension()
    }

    pub fn claim(&self, point: usize) -> Option<&Claim> {
        let found = self
            .claims
            .binary_search_by_key(&point, |claim| claim.point);
        found.ok().map(|index| &self.claims[index])
    }

    pub fn is_wavy(&self) -> bool {
        // Neighbours correlate by about twice the waves, and each member adds about three pairs.
        let pairs = 3 * self.members.len() * self.profile.codimension;
        2.0 * self.texture.waves * (pairs as f64).sqrt() > WAVY
    }

    /// Whether it may be only a part of something else: its residuals are wavy, or too few to tell, or
    /// unusually large, or its equation is supple enough to hide that.
    pub fn is_doubtful(&self, field: &Field) -> bool {
        let width = median(self.members.iter().map(|&point| field.widths[point]));
        self.is_wavy()
            || self.members.len() < ENOUGH_BALLS * field.size
            || self.scale > NOISY * field.resolution.granted.max(width / MOST_SHARPNESS)
            || self.is_supple()
    }

    /// Whether it is a curve, and not straight.
    pub fn is_arc(&self) -> bool {
        self.dimension() == 1 && self.model.locus.degree() > 1
    }

    /// Whether it is an arc that may be a part of another curve.
    pub fn is_doubtful_arc(&self, field: &Field) -> bool {
        self.is_arc() && self.is_doubtful(field)
    }

    /// Whether its equation can follow a part of nearly any shape, and may have nodes.
    fn is_supple(&self) -> bool {
        matches!(self.model.kind, Kind::Degree(3..) | Kind::Span)
    }

    /// Whether it and an `other` may be parts of one smooth thing. Hypersurfaces that touch tell by their normals.
    pub fn may_continue(&self, other: &Self, field: &Field) -> bool {
        // The arcs along the two sides of an ellipse cross at its tips.
        if self.is_doubtful_arc(field) && other.is_doubtful_arc(field) {
            return true;
        }
        let probe = &mut Probe::new(field.cloud.variables);
        let other_probe = &mut Probe::new(field.cloud.variables);
        let mut contacts = 0;
        let mut smooth = 0;
        for &point in self
            .members
            .iter()
            .filter(|&&point| other.claim(point).is_some())
        {
            let coordinates = field.cloud.point(point);
            self.model.locus.square_distance(coordinates, probe);
            other.model.locus.square_distance(coordinates, other_probe);
            contacts += 1;
            smooth += usize::from(dot(&probe.normal, &other_probe.normal).abs() > CORNER);
        }
        if contacts == 0 {
            return self.is_doubtful(field) || other.is_doubtful(field);
        }
        4 * smooth > contacts
            || self.is_supple()
            || other.is_supple()
            || self.model.locus.codimension() > 1
    }
}
