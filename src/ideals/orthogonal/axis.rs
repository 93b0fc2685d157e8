//! The discrete orthogonal polynomials of one coordinate, which stand in for its powers.

use std::sync::OnceLock;

use super::recurrence::Recurrence;
use crate::numbers::linalg::{
    Columns, add_entrywise, dot, length, peak, reciprocal, scale, weigh, zeros,
};
use crate::numbers::scalar::{Magnitude, Scalar};
use crate::numbers::sorting::sort_numbers;
use crate::points::EmpiricalPoints;

/// The polynomials φ₀, φ₁, … of one coordinate, which are orthonormal on the points.
#[derive(Clone)]
pub(crate) struct Axis<T> {
    pub recurrence: Recurrence<T>,
    /// ‖x − mean‖.
    pub spread: Magnitude,
    /// The error in ξ from rounding x.
    pub error: Magnitude,
    nodes: Vec<T>,
    least_gap: OnceLock<Magnitude>,
    values: Columns<T>,
    /// With respect to ξ.
    derivatives: Columns<T>,
    peaks: Vec<Magnitude>,
    chebyshev_ratios: Vec<Magnitude>,
}

impl<T: Scalar> Axis<T> {
    pub fn new(points: &EmpiricalPoints<T>, variable: usize) -> Self {
        let count = points.count();
        let bits = points.precision();
        let constant = reciprocal(&T::from_f64(count as f64, bits).sqrt());
        let recurrence = Recurrence::new(points, variable, constant.clone());
        let mut axis = Self {
            spread: Magnitude::ZERO,
            error: recurrence.rounding(),
            nodes: points
                .iter()
                .map(|point| recurrence.node(point[variable].clone()))
                .collect(),
            peaks: vec![Magnitude::of(&constant)],
            chebyshev_ratios: vec![Magnitude::of(&constant)],
            values: Columns::single(vec![constant; count]),
            derivatives: Columns::zeros(count, 1, bits),
            recurrence,
            least_gap: OnceLock::new(),
        };
        let mut deviations = axis.nodes.clone();
        axis.values.project(&mut deviations);
        axis.spread = length(&deviations).shifted(axis.recurrence.unit());
        axis
    }

    /// The least difference in ξ between two points, other than none.
    pub fn least_gap(&self) -> Magnitude {
        *self.least_gap.get_or_init(|| {
            let mut nodes = self.nodes.clone();
            sort_numbers(&mut nodes);
            nodes.dedup();
            let gaps = nodes
                .windows(2)
                .map(|pair| Magnitude::of(&(pair[1].clone() - &pair[0])));
            gaps.fold(Magnitude::INFINITY, Magnitude::min)
        })
    }

    /// Makes the polynomials up to `degree` available, by Arnoldi's process: the three-term
    /// recurrence alone loses orthogonality on uneven points.
    pub fn extend_to(&mut self, degree: usize) {
        let bits = self.recurrence.centre.precision();
        for last in self.recurrence.steps.len()..degree {
            let mut values = self.values.column(last).to_vec();
            weigh(&mut values, &self.nodes);
            let mut derivatives = self.values.column(last).to_vec();
            add_entrywise(&mut derivatives, self.derivatives.column(last), &self.nodes);

            // The last two polynomials hold all but rounding error, so one full pass is enough.
            let mut weights = zeros::<T>(last + 1, bits);
            for (i, weight) in weights.iter_mut().enumerate().skip(last.saturating_sub(1)) {
                *weight = -dot(&values, self.values.column(i));
                T::add_scaled(&mut values, weight, self.values.column(i));
            }
            let corrections = self.values.project(&mut values);
            for (weight, more) in weights.iter_mut().zip(&corrections) {
                *weight += more;
            }
            self.derivatives.add_combination(&mut derivatives, &weights);

            // Once the different values of x run out, nothing is left to normalise.
            let factor = if length(&values) > Magnitude::roundoff(bits) {
                self.values.push_normalized(&mut values)
            } else {
                self.values.push(&zeros(values.len(), bits));
                T::from_f64(1.0, bits)
            };
            scale(&mut derivatives, &factor);
            self.derivatives.push(&derivatives);
            self.peaks.push(peak(self.values.column(last + 1)));
            let growth = Magnitude::of(&factor)
                * self
                    .recurrence
                    .half_range
                    .shifted(-self.recurrence.width - 1);
            self.chebyshev_ratios
                .push(self.chebyshev_ratios[last] * growth);
            self.recurrence.steps.push((factor, weights));
        }
    }

    pub fn values(&self, degree: usize) -> &[T] {
        self.values.column(degree)
    }

    pub fn derivatives(&self, degree: usize) -> &[T] {
        self.derivatives.column(degree)
    }

    /// The largest value of a polynomial on the points.
    pub fn peak(&self, degree: usize) -> Magnitude {
        self.peaks[degree]
    }

    /// The leading coefficient of a polynomial over that of the Chebyshev polynomial on the range.
    pub fn chebyshev_ratio(&self, degree: usize) -> Magnitude {
        self.chebyshev_ratios[degree]
    }
}
