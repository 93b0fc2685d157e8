//! What the tests know of the run that they serve.

use std::cell::RefCell;

use super::perturbation::{Carried, Conditioning, WideProducts};
use crate::algebra::power_product::PowerProduct;
use crate::ideals::soi::report::{Decision, Step};
use crate::ideals::soi::settings::{Criterion, Norm, Settings};
use crate::numbers::linalg::dot;
use crate::numbers::scalar::{Magnitude, Scalar};
use crate::points::EmpiricalPoints;

pub(in crate::ideals::soi) struct Context<'a, T> {
    pub settings: &'a Settings,
    pub points: &'a EmpiricalPoints<T>,
    /// Whether no wider precision will follow.
    pub last: bool,
    /// For each axis, the move along it that just reaches the threshold.
    pub thresholds: Vec<T>,
    /// The products at the next precision, once a term has needed them.
    pub wide_products: RefCell<WideProducts>,
    /// The bases that the hard terms are solved in.
    pub conditioning: RefCell<Conditioning<T>>,
}

impl<'a, T: Scalar> Context<'a, T> {
    pub fn new(settings: &'a Settings, points: &'a EmpiricalPoints<T>, last: bool) -> Self {
        let tolerance = points.tolerance();
        let bits = points.precision();
        let root = |count: usize| T::from_f64(count as f64, bits).sqrt();
        let exponent = tolerance
            .iter()
            .map(Magnitude::of)
            .fold(Magnitude::ZERO, Magnitude::max)
            .exponent();
        let scaled: Vec<T> = tolerance
            .iter()
            .map(|value| value.clone().shifted(-exponent))
            .collect();
        let euclidean = (root(points.count()) * &dot(&scaled, &scaled).sqrt()).shifted(exponent);
        let threshold = |tolerance: &T| match settings.norm {
            _ if settings.criterion == Criterion::Nbm => tolerance.clone(),
            Norm::Euclidean if Magnitude::of(tolerance) > Magnitude::ZERO => euclidean.clone(),
            _ => root(points.count() * points.variables()) * tolerance,
        };
        Self {
            points,
            last,
            settings,
            wide_products: RefCell::default(),
            conditioning: RefCell::new(Conditioning::new()),
            thresholds: tolerance.iter().map(threshold).collect(),
        }
    }

    /// Takes up the work on hard terms that an earlier pass has `carried` over.
    pub fn resuming(self, carried: Option<Carried>) -> Self {
        if let Some(carried) = carried {
            self.conditioning
                .replace(Conditioning::resumed(&carried, self.points.precision()));
        }
        self
    }

    /// The work on hard terms that a later pass can take up.
    pub fn carried(&self) -> Carried {
        self.conditioning.borrow().carried(self.points.precision())
    }

    /// The most bits that a decision has used.
    pub fn bits(&self) -> u32 {
        self.wide_products
            .borrow()
            .bits()
            .unwrap_or(self.points.precision())
    }

    /// Whether no move along this axis is allowed.
    pub fn is_exact(&self, variable: usize) -> bool {
        Magnitude::of(&self.thresholds[variable]) == Magnitude::ZERO
    }

    /// The step of a term whose residual is zero.
    pub fn vanishing(&self, term: &PowerProduct) -> Step {
        Step {
            perturbation: self.settings.measure_perturbations.then_some(0.0),
            ..Step::new(term, Decision::Corner, 0.0)
        }
    }
}
