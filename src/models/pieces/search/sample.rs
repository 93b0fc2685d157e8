//! Which points are searched.
//!
//! A piece shows only in neighbourhoods that are wider than its noise. So where the points are too dense for their
//! noise, they are thinned until their neighbourhoods look flat. Everywhere else as many are kept as time allows,
//! since small faces need them all.

use super::field::width;
use super::resolution::{Resolution, Site};
use super::seeds::Ball;
use crate::models::cloud::Cloud;
use crate::models::pieces::catalogue::{Catalogue, Kind};
use crate::models::statistics::median;
use crate::numbers::linalg::in_pieces;
use crate::numbers::random::Random;
use crate::points::tree::Tree;

/// The most points that are searched in up to three variables. In more, they hold as many coordinates.
pub(in crate::models::pieces) const MOST_SEARCHED: usize = 30_000;

/// The fewest neighbours of a point, which a seed of three points needs to stand out among.
const FEWEST_NEIGHBOURS: usize = 8;

/// The most neighbours that the number of points can call for. More would blur small faces.
const MOST_NEIGHBOURS: usize = 32;

/// Each level of thinning keeps one in so many points.
const THINNING: usize = 3;

/// Thinning leaves at least so many neighbourhoods of points.
const FEWEST_BALLS: usize = 4;

/// The level of thinning is chosen at so many points.
const ANCHORS: usize = 200;

/// An anchor goes by the median of so many nearest anchors. With fewer, a row of small things gets thinned away.
const POOLED_ANCHORS: usize = 9;

/// A neighbourhood is wide enough if its best seed gains so many nats for each point.
const SHARP: f64 = 1.3;

/// Where a typical seed gains less than this, the pieces are faint among strays or among each other.
const FAINT: f64 = 0.7;

/// The shares of faint pieces are taken from so many times the neighbours.
const WIDER: f64 = 2.5;

/// What one level of thinning must add to that gain. Four levels must add twice as much.
const PRICE_OF_THINNING: f64 = 0.25;

/// Noise below this share of a neighbourhood's width hides nothing. If the gain is low there, it is because pieces
/// cross, and thinning would lose them.
const HARMLESS_NOISE: f64 = 0.1;

pub(super) struct Sample {
    /// Different points in random order, so that the first so many are a sample too.
    pub cloud: Cloud,
    pub resolution: Resolution,
    /// The number of neighbours that a point is to have.
    pub neighbours: usize,
    /// Whether most neighbourhoods show no piece clearly.
    pub is_faint: bool,
}

/// The sample to search, or `None` if the points are too few to hold any piece.
pub(super) fn draw(cloud: &Cloud, catalogue: &Catalogue, tolerance: Option<f64>) -> Option<Sample> {
    let dense = densest_sample(cloud);
    let resolution = Resolution::new(&dense, tolerance)?;
    if dense.count() <= FEWEST_NEIGHBOURS || resolution.dimensions == 0 {
        return None;
    }
    let determining = if catalogue.has_span() {
        catalogue.parameters(Kind::Span)
    } else {
        resolution.dimensions
    };
    let size = dense
        .count()
        .isqrt()
        .clamp(FEWEST_NEIGHBOURS, MOST_NEIGHBOURS)
        .max((5 * determining / 2).min(2 * MOST_NEIGHBOURS))
        .min(dense.count() - 1);
    let thinner = Thinner {
        dense: &dense,
        catalogue,
        resolution: &resolution,
        size,
    };
    let (kept, gain) = thinner.kept();
    let is_faint = gain < FAINT && !catalogue.has_span();
    let size = if is_faint {
        ((size as f64 * WIDER) as usize)
            .min(kept.len() / FEWEST_BALLS)
            .max(size)
    } else {
        size
    };
    Some(Sample {
        cloud: dense.subset(&kept),
        resolution,
        neighbours: size,
        is_faint,
    })
}

fn densest_sample(cloud: &Cloud) -> Cloud {
    let most = MOST_SEARCHED * 3 / cloud.variables.max(3);
    let sample = cloud.subset(&cloud.varied_sample(most));
    let mut different = sample.different();
    different.sort_unstable_by_key(|&point| Random::hash(point as u64));
    sample.subset(&different)
}

/// What the neighbourhood of an anchor shows at one level of thinning.
#[derive(Default)]
struct View {
    width: f64,
    /// What its best seed gains for each neighbour.
    gain: f64,
    /// The scatter of that seed's inliers.
    noise: f64,
}

struct Thinner<'a> {
    dense: &'a Cloud,
    catalogue: &'a Catalogue,
    resolution: &'a Resolution,
    /// The number of neighbours of a point.
    size: usize,
}

impl Thinner<'_> {
    /// The size of the sample at each level, starting with all points.
    fn counts(&self) -> Vec<usize> {
        let fewest = FEWEST_BALLS * self.size;
        let mut count = self.dense.count();
        let mut counts = vec![count];
        while 2 * count >= THINNING * fewest {
            count = fewest.max(count / THINNING);
            counts.push(count);
        }
        counts
    }

    /// The points to search, and what a typical seed gains for each neighbour among them.
    fn kept(&self) -> (Vec<usize>, f64) {
        let anchors = self
            .dense
            .first(ANCHORS.min(self.dense.count() / FEWEST_BALLS));
        let tree = Tree::new(&anchors.coordinates, anchors.variables);
        // For each anchor: the size of the sample that suits it best, its gain there, and that less the price.
        let mut counts = vec![self.dense.count(); anchors.count()];
        let mut best_gains = vec![0.0; anchors.count()];
        let mut worths = vec![f64::MIN; anchors.count()];
        let mut densest_widths = Vec::new();
        for (level, count) in self.counts().into_iter().enumerate() {
            let price = PRICE_OF_THINNING * (level as f64).sqrt();
            if worths.iter().all(|worth| *worth >= SHARP - price) {
                break;
            }
            let views = self.views(&anchors, count);
            if level == 0 {
                densest_widths = views.iter().map(|view| view.width).collect();
            }
            for (anchor, position) in anchors.iter().enumerate() {
                let nearest = tree.several(position, POOLED_ANCHORS);
                let gain = median(nearest.iter().map(|&(_, other)| views[other].gain));
                let noise_share = |other: usize| views[other].noise / densest_widths[other];
                let noise = median(nearest.iter().map(|&(_, other)| noise_share(other)));
                if level > 0 && noise < HARMLESS_NOISE {
                    continue;
                }
                // A faint piece needs all its points more than it needs a somewhat better look.
                let is_far_better = level == 0 || gain > SHARP.min(2.0 * best_gains[anchor]);
                if is_far_better && gain.min(SHARP) - price > worths[anchor] {
                    worths[anchor] = gain.min(SHARP) - price;
                    best_gains[anchor] = gain;
                    counts[anchor] = count;
                }
            }
        }
        // Where no level shows anything, a denser sample than elsewhere would only drown the rest.
        let usual_count = median(counts.iter().map(|&count| count as f64)) as usize;
        for anchor in (0..anchors.count()).filter(|&anchor| best_gains[anchor] < FAINT) {
            counts[anchor] = usual_count;
        }
        let is_kept = |&point: &usize| point < counts[tree.nearest(self.dense.point(point)).1];
        let kept = (0..self.dense.count()).filter(is_kept).collect();
        (kept, median(best_gains))
    }

    /// The view from each anchor in a sample of `count` points.
    fn views(&self, anchors: &Cloud, count: usize) -> Vec<View> {
        let sample = self.dense.first(count);
        let tree = Tree::new(&sample.coordinates, sample.variables);
        in_pieces(anchors.count(), 1, |anchor| {
            let position = anchors.point(anchor.start);
            let nearest = tree.several(position, self.size + 1);
            let points: Vec<usize> = nearest.iter().map(|&(_, point)| point).collect();
            let width = width(&sample.subset(&points), self.resolution.dimensions);
            let steps: Vec<f64> = self.resolution.steps(position, width).collect();
            let site = Site {
                width,
                steps: &steps,
            };
            let seeds = Ball::new(&sample, points, site, self.resolution).seeds(self.catalogue);
            match seeds
                .iter()
                .max_by(|a, b| a.significance.total_cmp(&b.significance))
            {
                Some(best) => View {
                    width,
                    gain: best.significance.max(0.0) / self.size as f64,
                    noise: best.model.locus.scatter(&sample.subset(&best.inliers)),
                },
                None => View {
                    width,
                    ..View::default()
                },
            }
        })
    }
}
