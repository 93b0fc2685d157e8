//! The points as the search sees them: centred, scaled and in f64.

use std::cmp::Ordering;

use crate::points::sample;
use crate::search::equations::statistics::median;

/// Points of order 1. A move e takes coordinate j by eⱼ·unitⱼ, so noise is alike in all directions of e.
#[derive(Clone)]
pub(crate) struct Cloud {
    pub variables: usize,
    /// Point after point.
    pub places: Vec<f64>,
    /// For all points at once, or point after point.
    pub units: Vec<f64>,
    /// Moves that are shorter than this can be rounding error.
    pub resolution: f64,
}

impl Cloud {
    pub fn count(&self) -> usize {
        self.places.len() / self.variables
    }

    pub fn place(&self, p: usize) -> &[f64] {
        &self.places[p * self.variables..][..self.variables]
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        self.places.chunks_exact(self.variables)
    }

    pub fn shares_units(&self) -> bool {
        self.units.len() == self.variables
    }

    pub fn units(&self, p: usize) -> &[f64] {
        let start = if self.shares_units() { 0 } else { p };
        &self.units[start * self.variables..][..self.variables]
    }

    /// For each point, the factor that makes its units as long as a typical point's. Without it, the
    /// points with the largest tolerances would decide every sum of squares.
    pub fn levelling(&self) -> Vec<f64> {
        if self.shares_units() {
            return vec![1.0; self.count()];
        }
        let length = |p: usize| {
            self.units(p)
                .iter()
                .map(|unit| unit * unit)
                .sum::<f64>()
                .sqrt()
        };
        let typical = median((0..self.count()).map(length));
        (0..self.count()).map(|p| typical / length(p)).collect()
    }

    /// Point `p` after the move `shift`.
    pub fn moved(&self, p: usize, shift: &[f64]) -> impl Iterator<Item = f64> {
        let parts = self.place(p).iter().zip(self.units(p)).zip(shift);
        parts.map(|((x, unit), part)| x + unit * part)
    }

    pub fn subset(&self, chosen: &[usize]) -> Self {
        let owners = if self.shares_units() { &[0] } else { chosen };
        Self {
            places: chosen
                .iter()
                .flat_map(|&p| self.place(p))
                .copied()
                .collect(),
            units: owners
                .iter()
                .flat_map(|&p| self.units(p))
                .copied()
                .collect(),
            ..*self
        }
    }

    /// The points whose flag is set.
    pub fn only(&self, kept: &[bool]) -> Self {
        self.subset(&(0..kept.len()).filter(|&p| kept[p]).collect::<Vec<_>>())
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
        (sample(different.len(), most)
            .into_iter()
            .map(|i| different[i]))
        .collect()
    }

    /// The number of points that differ from each other.
    pub fn count_different(&self) -> usize {
        self.different().len()
    }

    /// Whether a coordinate has at most so many different `values`.
    pub fn takes_at_most(&self, variable: usize, values: u32) -> bool {
        let mut seen = Vec::new();
        self.iter().all(|place| {
            if !seen.contains(&place[variable]) {
                seen.push(place[variable]);
            }
            seen.len() <= values as usize
        })
    }

    fn different(&self) -> Vec<usize> {
        let mut all: Vec<usize> = (0..self.count()).collect();
        all.sort_by(|&a, &b| (self.place(a).partial_cmp(self.place(b))).unwrap_or(Ordering::Equal));
        all.dedup_by_key(|p| self.place(*p));
        all
    }
}
