//! From the coefficients of vᵀAv + bᵀv + c, with their errors, to a [`Quadric`].

use nalgebra::{DMatrix, DVector};

use super::quadric::{Quadric, QuadricKind};
use super::uncertainty::Uncertain;
use crate::numbers::scalar::{Kernels, Scalar};
use crate::search::equations::input::frame::Frame;
use crate::search::equations::model::monomials::Monomials;
use crate::search::equations::statistics::student;

/// A quantity within this many standard errors of zero cannot be told from it.
const DEVIATIONS: f64 = 3.0;

/// It is taken as zero only if its error is below this share of what it is compared with. Otherwise
/// the data allow much else, and the plain best fit is named.
const TIGHT: f64 = 0.1;

/// Derivatives are taken over this share of a standard error.
const STEP: f64 = 1e-3;

#[derive(Clone)]
struct Form {
    a: DMatrix<f64>,
    b: DVector<f64>,
    c: f64,
}

/// A form in its principal directions, of which only the first `rank` count as curved.
struct Principal {
    /// By falling size.
    values: Vec<f64>,
    directions: Vec<DVector<f64>>,
    centre: DVector<f64>,
    /// The value at the centre, and the part of b that no shift removes.
    level: f64,
    slope: DVector<f64>,
    /// How far the curved part is from being the same in all its directions.
    unevenness: DMatrix<f64>,
}

impl Form {
    /// In v = (x − centre) / 2^`exponent`.
    fn new<T>(
        coefficients: impl Iterator<Item = f64>,
        monomials: &Monomials,
        frame: &Frame<T>,
        exponent: i32,
    ) -> Self {
        let n = monomials.variables();
        let mut form = Self {
            a: DMatrix::zeros(n, n),
            b: DVector::zeros(n),
            c: 0.0,
        };
        for (term, value) in monomials.terms.iter().zip(coefficients) {
            let factors: Vec<usize> = term
                .factors()
                .flat_map(|(j, a)| std::iter::repeat_n(j, a as usize))
                .collect();
            let value = value.shifted(factors.iter().map(|&j| exponent - frame.exponents[j]).sum());
            match factors[..] {
                [] => form.c = value,
                [j] => form.b[j] = value,
                [i, j] => [(i, j), (j, i)]
                    .into_iter()
                    .for_each(|place| form.a[place] += value / 2.0),
                _ => {}
            }
        }
        form
    }

    fn plus(&self, share: f64, other: &Self) -> Self {
        Self {
            a: &self.a + &other.a * share,
            b: &self.b + &other.b * share,
            c: self.c + other.c * share,
        }
    }

    fn principal(&self, rank: usize) -> Principal {
        let (n, eigen) = (self.b.len(), self.a.clone().symmetric_eigen());
        let mut order: Vec<usize> = (0..n).collect();
        order.sort_by(|&i, &j| {
            eigen.eigenvalues[j]
                .abs()
                .total_cmp(&eigen.eigenvalues[i].abs())
        });
        let values: Vec<f64> = order.iter().map(|&i| eigen.eigenvalues[i]).collect();
        let directions: Vec<DVector<f64>> = order
            .iter()
            .map(|&i| eigen.eigenvectors.column(i).into())
            .collect();
        let mean = values[..rank].iter().sum::<f64>() / rank as f64;
        let (mut centre, mut slope, mut unevenness) =
            (DVector::zeros(n), self.b.clone(), DMatrix::zeros(n, n));
        for (value, direction) in values.iter().zip(&directions).take(rank) {
            let part = direction * direction.dot(&self.b);
            centre -= &part / (2.0 * value);
            slope -= part;
            unevenness += direction * direction.transpose() * (value - mean);
        }
        Principal {
            level: self.c + self.b.dot(&centre) / 2.0,
            values,
            directions,
            centre,
            slope,
            unevenness,
        }
    }
}

/// A form with independent errors of one standard deviation each.
struct Estimate {
    form: Form,
    errors: Vec<Form>,
    deviations: f64,
}

impl Estimate {
    /// The parts of a quantity, and their standard errors.
    fn of(&self, quantity: impl Fn(&Form) -> Vec<f64>) -> (Vec<f64>, Vec<f64>) {
        let values = quantity(&self.form);
        let mut errors = vec![0.0_f64; values.len()];
        for error in &self.errors {
            // A step must stand clear of the rounding of the form itself.
            let size = error.a.norm() + error.b.norm() + error.c.abs();
            let step = STEP.max(1e-8 * self.form.a.norm() / size).min(1e12);
            let moved = quantity(&self.form.plus(step, error));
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
        size <= self.deviations * error + 1e-13 * scale && error < TIGHT * scale
    }

    /// The number of directions that are curved.
    fn rank(&self) -> usize {
        let (n, own) = (self.form.b.len(), self.form.principal(1));
        let is_flat = |rank: usize| {
            let flat = DMatrix::from_columns(&own.directions[rank..]);
            self.vanishes(own.values[rank - 1].abs(), |form| {
                (flat.transpose() * &form.a * &flat).as_slice().to_vec()
            })
        };
        (1..n).find(|&rank| is_flat(rank)).unwrap_or(n)
    }
}

/// `None` unless the equation has degree 2 in two or three variables, and f64 can hold its geometry.
pub(crate) fn classify<T: Scalar>(
    equation: &Uncertain,
    monomials: &Monomials,
    frame: &Frame<T>,
    freedom: f64,
) -> Option<Quadric> {
    let n =
        Some(monomials.variables()).filter(|n| (2..=3).contains(n) && monomials.degree() == 2)?;
    let exponent = *frame.exponents.iter().max()?;
    let form = Form::new(
        equation.coefficients.iter().copied(),
        monomials,
        frame,
        exponent,
    );
    let error = |i: usize| {
        Form::new(
            equation.errors.col(i).iter().copied(),
            monomials,
            frame,
            exponent,
        )
    };
    let errors: Vec<Form> = (0..equation.errors.ncols()).map(error).collect();
    let is_finite = |form: &Form| (form.a.norm() + form.b.norm() + form.c).is_finite();
    (form.a.norm() > 0.0 && errors.iter().chain([&form]).all(is_finite)).then_some(())?;
    let estimate = Estimate {
        form,
        errors,
        deviations: student(DEVIATIONS, freedom),
    };
    let rank = estimate.rank();
    let own = estimate.form.principal(rank);
    // The points are about 1 from the centre of v, so all parts of the form have this size there.
    let scale = own.values[0].abs() + estimate.form.b.norm();
    let is_parabolic = rank < n
        && !estimate.vanishes(scale, |form| form.principal(rank).slope.as_slice().to_vec());
    let is_definite = own.values[..rank]
        .iter()
        .all(|value| value * own.values[0] > 0.0);
    let is_pointed =
        !is_definite && estimate.vanishes(scale, |form| vec![form.principal(rank).level]);
    let is_round = is_definite
        && estimate.vanishes(own.values[0].abs(), |form| {
            form.principal(rank).unevenness.as_slice().to_vec()
        });
    // The number of curved directions in which the zero set is reached from the centre.
    let real = own.values[..rank]
        .iter()
        .filter(|&value| value * own.level < 0.0)
        .count();

    use QuadricKind::*;
    let kind = match (n, rank) {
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
    };
    let scaled = |parts: Vec<f64>| -> Vec<f64> {
        parts
            .into_iter()
            .map(|part| part.shifted(exponent))
            .collect()
    };
    let (centre, centre_errors) = match is_parabolic {
        true => Default::default(),
        false => estimate.of(|form| form.principal(rank).centre.as_slice().to_vec()),
    };
    let semi_axes = |form: &Form| {
        let Principal { values, level, .. } = form.principal(rank);
        let mean = values[..rank].iter().sum::<f64>() / rank as f64;
        let length = |value: &f64| (level / if is_round { mean } else { *value }).abs().sqrt();
        values[..rank].iter().rev().map(length).collect()
    };
    let has_axes = !(is_parabolic || is_pointed || kind == Degenerate);
    let (semi_axes, semi_axis_errors) = if has_axes {
        estimate.of(semi_axes)
    } else {
        Default::default()
    };

    let mut order: Vec<usize> = (0..rank).rev().chain(rank..n).collect();
    if kind == Cone {
        order.sort_by_key(|&i| {
            own.values
                .iter()
                .filter(|&other| other * own.values[i] < 0.0)
                .count()
        });
    }
    let oriented = |i: usize| {
        let direction = &own.directions[i];
        direction
            .iter()
            .map(|part| part * direction[direction.iamax()].signum())
            .collect()
    };
    let quadric = Quadric {
        centre: (scaled(centre).iter().zip(&frame.centre))
            .map(|(own, origin)| own + origin.to_f64())
            .collect(),
        centre_errors: scaled(centre_errors),
        semi_axes: scaled(semi_axes),
        semi_axis_errors: scaled(semi_axis_errors),
        directions: order.into_iter().map(oriented).collect(),
        kind,
    };
    (quadric
        .centre
        .iter()
        .chain(&quadric.semi_axes)
        .all(|x| x.is_finite()))
    .then_some(quadric)
}
