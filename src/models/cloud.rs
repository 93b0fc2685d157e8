//! The points as the search sees them: centred, scaled and in f64.

use std::sync::Arc;

use crate::models::noise::Noise;
use crate::models::statistics::{mean, median, quantile};
use crate::numbers::linalg::in_pieces;
use crate::numbers::sorting::rising_indices;
use crate::points::sample;
use crate::points::tree::square_between;

/// The distance to this neighbour tells how isolated a point is.
const NEIGHBOUR: usize = 4;

/// A sample of so many points stands for a larger cloud where only its density or its levels matter.
const SAMPLE: usize = 1000;

/// A step of more than this share of the size of the points is a feature, and no rounding.
const COARSEST_STEP: f64 = 0.02;

/// Points of order 1, and how they may move.
#[derive(Clone)]
pub(crate) struct Cloud {
    pub variables: usize,
    /// Those of the first point, then those of the second, and so on.
    pub coordinates: Arc<Vec<f64>>,
    pub noise: Noise,
    /// Moves that are shorter than this can be rounding error.
    pub resolution: f64,
}

/// The positions of the `flags` that are set.
pub(crate) fn indices(flags: &[bool]) -> Vec<usize> {
    (0..flags.len()).filter(|&p| flags[p]).collect()
}

impl Cloud {
    pub fn count(&self) -> usize {
        self.coordinates.len() / self.variables
    }

    pub fn point(&self, p: usize) -> &[f64] {
        &self.coordinates[p * self.variables..][..self.variables]
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        self.coordinates.chunks_exact(self.variables)
    }

    pub fn centroid(&self) -> Vec<f64> {
        let mut sums = vec![0.0; self.variables];
        for point in self.iter() {
            for (sum, x) in sums.iter_mut().zip(point) {
                *sum += x;
            }
        }
        sums.iter().map(|sum| sum / self.count() as f64).collect()
    }

    /// Point `p` after the move `shift`.
    #[inline]
    pub fn moved(&self, p: usize, shift: &[f64]) -> impl Iterator<Item = f64> {
        let root = self.noise.root(p);
        let coordinates = self.point(p).iter().enumerate();
        coordinates.map(move |(j, x)| x + root.displacement(j, shift))
    }

    /// The squared length of a move of point `p`, in its own noise. Rounding error is not magnified, so
    /// an exact point on a zero set is no further from it than any other.
    #[inline]
    pub fn weighted(&self, p: usize, square: f64) -> f64 {
        match self.noise.weight(p) {
            weight if weight > 1.0 && square <= self.resolution.powi(2) => square,
            weight => weight * square,
        }
    }

    /// The same points with noise that is alike for all of them and in all directions.
    pub fn with_round_noise(&self) -> Self {
        Self {
            noise: Noise::of_columns(vec![1.0; self.variables]),
            coordinates: Arc::clone(&self.coordinates),
            ..*self
        }
    }

    /// The same points with rounding as the only noise, in the columns that are exact here. Equations
    /// among those are fitted to this.
    pub fn exact_columns(&self) -> Self {
        let units = (0..self.variables).map(|j| f64::from(self.noise.is_exact(j)));
        Self {
            noise: Noise::of_columns(units.collect()),
            coordinates: Arc::clone(&self.coordinates),
            ..*self
        }
    }

    pub fn subset(&self, chosen: &[usize]) -> Self {
        let coordinates = chosen.iter().flat_map(|&p| self.point(p));
        Self {
            coordinates: Arc::new(coordinates.copied().collect()),
            noise: self.noise.subset(chosen),
            ..*self
        }
    }

    /// The first `count` points, or all.
    pub fn first(&self, count: usize) -> Self {
        self.subset(&Vec::from_iter(0..count.min(self.count())))
    }

    /// The points with zeros in all but these `columns`.
    pub fn in_columns(&self, columns: &[usize]) -> Self {
        let mut coordinates = self.coordinates.to_vec();
        for (index, x) in coordinates.iter_mut().enumerate() {
            if !columns.contains(&(index % self.variables)) {
                *x = 0.0;
            }
        }
        Self {
            coordinates: Arc::new(coordinates),
            ..self.clone()
        }
    }

    /// The points whose flag is set.
    pub fn only(&self, kept: &[bool]) -> Self {
        self.subset(&indices(kept))
    }

    /// At most `most` of the points, always the same ones.
    pub fn sample(&self, most: usize) -> Self {
        self.subset(&sample(self.count(), most))
    }

    /// Which points to look at, at most `most`. A sample of heavily repeated points would miss the
    /// rare ones, so it is then drawn from one of each.
    pub fn varied_sample(&self, most: usize) -> Vec<usize> {
        let plain = sample(self.count(), most);
        if plain.len() == self.count() || 2 * self.subset(&plain).count_different() > most {
            return plain;
        }
        let mut different = self.different();
        different.sort_unstable();
        let chosen = sample(different.len(), most);
        chosen.into_iter().map(|i| different[i]).collect()
    }

    /// For each point, the squared distance to a near neighbour. Strays fill more dimensions than a zero set,
    /// and so are more isolated.
    pub fn isolation(&self) -> Vec<f64> {
        let others = self.sample(SAMPLE);
        let share = (NEIGHBOUR as f64 + 0.5) / others.count() as f64;
        let of_point = |p: usize| {
            let squares = others
                .iter()
                .map(|other| square_between(self.point(p), other));
            quantile(squares, share)
        };
        let stretches = in_pieces(self.count(), 128, |points| {
            points.map(of_point).collect::<Vec<_>>()
        });
        stretches.concat()
    }

    /// The number of points that differ from each other.
    pub fn count_different(&self) -> usize {
        self.different().len()
    }

    /// The longest move, in units of the noise, that rounding may have made of a point on a level floor.
    ///
    /// Where most points share the value of a column, they lie on a plane exactly, and those that were rounded to the
    /// next value would all be outliers. Such a value is a small step away, and is taken by several points.
    pub fn rounding_of_levels(&self) -> f64 {
        let sample = self.sample(SAMPLE);
        let mut longest = 0.0_f64;
        for (j, &unit) in self.noise.typical().iter().enumerate() {
            let level = median(sample.iter().map(|point| point[j]));
            let mut gaps: Vec<f64> = sample
                .iter()
                .map(|point| (point[j] - level).abs())
                .collect();
            gaps.retain(|gap| *gap > self.resolution);
            let step = gaps.iter().copied().fold(f64::INFINITY, f64::min);
            let at_the_next_level = gaps.iter().filter(|gap| **gap < 1.01 * step).count();
            let is_rounded =
                2 * gaps.len() < sample.count() && 2 * at_the_next_level > gaps.len().max(4);
            if is_rounded && step < COARSEST_STEP * sample.radius() && unit > 0.0 {
                longest = longest.max(2.5 * step / unit);
            }
        }
        longest
    }

    /// The root mean square distance from the centroid.
    fn radius(&self) -> f64 {
        let centre = self.centroid();
        mean(self.iter().map(|point| square_between(point, &centre))).sqrt()
    }

    /// Whether a coordinate has at most so many different `values`.
    pub fn takes_at_most(&self, variable: usize, values: u32) -> bool {
        let mut seen = Vec::new();
        self.iter().all(|point| {
            if !seen.contains(&point[variable]) {
                seen.push(point[variable]);
            }
            seen.len() <= values as usize
        })
    }

    /// One of each set of equal points, in the order of their coordinates.
    pub fn different(&self) -> Vec<usize> {
        let mut all: Vec<usize> = rising_indices(&self.coordinates, self.variables);
        all.dedup_by_key(|p| self.point(*p));
        all
    }
}
