//! The sample that is searched, with the neighbours of each point.

use crate::models::cloud::Cloud;
use crate::models::pieces::locus::{Axes, add_multiple};
use crate::models::pieces::profile::{Bounds, Profile, log_gamma};
use crate::models::statistics::{median, quantile};
use crate::numbers::linalg::in_pieces;
use crate::points::tree::{Tree, square_between};

/// The fewest neighbours of a point, and the usual number.
const NEIGHBOURS: (usize, usize) = (8, 24);

/// Where none of the neighbours is a stray, so many still count as one; or as many as would be there if
/// this share of all points were strays.
const UNSEEN_STRAYS: (f64, f64) = (0.1, 0.01);

/// So many neighbours on a piece count for nothing, as chance provides them.
const BY_CHANCE: f64 = 0.5;

/// Distances below this share of a typical ball are not told apart.
const FINEST: f64 = 1e-6;

/// How finely a sample is looked at.
#[derive(Clone, Copy)]
pub(super) struct Grain {
    /// One in so many of the points nearest to another is its neighbour.
    pub stride: usize,
    /// How many points say no more about the form of a piece than one would, as they share their noise.
    pub redundancy: f64,
}

pub(super) struct Field {
    pub cloud: Cloud,
    pub tree: Tree,
    /// The number of neighbours of each point.
    pub size: usize,
    neighbours: Vec<u32>,
    /// Half as many for each point, with none passed over.
    nearest: Vec<u32>,
    /// For each point, those that have it as a neighbour.
    onlookers: Vec<Vec<u32>>,
    /// The distance of each point's furthest neighbour.
    pub reaches: Vec<f64>,
    /// The radius of the ball that its neighbours would fill, for their scatter. It is smaller at an edge.
    pub widths: Vec<f64>,
    /// The least share of strays around it.
    pub floors: Vec<f64>,
    pub bounds: Bounds,

    pub redundancy: f64,
}

impl Field {
    /// A point has at least `least` neighbours, if there are as many.
    /// No piece has noise above `most_noise`.
    pub fn new(
        cloud: Cloud,
        Grain { stride, redundancy }: Grain,
        least: usize,
        most_noise: f64,
    ) -> Self {
        let (count, n, tree) = (
            cloud.count(),
            cloud.variables,
            Tree::new(&cloud.places, cloud.variables),
        );
        let size = ((count as f64).sqrt() as usize * 5 / 4)
            .clamp(NEIGHBOURS.0, NEIGHBOURS.1)
            .max(least)
            .min((count - 1) / stride);
        let lists = in_pieces(count, 256, |points| {
            points
                .map(|p| tree.several(cloud.place(p), size * stride + 1))
                .collect::<Vec<_>>()
        })
        .concat();
        let neighbours: Vec<u32> = lists
            .iter()
            .flat_map(|near| near.iter().skip(stride).step_by(stride))
            .map(|own| own.1 as u32)
            .collect();
        let nearest = lists
            .iter()
            .flat_map(|near| &near[1..=size / 2])
            .map(|own| own.1 as u32)
            .collect();
        let mut onlookers = vec![Vec::new(); count];
        let (mut reaches, mut widths) = (Vec::new(), Vec::new());
        for (p, near) in neighbours.chunks_exact(size).enumerate() {
            near.iter()
                .for_each(|&q| onlookers[q as usize].push(p as u32));
            let (places, mut centre) = (
                || near.iter().map(|&q| cloud.place(q as usize)),
                vec![0.0; n],
            );
            places().for_each(|place| add_multiple(&mut centre, (size as f64).recip(), place));
            let scatter = places()
                .map(|place| square_between(place, &centre))
                .sum::<f64>()
                / size as f64;
            widths.push((scatter * (n as f64 + 2.0) / n as f64).sqrt());
            reaches
                .push(square_between(cloud.place(p), cloud.place(near[size - 1] as usize)).sqrt());
        }
        let typical = median(reaches.iter().copied());
        let least_noise = (FINEST * typical).max(cloud.resolution);
        let extents =
            Axes::new(cloud.places.chunks_exact(n)).map_or(Vec::new(), |axes| axes.extents);
        let log_volume: f64 = extents
            .iter()
            .map(|extent| (12f64.sqrt() * extent).max(typical).ln())
            .sum();
        let log_ball = n as f64 / 2.0 * std::f64::consts::PI.ln() - log_gamma(n + 2);
        let floor = |reach: &f64| {
            let expected = UNSEEN_STRAYS.1
                * (count / stride) as f64
                * (log_ball + n as f64 * reach.ln() - log_volume).exp();
            (expected.max(UNSEEN_STRAYS.0) / size as f64).min(1.0)
        };
        Self {
            floors: reaches.iter().map(floor).collect(),
            bounds: Bounds(least_noise, most_noise.max(least_noise)),
            redundancy,
            cloud,
            tree,
            size,
            neighbours,
            nearest,
            onlookers,
            reaches,
            widths,
        }
    }

    pub fn count(&self) -> usize {
        self.reaches.len()
    }

    /// The nearest first.
    #[inline]
    pub fn neighbours(&self, p: usize) -> impl ExactSizeIterator<Item = usize> + Clone {
        self.neighbours[p * self.size..][..self.size]
            .iter()
            .map(|&q| q as usize)
    }

    pub fn nearest(&self, p: usize) -> impl Iterator<Item = usize> {
        self.nearest[p * (self.size / 2)..][..self.size / 2]
            .iter()
            .map(|&q| q as usize)
    }

    /// The noise of a `profile` over the blur of the neighbourhoods of these `points`.
    pub fn thickness(&self, profile: &Profile, points: &[usize]) -> f64 {
        profile.scale / profile.blur_of(median(points.iter().map(|&p| self.widths[p])))
    }

    pub fn places(&self, points: &[usize]) -> impl Iterator<Item = &[f64]> + Clone {
        points.iter().map(|&p| self.cloud.place(p))
    }

    /// The `points` and all that have one of them as a neighbour, in rising order.
    pub fn surroundings(&self, points: impl Iterator<Item = usize>) -> Vec<usize> {
        let mut is_near = vec![false; self.count()];
        for p in points {
            is_near[p] = true;
            self.onlookers[p]
                .iter()
                .for_each(|&q| is_near[q as usize] = true);
        }
        (0..self.count()).filter(|&p| is_near[p]).collect()
    }

    /// The `share` of the `points` whose neighbours are nearest. Strays are lonelier than the points of a piece.
    pub fn crowded(&self, points: &[usize], share: f64) -> Vec<usize> {
        let edge = quantile(points.iter().map(|&p| self.reaches[p]), share);
        points
            .iter()
            .copied()
            .filter(|&p| self.reaches[p] <= edge)
            .collect()
    }

    /// The number of groups of at least `least` among the `points`, with no mutual neighbours between them.
    pub fn islands(&self, points: &[usize], least: usize) -> usize {
        let (mut is_left, mut islands) = (vec![false; self.count()], 0);
        points.iter().for_each(|&p| is_left[p] = true);

        for &first in points {
            let (mut open, mut size) = (vec![first], 0);
            while let Some(p) = open.pop() {
                if std::mem::take(&mut is_left[p]) {
                    size += 1;
                    open.extend(
                        self.nearest(p)
                            .filter(|&q| is_left[q] && self.nearest(q).any(|back| back == p)),
                    );
                }
            }
            islands += usize::from(size >= least);
        }
        islands
    }

    /// The share of a piece that has so many of a point's neighbours.
    #[inline]
    pub fn share(&self, on_it: f64) -> f64 {
        (on_it - BY_CHANCE).max(0.0) / self.size as f64
    }

    /// The share of strays around point `p`, if so many of its neighbours are `explained`.
    #[inline]
    pub fn background(&self, p: usize, explained: f64) -> f64 {
        (1.0 - explained / self.size as f64).max(0.0) + self.floors[p]
    }

    /// The log-likelihood that point `p` gains at this `density`, against no structure.
    #[inline]
    pub fn value(&self, p: usize, density: f64) -> f64 {
        (density / (1.0 + self.floors[p])).ln()
    }
}
