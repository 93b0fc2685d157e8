//! The zero set of some polynomials, with distances to first order, or to second for one polynomial.

use super::{Miss, Probe, add_multiple, dot};
use crate::models::cloud::Cloud;
use crate::models::equations::Variety;
use crate::models::equations::polynomials::Model;
use crate::models::equations::polynomials::monomials::Monomials;
use crate::models::equations::polynomials::patch::Patch;
use crate::models::equations::polynomials::support::Support;
use crate::models::equations::taubin::spectrum::Spectrum;
use crate::models::statistics::median;

/// This share of the typical squared slope is added at each point of a fit, so that a node does not decide.
const NODE: f64 = 0.005;

/// Polynomials in (place − `centre`) / `scales`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Implicit {
    pub monomials: Monomials,
    pub centre: Vec<f64>,
    pub scales: Vec<f64>,
    pub equations: Vec<Vec<f64>>,
    pub codimension: usize,
    /// That of each equation, in rising order.
    degrees: Vec<u64>,
    /// For each equation and variable, the derivative on the monomials of lower degree.
    slopes: Vec<f64>,
}

impl Implicit {
    pub fn new(
        monomials: Monomials,
        centre: Vec<f64>,
        scales: Vec<f64>,
        mut equations: Vec<Vec<f64>>,
        codimension: usize,
    ) -> Self {
        let degree = |own: &Vec<f64>| {
            own.iter()
                .rposition(|c| *c != 0.0)
                .map_or(0, |t| monomials.terms[t].degree())
        };
        equations.sort_by_key(degree);
        let (n, lower) = (centre.len(), monomials.lower());
        let mut slopes = vec![0.0; equations.len() * n * lower];
        for (i, own) in equations.iter().enumerate() {
            for (quotients, c) in monomials.quotients.iter().zip(own) {
                for q in quotients {
                    slopes[(i * n + q.variable) * lower + q.place] +=
                        c * f64::from(q.exponent) / scales[q.variable];
                }
            }
        }
        Self {
            degrees: equations.iter().map(degree).collect(),
            monomials,
            centre,
            scales,
            equations,
            codimension,
            slopes,
        }
    }

    pub fn of_variety(variety: &Variety) -> Self {
        let scales = variety
            .frame
            .exponents
            .iter()
            .map(|&exponent| 2f64.powi(exponent))
            .collect();
        let codimension = variety.frame.centre.len() - variety.dimension;
        Self::new(
            variety.surface.monomials.clone(),
            variety.frame.centre.clone(),
            scales,
            variety.surface.coefficients.clone(),
            codimension,
        )
    }

    /// The steepest polynomial of the `support` on the points. Their weights undo the slopes of an `earlier` one.
    pub fn fit(support: &Support, cloud: &Cloud, earlier: Option<&Self>) -> Option<Self> {
        let (n, mut weights) = (cloud.variables, vec![1.0; cloud.count()]);
        if let Some(earlier) = earlier {
            let room = &mut Vec::new();
            for (weight, place) in weights.iter_mut().zip(cloud.iter()) {
                let gradient = &earlier.linearized(place, room)[1..=n];
                *weight = dot(gradient, gradient);
            }
            let floor = NODE * median(weights.iter().copied());
            weights
                .iter_mut()
                .for_each(|weight| *weight = (*weight + floor).recip());
        }
        // A span that the user gives does not survive a shift.
        let (mut centre, mut scale) = (vec![0.0; n], 1.0);
        if support.basis.is_none() {
            cloud
                .iter()
                .for_each(|place| add_multiple(&mut centre, (cloud.count() as f64).recip(), place));
            scale = cloud
                .iter()
                .map(|place| crate::points::tree::square_between(place, &centre))
                .fold(0.0, f64::max)
                .sqrt();
        }
        let places = cloud
            .places
            .iter()
            .enumerate()
            .map(|(i, x)| (x - centre[i % n]) / scale);
        let cloud = Cloud {
            places: places.collect::<Vec<_>>().into(),
            ..cloud.clone()
        };
        let patch = Patch::new(&Model::empty(n, Vec::new()), cloud);
        let steepest = Spectrum::new(&patch, support).steepest(&weights);
        let column = support.spread([&steepest.first()?.coefficients[..]].into_iter());
        Some(Self::new(
            support.monomials.clone(),
            centre,
            vec![scale; n],
            vec![column.col_as_slice(0).to_vec()],
            1,
        ))
    }

    pub fn highest_degree(&self) -> u32 {
        self.monomials.degree()
    }

    pub(super) fn degree(&self) -> u64 {
        self.degrees
            .iter()
            .rev()
            .take(self.codimension)
            .fold(1, |all, own| all.saturating_mul(*own))
    }

    pub(super) fn flat_directions(&self) -> usize {
        self.degrees
            .partition_point(|&degree| degree <= 1)
            .min(self.codimension - 1)
    }

    /// Writes the monomials at `place` into the start of `room`, and returns them.
    fn terms<'a>(&self, place: impl Iterator<Item = f64>, room: &'a mut [f64]) -> &'a [f64] {
        let (own, terms) = room.split_at_mut(self.centre.len());
        for (j, x) in place.enumerate() {
            own[j] = (x - self.centre[j]) / self.scales[j];
        }
        terms[0] = 1.0;
        self.monomials.write(own, terms);
        &terms[..self.monomials.len()]
    }

    /// For each equation, a row with its value and its gradient. Room for [`Self::terms`] follows.
    fn linearized<'a>(&self, place: &[f64], room: &'a mut Vec<f64>) -> &'a mut [f64] {
        let (n, r) = (place.len(), self.equations.len());
        room.resize(r * (n + 1) + n + self.monomials.len(), 0.0);
        let (rows, rest) = room.split_at_mut(r * (n + 1));
        let terms = self.terms(place.iter().copied(), rest);
        let mut slopes = self.slopes.chunks_exact(self.slopes.len() / (r * n));
        for (row, own) in rows.chunks_exact_mut(n + 1).zip(&self.equations) {
            row[0] = dot(own, terms);
            row[1..]
                .iter_mut()
                .zip(slopes.by_ref().take(n))
                .for_each(|(slope, own)| *slope = dot(own, terms));
        }
        room
    }

    pub(super) fn miss(&self, place: &[f64], probe: &mut Probe) -> Miss {
        let (n, r, flat) = (place.len(), self.equations.len(), self.flat_directions());
        let (rows, rest) = self
            .linearized(place, &mut probe.room)
            .split_at_mut(r * (n + 1));
        let (mut miss, value) = (Miss::default(), rows[0]);
        probe.away.fill(0.0);
        // Gram-Schmidt on the gradients, the linear equations first and then always the steepest.
        for i in 0..self.codimension {
            let steepness = |row: usize| {
                dot(
                    &rows[row * (n + 1) + 1..][..n],
                    &rows[row * (n + 1) + 1..][..n],
                )
            };
            let pivot = (i..if i < flat { i + 1 } else { r })
                .max_by(|&a, &b| steepness(a).total_cmp(&steepness(b)))
                .unwrap_or(i);
            let length = steepness(pivot).sqrt();
            (0..=n).for_each(|j| rows.swap(i * (n + 1) + j, pivot * (n + 1) + j));
            let (own, later) = rows[i * (n + 1)..].split_at_mut(n + 1);
            own.iter_mut().for_each(|entry| *entry /= length);
            for row in later.chunks_exact_mut(n + 1) {
                add_multiple(row, -dot(&row[1..], &own[1..]), own);
            }
            add_multiple(&mut probe.away, own[0], &own[1..]);
            miss.square += own[0] * own[0];
            if i < flat {
                miss.across = miss.square;
            }
        }
        match r == flat + 1 {
            true => probe.normal.copy_from_slice(&rows[flat * (n + 1) + 1..]),
            false => probe.normal.fill(0.0),
        }
        if r > 1 || value == 0.0 {
            return miss;
        }
        // To first order, a repeated factor would halve every distance. What is left of the value at the
        // foot gives the parabola along the normal, and its root if it has one.

        let foot = place.iter().zip(&probe.away).map(|(x, away)| x - away);
        let left = (dot(&self.equations[0], self.terms(foot, rest)) / value).max(-0.5);
        let stretch = if left < 0.25 {
            2.0 / (1.0 + (1.0 - 4.0 * left).sqrt())
        } else {
            8.0 * left
        };
        miss.square *= stretch * stretch;
        miss
    }
}
