//! The terms that a new equation of some degree may have.

use faer::{Mat, MatRef};

use super::monomials::Monomials;
use crate::algebra::power_product::PowerProduct;
use crate::models::equations::polynomials::{Model, rank_floor};
use crate::numbers::linalg::{Dense, short};

/// An earlier term in deglex leads if its coefficient has this share of the largest: x² + 4y² reads
/// better than y² + x²/4.
const LEADS_ANYWAY: f64 = 0.2;

pub(crate) struct Support {
    pub monomials: Monomials,
    /// The terms that remain once each multiple of a known equation has eliminated one.
    pub indices: Vec<usize>,
    /// The polynomials that may be combined, if they are not those terms themselves.
    pub basis: Option<Mat<f64>>,
}

impl Support {
    /// The terms up to `degree` in the free variables of the first of the `known` models.
    pub fn new(known: &[&Model], degree: u32) -> Self {
        let free = &known[0].free;
        let monomials = Monomials::up_to(known[0].monomials.variables(), free, degree);
        let is_free = |term: &PowerProduct| term.factors().all(|(j, _)| free.contains(&j));
        let mut indices: Vec<usize> = (0..monomials.len())
            .filter(|&t| is_free(&monomials.terms[t]))
            .collect();
        let all = known
            .iter()
            .flat_map(|model| multiples(model, &monomials, &indices));
        let eliminated = pivots(all.collect(), rank_floor(known[0].blur), 1.0);
        indices.retain(|t| !eliminated.contains(t));
        Self {
            monomials,
            indices,
            basis: None,
        }
    }

    /// The combinations of the columns of `basis`.
    pub fn spanned(monomials: Monomials, basis: Mat<f64>) -> Self {
        Self {
            indices: (0..monomials.len()).collect(),
            basis: Some(basis),
            monomials,
        }
    }

    /// The number of polynomials that may be combined.
    pub fn len(&self) -> usize {
        self.basis.as_ref().map_or(self.indices.len(), Mat::ncols)
    }

    /// Polynomials on the support, as columns on all the monomials.
    pub fn spread<'a>(&self, polynomials: impl ExactSizeIterator<Item = &'a [f64]>) -> Mat<f64> {
        if let Some(basis) = &self.basis {
            let shares: Vec<_> = polynomials.collect();
            return basis.times(Mat::from_fn(basis.ncols(), shares.len(), |t, i| {
                shares[i][t]
            }));
        }
        let mut columns = Mat::zeros(self.monomials.len(), polynomials.len());
        for (i, polynomial) in polynomials.enumerate() {
            for (&t, &coefficient) in self.indices.iter().zip(polynomial) {
                columns[(t, i)] = coefficient;
            }
        }
        columns
    }

    /// A term of the highest degree for each of the `equations`, such that they can be solved for
    /// those terms. A linear equation is solved for the variable whose noise moves it most.
    pub fn leads(&self, equations: MatRef<'_, f64>, units: &[f64]) -> Option<Vec<usize>> {
        let lower = self.monomials.lower();
        let linear = self.monomials.degree() == 1;
        let weight = |t: usize| match t {
            _ if t < lower => 0.0,
            _ if linear => units[self.monomials.quotients[t][0].variable],
            _ => 1.0,
        };
        let weighted = |i: usize| {
            let terms = 0..self.monomials.len();
            terms.map(|t| equations[(t, i)] * weight(t)).collect()
        };
        let mut leads = pivots(
            (0..equations.ncols()).map(weighted).collect(),
            0.0,
            LEADS_ANYWAY,
        );
        leads.sort_unstable_by(|a, b| b.cmp(a));
        (leads.len() == equations.ncols()).then_some(leads)
    }
}

/// The products of the curved equations of `model` with the terms at `indices`, as far as the `monomials` hold them.
fn multiples(model: &Model, monomials: &Monomials, indices: &[usize]) -> Vec<Vec<f64>> {
    let mut multiples = Vec::new();
    for family in &model.families {
        let degree = model.monomials.terms[family.leads[0]].degree();
        let terms = indices.iter().map(|&t| &monomials.terms[t]);
        let factors = terms.filter(|factor| {
            degree > 1 && degree + factor.degree() <= u64::from(monomials.degree())
        });
        for factor in factors {
            let product = |term: &PowerProduct| monomials.index_of(&term.times(factor)?);
            let products: Vec<_> = model.monomials.terms.iter().map(product).collect();
            for i in family.equations.clone() {
                let equation = model.coefficients.col(i);
                let mut multiple = vec![0.0; monomials.len()];
                let size = equation.norm_max();
                for (product, coefficient) in products.iter().zip(equation.iter()) {
                    if let Some(t) = *product {
                        multiple[t] = coefficient / size;
                    }
                }
                multiples.push(multiple);
            }
        }
    }
    multiples
}

/// The indices that Gaussian elimination on the `rows` pivots on, while an entry exceeds `least`. It
/// takes the last index whose entry has the given `share` of the largest.
fn pivots(mut rows: Vec<Vec<f64>>, least: f64, share: f64) -> Vec<usize> {
    let mut indices = Vec::new();
    let mut peaks = vec![0.0_f64; rows.first().map_or(0, Vec::len)];
    loop {
        peaks.fill(0.0);
        for row in &rows {
            for (peak, entry) in peaks.iter_mut().zip(row) {
                *peak = peak.max(entry.abs());
            }
        }
        let largest = peaks.iter().copied().fold(0.0, f64::max);
        let Some(t) = peaks
            .iter()
            .rposition(|&peak| peak > least && peak >= share * largest)
        else {
            return indices;
        };
        let Some(owner) = rows.iter().position(|row| row[t].abs() == peaks[t]) else {
            return indices;
        };
        let pivot = rows.swap_remove(owner);
        for row in rows.iter_mut().filter(|row| row[t] != 0.0) {
            let factor = row[t] / pivot[t];
            short::add_scaled(row, -factor, &pivot);
            row[t] = 0.0;
        }
        indices.push(t);
    }
}
