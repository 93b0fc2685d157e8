//! The places where a piece may start: neighbours that lie closer to a simple locus than chance would have them.

use super::field::Field;
use crate::models::pieces::locus::{Axes, Catalogue, Kind, Model, Probe, add_multiple, dot};
use crate::models::pieces::profile::log_gamma;
use crate::models::shapes::ShapeKind;
use crate::models::shapes::guessing::Breadth;
use crate::numbers::linalg::in_pieces;
use crate::numbers::random::Random;

/// The loci through neighbours at random that are tried around a point, for each dimension.
const TRIALS: usize = 10;

/// Flats up to this dimension are all tried. Of the others, only those at which the extents have their widest gap.
const LOW: usize = 3;

/// A seed with fewer nats than this is not worth growing.
pub(super) const PROMISING: f64 = 5.0;

/// A seed with so many needs no more trials.
const CERTAIN: f64 = 20.0;

#[derive(Clone)]
pub(super) struct Seed {
    pub point: usize,
    pub kind: Kind,
    pub dimension: usize,
    pub members: Vec<usize>,
    /// Minus the logarithm of the chance of so many so close, and that of the chance for one.
    pub score: f64,
    pub each: f64,
}

/// A point and its neighbours.
struct Ball<'a> {
    field: &'a Field,
    points: Vec<usize>,
    /// ln i! for each i up to their number.
    factorials: &'a [f64],
}

impl Ball<'_> {
    /// The seed with the least likely number of these `squares` of distances, of which `fitted` are small by design.
    fn judge(
        &self,
        kind: Kind,
        dimension: usize,
        squares: &[f64],
        fitted: usize,
        best: &mut Option<Seed>,
    ) {
        let (n, count) = (
            self.field.cloud.variables,
            squares.len().saturating_sub(fitted),
        );
        let (c, mut sorted) = (n - dimension, squares.to_vec());
        sorted.sort_unstable_by(f64::total_cmp);
        // A slab of half-width h takes the share V_c V_d hᶜ / (V_n wᶜ) of a ball of radius w.
        let unit = log_gamma(n + 2)
            - log_gamma(c + 2)
            - log_gamma(dimension + 2)
            - c as f64 * self.field.widths[self.points[0]].ln();
        for hits in 3..=count {
            let edge = sorted[fitted + hits - 1];
            let each = -(unit + c as f64 / 2.0 * edge.max(self.field.bounds.0.powi(2)).ln());
            let (chance, ways) = (
                (-each).exp(),
                self.factorials[count] - self.factorials[hits] - self.factorials[count - hits],
            );
            let score = hits as f64 * each + (count - hits) as f64 * chance - ways;
            if chance * (count as f64) < hits as f64
                && score > best.as_ref().map_or(PROMISING, |best| best.score)
            {
                let members = (0..squares.len())
                    .filter(|&i| squares[i] <= edge)
                    .map(|i| self.points[i])
                    .collect();
                *best = Some(Seed {
                    point: self.points[0],
                    kind,
                    dimension,
                    members,
                    score,
                    each,
                });
            }
        }
    }

    fn judge_model(&self, model: Option<Model>, best: &mut Option<Seed>) {
        let Some(Model {
            kind,
            locus,
            parameters,
        }) = model
        else {
            return;
        };
        let probe = &mut Probe::new(locus.variables());
        let squares: Vec<f64> = self
            .field
            .places(&self.points)
            .map(|place| locus.miss(place, probe).square)
            .collect();
        self.judge(
            kind,
            locus.dimension(),
            &squares,
            parameters.div_ceil(locus.codimension()),
            best,
        );
    }

    /// The point itself and so many of its neighbours at random.
    fn draw(&self, others: usize, random: &mut Random) -> Vec<usize> {
        let mut points = self.points.clone();
        for i in 1..=others {
            points.swap(i, i + random.below(self.points.len() - i));
        }
        points.truncate(others + 1);
        points
    }

    /// The squared distances from the flat through some points.
    fn squares_from(&self, through: &[usize]) -> Vec<f64> {
        let (cloud, n) = (&self.field.cloud, self.field.cloud.variables);
        let origin = cloud.place(through[0]);
        let mut rests: Vec<f64> = self
            .field
            .places(&self.points)
            .flat_map(|place| place.iter().zip(origin).map(|(x, origin)| x - origin))
            .collect();
        for point in &through[1..] {
            let i = self.points.iter().position(|own| own == point).unwrap_or(0);
            let edge = rests[i * n..][..n].to_vec();
            let square = dot(&edge, &edge).max(f64::MIN_POSITIVE);
            rests
                .chunks_exact_mut(n)
                .for_each(|rest| add_multiple(rest, -dot(rest, &edge) / square, &edge));
        }
        rests.chunks_exact(n).map(|rest| dot(rest, rest)).collect()
    }

    /// The best seed of each dimension.
    fn seeds(&self, catalogue: &Catalogue) -> Vec<Seed> {
        let (n, random) = (
            self.field.cloud.variables,
            &mut Random::with_seed(self.points[0] as u64),
        );
        let (cloud, others) = (self.field.cloud.subset(&self.points), self.points.len() - 1);
        if catalogue.has_span() {
            let (mut best, needed) = (None, catalogue.parameters(Kind::Span));
            self.judge_model(
                catalogue.fit(Kind::Span, &cloud, Breadth::NARROW),
                &mut best,
            );
            for _ in (0..TRIALS).filter(|_| needed <= others) {
                let few = self
                    .field
                    .cloud
                    .subset(&self.draw(needed.max(1) - 1, random));
                self.judge_model(catalogue.fit(Kind::Span, &few, Breadth::NARROW), &mut best);
            }
            return best.into_iter().collect();
        }
        let Some(axes) = Axes::new(self.field.places(&self.points)) else {
            return Vec::new();
        };
        let gap = |d: &usize| axes.longest(*d) / axes.longest(d + 1).max(self.field.bounds.0);
        let widest = (1..n.min(others / 2)).max_by(|a, b| gap(a).total_cmp(&gap(b)));
        let mut seeds = Vec::new();
        for dimension in (1..n.min(others))
            .filter(|&d| d <= LOW || Some(d) == widest || (d + 1 == n && n <= 2 * LOW))
        {
            let mut best = None;
            self.judge_model(Some(Model::flat(&axes, dimension)), &mut best);
            for _ in 0..TRIALS {
                self.judge(
                    Kind::Flat(dimension),
                    dimension,
                    &self.squares_from(&self.draw(dimension, random)),
                    dimension + 1,
                    &mut best,
                );
            }
            let round = [ShapeKind::Circle, ShapeKind::Sphere]
                .into_iter()
                .find(|kind| kind.dimension() == dimension && kind.exists_in(n));
            if let Some(kind) = round {
                self.judge_model(Model::round(kind, &cloud), &mut best);
                for _ in 0..TRIALS {
                    if best.as_ref().is_none_or(|best| best.score < CERTAIN) && dimension + 1 == n {
                        self.judge_model(
                            Model::round(
                                kind,
                                &self.field.cloud.subset(&self.draw(dimension + 1, random)),
                            ),
                            &mut best,
                        );
                    }
                }
            }
            seeds.extend(best);
        }
        seeds
    }
}

/// The seeds around these `points`, among the neighbours that are free.
pub(super) fn seeds(
    field: &Field,
    catalogue: &Catalogue,
    points: &[usize],
    is_free: impl Fn(usize) -> bool + Sync,
) -> Vec<Seed> {
    let factorials: Vec<f64> = (0..=field.size + 1).map(|i| log_gamma(2 * i + 2)).collect();
    let around = |&p: &usize| {
        Ball {
            field,
            points: [p]
                .into_iter()
                .chain(field.neighbours(p).filter(|&q| is_free(q)))
                .collect(),
            factorials: &factorials,
        }
        .seeds(catalogue)
    };
    in_pieces(points.len(), 32, |stretch| {
        points[stretch].iter().flat_map(around).collect::<Vec<_>>()
    })
    .into_iter()
    .flatten()
    .collect()
}
