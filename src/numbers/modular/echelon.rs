//! Which of a sequence of vectors are independent modulo a prime. Those are independent over the fractions too.

use super::Prime;
use crate::numbers::linalg::{Columns, column, column_mut};

/// The independent vectors so far.
pub(crate) struct Echelon {
    prime: Prime,
    /// Each is 1 at its pivot, and 0 at the pivots before it.
    vectors: Columns<f64>,
    pivots: Vec<usize>,
    /// For each pivot, the entries there of the vectors before it.
    triangle: Vec<Vec<f64>>,
}

impl Echelon {
    /// For vectors of this `length`.
    pub fn new(prime: Prime, length: usize) -> Self {
        Self {
            prime,
            vectors: Columns::with_capacity(length, 0),
            pivots: Vec::new(),
            triangle: Vec::new(),
        }
    }

    pub fn rank(&self) -> usize {
        self.pivots.len()
    }

    /// A row for each vector, such that the first k vectors are independent on the first k of those rows.
    pub fn into_pivots(self) -> Vec<usize> {
        self.pivots
    }

    /// Subtracts the combination of the vectors so far that makes this one zero at their pivots.
    pub fn reduce(&self, vector: &mut [f64]) {
        let mut multiples = Vec::with_capacity(self.rank());
        for (&pivot, earlier) in self.pivots.iter().zip(&self.triangle) {
            multiples.push(-self.prime.add_dot(vector[pivot], earlier, &multiples));
        }
        self.prime
            .add_product(column_mut(vector), self.vectors.view(), column(&multiples));
    }

    /// Adds the `vector` if it is independent of those so far, and says whether it is.
    pub fn push(&mut self, mut vector: Vec<f64>) -> bool {
        if self.rank() == vector.len() {
            return false;
        }
        self.reduce(&mut vector);
        self.push_reduced(vector)
    }

    /// As [`Self::push`], for a `vector` that has been reduced.
    pub fn push_reduced(&mut self, mut vector: Vec<f64>) -> bool {
        for pivot in 0..vector.len() {
            if vector[pivot] != 0.0
                && let Some(inverse) = self.prime.inverse(vector[pivot])
            {
                self.prime.scale(&mut vector, inverse);
                self.triangle
                    .push(self.vectors.view().row(pivot).iter().copied().collect());
                self.vectors.push(&vector);
                self.pivots.push(pivot);
                return true;
            }
        }
        false
    }
}
