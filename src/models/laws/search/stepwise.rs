//! Stepwise regression that strays do not disturb: regressors join one by one, and then leave one by one.

use faer::Mat;

use crate::models::statistics::median;
use crate::numbers::linalg::Dense;
use crate::numbers::scalar::Kernels;

/// The rounds of fitting and weighing.
const ROUNDS: usize = 4;

/// A regressor with less than this share of its square left depends on those that have joined.
const DEPENDENT: f64 = 1e-11;

/// The least sum of squares that the sweeps resolve, as a share of the first.
const RESOLVED: f64 = 1e-13;

/// The multiply-adds that one selection may take. It limits the regressors that join among very many.
const WORK: usize = 1 << 18;

pub(super) struct Regression {
    /// Each regressor that stays, with its coefficient.
    pub chosen: Vec<(usize, f64)>,
    /// How far each row is trusted.
    pub trust: Vec<f64>,
}

/// The cross products of the regressors and the response, which is last, under the sweep operator.
struct Tableau {
    entries: Mat<f64>,
    lengths: Vec<f64>,
    joined: Vec<usize>,
}

impl Tableau {
    fn new(columns: &[Vec<f64>], trust: &[f64]) -> Self {
        let roots: Vec<f64> = trust.iter().map(|weight| weight.sqrt()).collect();
        let gram = Mat::from_fn(roots.len(), columns.len(), |row, j| {
            columns[j][row] * roots[row]
        })
        .gram();
        let lengths: Vec<f64> = (0..columns.len()).map(|j| gram[(j, j)].sqrt()).collect();
        let entry = |i: usize, j: usize| {
            Some(gram[(i, j)] / lengths[i] / lengths[j]).filter(|entry| entry.is_finite())
        };
        Self {
            entries: Mat::from_fn(columns.len(), columns.len(), |i, j| {
                entry(i, j).unwrap_or(0.0)
            }),
            joined: Vec::new(),
            lengths,
        }
    }

    fn response(&self) -> usize {
        self.lengths.len() - 1
    }

    fn sum_of_squares(&self) -> f64 {
        self.entries[(self.response(), self.response())].max(0.0) + RESOLVED
    }

    /// By how much the sum of squares changes if a regressor joins or leaves.
    fn effect(&self, j: usize) -> f64 {
        self.entries[(j, self.response())].powi(2) / self.entries[(j, j)].abs()
    }

    /// Lets a regressor join, or leave if it has.
    fn sweep(&mut self, j: usize) {
        let column = self.entries.col_as_slice(j).to_vec();
        let before = self.joined.len();
        self.joined.retain(|&joined| joined != j);
        let sign = if self.joined.len() < before {
            -1.0
        } else {
            1.0
        };
        self.joined.extend((sign > 0.0).then_some(j));
        for (i, entry) in column.iter().enumerate() {
            f64::add_scaled(
                self.entries.col_as_slice_mut(i),
                &(-entry / column[j]),
                &column,
            );
        }
        for (i, entry) in column.iter().enumerate() {
            self.entries[(i, j)] = sign * entry / column[j];
            self.entries[(j, i)] = sign * entry / column[j];
        }
        self.entries[(j, j)] = -column[j].recip();
    }

    /// Lets the first `count` regressors join, but for those that depend on the ones before.
    fn sweep_first(&mut self, count: usize) {
        for regressor in 0..count {
            if self.entries[(regressor, regressor)] > DEPENDENT {
                self.sweep(regressor);
            }
        }
    }

    fn coefficients(&self) -> Vec<(usize, f64)> {
        let last = self.response();
        self.joined
            .iter()
            .map(|&j| {
                (
                    j,
                    self.entries[(j, last)] * self.lengths[last] / self.lengths[j],
                )
            })
            .collect()
    }

    /// The best regressors for so many `rows`, of which at most `kept` stay.
    fn select(mut self, rows: f64, kept: usize) -> Vec<(usize, f64)> {
        let count = self.response();
        let most = ((0.6 * rows) as usize).min((WORK / count.pow(2)).max(kept + 4));
        while self.joined.len() < most && self.sum_of_squares() > 2.0 * RESOLVED {
            let free = (0..count).filter(|&j| self.entries[(j, j)] > DEPENDENT);
            let Some(best) = free.max_by(|&a, &b| self.effect(a).total_cmp(&self.effect(b))) else {
                break;
            };
            self.sweep(best);
        }
        let price = (count as f64).ln() + 0.5 * rows.ln() + 0.02 * rows;
        let mut best = (f64::INFINITY, Vec::new());
        while let Some(&idlest) = self
            .joined
            .iter()
            .min_by(|&&a, &&b| self.effect(a).total_cmp(&self.effect(b)))
        {
            let size = self.joined.len() as f64;
            let loss = 0.5 * (rows - size) * self.sum_of_squares().ln() + price * size;
            if self.joined.len() <= kept && loss < best.0 {
                best = (loss, self.coefficients());
            }
            self.sweep(idlest);
        }
        best.1
    }
}

/// The last of the `columns` by at most `kept` of the others, on the rows that are `usable`.
pub(super) fn regress(columns: &[Vec<f64>], usable: &[bool], kept: usize) -> Regression {
    let rows = usable.iter().filter(|&&usable| usable).count() as f64;
    let mut regression = Regression {
        chosen: Vec::new(),
        trust: usable.iter().map(|&usable| f64::from(usable)).collect(),
    };
    for _ in 0..ROUNDS {
        regression.chosen = Tableau::new(columns, &regression.trust).select(rows, kept);
        let mut residuals = columns[columns.len() - 1].clone();
        for (j, coefficient) in &regression.chosen {
            f64::add_scaled(&mut residuals, &-coefficient, &columns[*j]);
        }
        let sizes = residuals
            .iter()
            .zip(usable)
            .filter(|(_, usable)| **usable)
            .map(|(residual, _)| residual.abs());
        let scale = 5.0 * median(sizes) + f64::MIN_POSITIVE;
        for (row, trust) in regression
            .trust
            .iter_mut()
            .enumerate()
            .filter(|(row, _)| usable[*row])
        {
            *trust = (1.0 + (residuals[row] / scale).powi(2)).powi(-2).max(1e-12);
        }
    }
    regression
}

/// The coefficients of plain least squares by all other columns. Few rows cannot tell which to leave out.
pub(super) fn regress_on_all(columns: &[Vec<f64>], usable: &[bool]) -> Vec<(usize, f64)> {
    let trust: Vec<f64> = usable.iter().map(|&usable| f64::from(usable)).collect();
    let mut tableau = Tableau::new(columns, &trust);
    tableau.sweep_first(tableau.response());
    tableau.coefficients()
}

/// For each of the `columns` after the first `regressors`, the share of its square that those leave unexplained.
pub(super) fn unexplained_shares(columns: &[Vec<f64>], regressors: usize) -> Vec<f64> {
    let mut tableau = Tableau::new(columns, &vec![1.0; columns[0].len()]);
    tableau.sweep_first(regressors);
    (regressors..columns.len())
        .map(|j| tableau.entries[(j, j)])
        .collect()
}
