//! Whether a piece is only the union of simpler ones.
//!
//! Two lines that meet are worth a little more as one conic, which is stated once and whose sheets lend each other
//! neighbours. So this is decided by the distances alone.

use super::candidate::Candidate;
use super::climbing::Climber;
use crate::models::pieces::locus::{Axes, Kind, Miss, Model, Probe, scatter, squares};
use crate::models::pieces::profile::Profile;
use crate::models::shapes::guessing::Breadth;
use crate::models::statistics::{mean, quantile};
use crate::points::sample;

/// The members on which the factors are tried.
const TRIED: usize = 400;

/// The nats that the factors may lose on each member, beyond one for each parameter that they save.
const SLACK: f64 = 0.2;

/// The nats that they lose on a member that none of them is near.
const MISSED: f64 = 6.0;

/// The times that members are shared out among the factors, and those fitted to them.
const REFITS: usize = 2;

/// Distances within this factor of each other are alike.
const ALIKE: f64 = 1.5;

/// A flat with a bow is at least so many times as wide as that is high, both as standard deviations.
const STRAIGHT: f64 = 50.0;

/// The share of the members that are no strays on some further branch.
const SURE: f64 = 0.97;

/// A piece repeats others if this share of its members is within so many scales of them.
const HOSTED: f64 = 0.9;
const WITHIN: f64 = 3.5;

/// Factors, with some members of each.
pub(super) type Parts = Vec<(Model, Vec<usize>)>;

/// A locus, with the log-density of each member's distance from it.
#[derive(Clone)]
struct Factor {
    model: Model,
    densities: Vec<f64>,
}

/// A piece that may be a union.
struct Whole<'a> {
    climber: Climber<'a>,
    members: Vec<usize>,
    profile: Profile,
    own: Factor,
}

impl Factor {
    fn new(climber: Climber<'_>, model: Model, members: &[usize], profile: &Profile) -> Self {
        let probe = &mut Probe::new(model.locus.variables());
        let density = |place: &[f64]| {
            profile.log_density(Miss {
                across: 0.0,
                ..model.locus.miss(place, probe)
            })
        };
        Self {
            densities: climber.field.places(members).map(density).collect(),
            model,
        }
    }

    fn degree(&self) -> u64 {
        self.model.locus.degree()
    }
}

impl Whole<'_> {
    fn factor(&self, model: Model) -> Factor {
        Factor::new(self.climber, model, &self.members, &self.profile)
    }

    /// For each member, the density from the nearest of the `factors`.
    fn nearest(&self, factors: &[Factor]) -> Vec<f64> {
        let best = |(p, own): (usize, &f64)| {
            factors
                .iter()
                .map(|factor| factor.densities[p])
                .fold(own - MISSED, f64::max)
        };
        self.own.densities.iter().enumerate().map(best).collect()
    }

    fn members_where(&self, holds: impl Fn(usize) -> bool) -> Vec<usize> {
        (0..self.members.len())
            .filter(|&i| holds(i))
            .map(|i| self.members[i])
            .collect()
    }

    /// Fits of at most this `degree` to the members that are far from all factors so far, as no seed may have led there.
    fn remainders(&self, nearest: &[f64], degree: u64) -> Vec<Factor> {
        let left = self.members_where(|i| nearest[i] < self.own.densities[i] - MISSED / 2.0);
        let mut kinds = self
            .climber
            .catalogue
            .ladder(self.own.model.locus.dimension(), true);
        kinds.retain(|kind| {
            kind.degree().is_some_and(|own| own == degree || own == 1)
                && 10 * left.len() > self.members.len()
        });
        kinds
            .into_iter()
            .filter_map(|kind| Some(self.factor(self.climber.fit(kind, &left, Breadth::NARROW)?.0)))
            .collect()
    }

    /// Those of the `parts` up to the degree `highest` that cover the most, within the degree and the parameters of the whole.
    fn cover(&self, parts: &[Factor], highest: u64) -> Vec<Factor> {
        let (mut degree, mut parameters, mut factors) =
            (self.own.degree(), self.own.model.parameters, Vec::new());
        while degree > 0 {
            let (so_far, mut next) = (self.nearest(&factors), None::<(f64, &Factor)>);
            let remainders = if factors.is_empty() {
                Vec::new()
            } else {
                self.remainders(&so_far, degree)
            };
            let all = parts
                .iter()
                .filter(|part| part.degree() <= highest)
                .chain(&remainders);
            for part in
                all.filter(|part| part.degree() <= degree && part.model.parameters <= parameters)
            {
                let gain: f64 = part
                    .densities
                    .iter()
                    .zip(&so_far)
                    .map(|(new, old)| (new - old).max(0.0))
                    .sum();
                let rate = gain / (part.degree() as f64).sqrt();
                if rate > next.map_or(0.0, |next| next.0) {
                    next = Some((rate, part));
                }
            }
            let Some((_, part)) = next else { break };
            (degree, parameters) = (degree - part.degree(), parameters - part.model.parameters);
            factors.push(part.clone());
        }
        factors
    }

    /// Whether the `factors` hold the members, but for a slight bow of the flats among them. A high degree has the
    /// freedom to follow that, and is a union all the same.
    fn is_bowed_union(&self, factors: &[Factor]) -> bool {
        if self.own.degree() < 3
            || matches!(self.own.model.kind, Kind::Named(_))
            || factors.len() < 2
        {
            return false;
        }
        let field = self.climber.field;
        let mut best = vec![f64::MIN; self.members.len()];
        for factor in factors {
            for (most, &density) in best.iter_mut().zip(&factor.densities) {
                *most = most.max(density);
            }
        }
        let least = quantile(best.iter().copied(), 1.0 - SURE);
        let noise = scatter(&self.own.model, &field.cloud.subset(&self.members));
        for factor in factors {
            let own = self.members_where(|i| factor.densities[i] >= best[i].max(least));
            let cloud = field.cloud.subset(&own);
            let refitted = self.climber.catalogue.refit(&factor.model, &cloud);
            let model = refitted.as_ref().unwrap_or(&factor.model);
            let bow = match model.kind {
                Kind::Flat(dimension) => Axes::new(field.places(&own))
                    .map_or(0.0, |axes| axes.longest(dimension) / STRAIGHT),
                _ => 0.0,
            };
            let distance = (mean(squares(model, &cloud)) / model.locus.codimension() as f64).sqrt();
            if !own.is_empty() && distance > bow.max(ALIKE * noise) {
                return false;
            }
        }
        true
    }

    /// The `factors` with their members, if those are about as close as to the whole.
    fn split(&self, mut factors: Vec<Factor>) -> Option<Parts> {
        let mut shares = Vec::new();
        // The members were chosen to suit the whole, so the factors get a fit to them too.
        for _ in 0..REFITS {
            let best = self.nearest(&factors);
            shares = factors
                .iter()
                .map(|factor| self.members_where(|i| factor.densities[i] >= best[i]))
                .collect();
            for (factor, own) in factors.iter_mut().zip(&shares) {
                if let Some(model) = self
                    .climber
                    .catalogue
                    .refit(&factor.model, &self.climber.field.cloud.subset(own))
                {
                    *factor = self.factor(model);
                }
            }
        }
        let loss: f64 = self
            .own
            .densities
            .iter()
            .zip(self.nearest(&factors))
            .map(|(own, best)| own - best)
            .sum();
        let saved = self.own.model.parameters
            - factors
                .iter()
                .map(|factor| factor.model.parameters)
                .sum::<usize>();
        // One simpler locus is a rival, which the selection has weighed.
        let slack = if factors.len() > 1 {
            SLACK
        } else {
            SLACK / 4.0
        };
        let is_as_close =
            !factors.is_empty() && loss < saved as f64 + slack * self.members.len() as f64;
        (is_as_close || self.is_bowed_union(&factors)).then(|| {
            factors
                .into_iter()
                .map(|factor| factor.model)
                .zip(shares)
                .collect()
        })
    }
}

/// The factors of a `piece` with some members of each, if it is reducible. They start from the candidates in the `pool`.
pub(super) fn factors(
    climber: Climber<'_>,
    piece: &Candidate,
    pool: &[Candidate],
) -> Option<Parts> {
    let (model, profile, core) = (
        &piece.growth.model,
        piece.growth.profile,
        piece.growth.core(),
    );
    if matches!(model.kind, Kind::Flat(_) | Kind::Span) {
        return None;
    }
    let members: Vec<usize> = sample(core.len(), TRIED)
        .into_iter()
        .map(|i| core[i])
        .collect();
    let whole = Whole {
        own: Factor::new(climber, model.clone(), &members, &profile),
        climber,
        members,
        profile,
    };
    let is_part = |other: &&Candidate| {
        other.dimension() == piece.dimension()
            && other.growth.model.locus.degree() < whole.own.degree()
            && piece.covers(&other.members) > 0.5
    };
    let parts: Vec<Factor> = pool
        .iter()
        .filter(is_part)
        .map(|part| whole.factor(part.growth.model.clone()))
        .collect();
    let mut degrees: Vec<u64> = parts.iter().map(Factor::degree).collect();
    degrees.sort_unstable();
    degrees.dedup();
    degrees
        .into_iter()
        .find_map(|highest| whole.split(whole.cover(&parts, highest)))
}

/// If a `piece` only repeats stretches of larger ones among `all`, within their noise: its members, each with its
/// place there. So it is at a node, where the sheets of a curve crowd each other, and for a row of a camera's pixels,
/// which cuts a plane out of the noise of a wall.
pub(super) fn hosts(
    climber: Climber<'_>,
    piece: &Candidate,
    all: &[Candidate],
) -> Option<Vec<(usize, usize)>> {
    let (cloud, locus) = (
        climber.field.cloud.subset(&piece.members),
        &piece.growth.model.locus,
    );
    let noise = scatter(&piece.growth.model, &cloud);
    let mut nearest = vec![(WITHIN * WITHIN * locus.codimension() as f64, None); cloud.count()];
    for (i, other) in all.iter().enumerate() {
        let may_host = piece.kind() != Kind::Span
            && piece.dimension() == other.dimension()
            && locus.degree() <= other.growth.model.locus.degree()
            && piece.members.len() < other.members.len();
        if !may_host {
            continue;
        }
        let variance = noise.max(other.growth.profile.scale).powi(2);
        for (own, square) in nearest.iter_mut().zip(squares(&other.growth.model, &cloud)) {
            if square / variance < own.0 {
                *own = (square / variance, Some(i));
            }
        }
    }
    let hosted: Vec<_> = piece
        .members
        .iter()
        .zip(nearest)
        .filter_map(|(&p, own)| Some((p, own.1?)))
        .collect();
    (hosted.len() as f64 > HOSTED * piece.members.len() as f64).then_some(hosted)
}
