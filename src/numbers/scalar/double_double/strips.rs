//! The inner loops on pairs. With the high and the low halves of several numbers held apart, the
//! compiler turns them into vector instructions, which pulp enables at run time.

use faer::reborrow::ReborrowMut;
use faer::{MatMut, MatRef};
use qd::Quad;

use super::DoubleDouble;
use crate::numbers::scalar::{entries, entries_mut, vectorized};

/// Enough numbers side by side to hide the latency of [`multiply_add`].
const WIDTH: usize = 32;

/// The strips that are packed at a time, and so stay in cache.
const DEPTH: usize = 128;

/// `sum + a · b`. It spells out qd's product, which does not inline: only inlined does `mul_add`
/// become an instruction under the dispatch.
#[inline(always)]
pub(super) fn multiply_add(sum: Quad, a: Quad, b: Quad) -> Quad {
    let high = a.0 * b.0;
    let low = a.1.mul_add(b.0, a.0.mul_add(b.1, a.0.mul_add(b.0, -high)));
    // Knuth's exact sum of the high halves, then the low halves and a renormalisation.
    let rough = sum.0 + high;
    let part = rough - sum.0;
    let rest = (sum.0 - (rough - part)) + (high - part) + (sum.1 + low);
    let total = rough + rest;
    Quad(total, rest - (total - rough))
}

#[derive(Clone)]
struct Strip {
    high: [f64; WIDTH],
    low: [f64; WIDTH],
}

impl Strip {
    const ZERO: Self = Self {
        high: [0.0; WIDTH],
        low: [0.0; WIDTH],
    };

    #[inline(always)]
    fn get(&self, lane: usize) -> Quad {
        Quad(self.high[lane], self.low[lane])
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, value: Quad) {
        self.high[lane] = value.0;
        self.low[lane] = value.1;
    }

    #[inline(always)]
    fn add_product(&mut self, lane: usize, a: Quad, b: Quad) {
        self.set(lane, multiply_add(self.get(lane), a, b));
    }
}

pub(super) fn add_dot(sum: &mut DoubleDouble, a: &[DoubleDouble], b: &[DoubleDouble]) {
    let mut sums = Strip::ZERO;
    vectorized(
        #[inline(always)]
        || {
            for (a, b) in a.chunks(WIDTH).zip(b.chunks(WIDTH)) {
                for lane in 0..a.len().min(b.len()) {
                    sums.add_product(lane, a[lane].0, b[lane].0);
                }
            }
            // Halving adds the lanes side by side too.
            for half in (0..WIDTH.ilog2()).rev().map(|level| 1 << level) {
                for lane in 0..half {
                    sums.add_product(lane, sums.get(half + lane), Quad::ONE);
                }
            }
        },
    );
    *sum += &DoubleDouble(sums.get(0));
}

pub(super) fn add_scaled(y: &mut [DoubleDouble], factor: Quad, x: &[DoubleDouble]) {
    vectorized(
        #[inline(always)]
        move || {
            for (y, x) in y.iter_mut().zip(x) {
                y.0 = multiply_add(y.0, factor, x.0);
            }
        },
    );
}

/// `out += a b`.
pub(super) fn add_blocked_product(
    mut out: MatMut<'_, DoubleDouble>,
    a: MatRef<'_, DoubleDouble>,
    b: MatRef<'_, DoubleDouble>,
) {
    let mut packed = vec![Strip::ZERO; DEPTH.min(a.ncols())];
    for first in (0..a.ncols()).step_by(DEPTH) {
        let depth = DEPTH.min(a.ncols() - first);
        for top in (0..a.nrows()).step_by(WIDTH) {
            let lanes = WIDTH.min(a.nrows() - top);
            for (k, strip) in packed[..depth].iter_mut().enumerate() {
                for lane in 0..lanes {
                    strip.set(lane, a[(top + lane, first + k)].0);
                }
            }
            for j in 0..b.ncols() {
                let sums = &mut entries_mut(out.rb_mut().col_mut(j))[top..][..lanes];
                add_combination(sums, &packed[..depth], &entries(b.col(j))[first..]);
            }
        }
    }
}

fn add_combination(out: &mut [DoubleDouble], strips: &[Strip], factors: &[DoubleDouble]) {
    vectorized(
        #[inline(always)]
        || {
            let mut sums = Strip::ZERO;
            for (strip, factor) in strips.iter().zip(factors) {
                for lane in 0..WIDTH {
                    sums.add_product(lane, strip.get(lane), factor.0);
                }
            }
            for (lane, entry) in out.iter_mut().enumerate() {
                entry.0 = multiply_add(entry.0, sums.get(lane), Quad::ONE);
            }
        },
    );
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numbers::scalar::{Kernels, Scalar, WideFloat, add_matrix_product};

    fn wide(value: &DoubleDouble) -> WideFloat {
        WideFloat::from_f64(value.0.0, 256) + &WideFloat::from_f64(value.0.1, 256)
    }

    #[test]
    fn products_keep_their_low_halves() {
        let mut rng = fastrand::Rng::with_seed(1);
        let rows = WIDTH + 3;
        let depth = DEPTH + 5;
        let mut random = |count| -> Vec<_> {
            let pair = |_| DoubleDouble(Quad(1.0 + rng.f64(), 1e-16 * rng.f64()));
            (0..count).map(pair).collect()
        };
        let entries = random(rows * depth);
        let by_columns = MatRef::from_column_major_slice(&entries, rows, depth);
        let by_rows = MatRef::from_row_major_slice(&entries, rows, depth);
        for (a, columns) in [(by_columns, 1), (by_rows, 1), (by_columns, 5), (by_rows, 5)] {
            let b = random(depth * columns);
            let start = random(rows * columns);
            let b = MatRef::from_column_major_slice(&b, depth, columns);
            let mut sums = start.clone();
            let out = MatMut::from_column_major_slice_mut(&mut sums, rows, columns);
            add_matrix_product(out, a, b);
            for (entry, sum) in sums.iter().enumerate() {
                let mut error = wide(&start[entry]) - &wide(sum);
                for k in 0..depth {
                    error.add_product(&wide(&a[(entry % rows, k)]), &wide(&b[(k, entry / rows)]));
                }
                assert!(
                    error.to_f64().abs() < 1e-30 * sum.to_f64(),
                    "{entry} of {columns}"
                );
            }
        }
    }
}
