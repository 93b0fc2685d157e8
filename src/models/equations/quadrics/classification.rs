//! From the coefficients of a quadric, with their errors, to its name and its geometry.
//!
//! What no change of units alters, such as being an ellipse or a parabola, is decided in the
//! [gauge](Frame::gauge) of the noise. Only roundness and lengths are taken in the units of the file.

use nalgebra::{DMatrix, DVector};

use super::form::{Form, Principal};
use super::quadric::{Quadric, QuadricKind};
use crate::models::equations::polynomials::monomials::Monomials;
use crate::models::equations::variety::uncertainty::Uncertain;
use crate::models::frame::Frame;
use crate::models::statistics::student;
use crate::numbers::scalar::{Kernels, Scalar};

/// A quantity within this many standard errors of zero cannot be told from it.
const DEVIATIONS: f64 = 3.0;

/// A quantity is taken as zero only if its error is below this share of what it is compared with. Otherwise
/// the data allow much else, and the plain best fit is named.
const TIGHT: f64 = 0.1;

/// Derivatives are taken over this share of a standard error.
const STEP: f64 = 1e-3;

/// The relative error of a coefficient, even of one that a span has fixed.
const ROUNDING: f64 = 3e-14;

/// A form in the coordinates of the search, with independent errors of one standard deviation each.
struct Estimate {
    form: Form,
    errors: Vec<Form>,
    deviations: f64,
    /// The factors from those coordinates to the gauge, and from there to the file's over 2^`exponent`.
    /// In both, the points are about 1 from the origin.
    to_gauge: Vec<f64>,
    to_file: Vec<f64>,
    exponent: i32,
}

/// What a change of units leaves alone.
#[derive(Clone, Copy)]
struct Class {
    /// The number of curved directions, and of those in which the zero set is reached from the centre.
    rank: usize,
    real: usize,
    is_parabolic: bool,
    is_definite: bool,
    /// Whether the centre is on the zero set.
    is_pointed: bool,
}

impl Estimate {
    fn new<T: Scalar>(
        equation: &Uncertain,
        monomials: &Monomials,
        frame: &Frame<T>,
        freedom: f64,
    ) -> Option<Self> {
        let n = monomials.variables();
        let coefficients = &equation.coefficients;
        let mut errors = Vec::new();
        for column in equation.errors.col_iter() {
            errors.push(Form::new(column.iter().copied(), monomials));
        }
        for (t, coefficient) in coefficients.iter().enumerate() {
            let alone = (0..coefficients.len()).map(|i| f64::from(i == t) * coefficient * ROUNDING);
            errors.push(Form::new(alone, monomials));
        }
        let exponent = *frame.exponents.iter().max()?;
        let finest = (0..n).map(|j| frame.gauge(j)).reduce(f64::min)?;
        let to_gauge: Vec<f64> = (0..n).map(|j| finest / frame.gauge(j)).collect();
        let to_file = (0..n).map(|j| to_gauge[j].recip().shifted(frame.exponents[j] - exponent));
        let estimate = Self {
            form: Form::new(coefficients.iter().copied(), monomials),
            deviations: student(DEVIATIONS, freedom),
            to_file: to_file.collect(),
            errors,
            to_gauge,
            exponent,
        };
        let is_finite = |form: &Form| {
            let gauged = form.stretched(&estimate.to_gauge);
            (gauged.size() + gauged.stretched(&estimate.to_file).size()).is_finite()
        };
        let is_usable = estimate.form.a.norm() > 0.0
            && estimate
                .errors
                .iter()
                .chain([&estimate.form])
                .all(is_finite);
        is_usable.then_some(estimate)
    }

    fn gauged(&self) -> Form {
        self.form.stretched(&self.to_gauge)
    }

    /// A form in the gauge as a member of its `class`, in the units of the file.
    fn in_file(&self, form: &Form, class: Class) -> Principal {
        let flattened = form.flattened(class.rank, class.is_parabolic);
        flattened.stretched(&self.to_file).principal(class.rank)
    }

    /// The parts of a quantity of the form in the gauge, and their standard errors.
    fn of(&self, quantity: impl Fn(&Form) -> Vec<f64>) -> (Vec<f64>, Vec<f64>) {
        let values = quantity(&self.gauged());
        let mut errors = vec![0.0_f64; values.len()];
        for error in self.errors.iter().filter(|error| error.size() > 0.0) {
            // A step must stand clear of the rounding of the form itself.
            let step = STEP.max(1e-8 * self.form.a.norm() / error.size()).min(1e12);
            let moved = quantity(&self.form.plus(step, error).stretched(&self.to_gauge));
            for ((error, moved), value) in errors.iter_mut().zip(moved).zip(&values) {
                *error = error.hypot((moved - value) / step);
            }
        }
        (values, errors)
    }

    /// Whether a quantity cannot be told from zero, on a `scale` beside which its error is small.
    fn vanishes(&self, scale: f64, quantity: impl Fn(&Form) -> Vec<f64>) -> bool {
        let (values, errors) = self.of(quantity);
        let [size, error] = [values, errors].map(|parts| DVector::from_vec(parts).norm());
        size <= self.deviations * error && error < TIGHT * scale
    }

    fn rank(&self) -> usize {
        let n = self.form.b.len();
        let principal = self.gauged().principal(1);
        let is_flat = |rank: usize| {
            let flat = DMatrix::from_columns(&principal.directions[rank..]);
            self.vanishes(principal.values[rank - 1].abs(), |form| {
                (flat.transpose() * &form.a * &flat).as_slice().to_vec()
            })
        };
        (1..n).find(|&rank| is_flat(rank)).unwrap_or(n)
    }

    fn class(&self) -> Class {
        let rank = self.rank();
        let form = self.gauged();
        let principal = form.principal(rank);
        let curved = &principal.values[..rank];
        // All parts of the form have this size at the points.
        let scale = curved[0].abs() + form.b.norm();
        let is_definite = curved.iter().all(|value| value * curved[0] > 0.0);
        Class {
            is_parabolic: rank < form.b.len()
                && !self.vanishes(scale, |form| form.principal(rank).slope.as_slice().to_vec()),
            is_pointed: !is_definite
                && self.vanishes(scale, |form| vec![form.principal(rank).level]),
            real: curved
                .iter()
                .filter(|&value| value * principal.level < 0.0)
                .count(),
            is_definite,
            rank,
        }
    }

    /// Lengths and their errors, in the units of the file.
    fn lengths(&self, quantity: impl Fn(&Form) -> Vec<f64>) -> [Vec<f64>; 2] {
        let (values, errors) = self.of(quantity);
        [values, errors].map(|parts| {
            parts
                .into_iter()
                .map(|part| part.shifted(self.exponent))
                .collect()
        })
    }
}

fn kind(variables: usize, class: Class, is_round: bool) -> QuadricKind {
    use QuadricKind::*;
    let Class {
        rank,
        real,
        is_parabolic,
        is_definite,
        is_pointed,
    } = class;
    match (variables, rank) {
        (2, _) if is_parabolic => Parabola,
        (_, 1) if is_parabolic => ParabolicCylinder,
        _ if is_parabolic && is_definite => EllipticParaboloid,
        _ if is_parabolic => HyperbolicParaboloid,
        (2, _) if is_pointed => IntersectingLines,
        (_, 2) if is_pointed => IntersectingPlanes,
        _ if is_pointed => Cone,
        _ if real == 0 => Degenerate,
        (2, 1) => ParallelLines,
        (2, _) if is_round => Circle,
        (2, _) if is_definite => Ellipse,
        (2, _) => Hyperbola,
        (_, 1) => ParallelPlanes,
        (_, 2) if is_round => Cylinder,
        (_, 2) if is_definite => EllipticCylinder,
        (_, 2) => HyperbolicCylinder,
        _ if is_round => Sphere,
        _ if is_definite => Ellipsoid,
        _ if real == 2 => HyperboloidOfOneSheet,
        _ => HyperboloidOfTwoSheets,
    }
}

/// The principal directions in the order of [`Quadric::directions`], each with its largest part positive.
fn directions(principal: &Principal, rank: usize, kind: QuadricKind) -> Vec<Vec<f64>> {
    let mut order: Vec<usize> = (0..rank)
        .rev()
        .chain(rank..principal.values.len())
        .collect();
    if kind == QuadricKind::Cone {
        order.sort_by_key(|&i| {
            principal
                .values
                .iter()
                .filter(|&other| other * principal.values[i] < 0.0)
                .count()
        });
    }
    let mut directions: Vec<_> = order
        .iter()
        .map(|&i| principal.directions[i].clone())
        .collect();
    if kind == QuadricKind::ParabolicCylinder {
        directions[1] = principal.slope.normalize();
        directions[2] = directions[0].cross(&directions[1]);
    }
    let oriented = |direction: DVector<f64>| {
        (&direction * direction[direction.iamax()].signum())
            .as_slice()
            .to_vec()
    };
    directions.into_iter().map(oriented).collect()
}

/// `None` unless the equation has degree 2 in two or three variables, and f64 can hold its geometry.
pub(crate) fn classify<T: Scalar>(
    equation: &Uncertain,
    monomials: &Monomials,
    frame: &Frame<T>,
    freedom: f64,
) -> Option<Quadric> {
    let n = monomials.variables();
    if !(2..=3).contains(&n) || monomials.degree() != 2 {
        return None;
    }
    let estimate = Estimate::new(equation, monomials, frame, freedom)?;
    let class = estimate.class();
    let rank = class.rank;
    let principal = estimate.in_file(&estimate.gauged(), class);
    let is_round = class.is_definite
        && estimate.vanishes(principal.values[0].abs(), |form| {
            estimate.in_file(form, class).unevenness.as_slice().to_vec()
        });
    let kind = kind(n, class, is_round);

    let [offsets, centre_errors] = if class.is_parabolic {
        Default::default()
    } else {
        estimate.lengths(|form| estimate.in_file(form, class).centre.as_slice().to_vec())
    };
    let semi_axes = |form: &Form| {
        let Principal { values, level, .. } = estimate.in_file(form, class);
        let mean = values[..rank].iter().sum::<f64>() / rank as f64;
        let length = |value: &f64| (level / if is_round { mean } else { *value }).abs().sqrt();
        values[..rank].iter().rev().map(length).collect()
    };
    let has_axes = !(class.is_parabolic || class.is_pointed || kind == QuadricKind::Degenerate);
    let [semi_axes, semi_axis_errors] = if has_axes {
        estimate.lengths(semi_axes)
    } else {
        Default::default()
    };
    let quadric = Quadric {
        centre: offsets
            .iter()
            .zip(&frame.centre)
            .map(|(offset, origin)| offset + origin.to_f64())
            .collect(),
        real_axes: (0..semi_axes.len())
            .rev()
            .map(|i| principal.values[i] * principal.level < 0.0)
            .collect(),
        directions: directions(&principal, rank, kind),
        centre_errors,
        semi_axes,
        semi_axis_errors,
        kind,
    };
    let is_finite = quadric
        .centre
        .iter()
        .chain(&quadric.semi_axes)
        .all(|x| x.is_finite());
    is_finite.then_some(quadric)
}
