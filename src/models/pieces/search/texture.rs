//! What the members of a piece show beyond their distances: waves, sheets, and how far they spread.

use super::field::Field;
use super::score::HIGHEST_WAVES;
use crate::models::pieces::catalogue::{Kind, Model};
use crate::models::pieces::locus::{Locus, Probe};
use crate::models::principal::Axes;
use crate::models::shapes::ShapeKind::{Circle, Cylinder, Sphere};
use crate::models::statistics::median;
use crate::numbers::linalg::short::dot;
use crate::points::sample;
use crate::points::tree::square_between;

/// A member's residual is compared with those of so many of the nearest others.
const COMPARED: usize = 6;

/// Members lie locally in fewer dimensions if they are this much narrower than long.
const NARROW: f64 = 0.15;

/// The members around which that breadth is measured.
const LOOKS_FOR_BREADTH: usize = 15;

/// The members whose neighbours are asked for their sheet.
const LOOKS_FOR_SHEETS: usize = 150;

#[derive(Clone, Copy)]
pub(super) struct Texture {
    /// ln of the size of the residuals over that of their part which neighbours do not share.
    pub waves: f64,
    /// The typical share of the neighbouring members that are on a point's own sheet. Sharpness assumes
    /// one flat sheet in each neighbourhood, and a piece that folds there spreads its members over more.
    pub same_sheet: f64,
    /// The standard deviation of the members along their longest axis, and along the shortest within the piece.
    pub length: f64,
    pub spread: f64,
    /// Whether they fill the dimensions of the piece. Those of a plane that only holds some curves do not.
    pub is_filled: bool,
    /// Whether they are all within the height of waves from a flat.
    pub is_a_bow: bool,
}

/// A member, with the scale of its noise and the least that it could be.
pub(super) struct Member {
    pub point: usize,
    pub scale: f64,
    pub least_scale: f64,
}

struct Residuals<'a> {
    field: &'a Field,
    members: &'a [Member],
    /// For each point of the field, 1 more than its index among the members, or 0.
    slots: Vec<u32>,
    /// Member after member.
    residuals: Vec<f64>,
    normals: Vec<f64>,
    slopes: Vec<f64>,
}

impl Texture {
    /// The texture of a piece which has not been looked at.
    pub const PLAIN: Self = Self {
        waves: 0.0,
        same_sheet: 1.0,
        length: f64::INFINITY,
        spread: f64::INFINITY,
        is_filled: true,
        is_a_bow: false,
    };

    pub fn of(field: &Field, model: &Model, members: &[Member]) -> Option<Self> {
        let points: Vec<usize> = members.iter().map(|member| member.point).collect();
        let axes = Axes::new(&field.cloud.subset(&points))?;
        let residuals = Residuals::new(field, model, members);
        // The user's span holds whatever the points look like within it.
        let dimension = match model.kind {
            Kind::Span => 1,
            _ => model.locus.dimension(),
        };
        let waves = residuals.waves(model);
        let noise = median(members.iter().map(|member| member.scale)) / waves.exp();
        Some(Self {
            waves,
            is_a_bow: axes.spread(model.locus.dimension() + 1) < HIGHEST_WAVES * noise,
            same_sheet: residuals.same_sheet(model),
            length: axes.spread(1),
            spread: axes.spread(dimension),
            is_filled: dimension == 1
                || 3 * dimension > field.size
                || residuals.breadth(dimension) > NARROW,
        })
    }
}

impl<'a> Residuals<'a> {
    fn new(field: &'a Field, model: &Model, members: &'a [Member]) -> Self {
        let probe = &mut Probe::new(field.cloud.variables);
        let mut slots = vec![0; field.count()];
        let mut residuals = Vec::new();
        let mut normals = Vec::new();
        let mut slopes = Vec::new();
        for (i, member) in members.iter().enumerate() {
            model
                .locus
                .square_distance(field.cloud.point(member.point), probe);
            slots[member.point] = i as u32 + 1;
            residuals.extend_from_slice(&probe.residual);
            normals.extend_from_slice(&probe.normal);
            slopes.push(probe.slope);
        }
        Self {
            field,
            members,
            slots,
            residuals,
            normals,
            slopes,
        }
    }

    /// The members among the neighbours of member `i`, the nearest first.
    fn near_members(&self, i: usize) -> impl Iterator<Item = usize> {
        let neighbours = self.field.neighbours(self.members[i].point);
        neighbours.filter_map(|point| (self.slots[point] as usize).checked_sub(1))
    }

    fn row<'b>(&self, rows: &'b [f64], i: usize) -> &'b [f64] {
        let variables = self.field.cloud.variables;
        &rows[i * variables..][..variables]
    }

    fn waves(&self, model: &Model) -> f64 {
        let cloud = &self.field.cloud;
        let codimension = self.field.resolution.codimension(model.locus.dimension()) as f64;
        // Over pairs of neighbours: their squared residuals, and their squared gap across the piece and along it.
        let mut squares = 0.0;
        let mut across = 0.0;
        let mut along = 0.0;
        for (i, member) in self.members.iter().enumerate() {
            let residual = self.row(&self.residuals, i);
            let weight = member.scale.powi(-2);
            let unseen = 2.0 * codimension * member.least_scale.powi(2);
            for j in self.near_members(i).take(COMPARED) {
                let other = self.row(&self.residuals, j);
                let gap = square_between(
                    cloud.point(member.point),
                    cloud.point(self.members[j].point),
                );
                let gap_across = square_between(residual, other);
                squares += weight * (dot(residual, residual) + dot(other, other) + unseen);
                across += weight * (gap_across + unseen);
                along += weight * (gap - gap_across).max(0.0);
            }
        }
        // Neighbours also agree because they were chosen for being near. That alone would make the gap across as
        // small as the gap along, so it is taken out as one takes out a Gaussian window. The cube is a margin
        // that keeps a filled region from seeming wavy.
        let window = (across / codimension) / (along / model.locus.dimension() as f64);
        (squares / across * (1.0 - window - window.powi(3)))
            .max(1.0)
            .ln()
            / 2.0
    }

    fn same_sheet(&self, model: &Model) -> f64 {
        if matches!(model.kind, Kind::Flat(_)) {
            return 1.0;
        }
        let probe = &mut Probe::new(self.field.cloud.variables);
        let looked_at = sample(self.members.len(), LOOKS_FOR_SHEETS);
        let mut sum_of_logarithms = 0.0;
        for &i in &looked_at {
            let mut all = 1.0_f64;
            let mut same = 1.0;
            for j in self.near_members(i) {
                all += 1.0;
                same += self.agreement(model, i, j, probe);
            }
            sum_of_logarithms += (same / all).ln();
        }
        (sum_of_logarithms / looked_at.len() as f64).exp()
    }

    /// How far members `i` and `j` are on one flat sheet, from 0 to 1.
    fn agreement(&self, model: &Model, i: usize, j: usize, probe: &mut Probe) -> f64 {
        let cosine = dot(self.row(&self.normals, i), self.row(&self.normals, j));
        match model.kind {
            // With no single normal to go by, they are on one sheet if the piece passes between them.
            Kind::Variety if model.locus.codimension() > 1 => {
                let [a, b] = [i, j].map(|k| self.field.cloud.point(self.members[k].point));
                let middle: Vec<f64> = a.iter().zip(b).map(|(a, b)| a.midpoint(*b)).collect();
                let limit = NARROW * square_between(a, b).sqrt() + 3.0 * self.members[i].scale;
                let passes_between = model.locus.square_distance(&middle, probe) < limit * limit;
                match &model.locus {
                    // A curve must pay at a corner what two lines would.
                    Locus::Implicit(curve) if passes_between && model.locus.dimension() == 1 => {
                        dot(&curve.tangent(a), &curve.tangent(b)).abs()
                    }
                    _ => f64::from(passes_between),
                }
            }
            // Two flats are a quadric whose slope falls to zero where they meet, however shallow their corner.
            Kind::Degree(2) => {
                cosine.max(0.0)
                    * (self.slopes[i] / self.slopes[j]).min(self.slopes[j] / self.slopes[i])
            }
            Kind::Span => f64::from(cosine > 0.0),
            Kind::Curved(Circle | Sphere | Cylinder) | Kind::Held(_) => (1.0 + cosine) / 2.0,
            // These can bend sharply, and must pay there what two flats would pay for their corner.
            _ => cosine.max(0.0),
        }
    }

    /// The typical spread of neighbouring members along the last of so many `dimensions`, over that along the first.
    fn breadth(&self, dimensions: usize) -> f64 {
        let mut ratios = Vec::new();
        for i in sample(self.members.len(), LOOKS_FOR_BREADTH) {
            let near: Vec<usize> = self
                .near_members(i)
                .map(|j| self.members[j].point)
                .collect();
            let axes = Axes::new(&self.field.cloud.subset(&near));
            ratios.push(axes.map_or(0.0, |axes| axes.spread(dimensions) / axes.spread(1)));
        }
        median(ratios.into_iter().map(|ratio| ratio.max(0.0)))
    }
}
