//! The minimal-norm solution of an underdetermined system, by pivoted Gram-Schmidt on its rows.

use super::products::for_each;
use super::vectors::{dot, length, reciprocal, scale};
use crate::numbers::scalar::{Magnitude, Scalar};

struct Equation<T> {
    row: Vec<T>,
    right: T,
    length: Magnitude,
}

/// The equations that are yet to be used, each orthogonal to those that have been.
pub(crate) struct MinimalNorm<T>(Vec<Equation<T>>);

/// One of the orthogonal parts that add up to the solution.
pub(crate) struct Component<T> {
    pub direction: Vec<T>,
    pub amount: T,
    pub pivot: Magnitude,
}

impl<T: Scalar> MinimalNorm<T> {
    pub fn new(equations: impl IntoIterator<Item = (Vec<T>, T)>) -> Self {
        let equation = |(row, right): (Vec<T>, T)| Equation {
            length: length(&row),
            row,
            right,
        };
        Self(equations.into_iter().map(equation).collect())
    }

    /// Uses the longest remaining row, unless it is no longer than `error`.
    pub fn next_component(&mut self, error: Magnitude) -> Option<Component<T>> {
        let longest = (0..self.0.len())
            .filter(|&i| self.0[i].length > error)
            .reduce(|a, b| {
                if self.0[b].length > self.0[a].length {
                    b
                } else {
                    a
                }
            })?;
        let Equation {
            row: mut direction,
            right,
            length: pivot,
        } = self.0.swap_remove(longest);
        let factor = reciprocal(&dot(&direction, &direction).sqrt());
        scale(&mut direction, &factor);
        let amount = right * &factor;
        for_each::<T, _>(&mut self.0, 3 * direction.len(), &|equation| {
            let share = -dot(&equation.row, &direction);
            T::add_scaled(&mut equation.row, &share, &direction);
            equation.right.add_product(&share, &amount);
            equation.length = length(&equation.row);
        });
        Some(Component {
            direction,
            amount,
            pivot,
        })
    }

    /// The largest right-hand side among the unused equations, if there are any.
    pub fn leftover(&self) -> Option<Magnitude> {
        self.0
            .iter()
            .map(|equation| Magnitude::of(&equation.right))
            .reduce(Magnitude::max)
    }
}
