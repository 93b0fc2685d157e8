//! The steepest polynomials of one degree, as candidates for equations.

use faer::Mat;

use super::consensus::inlier_weights;
use super::evidence::{Appraisal, Threshold, appraise};
use super::spectrum::Spectrum;
use crate::algebra::zero_set::Steep;
use crate::models::equations::polynomials::projected::Projected;
use crate::models::equations::polynomials::support::Support;
use crate::models::trimming::Trimming;

/// How many of the steepest polynomials are looked at to judge a degree.
const JUDGED: usize = 4;

/// The points that a stage of the search works on.
pub(crate) struct Stage {
    pub projected: Projected,
    pub trimming: Trimming,
    /// How [isolated](crate::models::cloud::Cloud::isolation) each point is, or empty if no outliers are allowed.
    pub isolation: Vec<f64>,
    /// The number of different points that must be kept.
    pub points: usize,
    pub threshold: Threshold,
    /// The most distance that is taken for noise, if that is known.
    pub limit: Option<f64>,
    /// A curved polynomial must imply less noise than this. One that is nearly a hyperplane has
    /// little blur wherever the points lie, so it counts only if it beats the hyperplanes.
    pub ceiling: f64,
}

impl Stage {
    pub fn new(projected: Projected, trimming: Trimming, limit: Option<f64>) -> Self {
        let cloud = &projected.cloud;
        let different = projected.cloud.count_different();
        Self {
            isolation: if trimming.allowed(cloud.count()) > 0 {
                cloud.isolation()
            } else {
                Vec::new()
            },
            points: different - trimming.allowed(different),
            threshold: limit.map_or(Threshold::ALONE, |_| Threshold::WITH_TOLERANCE),
            ceiling: f64::INFINITY,
            projected,
            trimming,
            limit,
        }
    }
}

/// A polynomial that may be an equation.
pub(crate) struct Candidate<'a> {
    pub coefficients: &'a [f64],
    /// The noise that its distance implies.
    pub noise: f64,
    pub blur: f64,
    distance: f64,
    /// Whether its blur is low enough to count as evidence.
    is_sharp: bool,
}

/// The noise that the closest polynomials of a degree imply.
pub(crate) struct LeastNoise {
    pub of_any: f64,
    /// That of the closest one that is sharp, if one is.
    pub of_sharp: Option<f64>,
}

/// Taubin's fit at one degree.
pub(crate) struct Survey<'a> {
    pub stage: &'a Stage,
    pub support: Support,
    /// The points that the polynomials were fitted to.
    pub inliers: Vec<bool>,
    steepest: Vec<Steep>,
}

impl<'a> Survey<'a> {
    pub fn new(stage: &'a Stage, support: Support) -> Self {
        let spectrum = Spectrum::new(&stage.projected, &support);
        let weights = if stage.isolation.is_empty() {
            vec![1.0; stage.projected.cloud.count()]
        } else {
            inlier_weights(&spectrum, &stage.isolation, stage.trimming)
        };
        Self {
            steepest: spectrum.steepest(&weights),
            inliers: weights.iter().map(|&weight| weight > 0.0).collect(),
            stage,
            support,
        }
    }

    pub fn columns(&self, candidates: &[Candidate<'_>]) -> Mat<f64> {
        self.support
            .spread(candidates.iter().map(|candidate| candidate.coefficients))
    }

    /// The factor by which chance can shorten a distance at this degree.
    pub fn chance_factor(&self) -> f64 {
        Threshold::ALONE.chance_factor(self.stage.points, self.support.len())
    }

    /// The `count` steepest polynomials.
    pub fn first(&self, count: usize) -> Vec<Candidate<'_>> {
        let stage = self.stage;
        let terms = self.support.len();
        let steepest = &self.steepest[..count.min(self.steepest.len())];
        if steepest.is_empty() {
            return Vec::new();
        }
        let columns = self
            .support
            .spread(steepest.iter().map(|steep| &steep.coefficients[..]));
        let overfit = (stage.points as f64 / (stage.points + 1 - terms) as f64).sqrt();
        let is_flat = self.support.monomials.degree() == 1;
        let candidate = |(i, appraisal): (usize, Appraisal)| {
            let noise = appraisal.distance * overfit;
            let blur = noise * appraisal.curvature;
            let judged = if is_flat && stage.limit.is_none() {
                self.flatness(i) * overfit
            } else {
                blur
            };
            Candidate {
                coefficients: &self.steepest[i].coefficients,
                distance: appraisal.distance,
                is_sharp: judged <= stage.threshold.limit(stage.points, terms)
                    && (is_flat || noise < stage.ceiling),
                noise,
                blur,
            }
        };
        let appraisals = appraise(
            &stage.projected,
            &self.support,
            columns.as_ref(),
            stage.trimming,
        );
        appraisals.into_iter().enumerate().map(candidate).collect()
    }

    /// A hyperplane does not bend, so its blur is the thickness of the points over their length: the
    /// widest gap between the extents from that of hyperplane `i` on.
    fn flatness(&self, i: usize) -> f64 {
        let gaps = self.steepest[i..].windows(2);
        let widest = gaps.fold(1.0, |gap: f64, p| gap.min(p[0].distance / p[1].distance));
        // A direction that is missing was too long for its slope to be resolved.
        let missing = self.steepest.len() + 1 < self.support.len();
        if missing { 0.0 } else { widest }
    }

    pub fn least_noise(&self) -> LeastNoise {
        let first = self.first(JUDGED);
        let sharp = first.iter().filter(|candidate| candidate.is_sharp);
        LeastNoise {
            of_any: first
                .iter()
                .map(|candidate| candidate.noise)
                .reduce(f64::min)
                .unwrap_or(f64::INFINITY),
            of_sharp: sharp.map(|candidate| candidate.noise).reduce(f64::min),
        }
    }

    /// The sharp polynomials within `limit` of the points, steepest first.
    pub fn candidates(&self, limit: f64) -> Vec<Candidate<'_>> {
        // These distances are rough, and the fit by orthogonal distance has the last word.
        let limit = 1.25 * limit;
        let mut candidates = self.first(self.steepest.partition_point(|s| s.distance <= limit));
        candidates.retain(|candidate| candidate.is_sharp && candidate.distance <= limit);
        candidates
    }
}
