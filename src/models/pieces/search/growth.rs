//! A piece that grows from some points, as if it were alone among strays.

use super::field::Field;
use crate::models::pieces::locus::{Catalogue, Kind, Miss, Model, Probe, dot};
use crate::models::pieces::profile::{Profile, SEARCH_TAILS};
use crate::models::statistics::median;

/// A point with less weight than this has none.
const NEGLIGIBLE: f64 = 0.05;

/// Growth ends after so many steps, or after so many that gain nothing.
const STEPS: (usize, usize) = (120, 3);

/// The most points that a fit is made on, for each parameter.
const FITTED: usize = 60;

/// A fit leaves out the members beyond so many scales in each direction.
const TAIL: f64 = 3.5;

/// A piece looks beyond its gaps once it gains this much. It may allow for so many times its noise there, as it
/// was not fitted there, and goes on if it finds so many points and then gains so much more.
const HOPEFUL: f64 = 12.0;
const LOOSER: f64 = 2.0;
const BEYOND: usize = 4;
const ACROSS_A_GAP: f64 = 4.0;

/// Noise that is wider than the neighbourhoods does not show in them.
pub(super) const THICKEST: f64 = 1.0;

/// All vectors but the `support` have an entry for each point of the field.
#[derive(Clone)]
pub(super) struct Growth {
    pub model: Model,
    pub profile: Profile,
    /// The points that have a weight, or a neighbour with one. Elsewhere the other entries mean nothing.
    pub support: Vec<usize>,
    pub misses: Vec<Miss>,
    /// The chance that a point is a member.
    pub weights: Vec<f64>,
    /// S, lowered where further sheets of the locus have some of the neighbours.
    pub sharpness: Vec<f64>,
    /// The log-likelihood against no structure.
    pub gain: f64,
}

impl Growth {
    /// With these `members`, and noise to suit them.
    pub fn new(field: &Field, model: Model, members: &[usize]) -> Self {
        let (count, probe) = (field.count(), &mut Probe::new(field.cloud.variables));
        let misses: Vec<Miss> = field
            .places(members)
            .map(|place| model.locus.miss(place, probe))
            .collect();
        let typical = (median(misses.iter().map(|miss| miss.square))
            / model.locus.codimension() as f64)
            .sqrt();
        let scale = (1.5 * typical).clamp(field.bounds.0, field.bounds.1);
        let mut profile = Profile::new(&model.locus, scale, scale, SEARCH_TAILS);
        for _ in 0..2 {
            profile = profile.improved(
                misses.iter().map(|&miss| (miss, 1.0)),
                model.parameters,
                field.bounds,
            );
        }
        let mut weights = vec![0.0; count];
        members.iter().for_each(|&p| weights[p] = 1.0);
        let mut growth = Self {
            support: members.to_vec(),
            misses: vec![Miss::default(); count],
            sharpness: vec![0.0; count],
            gain: 0.0,
            model,
            profile,
            weights,
        };
        growth.weigh(field);
        growth
    }

    pub fn members(&self) -> Vec<usize> {
        self.support
            .iter()
            .copied()
            .filter(|&p| self.weights[p] > 0.5)
            .collect()
    }

    fn is_too_thick(&self, field: &Field) -> bool {
        field.thickness(&self.profile, &self.members()) > THICKEST
    }

    /// The members that a fit may trust.
    pub fn core(&self) -> Vec<usize> {
        let (limit, mut core) = (
            TAIL * TAIL * self.model.locus.codimension() as f64,
            self.members(),
        );
        core.retain(|&p| self.profile.standard(self.misses[p]) < limit);
        core
    }

    /// Measures the support, and returns for each of its points how many neighbours are members, and how
    /// many of those are on its own sheet.
    fn survey(&mut self, field: &Field) -> Vec<(f64, f64)> {
        let (n, is_flat) = (
            field.cloud.variables,
            matches!(self.model.kind, Kind::Flat(_)),
        );
        let (probe, mut normals) = (
            &mut Probe::new(n),
            vec![0.0; if is_flat { 0 } else { n * field.count() }],
        );
        for &p in &self.support {
            self.misses[p] = self.model.locus.miss(field.cloud.place(p), probe);
            if !is_flat {
                normals[p * n..][..n].copy_from_slice(&probe.normal);
            }
        }
        // With the length of the normals known, this takes a third of the time.
        match n {
            _ if is_flat => self.company(field, &normals, 0),
            2 => self.company(field, &normals, 2),
            3 => self.company(field, &normals, 3),
            _ => self.company(field, &normals, n),
        }
    }

    /// The counts of [`Self::survey`], from `normals` of length `n`.
    #[inline(always)]
    fn company(&self, field: &Field, normals: &[f64], n: usize) -> Vec<(f64, f64)> {
        let mut counts = Vec::with_capacity(self.support.len());
        for &p in &self.support {
            let (normal, mut all, mut opposite) = (&normals[p * n..][..n], 0.0, 0.0);
            for q in field.neighbours(p) {
                all += self.weights[q];
                opposite += self.weights[q] * f64::from(dot(normal, &normals[q * n..][..n]) < 0.0);
            }
            counts.push((all, all - opposite));
        }
        counts
    }

    /// One step of expectation and maximisation for the weights and the noise, which reaches one ring further.
    pub fn weigh(&mut self, field: &Field) {
        self.support = field.surroundings(
            self.support
                .iter()
                .copied()
                .filter(|&p| self.weights[p] > 0.0),
        );
        let counts = self.survey(field);
        self.gain = 0.0;
        for (&p, (all, same)) in self.support.iter().zip(counts) {
            let sheet = if all > 0.0 { same / all } else { 0.0 };
            self.sharpness[p] = self.profile.sharpness(self.misses[p], field.widths[p]) * sheet;
            let own = field.share(all) * self.sharpness[p];
            let density = own + field.background(p, all);
            self.weights[p] = if own > NEGLIGIBLE * density {
                own / density
            } else {
                0.0
            };
            self.gain += field.value(p, density);
        }
        let misses = self
            .support
            .iter()
            .map(|&p| (self.misses[p], self.weights[p]));
        self.profile = self
            .profile
            .improved(misses, self.model.parameters, field.bounds);
    }

    fn refit(&mut self, field: &Field, catalogue: &Catalogue, most: usize) {
        let core = field.cloud.subset(&self.core());
        let core = if core.count() > most {
            core.sample(most)
        } else {
            core
        };
        if let Some(model) = catalogue.refit(&self.model, &core) {
            self.model = model;
        }
    }

    /// Fits and weighs for as long as that gains.
    pub fn grown(mut self, field: &Field, catalogue: &Catalogue) -> Self {
        let (mut best, mut idle, most) = (self.gain, 0, FITTED * self.model.parameters);
        for _ in 0..STEPS.0 {
            self.refit(field, catalogue, most);
            self.weigh(field);
            idle = if self.gain > best + 0.5 { 0 } else { idle + 1 };
            best = best.max(self.gain);
            if idle == STEPS.1 || self.is_too_thick(field) {
                break;
            }
        }
        if self.members().len() > most {
            self.refit(field, catalogue, usize::MAX);
            self.weigh(field);
        }
        self
    }

    /// The same piece with whatever else lies near its locus, beyond gaps, if that is more than a few points.
    pub fn extended(&self, field: &Field, looseness: f64) -> Option<Self> {
        let (mut wider, probe, mut loose) = (
            self.clone(),
            &mut Probe::new(field.cloud.variables),
            self.profile,
        );
        (loose.scale, loose.across) = (looseness * loose.scale, looseness * loose.across);
        wider.support = (0..field.count()).collect();
        for p in (0..field.count()).filter(|&p| self.weights[p] < 0.5) {
            let miss = self.model.locus.miss(field.cloud.place(p), probe);
            wider.weights[p] = f64::from(loose.sharpness(miss, field.widths[p]) > 1.0);
        }
        for _ in 0..3 {
            wider.profile = loose;
            wider.weigh(field);
        }
        let members = wider.members();
        let is_beyond = |p: &&usize| {
            field.neighbours(**p).map(|q| self.weights[q]).sum::<f64>() < field.size as f64 / 4.0
                && self.weights[**p] < 0.5
        };
        (members.iter().filter(is_beyond).count() >= BEYOND).then_some(wider)
    }

    /// Grown, and extended for as long as that gains.
    pub fn completed(self, field: &Field, catalogue: &Catalogue) -> Self {
        let mut best = self.grown(field, catalogue);
        while best.gain > HOPEFUL && !best.is_too_thick(field) {
            let wider = |looseness| {
                Some(best.extended(field, looseness)?.grown(field, catalogue))
                    .filter(|wider| wider.gain > best.gain + ACROSS_A_GAP)
            };
            let Some(wider) = wider(1.0).or_else(|| wider(LOOSER)) else {
                break;
            };
            best = wider;
        }
        best
    }
}
