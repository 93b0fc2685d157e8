//! The terms that the search writes its polynomials in.

use std::collections::HashMap;

use faer::Mat;

use crate::algebra::order_ideal::in_deglex;
use crate::algebra::power_product::PowerProduct;
use crate::numbers::scalar::Scalar;

/// A term divided by one of its variables, which has this `exponent` in the term.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Quotient {
    pub variable: usize,
    pub exponent: u32,
    /// The position of the quotient among the terms.
    pub index: usize,
}

/// An order ideal in rising deglex.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Monomials {
    pub terms: Vec<PowerProduct>,
    pub quotients: Vec<Vec<Quotient>>,
    /// One quotient of each term after the first, as index and variable.
    parents: Vec<(usize, usize)>,
    indices: HashMap<PowerProduct, usize>,
}

impl Monomials {
    /// `terms` holds every divisor of its members.
    pub fn new(terms: impl IntoIterator<Item = PowerProduct>) -> Self {
        let terms = in_deglex(terms);
        let indices: HashMap<_, _> = terms.iter().cloned().zip(0..).collect();
        let quotients = |term: &PowerProduct| -> Vec<Quotient> {
            let lower = term.factors().zip(term.predecessors());
            lower
                .map(|((variable, exponent), divisor)| Quotient {
                    variable,
                    exponent,
                    index: indices[&divisor],
                })
                .collect()
        };
        let quotients: Vec<_> = terms.iter().map(quotients).collect();
        let parent = |all: &Vec<Quotient>| (all[0].index, all[0].variable);
        Self {
            parents: quotients[1..].iter().map(parent).collect(),
            quotients,
            terms,
            indices,
        }
    }

    /// 1, all variables, and the terms up to `degree` in the `free` ones. The list for one degree
    /// starts that for the next.
    pub fn up_to(variables: usize, free: &[usize], degree: u32) -> Self {
        let one = PowerProduct::one(variables);
        let mut terms: Vec<_> = one.successors().collect();
        let mut last = vec![(one.clone(), 0)];
        for reached in 1..=degree {
            let raise = |(term, first): (PowerProduct, usize)| {
                (first..free.len()).filter_map(move |i| Some((term.moved(free[i], 1)?, i)))
            };
            last = last.into_iter().flat_map(raise).collect();
            if reached > 1 {
                terms.extend(last.iter().map(|(term, _)| term.clone()));
            }
        }
        terms.push(one);
        Self::new(terms)
    }

    pub fn len(&self) -> usize {
        self.terms.len()
    }

    pub fn variables(&self) -> usize {
        self.terms[0].variables()
    }

    pub fn degree(&self) -> u32 {
        self.terms[self.len() - 1].degree() as u32
    }

    pub fn index_of(&self, term: &PowerProduct) -> Option<usize> {
        self.indices.get(term).copied()
    }

    /// The number of terms below the highest degree, which is where all derivatives lie.
    pub fn lower(&self) -> usize {
        let top = u64::from(self.degree());
        self.terms.partition_point(|term| term.degree() < top)
    }

    /// Writes the values at `point` over all but the first of `values`, which is 1.
    #[inline(always)]
    pub fn write<T: Scalar>(&self, point: &[T], values: &mut [T]) {
        for (t, &(parent, variable)) in self.parents.iter().enumerate() {
            values[t + 1] = values[parent].clone() * &point[variable];
        }
    }

    /// A row of values for each of the `points`.
    pub fn matrix<'a>(&self, points: impl ExactSizeIterator<Item = &'a [f64]>) -> Mat<f64> {
        let mut coordinates = Mat::<f64>::zeros(points.len(), self.variables());
        for (p, point) in points.enumerate() {
            for (j, &x) in point.iter().enumerate() {
                coordinates[(p, j)] = x;
            }
        }
        let mut matrix = Mat::<f64>::ones(coordinates.nrows(), self.len());
        for (t, &(parent, variable)) in self.parents.iter().enumerate() {
            let (done, rest) = matrix.as_mut().split_at_col_mut(t + 1);
            faer::zip!(rest.col_mut(0), done.col(parent), coordinates.col(variable))
                .for_each(|faer::unzip!(value, lower, x)| *value = *lower * *x);
        }
        matrix
    }

    /// Rewrites f(u) as f(u + `offsets`), by Horner's scheme along each variable.
    pub fn shift<T: Scalar>(&self, coefficients: &mut [T], offsets: &[T]) {
        let zero = T::from_f64(0.0, coefficients[0].precision());
        for (j, offset) in offsets.iter().enumerate().filter(|(_, o)| **o != zero) {
            for round in 1..=self.degree() {
                for t in (1..self.len()).rev() {
                    let quotient = self.quotients[t].iter().find(|q| q.variable == j);
                    if let Some(quotient) =
                        quotient.filter(|q| q.exponent >= round && coefficients[t] != zero)
                    {
                        let (lower, rest) = coefficients.split_at_mut(t);
                        lower[quotient.index].add_product(&rest[0], offset);
                    }
                }
            }
        }
    }
}
