//! Equations among the exact columns alone.
//!
//! No move changes the value of such a *tie*, so it has no distance and says nothing on the noise. It
//! holds to rounding or not at all. The search for the other equations only leaves its multiples out.

use super::adoption::adopt;
use super::survey::{Stage, Survey};
use crate::models::cloud::Cloud;
use crate::models::equations::gauss_newton::refinement::Fit;
use crate::models::equations::polynomials::Model;
use crate::models::equations::polynomials::projected::Projected;
use crate::models::equations::polynomials::support::Support;
use crate::models::trimming::Trimming;

pub(crate) struct Ties {
    pub all: Fit,
    /// The ties that are worth telling. From the degree at which the exact columns merely run out of different
    /// values, their equations explain nothing.
    pub reported: Fit,
    pub trimming: Trimming,
    cloud: Cloud,
    searched_degree: u32,
}

impl Ties {
    /// The linear ties. Up to this `fraction` of the points may break them.
    pub fn new(cloud: &Cloud, constant: &[usize], fraction: f64) -> Self {
        let exact = (0..cloud.variables)
            .filter(|&j| cloud.noise.is_exact(j))
            .collect();
        let cloud = cloud.exact_columns();
        let all = Fit::exact(Model::constants(&cloud, exact, constant), cloud.count());
        let mut ties = Self {
            reported: all.clone(),
            all,
            trimming: Trimming {
                fraction,
                safe: cloud.resolution,
            },
            cloud,
            searched_degree: 0,
        };
        ties.extend_to(1);
        ties
    }

    /// The variables that no linear tie has eliminated.
    pub fn free(&self) -> Vec<usize> {
        let is_free = |j: &usize| self.cloud.noise.is_exact(*j) || self.all.model.free.contains(j);
        (0..self.cloud.variables).filter(is_free).collect()
    }

    pub fn extend_to(&mut self, degree: u32) {
        while self.searched_degree < degree && !self.all.model.free.is_empty() {
            self.searched_degree += 1;
            if let Some(fit) = self.with_next_degree() {
                if !self.runs_out() {
                    self.reported = fit.clone();
                }
                self.all = fit;
            }
        }
    }

    /// Whether the exact columns have too few different values for the degree that was last searched.
    fn runs_out(&self) -> bool {
        let free = &self.all.model.free;
        let degree = self.searched_degree;
        let terms = Support::new(&[&self.all.model], degree).len();
        self.reported.model.count() < self.all.model.count()
            || free.iter().any(|&j| self.cloud.takes_at_most(j, degree))
            || self.cloud.in_columns(free).count_different() < terms
    }

    fn with_next_degree(&self) -> Option<Fit> {
        let known = &self.all;
        let limit = self.cloud.resolution;
        let kept = self.cloud.only(&known.kept);
        let trimming = self.trimming.remaining(self.cloud.count(), kept.count());
        let stage = Stage::new(Projected::new(&known.model, kept), trimming, Some(limit));
        let support = Support::new(&[&known.model], self.searched_degree);
        if support.len() > stage.points {
            return None;
        }
        adopt(
            known,
            &Survey::new(&stage, support),
            &self.cloud,
            self.trimming,
            limit,
            &mut |_| true,
        )
    }
}
