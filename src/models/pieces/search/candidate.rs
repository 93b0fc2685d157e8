//! A grown piece, with its price and its doubts.

use super::field::Field;
use super::growth::{Growth, THICKEST};
use crate::models::pieces::locus::{Axes, Kind, Probe, dot};
use crate::models::statistics::median;
use crate::points::sample;

/// Every piece is at least so many scales long in each of its dimensions, as a standard deviation.
const SLENDER: f64 = 7.0;

/// Of the points within three times its thickness, at least this share are within it. In a filled region, a third are.
const CONTRAST: f64 = 0.55;

/// Members are locally of a lower dimension if they are this much narrower than long.
const NARROW: f64 = 0.15;

/// The members at which that is looked at.
const LOOKS: usize = 15;

/// No real part is quite its shape, so twice the parameters must cut the noise by about 2%.
const GRANTED: f64 = 0.03;

/// Each further island of a span costs this share of a piece.
const ISLAND: f64 = 0.7;

/// Two candidates are the same if they share this much.
const SAME: f64 = 0.85;

/// It takes so many neighbourhoods of members to tell whether misses are wavy.
const ENOUGH: usize = 3;

/// Misses are wavy if neighbours agree on them by so many standard errors.
const WAVY: f64 = 2.5;

#[derive(Clone)]
pub(super) struct Candidate {
    pub growth: Growth,
    pub members: Vec<usize>,
    /// π·S at each point of the field.
    pub intensities: Vec<f64>,
    /// The nats that it takes to state it.
    pub cost: f64,
    /// By how many standard errors neighbours agree on their misses, or zero if chance explains it.
    pub waviness: f64,
    /// Its noise over the blur of its neighbourhoods.
    pub thickness: f64,
}

impl Candidate {
    pub fn new(field: &Field, growth: Growth) -> Self {
        let (members, mut intensities) = (growth.members(), vec![0.0; field.count()]);
        for &p in &growth.support {
            intensities[p] = field.share(field.neighbours(p).map(|q| growth.weights[q]).sum())
                * growth.sharpness[p];
        }
        let (count, parameters) = (members.len().max(1) as f64, growth.model.parameters as f64);

        // Each parameter is stated from about the size of a ball down to its own error bar.
        let thickness = field.thickness(&growth.profile, &members);
        let each = -thickness.min(1.0).ln() + (count / parameters).max(1.0).ln() / 2.0;
        // An ellipse is a conic with as many parameters, and reads better.
        let nameless = f64::from(!matches!(growth.model.kind, Kind::Flat(_) | Kind::Named(_)));
        let (place, numbers) = (
            2.0 * (field.count() as f64).ln() + 4.0,
            parameters * each + 2.0 * nameless,
        );
        // A span may be supple enough to pass through two objects that have nothing to do with each other.
        let further = if growth.model.kind == Kind::Span {
            field
                .islands(&members, growth.model.fewest_members())
                .saturating_sub(1)
        } else {
            0
        };
        let form = numbers + GRANTED * count * (parameters + nameless).ln();
        Self {
            cost: place + form * field.redundancy + ISLAND * further as f64 * (place + numbers),
            waviness: waviness(field, &growth),
            thickness,
            growth,
            members,
            intensities,
        }
    }

    pub fn kind(&self) -> Kind {
        self.growth.model.kind
    }

    pub fn dimension(&self) -> usize {
        self.growth.model.locus.dimension()
    }

    pub fn parameters(&self) -> usize {
        self.growth.model.parameters
    }

    pub fn worth(&self) -> f64 {
        self.growth.gain - self.cost
    }

    /// Whether it may be only a part of something else: its misses are wavy, or too few to tell.
    pub fn is_doubtful(&self, field: &Field) -> bool {
        self.waviness > 0.0 || self.members.len() < ENOUGH * field.size
    }

    /// Whether its misses are wavy beyond any doubt.
    pub fn has_waves(&self) -> bool {
        self.waviness > 2.0 * WAVY
    }

    /// The share of the `points` that are its members.
    pub fn covers(&self, points: &[usize]) -> f64 {
        points.iter().map(|&p| self.growth.weights[p]).sum::<f64>() / points.len().max(1) as f64
    }

    /// Whether it is of the kind of an `other`, with nearly the same members, and as good.
    pub fn is_same(&self, other: &Self) -> bool {
        self.kind() == other.kind()
            && self.worth() >= SAME * other.worth()
            && self.covers(&other.members).min(other.covers(&self.members)) > SAME
    }

    /// Whether it gains, and looks like a piece.
    pub fn is_piece(&self, field: &Field) -> bool {
        // The user's span holds whatever the points look like within it.
        let dimension = if self.kind() == Kind::Span {
            1
        } else {
            self.dimension()
        };
        let is_slender = |axes: Axes| axes.longest(dimension) > SLENDER * self.growth.profile.scale;
        self.worth() > 0.0
            && self.thickness < THICKEST
            && self.members.len() >= self.growth.model.fewest_members()
            && Axes::new(field.places(&self.members)).is_some_and(is_slender)
            && self.stands_out(field)
            && self.fills(field, dimension)
    }

    /// Whether the points thin out beside it. The edge of a filled region gains too, but has no such sides.
    fn stands_out(&self, field: &Field) -> bool {
        let Growth {
            model,
            profile,
            support,
            ..
        } = &self.growth;
        let (probe, edge) = (
            &mut Probe::new(field.cloud.variables),
            3.0 * model.locus.codimension() as f64,
        );
        let (mut inner, mut outer) = (0.0, 0.0);
        for p in field.surroundings(support.iter().copied()) {
            let standard = profile.standard(model.locus.miss(field.cloud.place(p), probe));
            inner += f64::from(standard < edge);
            outer += f64::from(standard < 9.0 * edge);
        }
        inner >= CONTRAST * outer
    }

    /// Whether the members spread in so many dimensions. A plane that only holds some curves is no piece.
    fn fills(&self, field: &Field, dimension: usize) -> bool {
        let breadth = |i: usize| {
            let near: Vec<usize> = field
                .neighbours(self.members[i])
                .filter(|&q| self.growth.weights[q] > 0.5)
                .collect();
            Axes::new(field.places(&near))
                .map_or(0.0, |axes| axes.longest(dimension) / axes.longest(1))
        };
        dimension == 1
            || 3 * dimension > field.size
            || median(sample(self.members.len(), LOOKS).into_iter().map(breadth)) > NARROW
    }
}

fn waviness(field: &Field, growth: &Growth) -> f64 {
    let (n, core) = (field.cloud.variables, growth.core());
    let (probe, mut away, mut is_core) = (
        &mut Probe::new(n),
        vec![0.0; n * field.count()],
        vec![false; field.count()],
    );
    for &p in &core {
        growth.model.locus.miss(field.cloud.place(p), probe);
        away[p * n..][..n].copy_from_slice(&probe.away);
        is_core[p] = true;
    }
    let (mut products, mut squares, mut pairs) = (0.0, 0.0, 0.0);
    for &p in &core {
        // The very nearest are that partly because their noise agrees.
        for q in field
            .nearest(p)
            .skip(field.size / 12)
            .filter(|&q| is_core[q])
        {
            let (own, other) = (&away[p * n..][..n], &away[q * n..][..n]);
            products += dot(own, other);
            squares += (dot(own, own) + dot(other, other)) / 2.0;
            pairs += 0.5;
        }
    }
    let is_above_rounding = growth.profile.scale > field.bounds.0;
    let agreement = products / squares * (pairs * growth.model.locus.codimension() as f64).sqrt();
    if is_above_rounding && agreement > WAVY {
        agreement
    } else {
        0.0
    }
}
