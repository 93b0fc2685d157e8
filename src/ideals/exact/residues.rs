//! Points and the values of terms, modulo a prime.

use std::collections::HashMap;

use crate::algebra::power_product::PowerProduct;
use crate::numbers::linalg::Columns;
use crate::numbers::modular::Prime;
use crate::points::rational::RationalPoints;

/// The points modulo a prime.
pub(crate) struct Residues {
    pub prime: Prime,
    /// A column for each point.
    coordinates: Columns<f64>,
}

impl Residues {
    /// `None` if the prime divides a denominator.
    pub fn new(points: &RationalPoints, prime: Prime) -> Option<Self> {
        let mut residues = Vec::with_capacity(points.count() * points.variables());
        for coordinate in points.iter().flatten() {
            residues.push(prime.fraction_residue(coordinate)?);
        }
        Some(Self {
            prime,
            coordinates: Columns::from_entries(points.variables(), residues),
        })
    }

    /// Modulo each prime that divides no denominator.
    pub fn all(points: &RationalPoints) -> impl Iterator<Item = Self> {
        Prime::all().filter_map(|prime| Self::new(points, prime))
    }

    pub fn count(&self) -> usize {
        self.coordinates.width()
    }

    /// The value of a `term` at each point.
    pub fn values(&self, term: &PowerProduct) -> Vec<f64> {
        let mut values = vec![1.0; self.count()];
        for (variable, exponent) in term.factors() {
            for (point, value) in values.iter_mut().enumerate() {
                let power = self
                    .prime
                    .power(self.coordinates.column(point)[variable], exponent);
                *value = self.prime.multiply(*value, power);
            }
        }
        values
    }

    /// The values of a list of terms, with a column for each of the chosen `points`.
    pub fn table(&self, recipe: &Recipe, points: &[usize]) -> Columns<f64> {
        let mut table = Columns::zeros(recipe.0.len() + 1, points.len(), f64::MANTISSA_DIGITS);
        for (column, &point) in points.iter().enumerate() {
            let coordinates = self.coordinates.column(point);
            let values = table.column_mut(column);
            values[0] = 1.0;
            for (earlier, &(divisor, variable)) in recipe.0.iter().enumerate() {
                values[earlier + 1] = self.prime.multiply(values[divisor], coordinates[variable]);
            }
        }
        table
    }
}

/// For each term of a list but the first, the index of an earlier one and the variable that it is that one times.
pub(crate) struct Recipe(Vec<(usize, usize)>);

impl Recipe {
    /// The `terms` start with 1, and each other one is a variable times an earlier one.
    pub fn new(terms: &[&PowerProduct]) -> Self {
        let mut indices = HashMap::from([(terms[0], 0)]);
        let mut steps = Vec::with_capacity(terms.len());
        for (index, &term) in terms.iter().enumerate().skip(1) {
            let step = term.factors().find_map(|(variable, _)| {
                let divisor = indices.get(&term.moved(variable, -1)?)?;
                Some((*divisor, variable))
            });
            steps.push(step.expect("a divisor comes earlier"));
            indices.insert(term, index);
        }
        Self(steps)
    }
}
