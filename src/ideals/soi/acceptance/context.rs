//! What the tests know of the run that they serve.

use std::cell::{Cell, RefCell};

use crate::algebra::power_product::PowerProduct;
use crate::ideals::orthogonal::Products;
use crate::ideals::soi::report::{Decision, Step};
use crate::ideals::soi::settings::{Criterion, Norm, Settings};
use crate::numbers::linalg::dot;
use crate::numbers::scalar::{DoubleDouble, Magnitude, Scalar};
use crate::points::EmpiricalPoints;

pub(in crate::ideals::soi) struct Context<'a, T> {
    pub settings: &'a Settings,
    pub points: &'a EmpiricalPoints<T>,
    /// Whether no wider precision will follow.
    pub last: bool,
    /// For each axis, the move along it that just reaches the threshold.
    pub thresholds: Vec<T>,
    /// The products at 104 bits, once a term has needed them.
    pub wide_products: RefCell<Option<Products<DoubleDouble>>>,
    /// Whether the last term that was accepted needed normal equations at the full width.
    pub is_ill_conditioned: Cell<bool>,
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
            is_ill_conditioned: Cell::new(false),
            thresholds: tolerance.iter().map(threshold).collect(),
        }
    }

    /// The most bits that a decision has used.
    pub fn bits(&self) -> u32 {
        match *self.wide_products.borrow() {
            Some(_) => DoubleDouble::BITS,
            None => self.points.precision(),
        }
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
