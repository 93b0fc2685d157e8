//! Points and the values of terms, modulo a prime.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use crate::algebra::power_product::PowerProduct;
use crate::numbers::linalg::Columns;
use crate::numbers::modular::Prime;
use crate::points::rational::RationalPoints;
use crate::points::{AnyPoints, sample};

/// The points whose digits draw the primes.
const DRAWING_POINTS: usize = 64;

/// The points modulo a prime.
pub(crate) struct Residues {
    pub prime: Prime,
    /// A column for each point.
    coordinates: Columns<f64>,
}

impl Residues {
    /// `None` if the prime divides a denominator.
    pub fn new(points: &RationalPoints, prime: Prime) -> Option<Self> {
        Some(Self {
            prime,
            coordinates: Columns::from_entries(points.variables(), points.residues(prime)?),
        })
    }

    /// The decimals that `points` stand for, repeated points included, modulo one randomly drawn prime after another.
    pub fn as_typed(points: &dyn AnyPoints) -> impl Iterator<Item = Self> {
        let mut hasher = DefaultHasher::new();
        for point in sample(points.count(), DRAWING_POINTS) {
            points.decimals(point).hash(&mut hasher);
        }
        Prime::drawn(hasher.finish()).map(|prime| {
            let mut residues = Vec::with_capacity(points.count() * points.variables());
            for point in 0..points.count() {
                let decimals = points.decimals(point);
                residues.extend(decimals.iter().map(|text| prime.decimal_residue(text)));
            }
            Self {
                prime,
                coordinates: Columns::from_entries(points.variables(), residues),
            }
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
