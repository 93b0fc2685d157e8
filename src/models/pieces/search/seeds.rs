//! The places where a piece may start: neighbours that lie closer to a simple locus than chance would have them.

use super::resolution::{Resolution, Site};
use super::scene::Scene;
use crate::models::cloud::Cloud;
use crate::models::pieces::catalogue::{Catalogue, Kind, Model};
use crate::models::pieces::locus::{Locus, Probe};
use crate::models::principal::Axes;
use crate::models::shapes::ShapeKind;
use crate::models::statistics::log_gamma;
use crate::numbers::linalg::short::{add_scaled, dot};
use crate::numbers::random::Random;

/// For each dimension, a locus through neighbours at random is tried for every third neighbour, and at least so many.
const FEWEST_TRIALS: usize = 8;

/// Flats up to this dimension are all tried. Of the others, only the one at the widest gap between the spreads.
const LOW_DIMENSION: usize = 3;

/// A seed with fewer nats than this is not worth growing.
pub(super) const PROMISING: f64 = 3.0;

#[derive(Clone)]
pub(super) struct Seed {
    pub model: Model,
    pub inliers: Vec<usize>,
    /// Minus the logarithm of the chance that so many points are so close.
    pub significance: f64,
}

/// A point and some of its neighbours.
pub(super) struct Ball<'a> {
    /// The point itself is the first.
    points: Vec<usize>,
    cloud: Cloud,
    site: Site<'a>,
    resolution: &'a Resolution,
}

/// The points of a ball that are near a locus, by their index in it.
#[derive(Default)]
struct Consensus {
    inliers: Vec<usize>,
    significance: f64,
}

impl Consensus {
    fn keep_better(&mut self, other: Self) {
        if other.significance > self.significance {
            *self = other;
        }
    }
}

impl<'a> Ball<'a> {
    pub fn new(
        all: &Cloud,
        points: Vec<usize>,
        site: Site<'a>,
        resolution: &'a Resolution,
    ) -> Self {
        Self {
            cloud: all.subset(&points),
            points,
            site,
            resolution,
        }
    }

    /// The best seed of each dimension.
    pub fn seeds(&self, catalogue: &Catalogue) -> Vec<Seed> {
        let random = &mut Random::with_seed((self.points[0] * self.points.len()) as u64);
        if catalogue.has_span() {
            let needed = catalogue.parameters(Kind::Span).max(1);
            let fit = |cloud: &Cloud| catalogue.fit(Kind::Span, cloud);
            return Vec::from_iter(self.sampled_seed(needed, &fit, random));
        }
        let Some(axes) = Axes::new(&self.cloud) else {
            return Vec::new();
        };
        let mut seeds = Vec::new();
        for dimension in self.dimensions(&axes) {
            let mut best = self.flat_seed(&axes, dimension, random);
            let round = [ShapeKind::Circle, ShapeKind::Sphere]
                .into_iter()
                .find(|shape| {
                    shape.dimension() == dimension && shape.exists_in(self.cloud.variables)
                });
            if let Some(shape) = round {
                let fit = |cloud: &Cloud| Model::round(shape, cloud);
                let curved = self.sampled_seed(dimension + 2, &fit, random);
                let significance =
                    |seed: &Option<Seed>| seed.as_ref().map(|seed| seed.significance);
                if significance(&curved) > significance(&best) {
                    best = curved;
                }
            }
            seeds.extend(best);
        }
        seeds
    }

    fn trials(&self) -> usize {
        FEWEST_TRIALS.max(self.points.len() / 3)
    }

    /// The dimensions that are worth a try.
    fn dimensions(&self, axes: &Axes) -> Vec<usize> {
        let all = 1..self.resolution.dimensions.min(self.points.len() / 2);
        let gap =
            |rank: &usize| axes.spread(*rank) / axes.spread(rank + 1).max(self.cloud.resolution);
        let widest = all.clone().max_by(|a, b| gap(a).total_cmp(&gap(b)));
        all.filter(|&dimension| dimension <= LOW_DIMENSION || Some(dimension) == widest)
            .collect()
    }

    fn flat_seed(&self, axes: &Axes, dimension: usize, random: &mut Random) -> Option<Seed> {
        let mut best = Consensus::default();
        let no_normal = vec![0.0; self.cloud.variables];
        let least_scale = self
            .resolution
            .least_scale(self.site, dimension, &no_normal);
        for _ in 0..self.trials() {
            let squares = self.squares_from_flat(&self.draw(dimension + 1, random));
            best.keep_better(self.consensus(&squares, dimension, dimension + 1, least_scale, 1.0));
        }
        let through_all = self.seed(Model::flat(axes, dimension));
        let through_some = Axes::new(&self.cloud.subset(&best.inliers))
            .and_then(|axes| self.seed(Model::flat(&axes, dimension)));
        most_significant(through_all.into_iter().chain(through_some))
    }

    /// The best that `fit` makes of the whole ball, and of subsets of as many points as it `needs`.
    fn sampled_seed(
        &self,
        needs: usize,
        fit: &dyn Fn(&Cloud) -> Option<Model>,
        random: &mut Random,
    ) -> Option<Seed> {
        let mut models = Vec::from_iter(fit(&self.cloud));
        if needs < self.points.len() {
            for _ in 0..self.trials() {
                models.extend(fit(&self.cloud.subset(&self.draw(needs, random))));
            }
        }
        most_significant(models.into_iter().filter_map(|model| self.seed(model)))
    }

    fn seed(&self, model: Model) -> Option<Seed> {
        let dimension = model.locus.dimension();
        let probe = &mut Probe::new(self.cloud.variables);
        model.locus.square_distance(self.cloud.point(0), probe);
        let least_scale = self
            .resolution
            .least_scale(self.site, dimension, &probe.normal);
        // A circle that bends within the ball is up to three times as long there as a line is.
        let area = match (&model.locus, model.kind) {
            (Locus::Named { pose, .. }, Kind::Curved(_)) => {
                1.0 + (pose.sizes[0].abs() * self.site.width).min(2.0)
            }
            _ => 1.0,
        };
        let squares = model.locus.square_distances(&self.cloud);
        let consensus = self.consensus(
            &squares,
            dimension,
            model.determining_points(),
            least_scale,
            area,
        );
        (consensus.significance > PROMISING).then(|| Seed {
            inliers: consensus.inliers.iter().map(|&i| self.points[i]).collect(),
            significance: consensus.significance,
            model,
        })
    }

    /// The least likely number of small `squares` of distances, of which `fitted` are small by design. The locus
    /// has so many times the `area` of a flat within the ball.
    fn consensus(
        &self,
        squares: &[f64],
        dimension: usize,
        fitted: usize,
        least_scale: f64,
        area: f64,
    ) -> Consensus {
        let codimension = self.resolution.codimension(dimension);
        let free = squares.len().saturating_sub(fitted);
        let mut sorted = squares.to_vec();
        sorted.sort_unstable_by(f64::total_cmp);
        // A slab of half-width h takes the share V_c V_d hᶜ / (V_n wᶜ) of a ball of radius w, where V is the
        // volume of a unit ball.
        let log_unit = area.ln() + log_gamma(dimension + codimension + 2)
            - log_gamma(codimension + 2)
            - log_gamma(dimension + 2)
            - codimension as f64 * self.site.width.ln();
        let mut significance = 0.0;
        let mut limit = -1.0;
        let mut ways = 1.0;
        for hits in 1..=free {
            ways *= (free + 1 - hits) as f64 / hits as f64;
            let edge = sorted[fitted + hits - 1].max(least_scale * least_scale);
            let log_chance = log_unit + codimension as f64 / 2.0 * edge.ln();
            let chance = log_chance.exp();
            let nats = (free - hits) as f64 * chance - hits as f64 * log_chance - ways.ln();
            if hits >= 3 && 2.0 * chance * (free as f64) < hits as f64 && nats > significance {
                significance = nats;
                limit = edge;
            }
        }
        Consensus {
            inliers: (0..squares.len())
                .filter(|&i| squares[i] <= limit)
                .collect(),
            significance,
        }
    }

    /// The point itself and some of its neighbours at random, `count` in all.
    fn draw(&self, count: usize, random: &mut Random) -> Vec<usize> {
        let mut chosen: Vec<usize> = (0..self.points.len()).collect();
        for i in 1..count {
            chosen.swap(i, i + random.below(self.points.len() - i));
        }
        chosen.truncate(count);
        chosen
    }

    /// The squared distances from the flat `through` some of the points.
    fn squares_from_flat(&self, through: &[usize]) -> Vec<f64> {
        let variables = self.cloud.variables;
        let mut offsets = self.cloud.coordinates.to_vec();
        for offset in offsets.chunks_exact_mut(variables) {
            add_scaled(offset, -1.0, self.cloud.point(through[0]));
        }
        for &point in &through[1..] {
            let edge = offsets[point * variables..][..variables].to_vec();
            let square = dot(&edge, &edge).max(f64::MIN_POSITIVE);
            for offset in offsets.chunks_exact_mut(variables) {
                add_scaled(offset, -dot(offset, &edge) / square, &edge);
            }
        }
        let offsets = offsets.chunks_exact(variables);
        offsets.map(|offset| dot(offset, offset)).collect()
    }
}

fn most_significant(seeds: impl Iterator<Item = Seed>) -> Option<Seed> {
    seeds.max_by(|a, b| a.significance.total_cmp(&b.significance))
}

/// The seeds among a `point` and those of its neighbours that are free.
pub(super) fn seeds_around(
    scene: &Scene<'_>,
    point: usize,
    is_free: impl Fn(usize) -> bool,
) -> Vec<Seed> {
    let field = scene.field;
    let mut points = vec![point];
    points.extend(field.neighbours(point).filter(|&other| is_free(other)));
    Ball::new(&field.cloud, points, field.site(point), &field.resolution).seeds(scene.catalogue)
}
