//! Quick values and gradients of several polynomials.

use faer::MatRef;

use super::monomials::Monomials;
use crate::algebra::zero_set::Local;
use crate::models::cloud::Cloud;
use crate::numbers::scalar::vectorized;

pub(crate) struct System<'a> {
    monomials: &'a Monomials,
    equations: usize,
    /// For each term below the highest degree, its coefficients in F and then in each column of J.
    lower: Vec<f64>,
    /// For each other term, those in F.
    highest: Vec<f64>,
}

impl<'a> System<'a> {
    /// `coefficients` has a column for each polynomial.
    pub fn new(monomials: &'a Monomials, coefficients: MatRef<'_, f64>) -> Self {
        let r = coefficients.ncols();
        let below = monomials.lower();
        let width = r * (monomials.variables() + 1);
        let mut lower = vec![0.0; below * width];
        let mut highest = Vec::new();
        for (t, quotients) in monomials.quotients.iter().enumerate() {
            for (i, &coefficient) in coefficients.row(t).iter().enumerate() {
                if t < below {
                    lower[t * width + i] = coefficient;
                } else {
                    highest.push(coefficient);
                }
                for q in quotients {
                    lower[q.index * width + (q.variable + 1) * r + i] =
                        coefficient * f64::from(q.exponent);
                }
            }
        }
        Self {
            monomials,
            equations: r,
            lower,
            highest,
        }
    }

    pub fn evaluator(&self) -> Evaluator<'_> {
        Evaluator {
            system: self,
            point: vec![0.0; self.monomials.variables()],
            terms: vec![1.0; self.monomials.len()],
        }
    }
}

/// A system with room for the work on one point after another.
pub(crate) struct Evaluator<'a> {
    system: &'a System<'a>,
    point: Vec<f64>,
    terms: Vec<f64>,
}

/// `out += Σ weightᵢ rowᵢ`.
#[inline(always)]
fn combine(out: &mut [f64], rows: &[f64], weights: &[f64]) {
    // Short sums stay in registers only if their length is known.
    #[inline(always)]
    fn short<const N: usize>(out: &mut [f64], rows: &[f64], weights: &[f64]) {
        let mut sums = [0.0; N];
        for (row, weight) in rows.as_chunks::<N>().0.iter().zip(weights) {
            (0..N).for_each(|i| sums[i] += weight * row[i]);
        }
        (0..N).for_each(|i| out[i] += sums[i]);
    }
    match out.len() {
        1 => short::<1>(out, rows, weights),
        3 => short::<3>(out, rows, weights),
        4 => short::<4>(out, rows, weights),
        width => {
            // Four rows at a time quarter the traffic on the sums.
            let (fours, rest) = weights.as_chunks::<4>();
            for (rows, w) in rows.chunks_exact(4 * width).zip(fours) {
                let [a, b, c, d] = [0, 1, 2, 3].map(|i| &rows[i * width..][..width]);
                for i in 0..width {
                    out[i] += (w[0] * a[i] + w[1] * b[i]) + (w[2] * c[i] + w[3] * d[i]);
                }
            }
            for (row, weight) in rows[4 * fours.len() * width..]
                .chunks_exact(width)
                .zip(rest)
            {
                out.iter_mut().zip(row).for_each(|(o, r)| *o += weight * r);
            }
        }
    }
}

impl Evaluator<'_> {
    /// The polynomials around point `p`, as functions of its move.
    pub fn around(&mut self, cloud: &Cloud, p: usize) -> impl Local {
        move |shift: &[f64], out: &mut [f64]| {
            let system = self.system;
            let r = self.system.equations;
            for (x, moved) in self.point.iter_mut().zip(cloud.moved(p, shift)) {
                *x = moved;
            }
            system.monomials.write(&self.point, &mut self.terms);
            let (lower, highest) = self.terms.split_at(system.lower.len() / out.len());
            out.fill(0.0);
            vectorized(
                #[inline(always)]
                || {
                    combine(out, &system.lower, lower);
                    combine(&mut out[..r], &system.highest, highest);
                },
            );
            cloud.noise.root(p).pull_back(&mut out[r..], r);
        }
    }
}
