//! The terms that a new equation of some degree may have.

use faer::{Mat, MatRef};

use super::monomials::Monomials;
use crate::algebra::power_product::PowerProduct;
use crate::models::equations::polynomials::{Model, rank_floor};
use crate::numbers::linalg::Dense;

/// An earlier term in deglex leads if its coefficient has this share of the largest: x² + 4y² reads
/// better than y² + x²/4.
const LEADS_ANYWAY: f64 = 0.2;

pub(crate) struct Support {
    pub monomials: Monomials,
    /// The terms that remain once each multiple of a known equation has eliminated one.
    pub places: Vec<usize>,
    /// The polynomials that may be combined, if they are not those terms themselves.
    pub basis: Option<Mat<f64>>,
}

impl Support {
    /// The terms up to `degree` in the free variables of the first of the `known` models.
    pub fn new(known: &[&Model], degree: u32) -> Self {
        let free = &known[0].free;
        let monomials = Monomials::up_to(known[0].monomials.variables(), free, degree);
        let is_free = |term: &PowerProduct| term.factors().all(|(j, _)| free.contains(&j));
        let mut places: Vec<usize> = (0..monomials.len())
            .filter(|&t| is_free(&monomials.terms[t]))
            .collect();
        let all = known
            .iter()
            .flat_map(|model| multiples(model, &monomials, &places));
        let eliminated = pivots(all.collect(), rank_floor(known[0].blur), 1.0);
        places.retain(|t| !eliminated.contains(t));
        Self {
            monomials,
            places,
            basis: None,
        }
    }

    /// The combinations of the columns of `basis`.
    pub fn spanned(monomials: Monomials, basis: Mat<f64>) -> Self {
        Self {
            places: (0..monomials.len()).collect(),
            basis: Some(basis),
            monomials,
        }
    }

    /// The number of polynomials that may be combined.
    pub fn len(&self) -> usize {
        self.basis.as_ref().map_or(self.places.len(), Mat::ncols)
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
            (self.places.iter().zip(polynomial)).for_each(|(&t, c)| columns[(t, i)] = *c);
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

/// The products of the curved equations of `model` with the terms at `places`, as far as the `monomials` hold them.
fn multiples(model: &Model, monomials: &Monomials, places: &[usize]) -> Vec<Vec<f64>> {
    let mut multiples = Vec::new();
    for family in &model.families {
        let own = model.monomials.terms[family.leads[0]].degree();
        let factors = (places.iter().map(|&t| &monomials.terms[t]))
            .filter(|factor| own > 1 && own + factor.degree() <= u64::from(monomials.degree()));
        for factor in factors {
            let product = |term: &PowerProduct| monomials.place(&term.times(factor)?);
            let products: Vec<_> = model.monomials.terms.iter().map(product).collect();
            for i in family.equations.clone() {
                let equation = model.coefficients.col(i);
                let mut multiple = vec![0.0; monomials.len()];
                let size = equation.norm_max();
                for (place, coefficient) in products.iter().zip(equation.iter()) {
                    place.inspect(|&place| multiple[place] = coefficient / size);
                }
                multiples.push(multiple);
            }
        }
    }
    multiples
}

/// The places that Gaussian elimination on the `rows` pivots on, while an entry exceeds `least`. It
/// takes the last place whose entry has the given `share` of the largest.
fn pivots(mut rows: Vec<Vec<f64>>, least: f64, share: f64) -> Vec<usize> {
    let mut places = Vec::new();
    let mut peaks = vec![0.0_f64; rows.first().map_or(0, Vec::len)];
    loop {
        peaks.fill(0.0);
        for row in &rows {
            for (peak, entry) in peaks.iter_mut().zip(row) {
                *peak = if entry.abs() > *peak {
                    entry.abs()
                } else {
                    *peak
                };
            }
        }
        let largest = peaks.iter().copied().fold(0.0, f64::max);
        let place = (peaks.iter()).rposition(|&peak| peak > least && peak >= share * largest);
        let owner = |t: usize| rows.iter().position(|row| row[t].abs() == peaks[t]);
        let Some((place, owner)) = place.and_then(|t| Some((t, owner(t)?))) else {
            return places;
        };
        let pivot = rows.swap_remove(owner);
        for row in rows.iter_mut().filter(|row| row[place] != 0.0) {
            let factor = row[place] / pivot[place];
            (row.iter_mut().zip(&pivot)).for_each(|(entry, pivot)| *entry -= factor * pivot);
            row[place] = 0.0;
        }
        places.push(place);
    }
}
