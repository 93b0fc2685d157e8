//! From some points to candidates, up the ladder of kinds.

use super::candidate::Candidate;
use super::field::Field;
use super::growth::{Growth, THICKEST};
use super::seeds::{Seed, seeds};
use crate::models::cloud::Cloud;
use crate::models::pieces::locus::{Catalogue, FAR, Kind, Model, scatter, squares};
use crate::models::shapes::ShapeKind;
use crate::models::shapes::guessing::Breadth;
use crate::models::statistics::median;
use crate::points::sample;

/// A piece that was chosen deserves a wider search for the axis of its next kind.
const WIDER: Breadth = Breadth {
    directions: 60,
    starts: 5,
};

/// The points on which a kind is tried before it is grown.
const TRIED: usize = 400;

/// The members around which a part of a piece is sought.
const LOOKS: usize = 8;

/// The share of the members that further equations are sought on. A few strays on the first would hide them.
const SURE: f64 = 0.9;

/// A piece may have missed a fragment by so many times its noise. Bent to it, its noise may rise by this factor.
const MISSED: f64 = 30.0;
const BENT: f64 = 1.25;

/// A thick curve is a tube if that brings its points closer by this factor.
const HOLLOW: f64 = 2.5;

#[derive(Clone, Copy)]
pub(super) struct Climber<'a> {
    pub field: &'a Field,
    pub catalogue: &'a Catalogue,
}

impl Climber<'_> {
    /// Where noise is wavy, an equation of high degree would only follow the waves.
    pub fn tries_any_degree(self) -> bool {
        self.field.redundancy == 1.0 && self.catalogue.admits(Kind::Searched)
    }

    pub fn grow(self, model: Model, members: &[usize]) -> Candidate {
        Candidate::new(
            self.field,
            Growth::new(self.field, model, members).completed(self.field, self.catalogue),
        )
    }

    /// A fit of this `kind` to the members, and again to those that are not far from it.
    pub fn fit(self, kind: Kind, members: &[usize], breadth: Breadth) -> Option<(Model, Cloud)> {
        let cloud = self.field.cloud.subset(members);
        let cloud = if kind == Kind::Searched {
            cloud
        } else {
            cloud.sample(TRIED)
        };
        let mut model = self.catalogue.fit(kind, &cloud, breadth)?;
        for _ in 0..2 {
            let squares = squares(&model, &cloud);
            let most = FAR * median(squares.iter().copied());
            let near: Vec<bool> = squares.iter().map(|square| *square <= most).collect();
            model = self
                .catalogue
                .refit(&model, &cloud.only(&near))
                .unwrap_or(model);
        }
        Some((model, cloud))
    }

    /// The members of a `base` as another `kind`, if that fits them about well enough for its parameters.
    fn recast(self, base: &Candidate, kind: Kind, breadth: Breadth) -> Option<Candidate> {
        let core = base.growth.core();
        let (model, cloud) = self.fit(kind, &core, breadth)?;
        let least = self.field.bounds.0;
        let closer =
            scatter(&base.growth.model, &cloud).max(least) / scatter(&model, &cloud).max(least);
        let (count, added) = (
            (core.len() * model.locus.codimension()) as f64,
            model.parameters as f64 - base.parameters() as f64,
        );
        let is_promising = match added > 0.0 {
            _ if model.locus.dimension() > base.dimension() => closer > HOLLOW,
            true => count * closer.ln() > 2.0 * added - 1.0,
            false => count * closer.ln() > 10.0 * added - 0.05 * count,
        };
        (is_promising || !self.catalogue.admits(base.kind())).then(|| self.grow(model, &core))
    }

    fn is_better(self, new: &Candidate, old: &Candidate) -> bool {
        let rank = |own: &Candidate| {
            (
                self.catalogue.admits(own.kind()) && own.worth() > 0.0,
                own.worth(),
            )
        };
        rank(new) > rank(old)
    }

    /// `found` with what the `kinds` make of the best so far, which starts as its first.
    fn climb(self, mut found: Vec<Candidate>, kinds: &[Kind], breadth: Breadth) -> Vec<Candidate> {
        let mut best = 0;
        for &kind in kinds {
            let base = &found[best];
            let is_settled = base.thickness > THICKEST
                || (!base.is_doubtful(self.field) && self.catalogue.admits(base.kind()));
            let is_a_leap = matches!(kind, Kind::Degree(degree) if u64::from(degree) > 2 * base.growth.model.locus.degree());
            if kind == base.kind()
                || is_a_leap
                || (is_settled && self.catalogue.parameters(kind) > base.parameters())
            {
                continue;
            }
            if let Some(next) = self.recast(base, kind, breadth) {
                best = if self.is_better(&next, base) {
                    found.len()
                } else {
                    best
                };
                found.push(next);
            }
        }
        let tube = match found[best].kind() {
            _ if self.field.cloud.variables != 3
                || found[best].growth.profile.across < found[best].growth.profile.scale =>
            {
                None
            }
            Kind::Flat(1) => Some(ShapeKind::Cylinder),
            Kind::Named(ShapeKind::Circle) => Some(ShapeKind::Torus),
            _ => None,
        };
        let tube = tube
            .filter(|_| found[best].worth() > 0.0)
            .and_then(|kind| self.recast(&found[best], Kind::Named(kind), breadth));
        found.extend(tube);

        found
    }

    /// Nothing, if the `seed` only grows into one of the `known` candidates again.
    pub fn climb_from(self, seed: &Seed, known: &[Candidate]) -> Vec<Candidate> {
        let Some((model, _)) = self.fit(seed.kind, &seed.members, Breadth::NARROW) else {
            return Vec::new();
        };
        let first = self.grow(model, &seed.members);
        if known.iter().any(|own| own.is_same(&first)) {
            return Vec::new();
        }
        self.climb(
            vec![first],
            &self.catalogue.ladder(seed.dimension, false),
            Breadth::NARROW,
        )
    }

    /// The other candidates that a chosen `piece` leads to, of all kinds.
    pub fn reconsider(self, piece: &Candidate) -> Vec<Candidate> {
        let mut found = self
            .climb(
                vec![piece.clone()],
                &self
                    .catalogue
                    .ladder(piece.dimension(), self.tries_any_degree()),
                WIDER,
            )
            .split_off(1);
        let may_have_more = self.field.cloud.variables > 3
            || (piece.waviness > 0.0 && piece.growth.model.locus.codimension() > 1);
        if self.tries_any_degree() && (piece.kind() == Kind::Searched || may_have_more) {
            found.extend(self.unite(
                &self.field.crowded(&piece.growth.core(), SURE),
                &[Kind::Searched],
                0.0,
            ));
        }
        if matches!(
            piece.kind(),
            Kind::Degree(_)
                | Kind::Searched
                | Kind::Named(ShapeKind::Ellipse | ShapeKind::Ellipsoid)
        ) {
            found.extend(self.parts(piece));
        }
        found
    }

    /// The simpler candidates that grow from within a `piece`, which may be their union.
    fn parts(self, piece: &Candidate) -> Vec<Candidate> {
        let (mut rest, mut found) = (piece.growth.core(), Vec::new());
        for _ in 0..piece.growth.model.locus.degree().min(LOOKS as u64) {
            let points: Vec<usize> = sample(rest.len(), LOOKS)
                .into_iter()
                .map(|i| rest[i])
                .collect();
            let seeds = seeds(self.field, self.catalogue, &points, |_| true)
                .into_iter()
                .filter(|seed| seed.dimension == piece.dimension());
            let Some(seed) = seeds.max_by(|a, b| a.score.total_cmp(&b.score)) else {
                break;
            };
            let mut parts = self.climb_from(&seed, &[]);
            parts.retain(|part| part.parameters() < piece.parameters());
            let Some(best) = parts
                .iter()
                .max_by(|a, b| a.worth().total_cmp(&b.worth()))
                .filter(|best| best.growth.profile.scale < 2.0 * piece.growth.profile.scale)
            else {
                break;
            };
            rest.retain(|&p| best.growth.weights[p] < 0.5);
            found.extend(parts);
        }
        found
    }

    /// A `piece` bent to pass through one of the `fragments` as well. Where it was not fitted it may have missed them.
    pub fn reach(self, piece: &Candidate, fragments: &[Seed]) -> Option<Candidate> {
        let (model, core, cloud) = (&piece.growth.model, piece.growth.core(), &self.field.cloud);
        let (few, noise) = (
            sample(core.len(), TRIED / 4).into_iter().map(|i| core[i]),
            scatter(model, &cloud.subset(&core)).max(self.field.bounds.0),
        );
        let alike = fragments
            .iter()
            .filter(|fragment| fragment.dimension == piece.dimension());
        let mut near: Vec<(f64, &Seed)> = alike
            .map(|fragment| (scatter(model, &cloud.subset(&fragment.members)), fragment))
            .collect();
        near.retain(|own| own.0 < MISSED * noise);
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut tried: Vec<&Seed> = Vec::new();
        for (_, fragment) in near {
            if tried.len() == LOOKS
                || tried
                    .iter()
                    .any(|other| other.members.contains(&fragment.point))
            {
                continue;
            }
            tried.push(fragment);
            let both = cloud.subset(
                &few.clone()
                    .chain(fragment.members.iter().copied())
                    .collect::<Vec<_>>(),
            );
            let bent = (0..2).try_fold(model.clone(), |model, _| {
                self.catalogue.refit(&model, &both)
            })?;
            if scatter(&bent, &both) < BENT * noise
                && scatter(&bent, &cloud.subset(&fragment.members)) < 2.0 * noise
            {
                let wider = self.grow(bent, &[&core[..], &fragment.members].concat());
                if wider.worth() > piece.worth()
                    && wider.members.len() > piece.members.len() + fragment.members.len() / 2
                {
                    return Some(wider);
                }
            }
        }
        None
    }

    /// The candidates that hold all these `members` within `noise`, the simplest of the `kinds` first.
    pub fn unite(self, members: &[usize], kinds: &[Kind], noise: f64) -> Vec<Candidate> {
        let (mut found, mut closest) = (Vec::new(), noise);
        for &kind in kinds {
            let Some((model, cloud)) = self.fit(kind, members, WIDER) else {
                continue;
            };
            let own = scatter(&model, &cloud);
            if own < closest || kind == Kind::Searched {
                let candidate = self.grow(model, members);
                let is_settled =
                    !candidate.is_doubtful(self.field) && candidate.covers(members) > 0.9;
                closest = closest.min(0.97 * own);
                found.push(candidate);
                if is_settled && self.catalogue.admits(kind) {
                    break;
                }
            }
        }
        found
    }
}
