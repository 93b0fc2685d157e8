//! Linear least squares whose rows differ vastly in weight, as those of exact points do.
//!
//! Ordinary rows are summed into the normal matrix, which is quick. A *stiff* row would drown the others
//! in that sum, so it is rotated into the factor afterwards.

use faer::Mat;

use crate::numbers::linalg::{lower_factor, solve_lower, solve_transposed};

/// A row is stiff if its weight is this many times the usual one.
pub(crate) const STIFF: f64 = 1e6;

/// Added to the diagonal in proportion, so that a direction which the data leave open stays put.
const DAMPING: f64 = 1e-13;

/// When an iterative fit ends.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    pub most_steps: usize,
    /// The promised decrease, in noise variances, below which a step is the last. A decrease of 1 is a step as long as
    /// an error bar.
    pub negligible: f64,
}

impl Effort {
    pub const fn new(most_steps: usize, negligible: f64) -> Self {
        Self {
            most_steps,
            negligible,
        }
    }
}

/// The problem in the form Lᵀ x = `reduced`, where L Lᵀ is the normal matrix.
pub(crate) struct LeastSquares {
    pub lower: Mat<f64>,
    reduced: Vec<f64>,
}

/// L, from the lower triangle of the `normal` matrix of the ordinary rows.
pub(crate) fn damped_factor(mut normal: Mat<f64>) -> Option<Mat<f64>> {
    for i in 0..normal.nrows() {
        normal[(i, i)] = normal[(i, i)] * (1.0 + DAMPING) + f64::MIN_POSITIVE.sqrt();
    }
    lower_factor(normal)
}

impl LeastSquares {
    /// `right` is Aᵀb over the ordinary rows.
    pub fn new(lower: Mat<f64>, mut right: Vec<f64>) -> Self {
        solve_lower(lower.as_ref(), &mut right);
        Self {
            lower,
            reduced: right,
        }
    }

    /// Adds the equation `row`·x = `value` by Givens rotations, which use the row up.
    pub fn add_stiff(&mut self, row: &mut [f64], mut value: f64) {
        for j in 0..row.len() {
            let column = self.lower.col_as_slice_mut(j);
            let length = column[j].hypot(row[j]);
            let cosine = column[j] / length;
            let sine = row[j] / length;
            let rotate = |kept: &mut f64, new: &mut f64| {
                (*kept, *new) = (cosine * *kept + sine * *new, cosine * *new - sine * *kept);
            };
            for (kept, new) in column[j..].iter_mut().zip(&mut row[j..]) {
                rotate(kept, new);
            }
            rotate(&mut self.reduced[j], &mut value);
        }
    }

    /// The solution, and by how much it lowers the sum of squares.
    pub fn solve(&self) -> (Vec<f64>, f64) {
        let mut solution = self.reduced.clone();
        solve_transposed(self.lower.as_ref(), &mut solution);
        (solution, self.reduced.iter().map(|part| part * part).sum())
    }
}
