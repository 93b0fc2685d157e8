//! Quick values and gradients of several polynomials.

use faer::MatRef;

use super::monomials::Monomials;
use crate::algebra::zero_set::Local;
use crate::models::cloud::Cloud;
use crate::numbers::linalg::short::add_scaled;
use crate::numbers::scalar::vectorized;

pub(crate) struct System<'a> {
    monomials: &'a Monomials,
    equations: usize,
    /// The number of terms below the highest degree.
    lower_terms: usize,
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
            lower_terms: below,
            lower,
            highest,
        }
    }

    /// Writes the value and the gradient of a single polynomial, `N` numbers in all, from the values of its terms.
    #[inline(always)]
    fn write_single<const N: usize>(&self, lower: &[f64], highest: &[f64], out: &mut [f64]) {
        let mut sums = combination::<N>(&self.lower, lower);
        sums[0] += combination::<1>(&self.highest, highest)[0];
        out[..N].copy_from_slice(&sums);
    }

    /// Writes F and then J, from the values of the terms.
    fn write_several(&self, lower: &[f64], highest: &[f64], out: &mut [f64]) {
        out.fill(0.0);
        vectorized(
            #[inline(always)]
            || {
                add_combination(out, &self.lower, lower);
                add_combination(&mut out[..self.equations], &self.highest, highest);
            },
        );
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

/// `Σ weightᵢ rowᵢ` for rows of `N` entries. Short sums stay in registers only if their length is known.
#[inline(always)]
fn combination<const N: usize>(rows: &[f64], weights: &[f64]) -> [f64; N] {
    let mut sums = [0.0; N];
    for (row, weight) in rows.as_chunks::<N>().0.iter().zip(weights) {
        add_scaled(&mut sums, *weight, row);
    }
    sums
}

/// `out += Σ weightᵢ rowᵢ`.
#[inline(always)]
fn add_combination(out: &mut [f64], rows: &[f64], weights: &[f64]) {
    match out.len() {
        1 => add_scaled(out, 1.0, &combination::<1>(rows, weights)),
        3 => add_scaled(out, 1.0, &combination::<3>(rows, weights)),
        4 => add_scaled(out, 1.0, &combination::<4>(rows, weights)),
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
                add_scaled(out, *weight, row);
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
            let (lower, highest) = self.terms.split_at(system.lower_terms);
            match (r, out.len()) {
                // One equation in two or three variables is too short to repay the choice of vector instructions.
                (1, 3) => system.write_single::<3>(lower, highest, out),
                (1, 4) => system.write_single::<4>(lower, highest, out),
                _ => system.write_several(lower, highest, out),
            }
            cloud.noise.root(p).pull_back(&mut out[r..], r);
        }
    }
}
