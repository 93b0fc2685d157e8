//! The search, degree by degree. `docs/equations.md` explains its rules.

use std::ops::ControlFlow;

use super::adoption::adopt;
use super::survey::{Stage, Survey};
use super::ties::Ties;
use crate::algebra::power_product::term_count;
use crate::error::Error;
use crate::models::cloud::Cloud;
use crate::models::equations::gauss_newton::refinement::Fit;
use crate::models::equations::polynomials::Model;
use crate::models::equations::polynomials::projected::Projected;
use crate::models::equations::polynomials::support::Support;
use crate::models::equations::variety::report::{DegreeTrial, Stop, VarietyProgress};
use crate::models::trimming::Trimming;
use crate::points::precision::Limits;

/// Without a maximum degree, the search goes to this degree in up to two variables.
const HIGHEST_IN_THE_PLANE: u32 = 8;

/// In more variables, where the terms multiply faster, it goes to this one.
const HIGHEST_IN_SPACE: u32 = 6;

/// Unasked, the search tries no degree with more terms than this, as its time grows with their cube.
const MOST_TERMS: f64 = 500.0;

/// Once it has an equation to show, a further degree is worth only so many terms.
const MOST_FURTHER_TERMS: f64 = 130.0;

/// A higher degree replaces a lower one if it brings the points closer by this factor, beyond chance. The measure of
/// the other searches cannot stand in: with points enough, it makes a cubic of any circle that is slightly out of round.
const FAR_BETTER: f64 = 1.5;

/// With a tolerance, a degree is replaced only if it also leaves this share of the points beyond that.
const TOO_MANY_BEYOND: f64 = 0.05;

/// Without a tolerance, equations count up to this multiple of the noise that the closest implies.
const SAME_NOISE: f64 = 2.5;

pub(crate) type Observer<'a> = &'a mut dyn FnMut(VarietyProgress) -> ControlFlow<()>;

pub(crate) struct Search<'a> {
    pub cloud: &'a Cloud,
    /// The length of a move of one tolerance, unless the noise is unknown.
    pub tolerance: Option<f64>,
    pub trimming: Trimming,
    pub max_degree: Option<u32>,
    pub observer: Observer<'a>,
    pub trials: Vec<DegreeTrial>,
    pub ties: Ties,
    pub limits: Limits,
    /// Why the equations that were found could not be fitted, which ends the search.
    pub refusal: Option<Error>,
}

/// The best equations of a pass over the degrees.
struct Leader {
    fit: Fit,
    /// The noise that the closest of them implies.
    noise: f64,
    /// The index of the trial that found them.
    trial: usize,
}

/// The most terms that a search with these settings can come to.
pub(crate) fn most_terms(variables: usize, max_degree: Option<u32>) -> f64 {
    let usual = term_count(variables, HIGHEST_IN_THE_PLANE).min(MOST_TERMS);
    max_degree.map_or(usual.max(variables as f64 + 1.0), |d| {
        term_count(variables, d)
    })
}

impl Search<'_> {
    /// Adds equations to `model` while there are any, and says why there are no more.
    pub fn run(&mut self, model: Model) -> (Fit, Stop) {
        let mut fit = Fit::exact(model, self.cloud.count());
        loop {
            // Every finite set has equations of its own, which say nothing about its shape.
            if self.is_curve(&fit.model) {
                return (fit, Stop::Dimension);
            }
            match self.cut(&fit) {
                (Some(next), stop) if stop == Stop::Cancelled || self.refusal.is_some() => {
                    return (next, stop);
                }
                (Some(next), _) => fit = next,
                (None, stop) => return (fit, stop),
            }
        }
    }

    fn is_curve(&self, model: &Model) -> bool {
        let codimension = model.codimension + self.ties.reported.model.codimension;
        codimension > 0 && codimension + 1 >= self.cloud.variables
    }

    fn support(&self, model: &Model, degree: u32) -> Support {
        Support::new(&[model, &self.ties.all.model], degree)
    }

    fn stage(&self, known: &Fit) -> Stage {
        let cloud = self.cloud.only(&known.kept);
        let trimming = self.trimming.remaining(self.cloud.count(), cloud.count());
        let is_noisy = known.model.codimension > known.model.exact;
        let limit = self
            .tolerance
            .or_else(|| is_noisy.then(|| SAME_NOISE * known.noise()));
        let mut stage = Stage::new(Projected::new(&known.model, cloud), trimming, limit);
        if limit.is_none() {
            let hyperplanes = Survey::new(&stage, self.support(&known.model, 1));
            stage.ceiling = hyperplanes.least_noise().of_any / FAR_BETTER;
        }
        stage
    }

    /// Why `degree` is not tried, if it is not.
    fn obstacle(&self, variables: usize, degree: u32, has_equation: bool) -> Option<Stop> {
        if let Some(most) = self.max_degree {
            return (degree > most).then_some(Stop::MaxDegree);
        }
        let highest = if variables <= 2 {
            HIGHEST_IN_THE_PLANE
        } else {
            HIGHEST_IN_SPACE
        };
        let most = if has_equation && degree > 2 {
            MOST_FURTHER_TERMS
        } else {
            MOST_TERMS
        };
        (degree > 1 && (degree > highest || term_count(variables, degree) > most))
            .then_some(Stop::Work)
    }

    /// `known` with the equations of the lowest degree that cut its zero set further.
    fn cut(&mut self, known: &Fit) -> (Option<Fit>, Stop) {
        let model = &known.model;
        let mut stage = None;
        let mut best: Option<Leader> = None;
        // Exact equations outshine noisy ones of the same degree, so that degree is tried again.
        let is_spent = !model.is_linear() && model.exact < model.codimension;
        let mut degree = model.monomials.degree() + u32::from(is_spent);
        let stop = loop {
            let has_equation = best.is_some() || !model.is_linear();
            if let Some(stop) = self.obstacle(model.free.len(), degree, has_equation) {
                break stop;
            }
            // Within the tolerance, the next degree is only of interest, and not worth much work.
            let is_settled = best
                .as_ref()
                .is_some_and(|best| !self.is_strained(&best.fit));
            if is_settled && term_count(model.free.len(), degree) > MOST_FURTHER_TERMS {
                break Stop::Work;
            }
            // A column with few different values has an equation by itself, which explains nothing.
            if best.is_some()
                && model
                    .free
                    .iter()
                    .any(|&j| self.cloud.takes_at_most(j, degree))
            {
                break Stop::Work;
            }
            let progress = VarietyProgress::new(degree, model.count());
            if (self.observer)(progress).is_break() {
                break Stop::Cancelled;
            }
            self.ties.extend_to(degree);
            if best.is_none() && self.is_curve(model) {
                break Stop::Dimension;
            }
            let stage = &*stage.get_or_insert_with(|| self.stage(known));
            let support = self.support(model, degree);
            if support.indices.len() > stage.points {
                break Stop::TooFewPoints;
            }
            let survey = Survey::new(stage, support);
            let least = survey.least_noise();
            self.trials
                .push(DegreeTrial::new(degree, model.count(), least.of_any));
            let mut found = None;
            if let Some(noise) = least.of_sharp
                && best
                    .as_ref()
                    .is_none_or(|best| self.would_replace(best, noise, &survey))
            {
                found = self.fit_candidates(known, &survey, noise);
            }
            // With a known limit, one more degree is enough to show whether it would fit far better.
            let looked_ahead = found.is_none() && best.is_some() && stage.limit.is_some();
            best = found.or(best);
            let is_exact = best
                .as_ref()
                .is_some_and(|best| best.noise <= self.cloud.resolution);
            if looked_ahead || is_exact || self.refusal.is_some() {
                break Stop::Work;
            }
            degree += 1;
        };
        let Some(best) = best else {
            return (None, stop);
        };
        self.trials[best.trial].found = best.fit.model.count() - model.count();
        (Some(best.fit), stop)
    }

    /// Whether equations that imply this `noise` are so much closer than the `leader` that their degree is worth it.
    fn would_replace(&self, leader: &Leader, noise: f64, survey: &Survey<'_>) -> bool {
        noise * FAR_BETTER <= leader.noise * survey.chance_factor() && self.is_strained(&leader.fit)
    }

    /// `known` with the candidates of the latest trial, of which the closest implies this `noise`.
    fn fit_candidates(&mut self, known: &Fit, survey: &Survey<'_>, noise: f64) -> Option<Leader> {
        let implied_limit = (SAME_NOISE * noise).max(self.cloud.resolution);
        let limit = survey.stage.limit.unwrap_or(implied_limit);
        let mut is_affordable = |model: &Model| {
            self.refusal = self
                .limits
                .check_memory::<f64>(model.numbers(self.cloud), 53)
                .err();
            self.refusal.is_none()
        };
        let fit = adopt(
            known,
            survey,
            self.cloud,
            self.trimming,
            limit,
            &mut is_affordable,
        )?;
        Some(Leader {
            fit,
            noise,
            trial: self.trials.len() - 1,
        })
    }

    /// Whether a fit leaves room for a better one of higher degree.
    fn is_strained(&self, fit: &Fit) -> bool {
        self.tolerance.is_none_or(|tolerance| {
            let reach = tolerance * tolerance * fit.model.codimension as f64;
            let beyond = fit.squares.iter().filter(|&&square| square > reach).count();
            beyond as f64 > TOO_MANY_BEYOND * fit.squares.len() as f64
        })
    }
}
