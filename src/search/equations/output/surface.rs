//! A fitted zero set, as far as it is needed to move points onto it.

use std::slice::ChunksExact;

use faer::Mat;

use crate::numbers::linalg::{dot, length};
use crate::numbers::scalar::{Magnitude, Scalar};
use crate::points::EmpiricalPoints;
use crate::search::equations::input::cloud::Cloud;
use crate::search::equations::input::frame::Frame;
use crate::search::equations::model::monomials::Monomials;
use crate::search::equations::model::system::System;
use crate::search::equations::model::{Model, Workplace, each};

/// Points moved onto a [`Variety`](crate::Variety), each by the shortest move that was found.
///
/// ```
/// use stable_border_basis::Variety;
///
/// let line = Variety::fit([[0.0, 0.0], [1.0, 1.0], [2.0, 2.0], [3.0, 3.0]])?;
/// let projections = line.project([[5.0, 7.0]])?;
/// assert!((projections.distances()[0] - 2f64.sqrt()).abs() < 1e-9);
/// assert!((projections.feet().next().unwrap()[0] - 6.0).abs() < 1e-9);
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Projections<T = f64> {
    pub(crate) variables: usize,
    pub(crate) distances: Vec<f64>,
    pub(crate) feet: Vec<T>,
}

impl<T> Projections<T> {
    /// The length of each move, with each coordinate divided by its tolerance. Where the noise was
    /// estimated as equal in all columns, that is the plain distance.
    #[must_use]
    pub fn distances(&self) -> &[f64] {
        &self.distances
    }

    /// Where each point ends up.
    pub fn feet(&self) -> ChunksExact<'_, T> {
        self.feet.chunks_exact(self.variables)
    }
}

/// Equations in the coordinates of a [`Frame`], scaled as in the model that they come from.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Surface<T> {
    pub monomials: Monomials,
    pub coefficients: Vec<Vec<T>>,
    pub floor: f64,
}

impl<T: Scalar> Surface<T> {
    pub fn new(model: &Model, bits: u32) -> Self {
        let widen = |i: usize| {
            (model
                .coefficients
                .col(i)
                .iter()
                .map(|&c| T::from_f64(c, bits)))
            .collect()
        };
        Self {
            monomials: model.monomials.clone(),
            coefficients: (0..model.count()).map(widen).collect(),
            floor: model.foot_floor(),
        }
    }

    /// The values at `place`, in the full precision of `T`.
    pub fn values(&self, place: &[T]) -> Vec<T> {
        let mut terms = vec![T::from_f64(1.0, place[0].precision()); self.monomials.len()];
        self.monomials.write(place, &mut terms);
        (self.coefficients.iter().map(|own| dot(own, &terms))).collect()
    }

    /// `cloud` holds the `points` in `frame`.
    pub fn project(
        &self,
        frame: &Frame<T>,
        points: &EmpiricalPoints<T>,
        cloud: &Cloud,
    ) -> Projections<T> {
        let (r, n, bits) = (self.coefficients.len(), cloud.variables, frame.bits());
        let mut all = Projections {
            variables: n,
            distances: Vec::with_capacity(points.count()),
            feet: Vec::with_capacity(points.count() * n),
        };
        if r == 0 {
            all.distances.resize(points.count(), 0.0);
            all.feet.extend(points.iter().flatten().cloned());
            return all;
        }
        let rounded = |t: usize, i: usize| self.coefficients[i][t].to_f64();
        let rounded = Mat::from_fn(self.monomials.len(), r, rounded);
        let system = System::new(&self.monomials, rounded.as_ref());
        let unit = frame.unit.to_f64();
        let pieces = each(&system, r, cloud, self.floor, |workplace, stretch| {
            let (mut distances, mut feet) = (Vec::new(), Vec::with_capacity(stretch.len() * n));
            let mut moves = Vec::with_capacity(n);
            for p in stretch {
                let found = (workplace.projector).foot(
                    &mut workplace.evaluator.around(cloud, p),
                    &mut workplace.shift,
                );
                moves.clear();
                moves.extend(workplace.shift.iter().map(|&e| T::from_f64(e, bits)));
                let point = points.point(p);
                distances.push(if bits == f64::MANTISSA_DIGITS || !found.is_finite() {
                    found * unit
                } else {
                    let start: Vec<T> = frame.place(point).collect();
                    let left = self.land(&start, cloud, p, found, workplace, &mut moves);
                    frame.distance(Magnitude::norm([length(&moves), left]))
                });
                for (j, (part, x)) in moves.iter().zip(point).enumerate() {
                    let is_fixed = frame.is_exact(j) && !(0..n).all(|j| frame.is_exact(j));
                    let unit = T::from_f64(if is_fixed { 0.0 } else { cloud.units(p)[j] }, bits);
                    feet.push((unit * part).shifted(frame.exponents[j]) + x);
                }
            }
            (distances, feet)
        });
        for (distances, feet) in pieces {
            all.distances.extend(distances);
            all.feet.extend(feet);
        }
        all
    }

    /// Goes on from the foot that f64 `found`, with values in `T` and slopes in f64, for as long as
    /// the values fall. Returns what is left of them.
    fn land(
        &self,
        start: &[T],
        cloud: &Cloud,
        p: usize,
        found: f64,
        workplace: &mut Workplace<'_>,
        moves: &mut [T],
    ) -> Magnitude {
        let bits = start[0].precision();
        let number = |value: f64| T::from_f64(value, bits);
        if found <= cloud.resolution {
            // Such a move is all rounding error, and would hide a shorter one.
            moves.fill(number(0.0));
        }
        let mut last = Magnitude::INFINITY;
        loop {
            let parts = start.iter().zip(&*moves).zip(cloud.units(p));
            let place: Vec<T> = parts.map(|((u, e), &unit)| number(unit) * e + u).collect();
            let values = self.values(&place);
            let left = length(&values);
            if left == Magnitude::ZERO || left > last * 0.25 {
                return left;
            }
            let scaled = |value: T| value.shifted(-left.exponent()).to_f64();
            let values: Vec<f64> = values.into_iter().map(scaled).collect();
            let step = workplace.projector.step_against(&values);
            if !step.iter().all(|part| part.is_finite()) {
                return left;
            }
            for (part, &step) in moves.iter_mut().zip(step) {
                *part += &number(step).shifted(left.exponent());
            }
            last = left;
        }
    }
}
