//! The orthonormal basis of an order ideal, as a public type.

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use nalgebra::DMatrix;

use super::arnoldi::{Coefficients, Derivatives, Family, Process, numbers_in_process};
use crate::algebra::order_ideal::{OrderIdeal, in_deglex};
use crate::algebra::power_product::PowerProduct;
use crate::error::{Error, Result};
use crate::numbers::linalg::{Columns, add_combinations};
use crate::numbers::scalar::{Portable, Scalar};
use crate::points::precision::{Limits, Task};
use crate::points::{AnyPoints, EmpiricalPoints, Nodes, rows_in};

/// The error of a basis polynomial past which the basis is computed again with more bits.
const ACCURATE: f64 = 1e-10;

/// The error past which the basis is refused, where no more bits are allowed.
const USABLE: f64 = 1e-6;

/// The largest error that a public basis may have. `last` says that no wider attempt will follow.
pub(crate) fn allowed_error(last: bool) -> f64 {
    if last { USABLE } else { ACCURATE }
}

/// The discrete orthogonal polynomials of an order ideal: a basis of its span that is orthonormal on the points.
///
/// There is one polynomial q for each term, in the order of [`OrderIdeal::terms`]. It consists of that term, with a
/// positive coefficient, and of the terms that are smaller in deglex. The sum of qᵢ·qⱼ over the points is 1 if i = j,
/// and 0 otherwise.
///
/// The polynomials come from Arnoldi's process (the method known as Vandermonde with Arnoldi), and are evaluated by its
/// recurrence. So they stay accurate at high degrees and far from the origin, where monomials cancel. The precision
/// rises until their values have an estimated error below 10⁻¹⁰.
///
/// ```
/// use stable_border_basis::{OrderIdeal, OrthonormalBasis};
///
/// let points = [[-1.0], [0.0], [1.0]];
/// let basis = OrthonormalBasis::new(&OrderIdeal::factor_closure([[2]])?, &points)?;
/// let values = basis.evaluate(&points)?;
/// assert!((values.transpose() * &values).is_identity(1e-14));
///
/// // The central second difference, and Simpson's rule.
/// let second = basis.derivative_weights(&[0.0], [2])?;
/// let simpson = basis.integral_weights(&[-1.0], &[1.0])?;
/// assert_eq!(format!("{second:.3?} {simpson:.3?}"), "[1.000, -2.000, 1.000] [0.333, 1.333, 0.333]");
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone)]
pub struct OrthonormalBasis<T = f64> {
    order_ideal: OrderIdeal,
    points: EmpiricalPoints<T>,
    /// For each term of the order ideal, its place in deglex.
    places: Vec<usize>,
    polynomials: Arc<dyn Polynomials>,
}

impl<T: Scalar> OrthonormalBasis<T> {
    /// The basis of any order ideal whose terms are independent on the points. A tolerance plays no part.
    ///
    /// # Errors
    ///
    /// As for [`EmpiricalPoints::new`]; if the order ideal has other variables than the points, or terms that are
    /// dependent at the points; or if 4096 bits or 4 GiB are not enough.
    pub fn new(order_ideal: &OrderIdeal, points: impl Nodes<T>) -> Result<Self> {
        let points = points.checked()?.into_points();
        let (polynomials, places) = orthonormalize(order_ideal, points.as_any())?;
        Ok(Self {
            order_ideal: order_ideal.clone(),
            points,
            places,
            polynomials,
        })
    }

    /// The order ideal whose span this is a basis of.
    #[must_use]
    pub fn order_ideal(&self) -> &OrderIdeal {
        &self.order_ideal
    }

    /// The values at a batch of points: a row for each point, and a column for each term.
    ///
    /// # Errors
    ///
    /// If the batch is empty, has other variables or a coordinate that is not finite; if a value overflows; or if the
    /// result needs more than 4 GiB.
    pub fn evaluate(&self, batch: impl IntoIterator<Item = impl AsRef<[T]>>) -> Result<DMatrix<T>> {
        let batch = EmpiricalPoints::batch(batch, self.points.tolerance())?;
        Ok(self.layers(&batch, Derivatives::None)?.swap_remove(0))
    }

    /// For each variable, the partial derivatives at a batch of points, laid out as in [`Self::evaluate`].
    ///
    /// # Errors
    ///
    /// As for [`Self::evaluate`].
    pub fn gradients(
        &self,
        batch: impl IntoIterator<Item = impl AsRef<[T]>>,
    ) -> Result<Vec<DMatrix<T>>> {
        let batch = EmpiricalPoints::batch(batch, self.points.tolerance())?;
        self.layers(&batch, Derivatives::First)
    }

    /// The values if no `derivatives` are asked for, and otherwise the derivatives by each variable.
    fn layers(
        &self,
        batch: &EmpiricalPoints<T>,
        derivatives: Derivatives,
    ) -> Result<Vec<DMatrix<T>>> {
        let terms = self.places.len();
        let layers = match derivatives {
            Derivatives::None => 1,
            Derivatives::First => batch.variables(),
        };
        let numbers = batch.count() as f64 * (layers * terms) as f64;
        Limits::default()
            .check_bytes(numbers * Portable::bytes_when_read::<T>(batch.precision()))?;
        let found = Portable::read_all::<T>(
            self.polynomials.at(batch.as_any(), derivatives),
            layers * terms,
        )?;
        let matrix = |layer: usize| {
            DMatrix::from_fn(batch.count(), terms, |point, term| {
                found[(point * layers + layer) * terms + self.places[term]].clone()
            })
        };
        Ok((0..layers).map(matrix).collect())
    }

    /// For each variable x, the symmetric matrix of the sums of x·qᵢ·qⱼ over the points.
    ///
    /// If there is a term for each point, these matrices commute, and their eigenvalues are the coordinates of the
    /// points. They are then similar to those of
    /// [`BorderBasis::multiplication_matrices`](crate::BorderBasis::multiplication_matrices), but their eigenvalues are
    /// well conditioned.
    ///
    /// ```
    /// use stable_border_basis::{OrderIdeal, OrthonormalBasis};
    ///
    /// let basis = OrthonormalBasis::new(&OrderIdeal::factor_closure([[1]])?, [[2.0], [5.0]])?;
    /// let eigenvalues = basis.multiplication_matrices()[0].symmetric_eigenvalues();
    /// assert!((eigenvalues.min() - 2.0_f64).abs() < 1e-14 && (eigenvalues.max() - 5.0_f64).abs() < 1e-14);
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    #[must_use]
    pub fn multiplication_matrices(&self) -> Vec<DMatrix<T>> {
        let size = self.places.len();
        let matrix = |variable: usize| {
            let entries = self
                .polynomials
                .multiplication(variable, self.points.precision());
            DMatrix::from_fn(size, size, |row, column| {
                let first = self.places[row].min(self.places[column]);
                let last = self.places[row].max(self.places[column]);
                entries.get(last * size + first)
            })
        };
        (0..self.points.variables()).map(matrix).collect()
    }

    /// The finite-difference weights of a partial derivative at one `point`.
    ///
    /// The exponents of `orders` say how often to differentiate by each variable. The sum of each weight times a
    /// function's value at its point is exact for every polynomial on the order ideal. Of all such weights, these have
    /// the least norm, so they amplify noise least.
    ///
    /// # Errors
    ///
    /// If `orders` is not in the order ideal, and as for [`Self::evaluate`].
    pub fn derivative_weights(
        &self,
        point: &[T],
        orders: impl Into<PowerProduct>,
    ) -> Result<Vec<T>> {
        let orders = orders.into();
        orders.check_variables(self.points.variables())?;
        if !self.order_ideal.contains(&orders) {
            let term = orders.to_string();
            return Err(Error::MissingTerm { term });
        }
        let point = EmpiricalPoints::batch([point], self.points.tolerance())?;
        let divisors = OrderIdeal::factor_closure([orders])?;
        let weights = self
            .polynomials
            .derivative(point.as_any(), divisors.terms());
        Portable::read_all(vec![weights], 1)
    }

    /// The cubature weights of the integral over the box from the corner `lower` to the corner `upper`. They are exact
    /// and of least norm, as in [`Self::derivative_weights`].
    ///
    /// # Errors
    ///
    /// As for [`Self::evaluate`].
    pub fn integral_weights(&self, lower: &[T], upper: &[T]) -> Result<Vec<T>> {
        let corners = EmpiricalPoints::batch([lower, upper], self.points.tolerance())?;
        Portable::read_all(vec![self.polynomials.integral(corners.as_any())], 1)
    }
}

impl<T: fmt::Debug> fmt::Debug for OrthonormalBasis<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OrthonormalBasis")
            .field("order_ideal", &self.order_ideal)
            .finish_non_exhaustive()
    }
}

/// The polynomials of the terms in deglex, and the place of each term of the `order_ideal` among them.
fn orthonormalize(
    order_ideal: &OrderIdeal,
    points: &dyn AnyPoints,
) -> Result<(Arc<dyn Polynomials>, Vec<usize>)> {
    let terms = in_deglex(order_ideal.iter().cloned());
    terms[0].check_variables(points.variables())?;
    let indices: HashMap<&PowerProduct, usize> = terms.iter().zip(0..).collect();
    let places = order_ideal.iter().map(|term| indices[term]).collect();
    let mut task = Orthonormalizing {
        terms: &terms,
        given: points,
    };
    Ok((Limits::default().run(points, &mut task)?, places))
}

struct Orthonormalizing<'a> {
    terms: &'a [PowerProduct],
    given: &'a dyn AnyPoints,
}

impl Task for Orthonormalizing<'_> {
    type Output = Arc<dyn Polynomials>;

    fn run<W: Scalar>(&mut self, points: &EmpiricalPoints<W>, last: bool) -> Result<Self::Output> {
        // A term beyond the number of points is dependent, and ends the run.
        let most = self.terms.len().min(points.count() + 1);
        let numbers = numbers_in_process(points.count(), points.variables(), most);
        Limits::default().check_memory::<W>(numbers, points.precision())?;
        let mut process = Process::new(points);
        process.extend(self.terms, allowed_error(last), self.given)?;
        Ok(Arc::new(process))
    }
}

/// What can be asked of a basis, whatever scalar it was computed in. Terms are in deglex.
trait Polynomials: Send + Sync {
    /// Point after point: the value of each polynomial, or else its derivatives by one variable after another.
    fn at(&self, batch: &dyn AnyPoints, derivatives: Derivatives) -> Vec<Portable>;
    /// The entries of a multiplication matrix, for a result with this number of `bits`.
    fn multiplication(&self, variable: usize, bits: u32) -> Portable;
    /// The weights of the derivative that has the orders of the last of the `divisors`.
    fn derivative(&self, point: &dyn AnyPoints, divisors: &[PowerProduct]) -> Portable;
    /// The weights of the integral over the box between two `corners`.
    fn integral(&self, corners: &dyn AnyPoints) -> Portable;
}

impl<W: Scalar> Polynomials for Process<W> {
    fn at(&self, batch: &dyn AnyPoints, derivatives: Derivatives) -> Vec<Portable> {
        let recipe = self.recipe();
        let layers = recipe.layers(derivatives);
        recipe.map_batch(batch, derivatives, &|panel, rows| {
            let mut numbers = Portable::new(batch.precision());
            for point in 0..rows.len() {
                for &(layer, shift) in &layers {
                    for term in 0..self.len() {
                        numbers.push(
                            &panel.columns().column(term)[layer * rows.len() + point],
                            shift,
                        );
                    }
                }
            }
            numbers
        })
    }

    fn multiplication(&self, variable: usize, bits: u32) -> Portable {
        let axis = &self.recipe().axes[variable];
        let mut matrix = Columns::zeros(self.len(), self.len(), self.recipe().bits());
        for panel in self.panels() {
            let basis = panel.columns().view().transpose();
            add_combinations(matrix.view_mut(), basis, panel.multiples(variable).view());
        }
        // That is the matrix of ξ, and z = centre + 2^width ξ.
        let mut entries = Portable::new(bits);
        for (index, entry) in matrix.into_entries().into_iter().enumerate() {
            let mut entry = entry.shifted(axis.width);
            if index % (self.len() + 1) == 0 {
                entry += &axis.centre;
            }
            entries.push(&entry, axis.size);
        }
        entries
    }

    fn derivative(&self, point: &dyn AnyPoints, divisors: &[PowerProduct]) -> Portable {
        let recipe = self.recipe();
        let bits = recipe.bits();
        let centre = recipe.nodes(&rows_in(point, 0..1, bits)).concat();
        let slopes = vec![W::from_f64(1.0, bits); centre.len()];
        let taylor = Coefficients::new(Family::Powers, divisors, centre, &slopes);
        // A derivative is a Taylor coefficient times the factorials of its orders.
        let mut factorials = W::from_f64(1.0, bits);
        let mut shift = 0_i32;
        for (variable, order) in divisors[divisors.len() - 1].factors() {
            for factor in 1..=order {
                factorials *= W::from_f64(f64::from(factor), bits);
                shift = shift.saturating_sub(recipe.axes[variable].unit());
            }
        }
        weights(
            self,
            taylor,
            divisors.len() - 1,
            &factorials,
            shift,
            point.precision(),
        )
    }

    fn integral(&self, corners: &dyn AnyPoints) -> Portable {
        let recipe = self.recipe();
        let mut middles = Vec::new();
        let mut half_widths = Vec::new();
        let mut volume = W::from_f64(1.0, recipe.bits());
        let mut shift = 0_i32;
        for (ends, axis) in recipe
            .nodes(&rows_in(corners, 0..2, recipe.bits()))
            .iter()
            .zip(&recipe.axes)
        {
            let width = ends[1].clone() - &ends[0];
            volume *= &width;
            shift = shift.saturating_add(axis.unit());
            middles.push((ends[0].clone() + &ends[1]).shifted(-1));
            half_widths.push(width.shifted(-1));
        }
        // Of the products of Legendre polynomials on the box, only the constant has an integral.
        let legendre = Coefficients::new(Family::Legendre, &recipe.terms(), middles, &half_widths);
        weights(self, legendre, 0, &volume, shift, corners.precision())
    }
}

/// The weights on the points of a linear functional: the coefficient at `index` in a `space`, times `factor` · 2^`shift`.
fn weights<W: Scalar>(
    process: &Process<W>,
    space: Coefficients<W>,
    index: usize,
    factor: &W,
    shift: i32,
    bits: u32,
) -> Portable {
    let coefficients = process.recipe().follow(Box::new(space));
    let mut moments = Vec::with_capacity(process.len());
    for term in 0..process.len() {
        moments.push(coefficients.columns().column(term)[index].clone() * factor);
    }
    let mut weights = Portable::new(bits);
    for panel in process.panels() {
        for sum in &panel.combination(&moments) {
            weights.push(sum, shift);
        }
    }
    weights
}
